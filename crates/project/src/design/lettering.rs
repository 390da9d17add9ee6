//! The keys of a text, a clock or an echo that has a look.

use dwin_core::{Code, Point, Rect, Result};
use dwin_picture::drawing::TextAnchor;
use dwin_showbin::Variable;

use super::control::Control;
use super::drawn::{Files, SetText};
use super::fonts::{self, Chosen, Fonts, Setting};

/// The formats of a clock, by how their samples look. `0` stands for any digit, and `-` for any
/// separator of a date.
const CLOCK_FORMATS: [(&str, &str); 4] = [
    ("0000-00-00", "Y-M-D"),
    ("00-00-0000", "D-M-Y"),
    ("00:00:00", "H:Q:S"),
    ("00:00", "H:Q"),
];

/// The value of `align` for an anchor.
pub(super) fn align_of(anchor: TextAnchor) -> &'static str {
    match anchor {
        TextAnchor::Left => "left",
        TextAnchor::Middle => "center",
        TextAnchor::Right => "right",
    }
}

/// The `format` that shows a clock like this word of its sample.
fn format_of_word(word: &str) -> Option<String> {
    let is_separator = |character: &char| ['-', '.', '/'].contains(character);
    let shape_of = |character: char| match character {
        '0'..='9' => '0',
        _ if is_separator(&character) => '-',
        _ => character,
    };
    let shape: String = word.chars().map(shape_of).collect();
    let (_, format) = CLOCK_FORMATS.iter().find(|(sample, _)| *sample == shape)?;
    let separator = word.chars().find(is_separator).unwrap_or('-');
    Some(format.replace('-', &separator.to_string()))
}

fn clock_format(sample: &str) -> Result<String> {
    let words: Option<Vec<String>> = sample.split_whitespace().map(format_of_word).collect();
    let Some(words) = words else {
        let message = format!("the sample {sample:?} does not show the clock's format");
        return Err(Code::MissingKey.error(
            message,
            "write a sample such as 09:41 or 2026-12-31, or add `format`",
        ));
    };
    Ok(words.join(" "))
}

/// The box of one line that grows from the sample's anchor as far as there is room.
pub(super) fn line_box(text: &SetText, anchor: TextAnchor, font: &Chosen) -> Rect {
    let [left, right] = text.ends.map(|end| end.round() as i32);
    let padding = font.height / 4;
    let most_left = (text.room.x1 + padding).min(left);
    // Glyphs have whole widths, so the sample itself may come out a little wider.
    let most_right = (text.room.x2 - padding).max(right + padding);
    let (x1, x2) = match anchor {
        TextAnchor::Left => (left, most_right),
        TextAnchor::Right => (most_left.min(left - padding), right),
        TextAnchor::Middle => {
            let spare = (left - most_left).min(most_right - right).max(padding);
            (left - spare, right + spare)
        }
    };
    let y1 = text.baseline - font.ascent;
    Rect {
        x1,
        y1,
        x2,
        y2: y1 + font.height - 1,
    }
}

/// The font of a control, and the keys for a font of cells.
pub(super) fn derive_cell_font(
    control: &mut Control,
    text: &SetText,
    files: &Files,
    fonts: &mut Fonts,
) -> Result<Chosen> {
    control.derive("color", text.color);
    if fonts::names_own_font(control) {
        return Ok(Chosen::like(text));
    }
    let font = fonts.choose(text, files, Setting::Cells, control.origin())?;
    if let Some(name) = &font.name {
        control.derive("font", name.as_str());
    }
    control.derive("font_width", font.height / 2);
    Ok(font)
}

pub(super) fn derive_clock(
    control: &mut Control,
    text: &SetText,
    files: &Files,
    fonts: &mut Fonts,
) -> Result<()> {
    if !control.has("format") {
        control.derive("format", clock_format(&text.sample)?.as_str());
    }
    let has_own_font = fonts::names_own_font(control);
    let font = derive_cell_font(control, text, files, fonts)?;
    control.derive(
        "pos",
        Point {
            x: text.ends[0].round() as i32,
            y: text.baseline - font.ascent,
        },
    );
    // Anti-aliased digits are equally wide already, so only the separators get narrower.
    if !has_own_font && font.name.is_none() {
        control.derive("spacing_flag", true);
    }
    Ok(())
}

pub(super) fn derive_text(
    control: &mut Control,
    variable: Option<&Variable>,
    text: &SetText,
    files: &Files,
    fonts: &mut Fonts,
) -> Result<()> {
    control.derive("color", text.color);
    let mut font = Chosen::like(text);
    if !fonts::names_own_font(control) {
        font = fonts.choose(text, files, Setting::Text(variable), control.origin())?;
        match &font.name {
            None => control.derive("font_height", font.height),
            Some(name) => {
                control.derive("font1", name.as_str());
                // The flag has the opposite meaning in a scrolling text.
                control.derive("spacing_flag", control.is("text"));
                control.derive("char_gap", (font.height / 12).max(1));
            }
        }
    }

    let area = line_box(text, text.anchor, &font);
    if control.has("area") && control.is("text") && text.anchor == TextAnchor::Left {
        control.derive("pos", area.origin());
    }
    control.derive("area", area);
    control.derive("align", align_of(text.anchor));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_takes_its_format_from_its_sample() {
        assert_eq!(clock_format("09:41").unwrap(), "H:Q");
        assert_eq!(clock_format("31.12.2026 09:41:07").unwrap(), "D.M.Y H:Q:S");
        assert!(clock_format("noon").is_err());
    }
}

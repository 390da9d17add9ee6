//! Free text and clocks: the place, the colour and the glyphs of a sample.

use dwin_core::{Color, Rect, Size};
use dwin_picture::drawing::{Part, Sample, Slot, Specimen, Specimens, TextAnchor, Wanted};

use super::{
    Fault, Files, Lettering, Look, Made, Outcome, Page, Problem, SetText, Shape, SmoothGlyphs,
    TextWish, keying, room,
};

/// The highest size of font 0.
const TALLEST_GLYPH: u16 = 128;

/// A sample, and single characters in its style.
pub(super) struct Set<'a> {
    pub(super) in_place: Specimen<'a>,
    /// The width of the sample.
    width: f32,
    pub(super) anchor: TextAnchor,
    pub(super) glyphs: Vec<Specimen<'a>>,
}

impl<'a> Set<'a> {
    /// `count` specimens were wanted: the sample, and then the single characters.
    pub(super) fn of(
        look: &Look,
        specimens: &'a Specimens<'_>,
        count: usize,
        sample: &Sample,
        stated: Option<TextAnchor>,
    ) -> Outcome<Self> {
        let all = specimens.all();
        let [in_place, alone, glyphs @ ..] = all.as_slice() else {
            return Err(Fault::not_drawn(look));
        };
        let Some(line) = in_place
            .line()
            .filter(|_| all.len() == count + 1 && in_place.ink().is_some())
        else {
            return Err(Fault::not_drawn(look));
        };
        if !line.is_upright {
            let message = format!(
                "`#{}` is turned, mirrored or bent, but a panel writes only straight across",
                look.element
            );
            return Err(Fault::new(
                Problem::WrongElement,
                message,
                "set it upright; to turn the whole screen, use `rotation`",
            ));
        }

        // What stands beside the value stays in the page, so the value must stay beside it.
        let own_anchor = match sample {
            Sample {
                has_suffix: true, ..
            } => TextAnchor::Right,
            Sample {
                has_prefix: true, ..
            } => TextAnchor::Left,
            _ => line.anchor,
        };
        Ok(Set {
            in_place: *in_place,
            width: alone.advance(),
            anchor: stated.unwrap_or(own_anchor),
            glyphs: glyphs.into(),
        })
    }

    pub(super) fn anchor_x(&self) -> f32 {
        self.in_place.origin()[0] + self.width * self.anchor.share()
    }

    pub(super) fn baseline(&self) -> f32 {
        self.in_place.origin()[1]
    }

    /// The pixels that the sample draws on.
    fn ink(&self) -> Rect {
        let [x, y] = self.in_place.origin();
        let [left, top, right, bottom] = self.in_place.ink().unwrap_or_default();
        Rect {
            x1: (x + left).floor() as i32,
            y1: (y + top).floor() as i32,
            x2: (x + right).ceil() as i32,
            y2: (y + bottom).ceil() as i32,
        }
    }
}

/// The glyphs of a font. `None` if they are too high for font 0.
fn smooth_glyphs(
    glyphs: &[Specimen<'_>],
    codes: &[(u8, char)],
    space: f32,
    files: &mut Files,
) -> Option<SmoothGlyphs> {
    let inks: Vec<[f32; 4]> = glyphs
        .iter()
        .map(|glyph| glyph.ink().unwrap_or_default())
        .collect();
    let ascent = inks.iter().map(|ink| (-ink[1]).ceil() as u16).max()?;
    let rows = ascent.saturating_add(inks.iter().map(|ink| ink[3].ceil() as u16).max()?);
    if rows > TALLEST_GLYPH {
        return None;
    }

    let mut widths = Vec::new();
    let mut ink = Vec::new();
    let mut digit_width = 0;
    for ((glyph, (code, _)), [left, _, right, _]) in glyphs.iter().zip(codes).zip(inks) {
        // A glyph cannot reach into its neighbours, as `j` and `f` do in a drawing.
        let origin = (-left).max(0.0);
        let advance = (glyph.advance() + glyph.letter_spacing()).round();
        let width = (advance.max((origin + right).round()) as u16).clamp(1, u8::MAX.into());
        ink.extend(
            glyph
                .draw(Size::new(width, rows), [origin, ascent.into()])
                .coverage(),
        );
        widths.push((*code, width));
        if code.is_ascii_digit() {
            digit_width = digit_width.max(width);
        }
    }
    // The opacity of the text is a part of its colour, and not of its ink.
    let most = u32::from(ink.iter().copied().max()?).max(1);
    let ink = ink
        .into_iter()
        .map(|level| (u32::from(level) * 255 / most) as u8)
        .collect();
    Some(SmoothGlyphs {
        ascent,
        rows,
        digit_width,
        space: space.round() as u16,
        widths,
        ink: files.add(ink),
    })
}

impl Page<'_> {
    pub(super) fn text(
        &self,
        look: &Look,
        part: Part,
        wish: &TextWish,
        files: &mut Files,
    ) -> Outcome<Made> {
        let sample = self
            .drawing
            .sample(part, Slot::Words)
            .ok_or_else(|| Fault::not_drawn(look))?;
        let has_all = |codes: &&[(u8, char)]| {
            sample
                .text
                .chars()
                .all(|own| own == ' ' || codes.iter().any(|(_, character)| *character == own))
        };
        let codes = wish.smooth.as_deref().filter(has_all).unwrap_or_default();

        // The full block gives the colour, also where strokes are too thin to cover a pixel.
        let mut wanted = vec![
            Wanted::AsDrawn(sample.text.clone()),
            Wanted::Cell('H'),
            Wanted::Cell('█'),
        ];
        // A space cannot be set alone, so it is measured between two characters.
        wanted.extend(["| |", "||"].map(|characters| Wanted::AsDrawn(characters.into())));
        wanted.extend(codes.iter().map(|(_, character)| Wanted::Cell(*character)));
        let specimens = self.drawing.specimens(part, Slot::Words, &wanted)?;
        let set = Set::of(look, &specimens, wanted.len(), &sample, wish.anchor)?;
        let [capital, block, with_space, without_space, glyphs @ ..] = set.glyphs.as_slice() else {
            return Err(Fault::not_drawn(look));
        };

        let lettering = match smooth_glyphs(
            glyphs,
            codes,
            with_space.advance() - without_space.advance(),
            files,
        ) {
            Some(smooth) => Lettering::Smooth(smooth),
            None => {
                let typeface = specimens
                    .typeface(set.in_place)
                    .ok_or_else(|| Fault::not_drawn(look))?;
                Lettering::Typeface {
                    file: files.add(typeface.file),
                    index: typeface.index,
                    weight: typeface.weight,
                }
            }
        };

        let ink = set.ink();
        let beneath = keying::mean(self.base.picture(ink).colors());
        let left = set.in_place.origin()[0];
        let text = SetText {
            sample: sample.text,
            anchor: set.anchor,
            ends: [left, left + set.width],
            baseline: set.baseline().round() as i32,
            room: room::around(ink, &self.shapes_beside(part), self.base.screen()),
            color: color_of(*block, beneath),
            is_on_dark: keying::brightness(beneath) < 128,
            cap_height: -capital.ink().unwrap_or_default()[1],
            lettering,
        };
        Ok(Made::new(ink, Shape::Text(text)))
    }

    /// The shapes of the page, and the samples of the other looks.
    pub(super) fn shapes_beside(&self, part: Part) -> Vec<Rect> {
        let mut shapes = self.shapes();
        for other in self
            .blanking
            .hidden
            .iter()
            .chain(&self.blanking.hidden_numbers)
        {
            if !self.drawing.contains(*other, part) {
                shapes.extend(self.original.ink(*other));
            }
        }
        shapes
    }
}

/// The colour of a character's solid pixels, on top of another colour.
fn color_of(character: Specimen<'_>, beneath: Color) -> Color {
    let [left, top, right, bottom] = character.ink().unwrap_or_default();
    let size = Size::new((right - left).ceil() as u16, (bottom - top).ceil() as u16);
    keying::mean(
        character
            .draw(size, [-left, -top])
            .solid_colors(beneath)
            .into_iter(),
    )
}

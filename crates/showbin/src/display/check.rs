//! What display controls must not do, and what they probably should not. Whatever real files do is
//! no error.

use std::collections::{BTreeSet, HashSet};

use dwin_core::layout::{FontId, Record, Usage, View, vp_overlaps};
use dwin_core::{Code, Diagnostic, Point, Rect, Report, Size, Slot, Vp};

use super::Display;
use super::file::MOST_RECORDS;
use super::kinds::graphics::{Curve, Video};
use super::kinds::icons::{AnimationIcon, IconPan, ImageAnimation, VariableIcon};
use super::kinds::text::{DataWindow, Hex, Number, Roller, ScrollText, Text};
use super::kinds::{Head, NO_SP, VarType};

const MOST_ON_A_PAGE: usize = 255;
const MOST_DIGITS: u32 = 20;
/// A control whose `vp` is this or more is switched off.
const SWITCHED_OFF: Vp = Vp(0xFF00);
const CURVE_WORDS: u32 = 0x800;

/// How many words a control shows, as far as its record tells.
fn words_shown(record: &Record) -> u32 {
    if let Some(Some(stored)) = record.get::<Option<VarType>>("var_type") {
        stored.words()
    } else if let Some(bytes) = record.get::<u16>("max_bytes") {
        u32::from(bytes).div_ceil(2)
    } else if let Some(hex) = record.view::<Hex<'_>>() {
        u32::from(hex.byte_count()).div_ceil(2)
    } else if record.is::<AnimationIcon<'_>>() || record.is::<DataWindow<'_>>() {
        2
    } else if record.is::<ScrollText<'_>>() {
        ScrollText::OWN_WORDS
    } else if record.is::<IconPan<'_>>() || record.is::<Roller<'_>>() {
        4
    } else if record.is::<Video<'_>>() {
        6
    } else {
        1
    }
}

/// The variable memory that a control shows, as far as its record tells.
pub fn usage(record: &Record) -> Option<Usage<'_>> {
    let Vp(start) = record.get("vp")?;
    Some(Usage {
        record,
        words: start..start + words_shown(record),
    })
}

pub(super) fn has_no_errors(record: &Record) -> bool {
    errors(record).is_empty()
}

fn errors(record: &Record) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let mut error = |key, message: String, help: &str| {
        errors.push(record.blame(key, Code::BadControl.error(message, help)));
    };
    if let Some(icon) = record.view::<VariableIcon<'_>>()
        && icon.value_min() > icon.value_max()
    {
        let message = format!(
            "`value_min` {} is above `value_max` {}",
            icon.value_min(),
            icon.value_max()
        );
        error(
            "value_min",
            message,
            "swap them; the icons may descend instead",
        );
    }
    if let Some(area) = record.get::<Rect>("area")
        && area.is_inverted()
    {
        let message = format!("the box {area} is inverted");
        error("area", message, "write [left, top, right, bottom]");
    }
    if let Some(usage) = usage(record)
        && usage.words.end > 0x1_0000
    {
        let message = format!("its {} words run past VP 0xFFFF", usage.words.len());
        error("vp", message, "move the variable down");
    }
    errors
}

/// A warning about one key of a control that is probably not as it was meant.
fn odd(record: &Record, key: &str, message: impl Into<String>, help: &str) -> Diagnostic {
    record.blame(key, Code::OddControl.warning(message, help))
}

fn check_address(record: &Record, report: &mut Report) {
    match record.get::<Vp>("vp") {
        Some(Vp(0)) => {
            let message = "`vp` is 0, so probably never filled in";
            report.push(odd(record, "vp", message, "use 0x1000 or above"));
        }
        Some(vp) if vp >= SWITCHED_OFF => {
            let message = format!("`vp` {vp} switches it off");
            report.push(odd(record, "vp", message, "use one below 0xFF00"));
        }
        _ => {}
    }
}

fn check_on_screen(record: &Record, screen: Size, report: &mut Report) {
    let (key, origin) = match record.get::<Rect>("area") {
        Some(area) => ("area", Some(area.origin())),
        None => ("pos", record.get::<Point>("pos")),
    };
    if let Some(Point { x, y }) = origin
        && (x >= screen.width.into() || y >= screen.height.into())
    {
        let message = format!("it starts at [{x}, {y}], off the {screen} screen");
        let warning = Code::OffScreen.warning(message, "move it, or check the rotation");
        report.push(record.blame(key, warning));
    }
}

/// Warns of keys that keep a control from showing all that it should.
fn check_content(record: &Record, report: &mut Report) {
    if let Some(text) = record.view::<Text<'_>>()
        && text.area().with_edges().height() < text.font_height().into()
    {
        let message = format!("the box is lower than its font of {}", text.font_height());
        report.push(odd(record, "area", message, "make the box taller"));
    }
    if record.get::<u16>("max_bytes") == Some(0) {
        let message = "`max_bytes` is 0, so it shows nothing";
        report.push(odd(record, "max_bytes", message, "give the text's length"));
    }
    if let Some(pages) = record.view::<ImageAnimation<'_>>()
        && pages.page_end() <= pages.page_begin()
    {
        if pages.page_end() == pages.page_begin() && pages.page_end() != record.page() {
            let message =
                "no real set has a run of one page, so the time before that page shows is inferred";
            let help = "look at it on a panel; a run to the page with the next number is proven";
            report.push(record.blame("page_end", Code::Unverified.note(message, help)));
        } else {
            let message = "`page_end` is not above `page_begin`";
            report.push(odd(record, "page_end", message, "let the pages ascend"));
        }
    }
    if let Some(number) = record.view::<Number<'_>>() {
        let stated = number.unit_len();
        let actual = number.unit().0.len();
        if usize::from(stated) != actual {
            let message = format!("`unit_len` is {stated}, but `unit` has {actual} bytes");
            report.push(odd(record, "unit_len", message, "remove `unit_len`"));
        }
    }
}

fn check_digits(record: &Record, report: &mut Report) {
    let count = |key| u32::from(record.get::<u8>(key).unwrap_or(0));
    let digits = count("int_digits") + count("frac_digits");
    // A roller of strings keeps their length in these keys.
    if digits > MOST_DIGITS && !record.is::<Roller<'_>>() {
        let message = format!("it has {digits} digits; the panel shows {MOST_DIGITS}");
        report.push(odd(record, "int_digits", message, "use fewer"));
    }
    if record.get("font") == Some(FontId(Slot(0)))
        && let Some(width) = record.get::<u8>("font_width")
        && !(4..=64).contains(&width)
    {
        let warning = Code::FontSize.warning(format!("font 0 has no width {width}"), "use 4 to 64");
        report.push(record.blame("font_width", warning));
    }
    if let Some(Some(stored)) = record.get::<Option<VarType>>("var_type")
        && stored.words() > 1
        && let Some(vp) = record.get::<Vp>("vp")
        && vp.0 % 2 == 1
    {
        let message = format!("its 32- or 64-bit number is at the odd VP {vp}");
        let note = Code::OddControl.note(message, "the effect is unknown: prefer an even VP");
        report.push(record.blame("vp", note));
    }
}

/// Variable memory that the panel uses for a control.
struct Reserved {
    /// The key that places it.
    key: &'static str,
    title: &'static str,
    start: Vp,
    words: u32,
}

fn reserved_by(record: &Record) -> Vec<Reserved> {
    let mut reserved = Vec::new();
    let head = Head::of(record.bytes());
    if record.kind().is_some() && head.sp() != NO_SP {
        reserved.push(Reserved {
            key: "sp",
            title: "`sp` block",
            start: head.sp(),
            words: head.desc_len().into(),
        });
    }
    if let Some(curve) = record.view::<Curve<'_>>() {
        let start = Vp(Vp::FIRST_USER.0 + CURVE_WORDS * u32::from(curve.channel()));
        reserved.push(Reserved {
            key: "channel",
            title: "buffer",
            start,
            words: CURVE_WORDS,
        });
    }
    reserved
}

impl Display {
    /// Judges the controls, against the screen too if its size is known.
    pub fn check(&self, screen: Option<Size>, report: &mut Report) {
        if let Some(record) = self.records.get(MOST_RECORDS) {
            let message = format!(
                "there are {} controls; a file takes {MOST_RECORDS}",
                self.records.len()
            );
            report.push(record.blame("", Code::FileTooLarge.error(message, "remove some")));
        }
        for page in self.pages() {
            if let Some(record) = page.get(MOST_ON_A_PAGE) {
                let message = format!(
                    "the page has {} controls; it takes {MOST_ON_A_PAGE}",
                    page.len()
                );
                report.push(record.blame("", Code::BadControl.error(message, "remove some")));
            }
            let mut seen = HashSet::new();
            for record in page {
                report.extend(errors(record));
                check_address(record, report);
                if let Some(screen) = screen {
                    check_on_screen(record, screen, report);
                }
                check_content(record, report);
                check_digits(record, report);
                if !seen.insert(record.bytes()) {
                    report.push(record.blame(
                        "",
                        Code::OddControl.warning("it is on the page twice", "remove one"),
                    ));
                }
            }
        }
        let variables: Vec<Usage<'_>> = self.records.iter().filter_map(usage).collect();
        report.extend(vp_overlaps(&variables, &variables));
        self.check_reserved_memory(&variables, report);
    }

    /// Warns about variables in a control's `sp` block or in the buffer of a curve.
    fn check_reserved_memory(&self, variables: &[Usage<'_>], report: &mut Report) {
        let starts: BTreeSet<Vp> = variables
            .iter()
            .map(|usage| Vp(usage.words.start))
            .collect();
        let mut reported = HashSet::new();
        for record in &self.records {
            for Reserved {
                key,
                title,
                start,
                words,
            } in reserved_by(record)
            {
                let Some(vp) = starts.range(start..Vp(start.0 + words)).next() else {
                    continue;
                };
                if reported.insert(start) {
                    let message =
                        format!("its {title} of {words} words at {start} covers the variable {vp}");
                    let help = "move the variable, unless that is meant";
                    report.push(record.blame(key, Code::VpOverlap.warning(message, help)));
                }
            }
        }
    }
}

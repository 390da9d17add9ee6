//! What display controls must not do, and what they probably should not. Whatever real files do is
//! no error.

use std::collections::HashSet;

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

/// The variable memory that a control shows, as far as its record tells.
pub fn usage(record: &Record) -> Option<Usage<'_>> {
    let fixed = [
        (record.view::<AnimationIcon<'_>>().is_some(), 2),
        (record.view::<DataWindow<'_>>().is_some(), 2),
        (record.view::<IconPan<'_>>().is_some(), 4),
        (record.view::<Roller<'_>>().is_some(), 4),
        (record.view::<ScrollText<'_>>().is_some(), 3),
        (record.view::<Video<'_>>().is_some(), 6),
    ];
    let bytes = record
        .get::<u16>("max_bytes")
        .or(record.view::<Hex<'_>>().map(|hex| hex.byte_count().into()));
    let words = (record
        .get::<Option<VarType>>("var_type")
        .flatten()
        .map(VarType::words))
    .or(bytes.map(|bytes| u32::from(bytes).div_ceil(2)))
    .or(fixed
        .into_iter()
        .find(|(is_kind, _)| *is_kind)
        .map(|(_, words)| words));
    record.get::<Vp>("vp").map(|vp| Usage {
        record,
        words: vp.0..vp.0 + words.unwrap_or(1),
    })
}

pub(super) fn is_sound(record: &Record) -> bool {
    errors(record).is_empty()
}

fn errors(record: &Record) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let mut error = |key, message: String, help: &str| {
        errors.push(record.blame(key, Code::BadControl.error(message, help)));
    };
    if let Some(icon) = record
        .view::<VariableIcon<'_>>()
        .filter(|icon| icon.value_min() > icon.value_max())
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
    if let Some(area) = record.get::<Rect>("area").filter(|area| area.is_inverted()) {
        error(
            "area",
            format!("the box {area} is inverted"),
            "write [left, top, right, bottom]",
        );
    }
    if let Some(usage) = usage(record).filter(|usage| usage.words.end > 0x1_0000) {
        error(
            "vp",
            format!("its {} words run past VP 0xFFFF", usage.words.len()),
            "move the variable down",
        );
    }
    errors
}

fn warnings(record: &Record, screen: Option<Size>, report: &mut Report) {
    let mut warn = |code: Code, key, message: String, help: &str| {
        report.push(record.blame(key, code.warning(message, help)));
    };
    match record.get::<Vp>("vp") {
        Some(Vp(0)) => warn(
            Code::OddControl,
            "vp",
            "`vp` is 0, so probably never filled in".into(),
            "use 0x1000 or above",
        ),
        Some(vp) if vp >= SWITCHED_OFF => warn(
            Code::OddControl,
            "vp",
            format!("`vp` {vp} switches it off"),
            "use one below 0xFF00",
        ),
        _ => {}
    }
    let (key, origin) = match record.get::<Rect>("area") {
        Some(area) => ("area", Some(area.origin())),
        None => ("pos", record.get::<Point>("pos")),
    };
    if let (Some(Point { x, y }), Some(screen)) = (origin, screen)
        && (x >= screen.width.into() || y >= screen.height.into())
    {
        warn(
            Code::OffScreen,
            key,
            format!("it starts at [{x}, {y}], off the {screen} screen"),
            "move it, or check the rotation",
        );
    }
    if let Some(text) = record
        .view::<Text<'_>>()
        .filter(|text| text.area().y2 - text.area().y1 + 1 < text.font_height().into())
    {
        warn(
            Code::OddControl,
            "area",
            format!("the box is lower than its font of {}", text.font_height()),
            "make the box taller",
        );
    }
    if record.get::<u16>("max_bytes") == Some(0) {
        warn(
            Code::OddControl,
            "max_bytes",
            "`max_bytes` is 0, so it shows nothing".into(),
            "give the text's length",
        );
    }
    if record
        .view::<ImageAnimation<'_>>()
        .is_some_and(|pages| pages.page_end() <= pages.page_begin())
    {
        warn(
            Code::OddControl,
            "page_end",
            "`page_end` is not above `page_begin`".into(),
            "let the pages ascend",
        );
    }
    if let Some(number) = record
        .view::<Number<'_>>()
        .filter(|number| usize::from(number.unit_len()) != number.unit().0.len())
    {
        let message = format!(
            "`unit_len` is {}, but `unit` has {} bytes",
            number.unit_len(),
            number.unit().0.len()
        );
        warn(Code::OddControl, "unit_len", message, "remove `unit_len`");
    }
    let digits: u32 = ["int_digits", "frac_digits"]
        .iter()
        .filter_map(|key| record.get::<u8>(key))
        .map(u32::from)
        .sum();
    if digits > MOST_DIGITS && record.view::<Roller<'_>>().is_none() {
        warn(
            Code::OddControl,
            "int_digits",
            format!("it has {digits} digits; the panel shows {MOST_DIGITS}"),
            "use fewer",
        );
    }
    let standard_font = record.get::<FontId>("font") == Some(FontId(Slot(0)));
    if let Some(width) = record
        .get::<u8>("font_width")
        .filter(|width| standard_font && !(4..=64).contains(width))
    {
        warn(
            Code::FontSize,
            "font_width",
            format!("font 0 has no width {width}"),
            "use 4 to 64",
        );
    }
    let wide_number = record
        .get::<Option<VarType>>("var_type")
        .flatten()
        .is_some_and(|kind| kind.words() > 1);
    if let Some(vp) = record
        .get::<Vp>("vp")
        .filter(|vp| wide_number && vp.0 % 2 == 1)
    {
        let note = Code::OddControl.note(
            format!("its 32- or 64-bit number is at the odd VP {vp}"),
            "the effect is unknown: prefer an even VP",
        );
        report.push(record.blame("vp", note));
    }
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
                warnings(record, screen, report);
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
        let mut starts: Vec<u32> = variables.iter().map(|usage| usage.words.start).collect();
        starts.sort_unstable();
        let mut seen = HashSet::new();
        for record in self.records.iter().filter(|record| record.kind().is_some()) {
            let head = Head::of(record.bytes());
            let block = (head.sp() != NO_SP)
                .then(|| ("sp", "`sp` block", head.sp().0, u32::from(head.desc_len())));
            let buffer = record
                .view::<Curve<'_>>()
                .map(|curve| Vp::FIRST_USER.0 + CURVE_WORDS * u32::from(curve.channel()));
            for (key, what, start, words) in block
                .into_iter()
                .chain(buffer.map(|start| ("channel", "buffer", start, CURVE_WORDS)))
            {
                let inside = starts
                    .get(starts.partition_point(|vp| *vp < start))
                    .filter(|vp| **vp < start + words);
                if let Some(vp) = inside.filter(|_| seen.insert(start)) {
                    let message = format!(
                        "its {what} of {words} words at {} covers the variable {}",
                        Vp(start),
                        Vp(*vp)
                    );
                    report.push(record.blame(
                        key,
                        Code::VpOverlap.warning(message, "move the variable, unless that is meant"),
                    ));
                }
            }
        }
    }
}

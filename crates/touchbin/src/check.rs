//! What a touch map must not do, and what it probably should not. Whatever real files do is no
//! error.

use std::collections::{HashMap, HashSet};

use dwin_core::layout::{Context, Record, Usage};
use dwin_core::{Code, Diagnostic, Mode, PageId, Platform, Rect, Report, Size, Vp};

use crate::kinds::buttons::{Button, Increment, ParameterConfig, TaButton};
use crate::kinds::entry::{DataInput, RtcInput};
use crate::kinds::gestures::{Drag, PageSlide, SlideAdjust, SlideIcon};
use crate::kinds::{NO_PAGE, POPUP};
use crate::{TouchMap, pages_named};

const LAST_PAGE: u16 = 1023;
/// The run-time access at VP 0x00B0 needs a smaller file.
const ADDRESSABLE_BYTES: usize = 32 * 1024;

/// Where a control can be touched; `None` for a hardware key, whose `x1` is 0xFF00 or more.
pub fn area(record: &Record) -> Option<Rect> {
    record
        .get::<Rect>("area")
        .filter(|area| area.x1 < NO_PAGE.into())
}

/// The variable memory that a control writes.
pub fn usage(record: &Record) -> Option<Usage<'_>> {
    let words = match (
        record.view::<DataInput<'_>>(),
        record.get::<u8>("max_words"),
    ) {
        (Some(input), _) => [1, 2, 1, 1, 4, 2]
            .get(usize::from(input.value_type()))
            .copied()
            .unwrap_or(1),
        (_, Some(text)) => u32::from(text) + 1,
        _ if record.view::<SlideAdjust<'_>>().is_some() => 2,
        _ if record.view::<SlideIcon<'_>>().is_some() => 4,
        _ => 1,
    };
    record.get::<Vp>("vp").map(|vp| Usage {
        record,
        words: vp.0..vp.0 + words,
    })
}

pub(crate) fn is_sound(record: &Record, mode: Mode) -> bool {
    errors(record, mode).is_empty()
}

fn errors(record: &Record, mode: Mode) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let mut error = |key, message: String, help: &str| {
        errors.push(record.blame(key, Code::BadControl.error(message, help)));
    };
    if let Some(key) = record
        .view::<Button<'_>>()
        .map(Button::key)
        .filter(|key| matches!(key >> 8, 0xFD | 0xFE))
    {
        error(
            "key",
            format!("the key 0x{key:04X} would be read as the start of a longer record"),
            "use another code",
        );
    }
    if mode == Mode::Dgus && record.page().0 == LAST_PAGE && record.get::<u8>("sound") == Some(63) {
        error(
            "sound",
            "sound 63 on page 1023 would be read as the end of the file".into(),
            "use another sound",
        );
    }
    for (key, page) in pages_named(record)
        .into_iter()
        .filter(|(_, page)| mode == Mode::Dgus && page.0 > LAST_PAGE)
    {
        error(
            key,
            format!("`{key}` is {page}; pages end at {LAST_PAGE}"),
            "leave the key out for no page",
        );
    }
    let limits = match (
        record.view::<Increment<'_>>(),
        record.view::<DataInput<'_>>(),
    ) {
        (Some(step), _) => Some((i32::from(step.min()), i32::from(step.max()))),
        (_, Some(input)) if input.limits() => Some((input.min(), input.max())),
        _ => None,
    };
    if let Some((min, max)) = limits.filter(|(min, max)| min > max) {
        error(
            "min",
            format!("`min` {min} is above `max` {max}"),
            "swap them",
        );
    }
    let pop_up = if record.get::<u8>("kb_source") == Some(POPUP) {
        "kb_area"
    } else {
        "menu_area"
    };
    if let Some(empty) = record.get::<Rect>(pop_up).filter(|area| area.is_empty()) {
        error(
            pop_up,
            format!("`{pop_up}` {empty} is empty or inverted"),
            "give the part of the page that pops up",
        );
    }
    let forbidden: &[&str] = match (record.view::<Increment<'_>>(), record.view::<Drag<'_>>()) {
        (Some(_), _) => &["next_page"],
        (_, Some(_)) => &["next_page", "press_page"],
        _ => &[],
    };
    for (key, _) in pages_named(record)
        .into_iter()
        .filter(|(key, _)| forbidden.contains(key))
    {
        error(
            key,
            format!("this kind cannot have a `{key}`"),
            "remove the key",
        );
    }
    errors
}

fn warnings(
    record: &Record,
    screen: Option<Size>,
    pages_with_keys: &HashSet<PageId>,
    report: &mut Report,
) {
    let mut warn = |code: Code, key, message: String, help: &str| {
        report.push(record.blame(key, code.warning(message, help)));
    };
    match (area(record), screen) {
        (Some(area), _) if area.is_empty() => {
            warn(
                Code::OddControl,
                "area",
                format!("the area {area} is empty or inverted"),
                "write [left, top, right, bottom]",
            );
        }
        (Some(area), Some(screen)) if area.passes(screen) => {
            warn(
                Code::OffScreen,
                "area",
                format!("the area {area} passes the {screen} screen"),
                "move it, or check the rotation",
            );
        }
        _ => {}
    }
    let keyboard = match record.get::<u8>("kb_source") {
        Some(0) => Some(("kb_source", record.page())),
        _ => pages_named(record)
            .into_iter()
            .find(|(key, _)| ["kb_page", "menu_page"].contains(key)),
    };
    if let Some((key, page)) = keyboard.filter(|(_, page)| !pages_with_keys.contains(page)) {
        warn(
            Code::OddControl,
            key,
            format!("its keys should be on page {page}, which has none"),
            "add buttons with a `key` there",
        );
    }
    let has_no_area = record
        .get::<Rect>("kb_area")
        .is_some_and(|area| area.corners() == [0; 4])
        && record.get::<u8>("kb_source") == Some(0);
    if let Some(page) = record
        .get::<PageId>("kb_page")
        .filter(|page| has_no_area && (1..NO_PAGE).contains(&page.0))
    {
        warn(
            Code::OddControl,
            "kb_page",
            format!("the keyboard on page {page} does not pop up"),
            "give `kb_area`, the part of that page to show",
        );
    }
    if record
        .view::<DataInput<'_>>()
        .is_some_and(|input| (input.int_digits(), input.frac_digits()) == (0, 0))
    {
        warn(
            Code::OddControl,
            "int_digits",
            "it takes no digits".into(),
            "set `int_digits`",
        );
    }
    if record
        .view::<Increment<'_>>()
        .is_some_and(|step| step.step() == 0)
    {
        warn(
            Code::OddControl,
            "step",
            "a step of 0 changes nothing".into(),
            "set `step`",
        );
    }
    if let Some(key) = record
        .view::<TaButton<'_>>()
        .map(TaButton::key)
        .filter(|key| matches!(key >> 8, 0xFD | 0xFE))
    {
        warn(
            Code::Unverified,
            "key",
            format!("what a T5L does with the key 0x{key:04X} is unknown"),
            "use a code below 0xFD00",
        );
    }
    if record.kind().is_some() && record.settings(&Context::default()).is_none() {
        let message = "it has reserved bits set, or a value that no key allows".into();
        warn(
            Code::OddControl,
            "",
            message,
            "a dump keeps it as `raw` bytes",
        );
    }
}

impl TouchMap {
    /// Judges the controls, against the screen too if its size is known.
    pub fn check(&self, screen: Option<Size>, report: &mut Report) {
        // On a menu page even key 0 is an item.
        let pages_with_keys = self
            .records
            .iter()
            .filter(|record| record.view::<Button<'_>>().is_some())
            .map(Record::page)
            .collect();
        let mut earlier: HashMap<PageId, Vec<(Rect, &Record)>> = HashMap::new();
        for record in &self.records {
            report.extend(errors(record, self.mode));
            warnings(record, screen, &pages_with_keys, report);
            if let Some(area) = area(record)
                .filter(|area| !area.is_empty() && record.view::<PageSlide<'_>>().is_none())
            {
                let on_page = earlier.entry(record.page()).or_default();
                report.extend(
                    self.overlap(area, on_page)
                        .map(|finding| record.blame("area", finding)),
                );
                on_page.push((area, record));
            }
        }
        if let Some(record) = self.first_stray() {
            let message =
                "it is apart from the other controls of its page, which no real file does";
            report.push(record.blame(
                "",
                Code::OddControl.warning(message, "remove `keep_order` from the TOML"),
            ));
        }
        if let Some(last) = self.records.last().filter(|_| !self.has_terminator) {
            let message = "no FF FF follows this last control, as from editor V8, or in a file \
                           that was cut short";
            let help = "a panel probably takes it; to be safe, dump the map and build it without \
                        `no_terminator`";
            report.push(last.blame("", Code::Unverified.warning(message, help)));
        }
    }

    /// Judges what depends on the chip: the map's length, and the kinds of control.
    pub fn check_platform(&self, platform: Platform, report: &mut Report) {
        let length = self.to_bytes().len() - self.trailing.len();
        let most = platform.limits().touch_bytes;
        if length as u64 > most {
            let message = format!(
                "the map has {length} bytes; the guide for {platform} allows {most} in one place \
                 and 256 KiB in another"
            );
            report.push(
                Code::FileTooLarge
                    .warning(message, "remove controls, or try the last pages on a panel"),
            );
        } else if self.mode == Mode::Dgus && length > ADDRESSABLE_BYTES {
            let message = format!(
                "the map has {length} bytes; changing controls through VP 0x00B0 needs at most \
                 {ADDRESSABLE_BYTES}"
            );
            report
                .push(Code::FileTooLarge.note(message, "fine if the host does not use VP 0x00B0"));
        }
        let is_older = |record: &&Record| {
            record.view::<RtcInput<'_>>().is_some()
                || record.view::<ParameterConfig<'_>>().is_some()
        };
        for record in self
            .records
            .iter()
            .filter(is_older)
            .filter(|_| platform == Platform::T5f0)
        {
            let finding = Code::OddControl.warning(
                format!("{platform} has no such kind, so a touch probably does nothing"),
                "use `data_input` or `sync_return`, aimed at the system variables",
            );
            report.push(record.blame("kind", finding));
        }
    }

    fn overlap(&self, area: Rect, earlier: &[(Rect, &Record)]) -> Option<Diagnostic> {
        // Terminal Assistant counts all four edges as inside.
        let grown = |area: Rect| {
            if self.mode == Mode::Ta {
                Rect {
                    x2: area.x2 + 1,
                    y2: area.y2 + 1,
                    ..area
                }
            } else {
                area
            }
        };
        let (other, record) = earlier
            .iter()
            .find(|(other, _)| grown(*other).overlaps(grown(area)))?;
        let message = format!(
            "the area {area} overlaps {other} of an earlier {}, which wins",
            record.kind_name()
        );
        Some(Code::AreaOverlap.warning(message, "move or shrink one of them"))
    }

    /// The first control whose page was left earlier in the file.
    pub(crate) fn first_stray(&self) -> Option<&Record> {
        let mut seen = HashSet::new();
        self.records
            .chunk_by(|a, b| a.page() == b.page())
            .map(|run| &run[0])
            .find(|first| !seen.insert(first.page()))
    }
}

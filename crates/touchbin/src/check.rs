//! What a touch map must not do, and what it probably should not. Whatever real files do is no
//! error.

use std::collections::{HashMap, HashSet};

use dwin_core::layout::{Context, FontId, Record, Usage};
use dwin_core::{Code, Diagnostic, Mode, PageId, Platform, Rect, Report, Size, Slot, Vp};

use crate::kinds::buttons::{Button, Increment, ParameterConfig, TaButton};
use crate::kinds::entry::{DataInput, RtcInput};
use crate::kinds::gestures::{Drag, PageSlide, SlideAdjust, SlideIcon};
use crate::kinds::meanings::KeyboardSource;
use crate::kinds::{NO_PAGE, starts_long_record};
use crate::{TouchMap, keyboard_source, pages_named};

const LAST_PAGE: u16 = 1023;
/// The run-time access at VP 0x00B0 needs a smaller file.
const ADDRESSABLE_BYTES: usize = 32 * 1024;

/// Where a control can be touched; `None` for a hardware key, whose `x1` is 0xFF00 or more.
pub fn area(record: &Record) -> Option<Rect> {
    record
        .get::<Rect>("area")
        .filter(|area| area.x1 < NO_PAGE.into())
}

/// How many words a control writes.
fn words_written(record: &Record) -> u32 {
    if let Some(input) = record.view::<DataInput<'_>>() {
        input.stored_as().words()
    } else if let Some(text_words) = record.get::<u8>("max_words") {
        // A terminator follows the text.
        u32::from(text_words) + 1
    } else if record.is::<SlideAdjust<'_>>() {
        2
    } else if record.is::<SlideIcon<'_>>() {
        4
    } else {
        1
    }
}

/// The variable memory that a control writes.
pub fn usage(record: &Record) -> Option<Usage<'_>> {
    let Vp(start) = record.get("vp")?;
    Some(Usage {
        record,
        words: start..start + words_written(record),
    })
}

pub(crate) fn has_no_errors(record: &Record, mode: Mode) -> bool {
    errors(record, mode).is_empty()
}

/// The lowest and highest value of a control that has limits.
fn limits(record: &Record) -> Option<(i32, i32)> {
    if let Some(step) = record.view::<Increment<'_>>() {
        return Some((step.min().into(), step.max().into()));
    }
    let input = record.view::<DataInput<'_>>()?;
    input.limits().then_some((input.min(), input.max()))
}

/// The keys for pages that a kind cannot have.
fn forbidden_pages(record: &Record) -> &'static [&'static str] {
    if record.is::<Increment<'_>>() {
        &["next_page"]
    } else if record.is::<Drag<'_>>() {
        &["next_page", "press_page"]
    } else {
        &[]
    }
}

fn errors(record: &Record, mode: Mode) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let mut error = |key, message: String, help: &str| {
        errors.push(record.blame(key, Code::BadControl.error(message, help)));
    };
    if let Some(key) = record.view().map(Button::key)
        && starts_long_record(key.to_be_bytes()[0])
    {
        let message = format!("the key 0x{key:04X} would be read as the start of a longer record");
        error("key", message, "use another code");
    }
    if mode == Mode::Dgus {
        if record.page().0 == LAST_PAGE && record.get::<u8>("sound") == Some(63) {
            let message = "sound 63 on page 1023 would be read as the end of the file";
            error("sound", message.into(), "use another sound");
        }
        for (key, page) in pages_named(record) {
            if page.0 > LAST_PAGE {
                let message = format!("`{key}` is {page}; pages end at {LAST_PAGE}");
                error(key, message, "leave the key out for no page");
            }
        }
    }
    if let Some((min, max)) = limits(record)
        && min > max
    {
        error(
            "min",
            format!("`min` {min} is above `max` {max}"),
            "swap them",
        );
    }
    let popup_key = match keyboard_source(record) {
        Some(KeyboardSource::Popup) => "kb_area",
        _ => "menu_area",
    };
    if let Some(area) = record.get::<Rect>(popup_key)
        && area.is_empty()
    {
        let message = format!("`{popup_key}` {area} is empty or inverted");
        error(popup_key, message, "give the part of the page that pops up");
    }
    for (key, _) in pages_named(record) {
        if forbidden_pages(record).contains(&key) {
            error(
                key,
                format!("this kind cannot have a `{key}`"),
                "remove the key",
            );
        }
    }
    errors
}

fn area_warning(record: &Record, screen: Option<Size>) -> Option<Diagnostic> {
    let area = area(record)?;
    let warning = if area.is_empty() {
        let message = format!("the area {area} is empty or inverted");
        Code::OddControl.warning(message, "write [left, top, right, bottom]")
    } else {
        let screen = screen.filter(|screen| area.passes(*screen))?;
        let message = format!("the area {area} passes the {screen} screen");
        Code::OffScreen.warning(message, "move it, or check the rotation")
    };
    Some(record.blame("area", warning))
}

/// The page that has the keys of a control's keyboard or menu, with the key that says so.
fn page_of_keys(record: &Record) -> Option<(&'static str, PageId)> {
    if keyboard_source(record) == Some(KeyboardSource::Page) {
        // The entry goes on after the control's own change of page.
        let next = record.get("next_page").and_then(crate::controls::page);
        return Some(("kb_source", next.unwrap_or(record.page())));
    }
    let mut pages = pages_named(record).into_iter();
    pages.find(|(key, _)| ["kb_page", "menu_page"].contains(key))
}

/// The warning for typed text in a size that font 0 does not have.
fn echo_warning(record: &Record) -> Option<Diagnostic> {
    let width = record.get::<u8>("font_width")?;
    // A module's keyboard draws the text itself.
    let draws_echo = keyboard_source(record) != Some(KeyboardSource::BuiltIn);
    if !draws_echo || record.get("font") != Some(FontId(Slot(0))) || (4..=64).contains(&width) {
        return None;
    }
    let warning = Code::FontSize.warning(format!("font 0 has no width {width}"), "use 4 to 64");
    Some(record.blame("font_width", warning))
}

fn warnings(record: &Record, pages_with_keys: &HashSet<PageId>, report: &mut Report) {
    let mut warn = |code: Code, key, message: String, help: &str| {
        report.push(record.blame(key, code.warning(message, help)));
    };
    if let Some((key, page)) = page_of_keys(record)
        && !pages_with_keys.contains(&page)
    {
        let message = format!("its keys should be on page {page}, which has none");
        warn(
            Code::OddControl,
            key,
            message,
            "add buttons with a `key` there",
        );
    }
    if keyboard_source(record) == Some(KeyboardSource::Page)
        && record.get("kb_area").map(Rect::corners) == Some([0; 4])
        && let Some(page) = record.get::<PageId>("kb_page")
        && (1..NO_PAGE).contains(&page.0)
    {
        let message = format!("the keyboard on page {page} does not pop up");
        let help = "give `kb_area`, the part of that page to show";
        warn(Code::OddControl, "kb_page", message, help);
    }
    if let Some(input) = record.view::<DataInput<'_>>()
        && input.int_digits() == 0
        && input.frac_digits() == 0
    {
        let message = "it takes no digits".into();
        warn(Code::OddControl, "int_digits", message, "set `int_digits`");
    }
    if record.view().map(Increment::step) == Some(0) {
        let message = "a step of 0 changes nothing".into();
        warn(Code::OddControl, "step", message, "set `step`");
    }
    if let Some(key) = record.view().map(TaButton::key)
        && starts_long_record(key.to_be_bytes()[0])
    {
        let message = format!("what a T5L does with the key 0x{key:04X} is unknown");
        warn(Code::Unverified, "key", message, "use a code below 0xFD00");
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
        let buttons = self
            .records
            .iter()
            .filter(|record| record.is::<Button<'_>>());
        let pages_with_keys = buttons.map(Record::page).collect();
        let mut earlier: HashMap<PageId, Vec<(Rect, &Record)>> = HashMap::new();
        for record in &self.records {
            report.extend(errors(record, self.mode));
            report.extend(area_warning(record, screen));
            report.extend(echo_warning(record));
            warnings(record, &pages_with_keys, report);
            // A swipe is meant to lie over other controls.
            if let Some(area) = area(record)
                && !area.is_empty()
                && !record.is::<PageSlide<'_>>()
            {
                let on_page = earlier.entry(record.page()).or_default();
                if let Some(warning) = self.overlap(area, on_page) {
                    report.push(record.blame("area", warning));
                }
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
        let is_older =
            |record: &&Record| record.is::<RtcInput<'_>>() || record.is::<ParameterConfig<'_>>();
        if platform != Platform::T5f0 {
            return;
        }
        for record in self.records.iter().filter(is_older) {
            let finding = Code::OddControl.warning(
                format!("{platform} has no such kind, so a touch probably does nothing"),
                "use `data_input` or `sync_return`, aimed at the system variables",
            );
            report.push(record.blame("kind", finding));
        }
    }

    fn overlap(&self, area: Rect, earlier: &[(Rect, &Record)]) -> Option<Diagnostic> {
        // Terminal Assistant counts all four edges as inside.
        let grown = |area: Rect| match self.mode {
            Mode::Ta => area.with_edges(),
            Mode::Dgus => area,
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

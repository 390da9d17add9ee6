//! Diagnostics, tables and the flash map as text for a terminal. Colour is stripped where it is not
//! wanted.

use std::io::Write;

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use dwin_core::{ByteSize, Diagnostic, Place, Severity, Slot, count, files, id_ranges};
use dwin_project::inspect::Difference;
use dwin_sdlayout::{FlashMap, Placement, Space};
use serde_json::{Value as Json, json};

/// How many folded repeats are spelt out.
const SIMILAR_SHOWN: usize = 3;
const SLOTS_IN_A_ROW: u32 = 64;

/// Names come from files, and must not steer the terminal.
pub(crate) fn plain(text: &str) -> String {
    text.replace(char::is_control, "\u{FFFD}")
}

pub(crate) fn to_stderr(text: &str) {
    // With stderr gone there is nowhere to say so.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// One line for a finding that is folded into `first`.
fn repeat_of(first: &Diagnostic, other: &Diagnostic) -> String {
    let mut text = String::new();
    if let Some(file) = &other.file
        && other.file != first.file
    {
        text += &format!("{}: ", files::name_of(file));
    }
    if let Place::Text(span) = &other.place {
        text += &format!("line {}: ", span.line());
    }
    text += &other.message;
    plain(&text)
}

pub(crate) fn diagnostic(finding: &Diagnostic) -> String {
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(
        level
            .primary_title(plain(&finding.message))
            .id(finding.code.name()),
    );
    group = match (&finding.place, finding.location()) {
        (Place::Text(span), _) => {
            let (line, range) = span.excerpt();
            let snippet = Snippet::source(line)
                .line_start(span.line())
                .path(plain(&span.path().to_string_lossy()));
            group.element(snippet.annotation(AnnotationKind::Primary.span(range)))
        }
        (_, Some(location)) => group.element(Origin::path(plain(&location))),
        (_, None) => group,
    };
    if finding.count > 1 {
        let times = format!("this happened {} times", finding.count);
        group = group.element(Level::NOTE.message(times));
    }
    for other in finding.similar.iter().take(SIMILAR_SHOWN) {
        group = group.element(
            Level::NOTE
                .with_name("also")
                .message(repeat_of(finding, other)),
        );
    }
    if let Some(more @ 1..) = finding.similar.len().checked_sub(SIMILAR_SHOWN) {
        group = group.element(
            Level::NOTE
                .with_name("also")
                .message(format!("{more} more like this; `--verbose` lists them")),
        );
    }
    let text =
        Renderer::styled().render(&[group.element(Level::HELP.message(plain(&finding.help)))]);
    let is_bare_margin = |line: &&str| anstream::adapter::strip_str(line).to_string().trim() == "|";
    text.lines()
        .filter(|line| !is_bare_margin(line))
        .map(|line| format!("{line}\n"))
        .collect()
}

/// Columns aligned to the right, except the last, which is free text.
pub(crate) fn table<const N: usize>(
    head: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<[String; N]> = [head.map(String::from)].into_iter().chain(rows).collect();
    let mut widths = [0; N];
    for row in &rows {
        for column in 0..N - 1 {
            widths[column] = widths[column].max(row[column].len());
        }
    }
    let mut text = String::new();
    for row in &rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(widths) {
            line += &format!("{:>width$}  ", plain(cell));
        }
        text += line.trim_end();
        text += "\n";
    }
    text
}

/// `1035304 bytes, slots 32-35`, or without an id `1035304 bytes, 4 slots`.
pub(crate) fn footprint(bytes: usize, slot: Option<Slot>, slot_bytes: u64) -> (String, u64) {
    let slots = (bytes as u64).div_ceil(slot_bytes);
    let place = match slot {
        Some(Slot(first)) if slots > 1 => format!(" ({first}-{})", u64::from(first) + slots - 1),
        Some(slot) => format!(" ({slot})"),
        None => String::new(),
    };
    (
        format!("{bytes} bytes, {}{place}", count(slots as usize, "slot")),
        slots,
    )
}

pub(crate) fn differences(differences: &[Difference]) -> String {
    let mut text = String::new();
    for difference in differences {
        let change = match (&difference.old, &difference.new) {
            (Some(old), Some(new)) => format!("{old} -> {new}"),
            (Some(old), None) => format!("removed: {old}"),
            (None, new) => format!("added: {}", new.as_deref().unwrap_or_default()),
        };
        if !difference.file.is_empty() {
            text += &plain(&format!("{}: ", difference.file));
        }
        text += &plain(&format!("{}: {change}", difference.what));
        text += "\n";
    }
    text
}

/// The letter that stands for the file with this index in the map.
fn letter(index: usize) -> char {
    let mut letters = ('A'..='Z').chain('a'..='z');
    letters.nth(index % 52).unwrap_or('?')
}

/// One slot of the map, in colour.
fn slot_mark(map: &FlashMap, slot: Slot) -> String {
    const COLORS: [AnsiColor; 4] = [
        AnsiColor::Cyan,
        AnsiColor::Green,
        AnsiColor::Yellow,
        AnsiColor::Magenta,
    ];
    let occupants: Vec<&Placement> = map.occupants(slot).collect();
    let (style, mark) = match occupants[..] {
        [] if map.is_reserved(slot) => (Style::new().dimmed(), '-'),
        [] if map.is_claimed(slot) => (Style::new(), '?'),
        [] => (Style::new().dimmed(), '.'),
        [file] => {
            let index = map
                .files()
                .iter()
                .position(|other| std::ptr::eq(other, file))
                .unwrap_or(0);
            (COLORS[index % COLORS.len()].on_default(), letter(index))
        }
        _ => (AnsiColor::Red.on_default().bold(), '!'),
    };
    format!("{style}{mark}{style:#}")
}

/// The slots in rows, each below a ruler.
fn slot_rows(map: &FlashMap) -> String {
    let mut text = String::new();
    for first in (0..map.slots()).step_by(SLOTS_IN_A_ROW as usize) {
        let mut ruler = String::new();
        let mut marks = String::new();
        for slot in first..(first + SLOTS_IN_A_ROW).min(map.slots()) {
            if slot.is_multiple_of(8) {
                ruler += &format!(" {slot:<8}");
                marks += " ";
            }
            marks += &slot_mark(map, Slot(slot));
        }
        text += &format!(" {}\n {marks}\n", ruler.trim_end());
    }
    text
}

fn file_row(index: usize, file: &Placement) -> [String; 4] {
    let ids = if file.first == file.last {
        file.first.to_string()
    } else {
        format!("{}-{}", file.first, file.last)
    };
    let (mark, space) = match file.space {
        Space::Slots => (letter(index), ""),
        Space::Nand => (' ', "NAND "),
        _ => (' ', "LIB "),
    };
    [
        format!("  {mark}"),
        format!("{space}{ids}"),
        file.bytes.to_string(),
        file.file.clone(),
    ]
}

/// A letter for each slot, a line for each file, and the room left.
pub(crate) fn flash_map(map: &FlashMap) -> String {
    let total = ByteSize(u64::from(map.slots()) * map.slot_bytes());
    let mut text = format!(
        "Flash: {total} in {} slots of {}   (. free  - reserved  ? referred to  ! overlap)\n",
        map.slots(),
        ByteSize(map.slot_bytes())
    );
    text += &slot_rows(map);
    let rows = map
        .files()
        .iter()
        .enumerate()
        .map(|(index, file)| file_row(index, file));
    text += &table(["", "slots", "bytes", "file"], rows);

    let free = map.free();
    let room = ByteSize(free.len() as u64 * map.slot_bytes());
    text += &format!("Room left: {room} in {}", count(free.len(), "slot"));
    if !free.is_empty() {
        text += &format!(": {}", id_ranges(free.iter().map(|slot| slot.0)));
    }
    text + "\n"
}

pub(crate) fn flash_json(map: &FlashMap) -> Json {
    let mut json = json!(map);
    let free = map.free();
    json["free_bytes"] = json!(free.len() as u64 * map.slot_bytes());
    json["free"] = json!(free);
    json
}

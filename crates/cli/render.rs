//! Diagnostics, tables and the flash map as text for a terminal. Colour is stripped where it is not
//! wanted.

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
    for other in finding.similar.iter().take(SIMILAR_SHOWN) {
        let file = other
            .file
            .as_deref()
            .filter(|_| other.file != finding.file)
            .map(|file| format!("{}: ", files::name_of(file)));
        let line = if let Place::Text(span) = &other.place {
            format!("line {}: ", span.line())
        } else {
            String::new()
        };
        let text = format!("{}{line}{}", file.unwrap_or_default(), other.message);
        group = group.element(Level::NOTE.with_name("also").message(plain(&text)));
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
    let width = |column: usize| {
        if column + 1 == N {
            0
        } else {
            rows.iter().map(|row| row[column].len()).max().unwrap_or(0)
        }
    };
    let widths: [usize; N] = std::array::from_fn(width);
    let line = |row: &[String; N]| {
        row.iter()
            .zip(widths)
            .map(|(cell, width)| format!("{:>width$}", plain(cell)))
            .collect::<Vec<_>>()
            .join("  ")
    };
    rows.iter()
        .map(|row| line(row).trim_end().to_owned() + "\n")
        .collect()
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
    let line = |difference: &Difference| {
        let change = match (&difference.old, &difference.new) {
            (Some(old), Some(new)) => format!("{old} -> {new}"),
            (Some(old), None) => format!("removed: {old}"),
            (None, new) => format!("added: {}", new.as_deref().unwrap_or_default()),
        };
        let file = if difference.file.is_empty() {
            String::new()
        } else {
            format!("{}: ", difference.file)
        };
        plain(&format!("{file}{}: {change}", difference.what)) + "\n"
    };
    differences.iter().map(line).collect()
}

/// A letter for each slot, a line for each file, and the room left.
pub(crate) fn flash_map(map: &FlashMap) -> String {
    const COLORS: [AnsiColor; 4] = [
        AnsiColor::Cyan,
        AnsiColor::Green,
        AnsiColor::Yellow,
        AnsiColor::Magenta,
    ];
    let index = |file: &Placement| {
        map.files()
            .iter()
            .position(|other| std::ptr::eq(other, file))
            .unwrap_or(0)
    };
    let letter = |index: usize| {
        ('A'..='Z')
            .chain('a'..='z')
            .cycle()
            .nth(index % 52)
            .unwrap_or('?')
    };
    let cell = |slot: u32| {
        let (style, mark) = match map.occupants(Slot(slot)).collect::<Vec<_>>()[..] {
            [] if map.is_claimed(Slot(slot)) && !map.is_reserved(Slot(slot)) => (Style::new(), '?'),
            [] => (
                Style::new().dimmed(),
                if map.is_reserved(Slot(slot)) {
                    '-'
                } else {
                    '.'
                },
            ),
            [file] => (
                COLORS[index(file) % COLORS.len()].on_default(),
                letter(index(file)),
            ),
            _ => (AnsiColor::Red.on_default().bold(), '!'),
        };
        format!(
            "{}{style}{mark}{style:#}",
            if slot.is_multiple_of(8) { " " } else { "" }
        )
    };
    let total = ByteSize(u64::from(map.slots()) * map.slot_bytes());
    let mut text = format!(
        "Flash: {total} in {} slots of {}   (. free  - reserved  ? referred to  ! overlap)\n",
        map.slots(),
        ByteSize(map.slot_bytes())
    );
    for first in (0..map.slots()).step_by(SLOTS_IN_A_ROW as usize) {
        let slots = first..(first + SLOTS_IN_A_ROW).min(map.slots());
        let ruler: String = slots
            .clone()
            .step_by(8)
            .map(|slot| format!(" {slot:<8}"))
            .collect();
        text += &format!(
            " {}\n {}\n",
            ruler.trim_end(),
            slots.map(cell).collect::<String>()
        );
    }
    let row = |(index, file): (usize, &Placement)| {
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
    };
    text += &table(
        ["", "slots", "bytes", "file"],
        map.files().iter().enumerate().map(row),
    );
    let free = map.free();
    let ranges = if free.is_empty() {
        String::new()
    } else {
        format!(": {}", id_ranges(free.iter().map(|slot| slot.0)))
    };
    text + &format!(
        "Room left: {} in {}{ranges}\n",
        ByteSize(free.len() as u64 * map.slot_bytes()),
        count(free.len(), "slot")
    )
}

pub(crate) fn flash_json(map: &FlashMap) -> Json {
    let mut json = json!(map);
    let free = map.free();
    (json["free_bytes"], json["free"]) = (json!(free.len() as u64 * map.slot_bytes()), json!(free));
    json
}

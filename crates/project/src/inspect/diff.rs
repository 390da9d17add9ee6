//! Comparing by meaning: two libraries with the same JPEGs are the same, whatever tool packed them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use dwin_core::layout::{Context, Record};
use dwin_core::text::hex_bytes;
use dwin_core::{PageId, Report, Size, Target, Vp, files};
use dwin_icl::{Library, RawIcon};
use dwin_sdlayout::{Asked, File, Set};
use dwin_showbin::Memory;
use serde::Serialize;

use super::info::JpegFacts;
use super::{Document, target_of};

/// One thing that differs. A side that lacks it is `None`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The file within a set; empty when two files are compared.
    pub file: String,
    /// What differs, such as `baud` or `picture 3`.
    pub what: String,
    /// The first side's.
    pub old: Option<String>,
    /// The second side's.
    pub new: Option<String>,
}

impl Difference {
    /// The settings whose values differ, in the order of `new`.
    pub fn between(old: Vec<(String, String)>, new: Vec<(String, String)>) -> Vec<Difference> {
        let mut old: BTreeMap<String, String> = old.into_iter().collect();
        let mut differences = Vec::new();
        for (key, value) in new {
            let old_value = old.remove(&key);
            if old_value.as_ref() != Some(&value) {
                differences.push(Difference::new(key, old_value, Some(value)));
            }
        }
        for (key, value) in old {
            differences.push(Difference::new(key, Some(value), None));
        }
        differences
    }

    fn new(what: impl Into<String>, old: Option<String>, new: Option<String>) -> Self {
        Difference {
            file: String::new(),
            what: what.into(),
            old,
            new,
        }
    }
}

/// Compares items by key. `show` need not tell two unequal items apart.
fn by_key<K: Ord, T: PartialEq>(
    old: &BTreeMap<K, T>,
    new: &BTreeMap<K, T>,
    name: impl Fn(&K) -> String,
    show: impl Fn(&T) -> String,
) -> Vec<Difference> {
    let keys: BTreeSet<&K> = old.keys().chain(new.keys()).collect();
    let mut differences = Vec::new();
    for key in keys {
        if old.get(key) == new.get(key) {
            continue;
        }
        let old_text = old.get(key).map(&show);
        let mut new_text = new.get(key).map(&show);
        if old_text == new_text {
            new_text = new_text.map(|text| text + ", other content");
        }
        differences.push(Difference::new(name(key), old_text, new_text));
    }
    differences
}

fn all_fields(record: &Record) -> Vec<(String, String)> {
    let has_settings = record.settings(&Context::default()).is_some();
    let Some(kind) = record.kind().filter(|_| has_settings) else {
        return vec![("raw".into(), hex_bytes(record.bytes()))];
    };
    let mut fields = Vec::new();
    for field in kind.fields().iter() {
        if let Some(value) = field.show(&field.read(record.bytes())) {
            fields.push((field.name().into(), value));
        }
    }
    fields
}

fn outline(record: &Record) -> String {
    let settings = record.settings(&Context::default()).unwrap_or_default();
    settings
        .iter()
        .take(3)
        .map(|(key, value)| format!("{key} = {value}"))
        .collect::<Vec<_>>()
        .join(", ")
}

/// A control with its position on its page, from 1.
#[derive(Clone, Copy)]
struct Numbered<'a> {
    number: usize,
    record: &'a Record,
}

impl Numbered<'_> {
    fn title(self) -> String {
        format!(
            "page {}, control {} ({})",
            self.record.page(),
            self.number,
            self.record.kind_name()
        )
    }
}

fn by_page(records: &[Record]) -> BTreeMap<PageId, Vec<Numbered<'_>>> {
    let mut pages: BTreeMap<PageId, Vec<Numbered<'_>>> = BTreeMap::new();
    for record in records {
        let page = pages.entry(record.page()).or_default();
        page.push(Numbered {
            number: page.len() + 1,
            record,
        });
    }
    pages
}

fn listed(numbers: &[usize]) -> String {
    let words: Vec<String> = numbers.iter().map(usize::to_string).collect();
    words.join(" ")
}

/// Controls that are on both sides of a page drop out. Of the rest, those of one kind are paired in
/// order.
fn controls_of_page(
    page: PageId,
    mut old: Vec<Numbered<'_>>,
    new: Vec<Numbered<'_>>,
) -> Vec<Difference> {
    // The old numbers of the controls that have not changed, in their new order.
    let mut unchanged = Vec::new();
    let mut changed = Vec::new();
    for control in new {
        match old
            .iter()
            .position(|other| other.record.bytes() == control.record.bytes())
        {
            Some(at) => unchanged.push(old.remove(at).number),
            None => changed.push(control),
        }
    }

    let mut differences = Vec::new();
    if !unchanged.is_sorted() {
        let new_order = listed(&unchanged);
        unchanged.sort_unstable();
        let what = format!("page {page}, order of controls");
        differences.push(Difference::new(
            what,
            Some(listed(&unchanged)),
            Some(new_order),
        ));
    }
    for control in changed {
        let kind = control.record.kind_name();
        let Some(at) = old
            .iter()
            .position(|other| other.record.kind_name() == kind)
        else {
            differences.push(Difference::new(
                control.title(),
                None,
                Some(outline(control.record)),
            ));
            continue;
        };
        let earlier = old.remove(at);
        for mut field in Difference::between(all_fields(earlier.record), all_fields(control.record))
        {
            field.what = format!("{}, {}", control.title(), field.what);
            differences.push(field);
        }
    }
    for control in old {
        differences.push(Difference::new(
            control.title(),
            Some(outline(control.record)),
            None,
        ));
    }
    differences
}

/// Controls that are on both sides of a page drop out. Of the rest, those of one kind are paired in
/// order.
fn controls(old: &[Record], new: &[Record]) -> Vec<Difference> {
    let mut old = by_page(old);
    let mut new = by_page(new);
    let pages: BTreeSet<PageId> = old.keys().chain(new.keys()).copied().collect();
    let mut differences = Vec::new();
    for page in pages {
        let old = old.remove(&page).unwrap_or_default();
        let new = new.remove(&page).unwrap_or_default();
        differences.extend(controls_of_page(page, old, new));
    }
    differences
}

fn as_bytes([old, new]: [&[u8]; 2]) -> Vec<Difference> {
    if old == new {
        return Vec::new();
    }
    let common = old
        .iter()
        .zip(new)
        .take_while(|(old, new)| old == new)
        .count();
    let what = format!("content from byte 0x{common:X}");
    let before = format!("{} bytes", old.len());
    let after = format!("{} bytes", new.len());
    vec![Difference::new(what, Some(before), Some(after))]
}

fn pictures(old: Library, new: Library) -> Vec<Difference> {
    let by_id = |library: Library| {
        library
            .entries
            .into_iter()
            .map(|entry| (entry.id, entry.data))
            .collect()
    };
    let show = |jpeg: &Vec<u8>| {
        let JpegFacts { size, encoding } = JpegFacts::of(jpeg);
        format!("{size}, {encoding}, {} bytes", jpeg.len())
    };
    by_key(&by_id(old), &by_id(new), |id| format!("picture {id}"), show)
}

fn raw_icons(old: &[RawIcon<'_>], new: &[RawIcon<'_>]) -> Vec<Difference> {
    fn by_id<'a>(icons: &[RawIcon<'a>]) -> BTreeMap<u16, (Size, &'a [u8])> {
        icons
            .iter()
            .map(|icon| (icon.id, (icon.size, icon.pixels)))
            .collect()
    }
    by_key(
        &by_id(old),
        &by_id(new),
        |id| format!("icon {id}"),
        |(size, _)| size.to_string(),
    )
}

fn initial_values(old: &Memory, new: &Memory) -> Vec<Difference> {
    let length = old.bytes().len().max(new.bytes().len()).next_multiple_of(2);
    let by_address = |memory: &Memory| {
        let mut words = BTreeMap::new();
        for (vp, word) in (0..).zip(memory.at(Vp(0), length).chunks(2)) {
            words.insert(Vp(vp), u16::from_be_bytes([word[0], word[1]]));
        }
        words
    };
    by_key(
        &by_address(old),
        &by_address(new),
        |vp| format!("VP {vp}"),
        |word| format!("0x{word:04X}"),
    )
}

fn compare(old: Document<'_>, new: Document<'_>, bytes: [&[u8]; 2]) -> Vec<Difference> {
    // Settings files have bytes that no key names.
    let settings = |old, new| {
        let found = Difference::between(old, new);
        if found.is_empty() {
            as_bytes(bytes)
        } else {
            found
        }
    };
    match (old, new) {
        (Document::Config(old, _), Document::Config(new, _)) => {
            settings(old.settings(), new.settings())
        }
        (Document::TouchChip(old), Document::TouchChip(new)) => {
            settings(old.settings(), new.settings())
        }
        (Document::Crc(old), Document::Crc(new)) if old.crc != new.crc => {
            let old = format!("{:08X}", old.crc);
            let new = format!("{:08X}", new.crc);
            vec![Difference::new("crc", Some(old), Some(new))]
        }
        (Document::Library(old), Document::Library(new)) => pictures(old, new),
        (Document::RawIcons(old), Document::RawIcons(new)) => raw_icons(&old, &new),
        (Document::Sounds(old), Document::Sounds(new)) => by_key(
            &old.clips,
            &new.clips,
            |id| format!("clip {id}"),
            |clip| format!("{:.2} s", clip.seconds()),
        ),
        (Document::Touch(old), Document::Touch(new)) => controls(old.records(), new.records()),
        (Document::Display(old), Document::Display(new)) => controls(old.records(), new.records()),
        (Document::Vars(old), Document::Vars(new)) => initial_values(&old, &new),
        _ => as_bytes(bytes),
    }
}

/// One of the two files that are compared.
struct Side<'a> {
    name: &'a str,
    bytes: &'a [u8],
    target: Target,
}

impl<'a> Side<'a> {
    /// One name is enough to tell what two files without a header are, so the other's is tried too.
    fn decode(&self, other_name: &str) -> Option<Document<'a>> {
        [self.name, other_name].into_iter().find_map(|name| {
            Report::default()
                .strictly(|report| Document::read(name, self.bytes, |_| Some(self.target), report))
        })
    }
}

/// A file that cannot be decoded whole is compared byte for byte.
fn diff_contents(old: &Side<'_>, new: &Side<'_>) -> Vec<Difference> {
    if old.bytes == new.bytes {
        return Vec::new();
    }
    let bytes = [old.bytes, new.bytes];
    match (old.decode(new.name), new.decode(old.name)) {
        (Some(old), Some(new)) => compare(old, new, bytes),
        _ => as_bytes(bytes),
    }
}

/// How two files differ.
pub fn diff_files(paths: [&Path; 2], asked: Asked, report: &mut Report) -> Option<Vec<Difference>> {
    let [old_path, new_path] = paths;
    // Both are read before either is given up, so that both problems are reported.
    let old_bytes = report.take(files::read(old_path));
    let new_bytes = report.take(files::read(new_path));
    let (old_bytes, new_bytes) = old_bytes.zip(new_bytes)?;
    let old_target = target_of(old_path, &old_bytes, asked, report);
    let new_target = target_of(new_path, &new_bytes, asked, report);
    let old = Side {
        name: &files::name_of(old_path),
        bytes: &old_bytes,
        target: report.take(old_target)?,
    };
    let new = Side {
        name: &files::name_of(new_path),
        bytes: &new_bytes,
        target: report.take(new_target)?,
    };
    Some(diff_contents(&old, &new))
}

/// How two sets differ. Files are paired by kind and id, whatever else their names say.
pub fn diff_sets(sets: [&Set; 2], report: &mut Report) -> Option<Vec<Difference>> {
    let mut files: BTreeMap<_, [Vec<&File>; 2]> = BTreeMap::new();
    for (side, set) in sets.iter().enumerate() {
        for (kind, file) in set.loaded() {
            files.entry((kind.id(), kind)).or_default()[side].push(file);
        }
    }
    let mut differences = Vec::new();
    for [old, new] in files.into_values() {
        for index in 0..old.len().max(new.len()) {
            let old = old.get(index);
            let new = new.get(index);
            let found = if let Some(old) = old
                && let Some(new) = new
            {
                let old = Side {
                    name: old.name(),
                    bytes: &report.take(old.bytes())?,
                    target: sets[0].target(),
                };
                let new = Side {
                    name: new.name(),
                    bytes: &report.take(new.bytes())?,
                    target: sets[1].target(),
                };
                diff_contents(&old, &new)
            } else {
                let length = |file: &&File| format!("{} bytes", file.length());
                vec![Difference::new("file", old.map(length), new.map(length))]
            };
            for mut difference in found {
                difference.file = new.or(old)?.name().into();
                differences.push(difference);
            }
        }
    }
    Some(differences)
}

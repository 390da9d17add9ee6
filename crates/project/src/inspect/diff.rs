//! Comparing by meaning: two libraries with the same JPEGs are the same, whatever tool packed them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use dwin_core::layout::{Context, Record};
use dwin_core::text::hex_bytes;
use dwin_core::{PageId, Report, Target, Vp, files};
use dwin_sdlayout::{Asked, File, Set};
use serde::Serialize;

use super::info::jpeg_facts;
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
        let mut left: BTreeMap<String, String> = old.into_iter().collect();
        let paired: Vec<_> = new
            .into_iter()
            .map(|(key, value)| (left.remove(&key), key, Some(value)))
            .collect();
        let gone = left
            .into_iter()
            .map(|(key, value)| (Some(value), key, None));
        paired
            .into_iter()
            .chain(gone)
            .filter(|(old, _, new)| old != new)
            .map(|(old, what, new)| Difference::new(what, old, new))
            .collect()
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
    sides: [BTreeMap<K, T>; 2],
    name: impl Fn(&K) -> String,
    show: impl Fn(&T) -> String,
) -> Vec<Difference> {
    let keys: BTreeSet<&K> = sides.iter().flat_map(BTreeMap::keys).collect();
    let differ = |key: &K| {
        let [old, new] = [sides[0].get(key), sides[1].get(key)];
        let old_text = old.map(&show);
        let new_text = new.map(&show);
        let new_text = if old_text == new_text {
            new_text.map(|text| text + ", other content")
        } else {
            new_text
        };
        (old != new).then(|| Difference::new(name(key), old_text, new_text))
    };
    keys.into_iter().filter_map(differ).collect()
}

fn all_fields(record: &Record) -> Vec<(String, String)> {
    match record
        .kind()
        .filter(|_| record.settings(&Context::default()).is_some())
    {
        Some(kind) => kind
            .fields()
            .iter()
            .filter_map(|field| {
                Some((
                    field.name().into(),
                    field.show(&field.read(record.bytes()))?,
                ))
            })
            .collect(),
        None => vec![("raw".into(), hex_bytes(record.bytes()))],
    }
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

/// Controls that are on both sides of a page drop out. Of the rest, those of one kind are paired in
/// order.
fn controls(sides: [&[Record]; 2]) -> Vec<Difference> {
    let mut pages: BTreeMap<PageId, [Vec<(usize, &Record)>; 2]> = BTreeMap::new();
    for (side, record) in sides
        .iter()
        .enumerate()
        .flat_map(|(side, records)| records.iter().map(move |record| (side, record)))
    {
        let list = &mut pages.entry(record.page()).or_default()[side];
        list.push((list.len() + 1, record));
    }
    let mut differences = Vec::new();
    for (page, [mut old, mut new]) in pages {
        let mut positions = Vec::new();
        new.retain(|(_, record)| {
            let same = old
                .iter()
                .position(|(_, other)| other.bytes() == record.bytes());
            positions.extend(same.map(|at| old.remove(at).0));
            same.is_none()
        });
        if !positions.is_sorted() {
            let order = |positions: &[usize]| {
                Some(
                    positions
                        .iter()
                        .map(usize::to_string)
                        .collect::<Vec<_>>()
                        .join(" "),
                )
            };
            let moved = order(&positions);
            positions.sort_unstable();
            differences.push(Difference::new(
                format!("page {page}, order of controls"),
                order(&positions),
                moved,
            ));
        }
        let name = |(number, record): (usize, &Record)| {
            format!("page {page}, control {number} ({})", record.kind_name())
        };
        for control in new {
            let Some(at) = old
                .iter()
                .position(|(_, other)| other.kind_name() == control.1.kind_name())
            else {
                differences.push(Difference::new(
                    name(control),
                    None,
                    Some(outline(control.1)),
                ));
                continue;
            };
            let fields = Difference::between(all_fields(old.remove(at).1), all_fields(control.1));
            differences.extend(fields.into_iter().map(|field| Difference {
                what: format!("{}, {}", name(control), field.what),
                ..field
            }));
        }
        differences.extend(
            old.into_iter()
                .map(|control| Difference::new(name(control), Some(outline(control.1)), None)),
        );
    }
    differences
}

fn as_bytes([old, new]: [&[u8]; 2]) -> Vec<Difference> {
    let first = old
        .iter()
        .zip(new)
        .position(|(a, b)| a != b)
        .unwrap_or(old.len().min(new.len()));
    let [before, after] = [old, new].map(|bytes| Some(format!("{} bytes", bytes.len())));
    (old != new)
        .then(|| Difference::new(format!("content from byte 0x{first:X}"), before, after))
        .into_iter()
        .collect()
}

fn compare(documents: [Option<Document<'_>>; 2], bytes: [&[u8]; 2]) -> Vec<Difference> {
    use Document::{Config, Crc, Display, Library, RawIcons, Sounds, Touch, TouchChip, Vars};
    // Settings files have bytes that no key names.
    let or_bytes = |found: Vec<Difference>| {
        if found.is_empty() {
            as_bytes(bytes)
        } else {
            found
        }
    };
    match documents {
        [Some(Config(a, _)), Some(Config(b, _))] => {
            or_bytes(Difference::between(a.settings(), b.settings()))
        }
        [Some(TouchChip(a)), Some(TouchChip(b))] => {
            or_bytes(Difference::between(a.settings(), b.settings()))
        }
        [Some(Crc(a)), Some(Crc(b))] if a.crc != b.crc => {
            vec![Difference::new(
                "crc",
                Some(format!("{:08X}", a.crc)),
                Some(format!("{:08X}", b.crc)),
            )]
        }
        [Some(Library(a)), Some(Library(b))] => by_key(
            [a, b].map(|library| {
                library
                    .entries
                    .into_iter()
                    .map(|entry| (entry.id, entry.data))
                    .collect()
            }),
            |id| format!("picture {id}"),
            |data| {
                let (size, encoding) = jpeg_facts(data);
                format!("{size}, {encoding}, {} bytes", data.len())
            },
        ),
        [Some(RawIcons(a)), Some(RawIcons(b))] => by_key(
            [a, b].map(|icons| {
                icons
                    .into_iter()
                    .map(|icon| (icon.id, (icon.size, icon.pixels)))
                    .collect()
            }),
            |id| format!("icon {id}"),
            |(size, _)| size.to_string(),
        ),
        [Some(Sounds(a)), Some(Sounds(b))] => by_key(
            [a.clips, b.clips],
            |id| format!("clip {id}"),
            |clip| format!("{:.2} s", clip.seconds()),
        ),
        [Some(Touch(a)), Some(Touch(b))] => controls([a.records(), b.records()]),
        [Some(Display(a)), Some(Display(b))] => controls([a.records(), b.records()]),
        [Some(Vars(a)), Some(Vars(b))] => {
            let length = a.bytes().len().max(b.bytes().len()).next_multiple_of(2);
            let words = [a, b].map(|memory| {
                (0..)
                    .map(Vp)
                    .zip(
                        memory
                            .at(Vp(0), length)
                            .as_chunks()
                            .0
                            .iter()
                            .copied()
                            .map(u16::from_be_bytes),
                    )
                    .collect()
            });
            by_key(
                words,
                |vp| format!("VP {vp}"),
                |word| format!("0x{word:04X}"),
            )
        }
        _ => as_bytes(bytes),
    }
}

/// A file that cannot be decoded whole is compared byte for byte.
fn diff_contents(names: [&str; 2], bytes: [&[u8]; 2], targets: [Target; 2]) -> Vec<Difference> {
    if bytes[0] == bytes[1] {
        return Vec::new();
    }
    let read = |side: usize| {
        let as_named = |name| {
            Report::default().strictly(|report| {
                Document::read(name, bytes[side], |_| Some(targets[side]), report)
            })
        };
        // One name is enough to tell what two files without a header are.
        as_named(names[side]).or_else(|| as_named(names[1 - side]))
    };
    compare([read(0), read(1)], bytes)
}

/// How two files differ.
pub fn diff_files(paths: [&Path; 2], asked: Asked, report: &mut Report) -> Option<Vec<Difference>> {
    let [old, new] = paths.map(|path| report.take(files::read(path)));
    let old = old?;
    let new = new?;
    let names = paths.map(files::name_of);
    let [first, second] = [(paths[0], &old), (paths[1], &new)]
        .map(|(path, file)| target_of(path, file, asked, report));
    Some(diff_contents(
        [&names[0], &names[1]],
        [&old, &new],
        [report.take(first)?, report.take(second)?],
    ))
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
            let pair = [old.get(index), new.get(index)];
            let found = match pair {
                [Some(a), Some(b)] => diff_contents(
                    [a.name(), b.name()],
                    [&report.take(a.bytes())?, &report.take(b.bytes())?],
                    sets.map(Set::target),
                ),
                _ => {
                    let [old, new] =
                        pair.map(|file| file.map(|file| format!("{} bytes", file.length())));
                    vec![Difference::new("file", old, new)]
                }
            };
            let name = pair[1].or(pair[0])?.name();
            differences.extend(found.into_iter().map(|difference| Difference {
                file: name.into(),
                ..difference
            }));
        }
    }
    Some(differences)
}

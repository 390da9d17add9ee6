//! OpenType features that a text turns on, such as `tnum` for digits of one width.
//!
//! The renderer applies only the features that are on by default. So it gets a copy of the typeface
//! in which each wanted feature has the tag of such a one.

use dwin_core::container::{be16, be32};

/// The name of a feature or of a table.
pub(super) type Tag = [u8; 4];

/// Each of the two tables, with tags that a shaper always applies, and that typefaces use only in
/// the other table (OpenType, registered features).
const SPARE_TAGS: [(&Tag, [&Tag; MOST]); 2] = [
    (
        b"GSUB",
        [b"dist", b"curs", b"abvm", b"blwm", b"mkmk", b"mark"],
    ),
    (
        b"GPOS",
        [b"rclt", b"clig", b"locl", b"rlig", b"calt", b"liga"],
    ),
];

/// How many features a text can turn on.
pub(super) const MOST: usize = 6;

/// Features that are on already.
const USUAL: [&Tag; 9] = [
    b"calt", b"ccmp", b"clig", b"kern", b"liga", b"locl", b"mark", b"mkmk", b"rlig",
];

/// The features for a value of `font-variant-numeric`. `None` if it has a word that cannot be
/// drawn.
pub(super) fn of_numeric_variant(value: &str) -> Option<Vec<Tag>> {
    let mut tags = Vec::new();
    for word in value.split_whitespace() {
        tags.push(match word {
            "normal" => continue,
            "tabular-nums" => *b"tnum",
            "proportional-nums" => *b"pnum",
            "lining-nums" => *b"lnum",
            "oldstyle-nums" => *b"onum",
            "slashed-zero" => *b"zero",
            "diagonal-fractions" => *b"frac",
            "ordinal" => *b"ordn",
            _ => return None,
        });
    }
    Some(tags)
}

/// The features that a value of `font-feature-settings` turns on. `None` if it turns a usual one
/// off, or picks one of several alternatives.
pub(super) fn of_settings(value: &str) -> Option<Vec<Tag>> {
    let mut tags = Vec::new();
    if value == "normal" {
        return Some(tags);
    }
    for setting in value.split(',') {
        let mut words = setting.split_whitespace();
        let tag: Tag = words
            .next()?
            .trim_matches(['"', '\''])
            .as_bytes()
            .try_into()
            .ok()?;
        if !tag.iter().all(u8::is_ascii_alphanumeric) {
            return None;
        }
        match (words.next().unwrap_or("on"), USUAL.contains(&&tag)) {
            ("on" | "1", false) => tags.push(tag),
            ("on" | "1", true) | ("off" | "0", false) => {}
            _ => return None,
        }
    }
    Some(tags)
}

/// Whether a tag among a text's variations is a feature, and no axis. The registered axes are
/// listed here, and other axes are in capitals.
pub(super) fn is_feature(tag: Tag) -> bool {
    tag[0].is_ascii_lowercase() && ![b"wght", b"wdth", b"slnt", b"ital", b"opsz"].contains(&&tag)
}

/// Where a table of the face with this index starts.
fn table_at(file: &[u8], face: u32, table: &Tag) -> Option<usize> {
    let mut directory = 0;
    if file.starts_with(b"ttcf") {
        directory = be32(file, 12 + 4 * face as usize)? as usize;
    }
    for index in 0..usize::from(be16(file, directory + 4)?) {
        let entry = directory + 12 + 16 * index;
        if file.get(entry..entry + 4)? == table {
            return Some(be32(file, entry + 8)? as usize);
        }
    }
    None
}

/// Where the tag of each feature in a table stands.
fn feature_tags_at(file: &[u8], face: u32, table: &Tag) -> Option<Vec<usize>> {
    let table = table_at(file, face, table)?;
    let list = table + usize::from(be16(file, table + 6)?);
    let count = usize::from(be16(file, list)?);
    Some((0..count).map(|index| list + 2 + 6 * index).collect())
}

/// A copy of a typeface's file in which these features are always on.
pub(super) fn turned_on(file: &[u8], face: u32, features: &[Tag]) -> Vec<u8> {
    let mut copy = file.to_vec();
    for (table, spare_tags) in SPARE_TAGS {
        for at in feature_tags_at(file, face, table).unwrap_or_default() {
            let Some(tag) = copy.get_mut(at..at + 4) else {
                break;
            };
            if let Some((_, spare)) = features
                .iter()
                .zip(spare_tags)
                .find(|(feature, _)| *feature == tag)
            {
                tag.copy_from_slice(spare);
            }
        }
    }
    copy
}

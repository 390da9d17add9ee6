//! All that the templates are filled with.

use std::collections::BTreeMap;

use dwin_showbin::{Follower, Variable};
use serde::{Serialize, Serializer};

use crate::charsets::{Table, Tables};
use crate::names::{capitals_in, in_capitals, make_distinct};
use crate::places::{self, MOST_DATA, Place};
use crate::storage::Storage;
use crate::variables::{Entry, Kind, unit_of};
use crate::{FINGERPRINT_VP, Interface, Language, MARK_VP};

/// The most data that one frame may write by every guide.
const MOST_WRITTEN: usize = 246;
/// The longest command for the panel itself.
const LEAST_WRITTEN: usize = 8;
/// What a frame from the panel has around its data, with a CRC.
const FRAME_BYTES: usize = 9;
/// The C driver has room for a frame with so much data, whatever the variables are.
const USUAL_DATA: usize = 112;
/// The word that holds the length of curve 0. Each curve has two words.
const CURVE_LENGTH_VP: u32 = 0x0301;
/// The names of types and events that the Rust driver has or uses itself.
const RUST_NAMES: [&str; 21] = [
    "Charset",
    "Clone",
    "Copy",
    "Event",
    "Fingerprint",
    "FnMut",
    "IntoIterator",
    "Iterator",
    "Loaded",
    "None",
    "Option",
    "Page",
    "Panel",
    "PartialEq",
    "S",
    "Saved",
    "Self",
    "Some",
    "Sound",
    "Text",
    "Word",
];

/// A number that is written in hex, in the same way in all three languages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hex(pub(crate) u32);

impl Serialize for Hex {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("0x{:04X}", self.0))
    }
}

#[derive(Serialize)]
struct Id {
    name: String,
    number: u32,
}

/// A word whose low byte is a variable.
#[derive(Serialize)]
struct Half {
    vp: Hex,
    /// Its high byte at power-on.
    initial: u8,
}

#[derive(Serialize)]
struct Following {
    vp: Hex,
    first_icon: u16,
    icons: u16,
}

/// The variable that the words of states follow.
#[derive(Serialize)]
struct Switch {
    id: String,
    followers: Vec<Following>,
}

#[derive(Serialize)]
struct Fingerprint {
    vp: Hex,
    value: Hex,
}

#[derive(Serialize)]
struct Curve {
    name: String,
    channel: u8,
    offset: u16,
    length_vp: Hex,
    remark: String,
}

#[derive(Serialize)]
struct Style {
    name: String,
    sp: Hex,
    vp: Option<Hex>,
    color_vp: Option<Hex>,
}

#[derive(Serialize)]
pub(crate) struct Model {
    has_crc: bool,
    /// The kinds of variable that the project has.
    has: BTreeMap<Kind, bool>,
    /// The bits of an event's integer in C, and of the longest number.
    value_bits: u8,
    number_bits: u8,
    piece_bytes: usize,
    receive_bytes: usize,
    longest_text: usize,
    pages: Vec<Id>,
    sounds: Vec<Id>,
    variables: Vec<Entry>,
    charsets: Vec<Table>,
    places: Vec<Place>,
    halves: Vec<Half>,
    language: Option<Switch>,
    curves: Vec<Curve>,
    styles: Vec<Style>,
    storage: Option<Storage>,
    fingerprint: Option<Fingerprint>,
}

/// Makes the constants and the types of the variables differ from each other and from all else.
fn name_distinctly(entries: &mut [Entry], interface: &Interface<'_>) {
    let mut taken: Vec<String> = interface.ids.iter().map(|(name, _)| name.clone()).collect();
    taken.extend(
        Language::ALL
            .iter()
            .flat_map(|language| capitals_in(language.template())),
    );
    taken.push("IDS_H".into());
    taken.extend((0..entries.len()).map(|table| format!("CHARSET_{table}")));
    let constants = entries.iter_mut().flat_map(|entry| &mut entry.constants);
    make_distinct(
        constants.map(|constant| &mut constant.name).collect(),
        taken,
        "_",
    );

    make_distinct(
        entries
            .iter_mut()
            .map(|entry| &mut entry.type_name)
            .collect(),
        RUST_NAMES.map(String::from),
        "",
    );
    for entry in entries {
        make_distinct(entry.values.iter_mut().collect(), ["Self".to_owned()], "");
        if matches!(entry.kind, Kind::Text | Kind::Words) {
            entry.length = entry.constants.first().map(|length| length.name.clone());
        }
    }
}

/// Finds the words whose high byte must be remembered.
fn halves_of(entries: &mut [Entry], initial_values: &[u8]) -> Vec<Half> {
    let mut addresses: Vec<u32> = entries
        .iter()
        .filter(|entry| entry.kind == Kind::LowByte)
        .map(|entry| entry.vp.0)
        .collect();
    addresses.sort_unstable();
    addresses.dedup();
    for entry in entries {
        entry.half = addresses.binary_search(&entry.vp.0).ok();
    }
    let half = |vp: u32| Half {
        vp: Hex(vp),
        initial: initial_values.get(2 * vp as usize).copied().unwrap_or(0),
    };
    addresses.into_iter().map(half).collect()
}

fn curves_of(interface: &Interface<'_>) -> Vec<Curve> {
    let mut curves = Vec::new();
    for curve in &interface.curves {
        let unit = unit_of(curve.decimals);
        curves.push(Curve {
            name: in_capitals(&curve.name).to_ascii_lowercase(),
            channel: curve.channel,
            offset: curve.offset,
            length_vp: Hex(CURVE_LENGTH_VP + 2 * u32::from(curve.channel)),
            remark: format!("It is on channel {}. {unit}", curve.channel)
                .trim_end()
                .into(),
        });
    }
    make_distinct(
        curves.iter_mut().map(|curve| &mut curve.name).collect(),
        [],
        "_",
    );
    curves
}

fn styles_of(interface: &Interface<'_>) -> Vec<Style> {
    let mut styles = Vec::new();
    for style in &interface.styles {
        styles.push(Style {
            name: in_capitals(&style.name).to_ascii_lowercase(),
            sp: Hex(style.sp.0),
            vp: style.vp.map(|vp| Hex(vp.0)),
            color_vp: style.color.map(|vp| Hex(vp.0)),
        });
    }
    make_distinct(
        styles.iter_mut().map(|style| &mut style.name).collect(),
        [],
        "_",
    );
    styles
}

fn switch_of(entry: &Entry, followers: &[Follower]) -> Switch {
    let following = |follower: &Follower| Following {
        vp: Hex(follower.vp().0),
        first_icon: follower.first_icon,
        icons: follower.icons,
    };
    Switch {
        id: entry.id.clone(),
        followers: followers.iter().map(following).collect(),
    }
}

/// The words of the blocks that lie one after another. A button for a language sends them.
fn copied_blocks(followers: &[Follower]) -> std::ops::Range<u32> {
    let start = followers.first().map_or(0, |first| first.sp.0);
    let in_a_row = (start..)
        .step_by(Follower::BLOCK_WORDS as usize)
        .zip(followers)
        .take_while(|(sp, follower)| follower.sp.0 == *sp);
    start..start + Follower::BLOCK_WORDS * in_a_row.count() as u32
}

impl Model {
    pub(crate) fn of(interface: &Interface<'_>) -> Self {
        // No frame reaches a higher address.
        let reachable = interface
            .variables
            .iter()
            .filter(|(_, variable)| variable.vp().0 <= 0xFFFF);
        let variables: Vec<&Variable> = reachable.clone().map(|(_, variable)| *variable).collect();
        let mut tables = Tables::default();
        let mut entries = Vec::new();
        for (id, variable) in reachable {
            entries.push(Entry::new(
                id,
                variable,
                interface.ascii_texts.contains(&variable.vp()),
                &mut tables,
            ));
        }
        name_distinctly(&mut entries, interface);
        places::choose_reported(&mut entries);
        let halves = halves_of(&mut entries, interface.initial_values);

        let storage = Storage::of(&variables);
        let own_places = own_places(storage.is_some(), interface.fingerprint.is_some());
        let language = variables
            .iter()
            .position(|variable| !variable.followers().is_empty());
        let followers = language.map_or(&[][..], |position| variables[position].followers());

        let has = |kinds: &[Kind]| entries.iter().any(|entry| kinds.contains(&entry.kind));
        let longest = |kinds: &[Kind]| {
            let own = entries.iter().filter(|entry| kinds.contains(&entry.kind));
            own.map(|entry| entry.bytes.next_multiple_of(2))
                .max()
                .unwrap_or(0)
        };
        let ids = |prefix: &str| {
            let own = interface.ids.iter().filter(|(name, _)| {
                name.starts_with(prefix) && !name.starts_with("SOUND_LIBRARY_")
            });
            own.map(|(name, number)| Id {
                name: name.clone(),
                number: *number,
            })
            .collect()
        };
        let longest_value = longest(&[Kind::Text, Kind::Words]);
        Model {
            has_crc: interface.has_crc,
            has: entries.iter().map(|entry| (entry.kind, true)).collect(),
            value_bits: if has(&[Kind::U32, Kind::I64]) { 64 } else { 32 },
            number_bits: if has(&[Kind::I64, Kind::F64]) { 64 } else { 32 },
            piece_bytes: longest_value.clamp(LEAST_WRITTEN, MOST_WRITTEN),
            // A keyboard sends a terminator after its text.
            receive_bytes: FRAME_BYTES + (longest_value + 2).clamp(USUAL_DATA, MOST_DATA),
            longest_text: longest(&[Kind::Text]).min(MOST_DATA),
            pages: ids("PAGE_"),
            sounds: ids("SOUND_"),
            charsets: tables.tables,
            places: places::of(&entries, own_places, copied_blocks(followers)),
            halves,
            language: language.map(|position| switch_of(&entries[position], followers)),
            curves: curves_of(interface),
            styles: styles_of(interface),
            storage,
            fingerprint: interface.fingerprint.map(|value| Fingerprint {
                vp: Hex(FINGERPRINT_VP.0),
                value: Hex(value),
            }),
            variables: entries,
        }
    }
}

/// The places of the words that the driver keeps for itself.
fn own_places(has_storage: bool, has_fingerprint: bool) -> Vec<Place> {
    let mut places = Vec::new();
    if has_storage {
        places.push(Place::new(MARK_VP.0, "KIND_I32", 4));
    }
    if has_fingerprint {
        places.push(Place::new(FINGERPRINT_VP.0, "KIND_FINGERPRINT", 4));
    }
    places
}

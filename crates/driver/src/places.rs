//! What a parser finds at each address.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use serde::Serialize;

use crate::model::Hex;
use crate::variables::{Entry, Kind};

/// The most data that a frame from the panel has.
pub(crate) const MOST_DATA: usize = 250;

/// Words that are not plain unsigned ones.
#[derive(Debug, Serialize)]
pub(crate) struct Place {
    first: Hex,
    last: Hex,
    /// Its constant in the C driver.
    kind: &'static str,
    /// The bytes of the value that starts at each of its addresses.
    size: usize,
    is_text: bool,
    is_skipped: bool,
}

impl Place {
    pub(crate) fn new(vp: u32, kind: &'static str, size: usize) -> Self {
        Place {
            first: Hex(vp),
            last: Hex(vp),
            kind,
            size,
            is_text: false,
            is_skipped: false,
        }
    }

    /// Words that give no events.
    fn skipped(vp: u32) -> Self {
        Place {
            is_skipped: true,
            ..Place::new(vp, "IMPL_SKIPPED", 2)
        }
    }

    /// `None` for a plain unsigned word.
    fn of(entry: &Entry, is_first_half: bool) -> Option<Self> {
        let (kind, size) = match entry.kind {
            Kind::U16 | Kind::Words => return None,
            Kind::I16 => ("KIND_I16", 2),
            Kind::I32 => ("KIND_I32", 4),
            Kind::U32 => ("KIND_U32", 4),
            Kind::I64 => ("KIND_I64", 8),
            Kind::F32 => ("KIND_F32", 4),
            Kind::F64 => ("KIND_F64", 8),
            Kind::HighByte => ("KIND_HIGH_BYTE", if is_first_half { 1 } else { 2 }),
            Kind::LowByte => ("KIND_LOW_BYTE", 2),
            // A text of one byte is read as a whole word.
            Kind::Text if entry.width == 2 => ("IMPL_WIDE_TEXT", entry.bytes.clamp(2, MOST_DATA)),
            Kind::Text => ("KIND_TEXT", entry.bytes.clamp(2, MOST_DATA)),
        };
        Some(Place {
            is_text: entry.kind == Kind::Text,
            ..Place::new(entry.vp.0, kind, size)
        })
    }
}

/// Chooses the variables that get events: at each address the first, or both bytes of the word.
pub(crate) fn choose_reported(entries: &mut [Entry]) {
    let mut first_at: BTreeMap<u32, usize> = BTreeMap::new();
    let mut pairs = BTreeSet::new();
    for index in 0..entries.len() {
        let Entry {
            vp: Hex(vp), kind, ..
        } = entries[index];
        if kind == Kind::Words {
            continue;
        }
        let first = *first_at.entry(vp).or_insert(index);
        let (high, low) = match (entries[first].kind, kind) {
            _ if first == index => {
                entries[index].is_reported = true;
                entries[index].read_format = match kind {
                    Kind::HighByte => ">Bx",
                    Kind::LowByte => ">xB",
                    _ => entries[index].read_format,
                };
                continue;
            }
            (Kind::HighByte, Kind::LowByte) => (first, index),
            (Kind::LowByte, Kind::HighByte) => (index, first),
            _ => continue,
        };
        if pairs.insert(vp) {
            entries[index].is_reported = true;
            entries[high].read_format = ">B";
            entries[low].is_second_half = true;
        }
    }
}

/// The places in the order of their addresses. `own` are the driver's, and `unused` are words that
/// the panel sends although no firmware wants them.
pub(crate) fn of(entries: &[Entry], own: Vec<Place>, unused: Range<u32>) -> Vec<Place> {
    let mut by_address: BTreeMap<u32, Place> = unused.map(|vp| (vp, Place::skipped(vp))).collect();
    for entry in entries.iter().filter(|entry| entry.owns_next_word) {
        let vp = entry.vp.0 + entry.bytes.div_ceil(2) as u32;
        by_address.insert(vp, Place::skipped(vp));
    }
    let pairs: BTreeSet<u32> = entries
        .iter()
        .filter(|entry| entry.is_second_half)
        .map(|entry| entry.vp.0)
        .collect();
    for entry in entries
        .iter()
        .filter(|entry| entry.is_reported && !entry.is_second_half)
    {
        by_address.remove(&entry.vp.0);
        by_address
            .extend(Place::of(entry, pairs.contains(&entry.vp.0)).map(|place| (entry.vp.0, place)));
    }
    by_address.extend(own.into_iter().map(|place| (place.first.0, place)));

    let mut places: Vec<Place> = Vec::new();
    for place in by_address.into_values() {
        match places.last_mut() {
            Some(run)
                if run.kind == place.kind
                    && [run.size, place.size] == [2, 2]
                    && run.last.0 + 1 == place.first.0 =>
            {
                run.last = place.last;
            }
            _ => places.push(place),
        }
    }
    places
}

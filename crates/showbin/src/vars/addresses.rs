//! Addresses for the variables that state none.

use std::collections::BTreeMap;
use std::ops::Range;

use dwin_core::Vp;

/// The first address that is given out. The buffers of the eight curves end just below it.
const FIRST: u32 = 0x5000;

/// A control whose `vp` is this or more is switched off.
const END: u32 = 0xFF00;

/// The words around a variable that its controls use too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Room {
    /// How many words before it.
    pub before: u32,
    /// How many words from its address on.
    pub words: u32,
}

impl Room {
    /// Room for both uses.
    pub fn and(self, other: Room) -> Room {
        Room {
            before: self.before.max(other.before),
            words: self.words.max(other.words),
        }
    }
}

/// What the controls of a project need of variable memory.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// The words that they name by address.
    pub taken: Vec<Range<u32>>,
    /// What they need around the variables that they name.
    pub rooms: BTreeMap<String, Room>,
}

/// Gives out addresses in ascending order.
pub(super) struct Addresses {
    is_taken: Vec<bool>,
    next: u32,
}

impl Addresses {
    pub(super) fn new() -> Self {
        Addresses {
            is_taken: vec![false; END as usize],
            next: FIRST,
        }
    }

    /// Keeps later addresses away from these words.
    pub(super) fn avoid(&mut self, words: Range<u32>) {
        let end = words.end.min(END) as usize;
        self.is_taken[end.min(words.start as usize)..end].fill(true);
    }

    /// The next address with this much free room. A number of several words gets an even one.
    pub(super) fn take(&mut self, room: Room, is_even: bool) -> Option<Vp> {
        loop {
            let mut vp = self.next + room.before;
            if is_even {
                vp = vp.next_multiple_of(2);
            }
            let words = self
                .is_taken
                .get((vp - room.before) as usize..(vp + room.words) as usize)?;
            let Some(last_taken) = words.iter().rposition(|is_taken| *is_taken) else {
                self.next = vp + room.words;
                return Some(Vp(vp));
            };
            self.next = vp - room.before + last_taken as u32 + 1;
        }
    }
}

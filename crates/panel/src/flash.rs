//! What a panel keeps when its power is off.

use std::collections::BTreeMap;
use std::sync::Arc;

use dwin_core::{Report, Slot};
use dwin_sdlayout::{Checked, FileKind, Space};

const ERASED: u8 = 0xFF;

/// Bytes that are erased beyond those that were written. A copy shares them until one is changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chip(Arc<Vec<u8>>);

impl Chip {
    /// What has been written from `address` on.
    pub(crate) fn from(&self, address: usize) -> &[u8] {
        self.0.get(address..).unwrap_or_default()
    }

    pub(crate) fn read(&self, address: usize, length: usize) -> Vec<u8> {
        let written = self.from(address);
        let mut bytes = written[..length.min(written.len())].to_vec();
        bytes.resize(length, ERASED);
        bytes
    }

    pub(crate) fn write(&mut self, address: usize, bytes: &[u8]) {
        let all = Arc::make_mut(&mut self.0);
        all.resize(all.len().max(address + bytes.len()), ERASED);
        all[address..][..bytes.len()].copy_from_slice(bytes);
    }
}

/// An image of a panel's memories.
#[derive(Clone, Debug)]
pub struct Flash {
    pub(crate) nor: Chip,
    /// Its size as declared. Addresses beyond wrap round.
    pub(crate) nor_bytes: usize,
    /// Whether it is smaller than the set assumes, so that files are looked for where they landed.
    is_shrunk: bool,
    slot_bytes: usize,
    nand: BTreeMap<Slot, Chip>,
    /// The on-chip database, or a T5UIC1's data flash.
    pub(crate) database: Chip,
    /// A T5UIC1 keeps its font apart from its pictures.
    pub(crate) font: Chip,
}

impl Flash {
    /// Erased flash after a card with the set has been loaded, in ascending order of id.
    pub(crate) fn of(checked: &Checked, report: &mut Report) -> Self {
        let set = &checked.set;
        let map = &checked.map;
        let mut flash = Flash {
            nor: Chip::default(),
            nor_bytes: map.slots() as usize * map.slot_bytes() as usize,
            is_shrunk: false,
            slot_bytes: map.slot_bytes() as usize,
            nand: BTreeMap::new(),
            database: Chip::default(),
            font: Chip::default(),
        };
        let mut places: Vec<_> = map.files().iter().collect();
        places.sort_by_key(|place| place.address());
        let most = set.target().limits().most_slots as u64 * map.slot_bytes();
        for place in places
            .into_iter()
            .filter(|place| place.space == Space::Nand || place.address() < most)
        {
            let file = set
                .loaded()
                .map(|(_, file)| file)
                .find(|file| file.name() == place.file);
            let Some(bytes) = file.and_then(|file| report.take(file.bytes())) else {
                continue;
            };
            match place.space {
                Space::Nand => flash
                    .nand
                    .entry(Slot(place.first as u32))
                    .or_default()
                    .write(0, &bytes),
                Space::Lib => flash.database.write(place.address() as usize, &bytes),
                _ => flash.nor.write(place.address() as usize, &bytes),
            }
        }
        if let Some(font) = set
            .find(FileKind::Font)
            .and_then(|file| report.take(file.bytes()))
        {
            flash.font.write(0, &font);
        }
        flash
    }

    /// The same flash with nothing in it.
    pub fn erased(&self) -> Self {
        let none = Chip::default;
        Flash {
            nor: none(),
            nand: BTreeMap::new(),
            database: none(),
            font: none(),
            ..*self
        }
    }

    /// Gives the flash another size. What lay past its end lands on lower addresses.
    pub(crate) fn shrink_to(&mut self, bytes: usize) {
        let loaded = std::mem::take(&mut self.nor);
        self.nor_bytes = bytes;
        self.is_shrunk = true;
        for (index, slot) in loaded.from(0).chunks(self.slot_bytes).enumerate() {
            if slot.iter().any(|byte| *byte != ERASED) {
                self.nor.write(self.wrapped(index * self.slot_bytes), slot);
            }
        }
    }

    pub(crate) fn address(&self, slot: Slot) -> usize {
        slot.0 as usize * self.slot_bytes
    }

    /// Where an address lands, since one past the end of the flash wraps round.
    pub(crate) fn wrapped(&self, address: usize) -> usize {
        address % self.nor_bytes.max(1)
    }

    /// What has been written from the start of a slot on. A file does not know its own end.
    pub(crate) fn from(&self, slot: Slot) -> &[u8] {
        match self.nand.get(&slot) {
            Some(chip) => chip.from(0),
            None if self.is_shrunk => self.nor.from(self.wrapped(self.address(slot))),
            None => self.nor.from(self.address(slot)),
        }
    }

    /// The bytes of one slot.
    pub fn slot(&self, slot: Slot) -> Vec<u8> {
        self.nor.read(self.address(slot), self.slot_bytes)
    }

    /// Whether nothing starts in a slot.
    pub(crate) fn is_erased(&self, slot: Slot) -> bool {
        self.from(slot)
            .iter()
            .take(4096)
            .all(|byte| *byte == ERASED)
    }
}

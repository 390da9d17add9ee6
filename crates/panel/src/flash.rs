//! What a panel keeps when its power is off.

use std::collections::BTreeMap;
use std::sync::Arc;

use dwin_core::{Code, Report, Slot};
use dwin_sdlayout::{Checked, FileKind, Space};

const ERASED: u8 = 0xFF;
/// Stands for the id of the one picture that fills a T5UIC1's bank. No icon of it has this id.
pub(crate) const BANK_PICTURE: u16 = u16::MAX;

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
    /// The pictures that a later file lies over, by their slot and id, each with that file's name.
    overwritten: Arc<BTreeMap<(Slot, u16), String>>,
}

/// The pictures of the set's libraries on which another file lands.
fn overwritten_pictures(checked: &Checked) -> BTreeMap<(Slot, u16), String> {
    let mut overwritten = BTreeMap::new();
    for (slot, library) in &checked.contents.libraries {
        let start = u64::from(slot.0) * checked.map.slot_bytes();
        for later in checked.map.files() {
            if later.space != Space::Slots || later.address() <= start {
                continue;
            }
            let first = (later.address() - start) as usize;
            let end = first + later.bytes as usize;
            for entry in &library.entries {
                if entry.extent.start < end && first < entry.extent.end {
                    overwritten.insert((*slot, entry.id), later.file.clone());
                }
            }
        }
    }
    overwritten
}

/// The notes on a T5UIC1's pictures that have the id of an icon library.
///
/// The library is taken to win. Marlin's own set for the Ender-3 V2 has such a pair, and its
/// firmware draws from the library.
fn shared_ids(checked: &Checked, flash: &mut Flash, report: &mut Report) {
    for (kind, picture) in checked.set.loaded() {
        if let FileKind::Picture(slot) = kind
            && let Some(library) = checked.set.find(FileKind::Library(slot))
        {
            let message = format!(
                "{} and {} have one id, and the virtual panel keeps {0}",
                library.name(),
                picture.name()
            );
            report.push(Code::Assumed.note(message, "a real panel may keep the other"));
            Arc::make_mut(&mut flash.overwritten)
                .insert((slot, BANK_PICTURE), library.name().into());
        }
    }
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
            overwritten: Arc::new(overwritten_pictures(checked)),
        };
        shared_ids(checked, &mut flash, report);
        let mut places: Vec<_> = map.files().iter().collect();
        let is_library = |name: &str| {
            set.loaded()
                .any(|(kind, file)| matches!(kind, FileKind::Library(_)) && file.name() == name)
        };
        places.sort_by_key(|place| (place.address(), is_library(&place.file)));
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
            overwritten: Arc::default(),
            ..*self
        }
    }

    /// The file that lies over a picture of the set, if one does.
    pub(crate) fn file_over(&self, library: Slot, id: u16) -> Option<&str> {
        self.overwritten.get(&(library, id)).map(String::as_str)
    }

    /// The file that lies where a library would have a picture that it lacks, if one does.
    pub(crate) fn file_over_gap(&self, library: Slot, id: u16) -> Option<&str> {
        let (_, before) = self
            .overwritten
            .range((library, 0)..(library, id))
            .next_back()?;
        let (_, after) = self
            .overwritten
            .range((library, id)..(library, BANK_PICTURE))
            .next()?;
        (before == after).then_some(before.as_str())
    }

    /// What has been written to the on-chip database, or to a T5UIC1's data flash.
    pub fn database(&self) -> &[u8] {
        self.database.from(0)
    }

    /// Replaces the database.
    pub fn set_database(&mut self, bytes: Vec<u8>) {
        self.database = Chip(Arc::new(bytes));
    }

    /// Whether its database is that of another flash, from which it was copied or which was copied
    /// from it. This is quick if neither has been written since.
    pub fn has_database_of(&self, other: &Flash) -> bool {
        Arc::ptr_eq(&self.database.0, &other.database.0) || self.database() == other.database()
    }

    /// Takes over what a host has written to another flash, which is `now` and was `booted`.
    ///
    /// A slot that holds a file of the set, or held one, keeps what the set has.
    pub fn keep_writes(&mut self, booted: &Flash, now: &Flash) {
        /// The database is written in double words.
        const UNIT: usize = 4;
        for (index, bytes) in now.database().chunks(UNIT).enumerate() {
            if bytes != booted.database.read(index * UNIT, bytes.len()) {
                self.database.write(index * UNIT, bytes);
            }
        }
        if Arc::ptr_eq(&booted.nor.0, &now.nor.0) {
            return;
        }
        let is_blank = |bytes: &[u8]| bytes.iter().all(|byte| *byte == ERASED);
        for (index, bytes) in now.nor.from(0).chunks(self.slot_bytes).enumerate() {
            let slot = Slot(index as u32);
            if !is_blank(bytes) && is_blank(&booted.slot(slot)) && is_blank(&self.slot(slot)) {
                self.nor.write(self.address(slot), bytes);
            }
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

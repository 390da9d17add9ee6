//! The touch map, `13.bin`, of DGUS II and of TA mode.
//!
//! `kinds` declares each record once. [`TouchMap`] reads and writes the file (`file`) and its TOML
//! (`document`), and judges it (`check`).

mod check;
mod document;
mod file;
mod key;
mod kinds;

use dwin_core::layout::{Kind, Record};
use dwin_core::{Mode, PageId};

use crate::controls::KeyboardSource;

pub use check::{area, usage};

/// Typed views of the controls, for [`Record::view`].
pub mod controls {
    pub use crate::key::keys;
    pub use crate::kinds::buttons::*;
    pub use crate::kinds::entry::*;
    pub use crate::kinds::gestures::*;
    pub use crate::kinds::meanings::*;
    pub use crate::kinds::{Area, Control, Head};

    /// The code of a key, written as for `key` in TOML. The error is a hint.
    pub fn key_code(name: &str) -> Result<u16, String> {
        (crate::key::KEY.parse)(name).map(|code| code as u16)
    }

    /// The page that a field names, unless it says "none".
    pub fn page(named: dwin_core::PageId) -> Option<dwin_core::PageId> {
        Some(named).filter(|page| page.0 < crate::kinds::NO_PAGE)
    }
}

/// A touch map. Within a page, an earlier control wins where areas overlap.
#[derive(Clone, Debug)]
pub struct TouchMap {
    mode: Mode,
    /// Their page bits are zero: the page is kept beside the bytes.
    records: Vec<Record>,
    /// Editor V8 writes none.
    has_terminator: bool,
    /// What follows the terminator, as in a flash dump.
    trailing: Vec<u8>,
}

impl TouchMap {
    /// The controls in the order of the file.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// Every kind of control of a mode.
    pub fn kinds(mode: Mode) -> &'static [Kind] {
        match mode {
            Mode::Dgus => &kinds::DGUS,
            Mode::Ta => &kinds::TA,
        }
    }
}

/// Where the keys of an input control are. Other controls have none.
fn keyboard_source(record: &Record) -> Option<KeyboardSource> {
    KeyboardSource::of(record.get("kb_source")?)
}

/// The pages that a control switches to or takes pictures from, each with the key that names it.
pub fn pages_named(record: &Record) -> Vec<(&'static str, PageId)> {
    let mut keys = vec![
        "next_page",
        "press_page",
        "prev_page",
        "following_page",
        "menu_page",
    ];
    if keyboard_source(record) == Some(KeyboardSource::Popup) {
        keys.push("kb_page");
    }
    let mut pages = Vec::new();
    for key in keys {
        if let Some(page) = record.get(key).and_then(controls::page) {
            pages.push((key, page));
        }
    }
    pages
}

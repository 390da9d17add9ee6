//! `14.bin`. `kinds` declares each record once; `file` and `document` read and write it, and
//! `check` judges it.

mod check;
mod document;
mod file;
mod kinds;

use dwin_core::PageId;
use dwin_core::layout::{Kind, Record, Reference, Role};

use self::controls::{BatchIcon, BitIcon, BitState};

pub use check::usage;

/// Typed views of the controls, for [`Record::view`].
pub mod controls {
    pub use super::kinds::graphics::*;
    pub use super::kinds::icons::*;
    pub use super::kinds::meanings::*;
    pub use super::kinds::text::*;
    pub use super::kinds::{Align, Control, Head, RECORD_BYTES, VarType, VpPart};
}

/// The display controls of every page. Among controls of one kind, a later one is drawn on top.
#[derive(Clone, Debug)]
pub struct Display {
    /// The project's highest page, with or without controls.
    last_page: PageId,
    /// In ascending order of page.
    records: Vec<Record>,
}

impl Display {
    /// The controls, in ascending order of page.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// Every kind of control.
    pub fn kinds() -> &'static [Kind] {
        &kinds::ALL
    }

    fn pages(&self) -> impl Iterator<Item = &[Record]> {
        self.records.chunk_by(|a, b| a.page() == b.page())
    }

    fn highest_page(&self) -> PageId {
        self.records.last().map_or(PageId(0), Record::page)
    }
}

/// Whether a `bit_icon` draws the icon under this key.
fn is_drawn(control: BitIcon<'_>, key: &str) -> bool {
    let [clear, set] = control.states();
    match key {
        "icon0_start" => clear != BitState::Nothing,
        "icon0_end" => clear == BitState::Animated,
        "icon1_start" => set != BitState::Nothing,
        _ => set == BitState::Animated,
    }
}

/// The icons that a control can draw. Fields that its mode leaves unused are left out.
pub fn icons_named(record: &Record) -> Vec<Reference> {
    const NO_ICON: u32 = 0xFFFF;
    if record.view().is_some_and(BatchIcon::copies_screen) {
        return Vec::new();
    }
    let icons = record
        .references()
        .filter(|reference| reference.role == Role::Icon);
    match record.view::<BitIcon<'_>>() {
        Some(control) => icons.filter(|icon| is_drawn(control, icon.key)).collect(),
        None => icons.filter(|icon| icon.id != NO_ICON).collect(),
    }
}

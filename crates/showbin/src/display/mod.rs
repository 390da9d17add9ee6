//! `14.bin`. `kinds` declares each record once; `file` and `document` read and write it, and
//! `check` judges it.

mod check;
mod document;
mod file;
mod kinds;

use dwin_core::PageId;
use dwin_core::layout::{Kind, Record, Reference, Role};

pub use check::usage;

/// Typed views of the controls, for [`Record::view`].
pub mod controls {
    pub use super::kinds::graphics::*;
    pub use super::kinds::icons::*;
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

/// The icons that a control can draw. Fields that its mode leaves unused are left out.
pub fn icons_named(record: &Record) -> Vec<Reference> {
    let bit_states = record
        .view::<controls::BitIcon<'_>>()
        .map(controls::BitIcon::states);
    let copies_screen = record
        .view::<kinds::icons::BatchIcon<'_>>()
        .is_some_and(|batch| batch.source() == 0);
    let drawn = |icon: &Reference| match (bit_states, icon.key) {
        (Some([state, _]), "icon0_start") | (Some([_, state]), "icon1_start") => {
            state != controls::BitState::Nothing
        }
        (Some([state, _]), "icon0_end") | (Some([_, state]), "icon1_end") => {
            state == controls::BitState::Animated
        }
        _ => icon.id != 0xFFFF && !copies_screen,
    };
    record
        .references()
        .filter(|reference| reference.role == Role::Icon)
        .filter(drawn)
        .collect()
}

//! Binary records, each declared once.
//!
//! A [`layout!`](crate::layout!) declaration lists a record's [`Field`]s: where each lies, how
//! people write it ([`Syntax`]), its default and its meaning. From that one list come the typed
//! getters, the TOML reader and writer, the JSON Schema and the reference page.
//!
//! [`Kind`] adds what a control needs beyond fields, and [`Record`] is one control on one page.
//!
//! This module knows no control and no key by its name. A field declares what it takes from a
//! drawing ([`Field::anchor`]), what it says of a pop-up ([`Field::popup`]), and what a name in it
//! implies ([`Field::starts_run`], [`Field::secondary`]).

mod anchor;
mod context;
mod field;
mod fields;
mod implied;
mod macros;
mod mentions;
mod names;
mod overlap;
mod pages;
mod parse;
mod places;
mod record;
mod reference;
mod show;
mod stored;

pub use anchor::{Anchor, PopupPart};
pub use context::Context;
pub use field::{Fallback, Field, Raw, Spelling, Syntax};
pub use fields::Fields;
#[doc(hidden)]
pub use mentions::{Mention, NameKeys, controls_in, mentions};
pub use names::{Names, Role, Symbol};
pub use overlap::{Usage, vp_overlaps};
#[doc(hidden)]
pub use pages::{controls_by_page, read_controls, shared_schema};
pub use pages::{pages_schema, read_pages, write_pages};

pub use record::{Evidence, Kind, Record, Reference};
pub use stored::{Bytes, FontId, IconId, LibraryId, Stored, Text, View, Words};

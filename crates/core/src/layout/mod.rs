//! Binary records, each declared once.
//!
//! A [`layout!`](crate::layout!) declaration lists a record's [`Field`]s: where each lies, how
//! people write it ([`Syntax`]), its default and its meaning. From that one list come the typed
//! getters, the TOML reader and writer, the JSON Schema and the reference page.
//!
//! [`Kind`] adds what a control needs beyond fields, and [`Record`] is one control on one page.

mod field;
mod fields;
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

pub use field::{Fallback, Field, Raw, Spelling, Syntax};
pub use fields::{Context, Fields};
#[doc(hidden)]
pub use mentions::{Mention, mentions};
pub use names::{Names, Role, Symbol};
pub use overlap::{Usage, vp_overlaps};
#[doc(hidden)]
pub use pages::{controls_in, read_controls, shared_schema};
pub use pages::{pages_schema, read_pages, write_pages};
#[doc(hidden)]
pub use places::{element_in, is_place};
pub use record::{Evidence, Kind, Record, Reference};
pub use stored::{Bytes, FontId, IconId, LibraryId, Stored, Text, View, Words};

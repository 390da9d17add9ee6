//! What every `dwin` crate shares.
//!
//! | Module | Job |
//! |---|---|
//! | top level | [`Platform`] and its [`Limits`], the units of a panel, and diagnostics ([`Report`]) |
//! | [`text`] | TOML with source positions, typed tables, and their JSON Schemas |
//! | [`layout`] | Binary records declared once, for reading, writing, TOML and the reference |
//! | [`limits`] | How much input `dwin` accepts |
//!
//! Two modules serve only the other crates, and are no part of the supported interface: `container`
//! (the checksummed header of ICL, WAE and grey font files) and `files` (bounded reads, and writes
//! that are whole or absent).

mod charset;
mod code;
mod contain;
#[doc(hidden)]
pub mod container;
mod diagnostic;
mod encoding;
#[doc(hidden)]
pub mod files;
mod geometry;
pub mod layout;
pub mod limits;
mod os;
mod platform;
mod report;
mod scale;
pub mod text;
mod units;
mod wording;

pub use charset::{Cells, Charset};
#[doc(hidden)]
pub use charset::{composed, spare_cell_advice, unshaped};
pub use code::Code;
#[doc(hidden)]
pub use contain::contain;
pub use diagnostic::{Diagnostic, Place, Result, Severity};
pub use encoding::{CodePage, Encoding};
pub use geometry::{Point, Rect, Rotation, Size};
pub use platform::{Limits, Mode, Platform, Target};
pub use report::Report;
pub use units::{ByteSize, Color, PageId, Slot, Vp, leading_number};

#[doc(hidden)]
pub use wording::{count, id_ranges, suggest};
#[doc(hidden)]
pub use {serde, serde_json};

#[doc(hidden)]
pub use scale::Scale;

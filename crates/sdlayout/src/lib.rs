//! The `DWIN_SET` folder and the card that carries it.
//!
//! | Step | Items |
//! |---|---|
//! | List a folder, and tell which panel it is for | [`Folder`], [`Asked`] |
//! | Sort its files by the panel's rules for names | [`Set`], [`FileKind`] |
//! | Place them in flash | [`FlashMap`], [`Flash`] |
//! | Look inside them and across them | [`check`], [`Contents`] |
//! | Make or verify the CRC file | [`crc`] |
//! | Put them on a card or in an image | [`Payload`] |
//! | Judge a card's format | [`card`] |

pub mod card;
mod check;
mod contents;
pub mod crc;
mod flash;
mod infer;
mod name;
mod payload;
mod replace;
mod set;

pub use check::{Checked, Compiled, Options, check};
pub use contents::Contents;
pub use flash::{Flash, FlashMap, Placement, Space};
pub use infer::Asked;
pub use name::{FileKind, Kernel, Verdict, classify};
pub use payload::{Extras, Payload};
pub use set::{File, Folder, Set};

/// The folder that a panel loads from.
pub const SET_NAME: &str = "DWIN_SET";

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
mod editor;
mod flash;
mod foreign;
mod impostor;
mod infer;
#[doc(hidden)]
pub mod lettering;
mod name;
mod neighbours;
mod pages;
mod payload;
mod replace;
mod set;

pub use check::{Checked, Compiled, Kernels, Options, check};
pub use contents::Contents;
#[doc(hidden)]
pub use contents::entered_type;
pub use flash::{Flash, FlashMap, Placement, Space};
#[doc(hidden)]
pub use impostor::impostor;
pub use infer::Asked;
pub use name::{FileKind, FolderName, Kernel, Verdict, classify};
pub use neighbours::check_neighbours;
pub use payload::{Extras, Payload};
pub use set::{File, Folder, Set};

/// The folder that a panel loads from.
pub const SET_NAME: &str = "DWIN_SET";

//! Picture libraries.
//!
//! | Item | Format |
//! |---|---|
//! | [`Container::Icl`] | `DGUS_3` libraries of T5L and T5F0: every variant is read, variant A is written |
//! | [`Container::Ico`] | The JPEG icon libraries of T5UIC1 |
//! | [`RawIcon`] | The RGB565 libraries of older panels, read only |
//!
//! A [`Library`] is what either container holds; [`Library::check`] judges it for a platform.
//! [`patch()`] changes an ICL that is in flash.

mod check;
mod icl;
mod ico;
mod patch;
mod raw;

use std::ops::Range;

use dwin_core::{Code, Diagnostic, Platform, Report, Result, Slot};
use dwin_picture::Format;

pub use check::check_jpeg;
pub use icl::first_record_offset;
pub use patch::{Patched, Room, patch};
pub use raw::RawIcon;

/// One picture of a library.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The number by which controls name it.
    pub id: u16,
    /// The standard JPEG; in a faulty ICO, whatever is stored.
    pub data: Vec<u8>,
    /// The bytes of the library file that hold it.
    pub extent: Range<usize>,
}

/// The pictures of an ICL or ICO file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Library {
    /// The kind of file.
    pub container: Container,
    /// The pictures in id order.
    pub entries: Vec<Entry>,
}

impl Library {
    /// The picture with this id.
    pub fn get(&self, id: u16) -> Option<&Entry> {
        self.entries
            .binary_search_by_key(&id, |entry| entry.id)
            .ok()
            .map(|index| &self.entries[index])
    }
}

dwin_core::words! {
    /// A kind of library file. Its word is its extension.
    pub enum Container {
        /// For T5L and T5F0.
        Icl = "icl",
        /// For T5UIC1.
        Ico = "ico",
    }
}

impl Container {
    /// The kind that a platform loads.
    pub fn of(platform: Platform) -> Self {
        if platform == Platform::T5uic1 {
            Container::Ico
        } else {
            Container::Icl
        }
    }

    /// Recognises a library by its content.
    pub fn detect(file: &[u8]) -> Option<Self> {
        if file.starts_with(icl::MAGIC) {
            Some(Container::Icl)
        } else {
            ico::is_ico(file).then_some(Container::Ico)
        }
    }

    /// The highest picture id.
    pub fn last_id(self) -> u16 {
        match self {
            Container::Icl => u16::MAX,
            Container::Ico => 255,
        }
    }

    /// The bytes before the first picture.
    pub fn index_bytes(self, highest_id: u16) -> usize {
        match self {
            Container::Icl => icl::index_end(highest_id),
            Container::Ico => ico::DIRECTORY_BYTES,
        }
    }

    /// How to tell the bytes that a JPEG takes in the file.
    pub fn stored_bytes(self) -> fn(&[u8]) -> usize {
        match self {
            Container::Icl => icl::record_bytes,
            Container::Ico => <[u8]>::len,
        }
    }

    /// The zeros that [`Container::write`] puts between records of these lengths to keep each
    /// within one chip.
    pub fn gap_bytes(
        self,
        highest_id: u16,
        records: impl Iterator<Item = usize>,
        slot: Option<Slot>,
    ) -> usize {
        match self {
            Container::Icl => icl::gap_bytes(highest_id, records, slot.unwrap_or(Slot(0))),
            Container::Ico => 0,
        }
    }

    /// Reads a library. A damaged picture is reported and left out, so that the rest can be seen.
    pub fn read(self, file: &[u8], report: &mut Report) -> Option<Library> {
        if Container::detect(file) != Some(self) {
            return report.fail(self.mistaken(file));
        }
        let entries = match self {
            Container::Icl => icl::read(file, report)?,
            Container::Ico => ico::read(file, report),
        };
        Some(Library {
            container: self,
            entries,
        })
    }

    /// One standard JPEG of the library that starts `flash`, found as a panel finds it: by its
    /// index entry alone.
    pub fn picture(self, flash: &[u8], id: u16) -> Option<Vec<u8>> {
        match self {
            Container::Icl => icl::picture(flash, id),
            Container::Ico => ico::picture(flash, id),
        }
    }

    /// Writes standard JPEGs, given in ascending id order, as a library for `slot`.
    ///
    /// An ICL that crosses a 16 MiB boundary differs by slot; without one it is laid out for slot
    /// 0.
    pub fn write(self, pictures: &[(u16, &[u8])], slot: Option<Slot>) -> Result<Vec<u8>> {
        let ascending = pictures.is_sorted_by(|a, b| a.0 < b.0);
        match (pictures.last(), self) {
            (None, _) => Err(Code::NoSources.error("a library needs a picture", "add one")),
            (Some((highest, _)), _) if !ascending || *highest > self.last_id() => {
                let message = format!(
                    "picture ids must ascend, and end at {} or below",
                    self.last_id()
                );
                Err(Code::NoId.error(message, "renumber the pictures"))
            }
            (Some((highest, _)), Container::Icl) => {
                icl::write(pictures, *highest, slot.unwrap_or(Slot(0)))
            }
            (Some(_), Container::Ico) => ico::write(pictures),
        }
    }

    /// The error for a file that is not this kind of library, saying what it is instead.
    fn mistaken(self, file: &[u8]) -> Diagnostic {
        let (what, help) = match Container::detect(file) {
            Some(Container::Icl) => ("it is an ICL for T5L or T5F0", "use `dwin icl`"),
            Some(Container::Ico) => ("it is an icon library for T5UIC1", "use `dwin ico`"),
            None if RawIcon::is_library(file) => (
                "it is a raw icon library for DGUS I or T5UID1",
                "`dwin ico extract` gives its pictures",
            ),
            None if file.starts_with(&[0, 0, 1, 0]) => (
                "it is a Windows icon, which shares only the extension",
                "save it as a PNG and build a library from that",
            ),
            None if Format::detect(file).is_some() => {
                ("it is a single picture", "build a library from it")
            }
            None if file.is_empty() => ("it is empty", "get a whole copy of the file"),
            None => (
                "its header is not that of one",
                "`dwin info` tells what a file is",
            ),
        };
        Code::WrongFormat.error(
            format!(
                "this is no {} library: {what}",
                self.to_string().to_uppercase()
            ),
            help,
        )
    }
}

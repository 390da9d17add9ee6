//! Making one panel file from its sources. The single commands and projects both go through here.

mod budget;
mod font;
mod intake;
mod library;
mod options;
mod screen;
mod sounds;
mod sources;

pub use font::{FaceSource, font};
pub use intake::{SvgResources, expand_frames};
pub use library::{Library, library};
pub use options::LibraryOptions;
pub use screen::{screen_picture, screen_picture_of};
pub use sounds::sounds;
pub use sources::{Medium, SourceFile, scan};

pub(crate) use font::{cached_font, cached_font_of};
pub(crate) use library::LibraryMaker;
pub(crate) use screen::cached_screen_picture;
pub(crate) use sounds::cached_sounds;
pub(crate) use sources::label;

/// The earlier name of [`SourceFile`].
#[deprecated(note = "it is now called `SourceFile`")]
pub type Source = SourceFile;

/// The earlier name of [`SvgResources`].
#[deprecated(note = "it is now called `SvgResources`")]
pub type Studio = SvgResources;

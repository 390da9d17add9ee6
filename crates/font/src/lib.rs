//! Bitmap fonts.
//!
//! | Step | Items |
//! |---|---|
//! | Open a typeface | [`Face`] |
//! | Fit it to a cell and draw it (`fit`, `scan`), then lay out a file | [`build`], [`Spec`] |
//! | Identify and read any font file | [`Font`], [`Hints`], [`Glyph`] |
//!
//! `geometry` says where each glyph lies in each kind of file, for both directions.

mod build;
mod face;
mod fit;
mod geometry;
mod glyph;
mod read;
mod scan;
mod shape;
mod spec;

#[doc(hidden)]
pub use build::GRAY_ASCII_WIDTHS;
pub use build::{Built, build};
pub use face::{Face, outlines};
pub use glyph::Glyph;
pub use read::{Font, Hints};
#[doc(hidden)]
pub use spec::DrawnSize;
pub use spec::{Kind, Spec, Style, TA_SIZES};

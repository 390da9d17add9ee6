//! From source pictures to the JPEGs that a DWIN panel decodes.
//!
//! | Step | Items |
//! |---|---|
//! | Load and flatten | [`Format`], [`Picture::load`], [`Loading`], [`Matte`], [`Animation`] |
//! | Encode at one quality, with jpeg-encoder | [`encode`] |
//! | Encode for the least error in a byte budget | [`fit`], [`demand`], [`weight`] |
//! | Inspect or pass through an existing JPEG | [`Jpeg`], [`keep`] |

mod decode;
mod dither;
mod encode;
mod fit;
mod jpeg;
mod load;
mod matte;
mod picture;
mod plain;
mod settings;
mod tuned;

pub use encode::{Encoded, Metadata, Outcome, Treatment, encode, keep};
pub use fit::{Budget, Fit, Pictures, demand, fit, weight};
pub use jpeg::{Fault, Jpeg};
#[doc(hidden)]
pub use load::drawing;
pub use load::{
    Animation, Element, Faces, Format, Loading, Resize, Scaling, assembled, elements, links,
    listen_to_renderer,
};
pub use matte::{Key, Matte};
pub use picture::Picture;
pub use settings::{Profile, Quality, Sampling, Settings};
pub use tuned::Price;

//! The encoder behind budgets: it minimises `squared error + price x bits`.
//!
//! Ready-made encoders quantise by rounding or by a perceptual trellis, and cannot be told what a bit
//! is worth. Here one [`Price`] decides the quality, the sampling and every coefficient, so equal prices
//! across a library give the least total error. Huffman coding is mozjpeg-rs's.
//!
//! All arithmetic is plain IEEE or `libm`, so every CPU gives the same bytes.

mod dct;
mod plan;
mod plane;
mod scan;
mod trellis;

use dwin_core::Result;

use self::plane::Planes;
use crate::{Encoded, Picture, Settings, Treatment};

/// The natural logarithm of the squared error that one bit must save to be worth storing.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Price(pub(crate) f64);

impl Price {
    /// Quality 100 with next to nothing dropped.
    pub(crate) const FINEST: Price = Price(-4.5);
    /// About quality 90.
    pub(crate) const USUAL: Price = Price(1.5);
    /// About quality 10.
    pub(crate) const COARSEST: Price = Price(8.5);
}

/// A picture in frequency space, ready to be encoded at any price.
pub(crate) struct Tuner<'a> {
    picture: &'a Picture,
    settings: &'a Settings,
    planes: Planes,
}

impl<'a> Tuner<'a> {
    pub(crate) fn new(picture: &'a Picture, settings: &'a Settings) -> Self {
        Tuner { picture, settings, planes: Planes::of(picture) }
    }

    pub(crate) fn encode(&self, price: Price) -> Result<Encoded> {
        // Ringing around a key colour shows as specks, so such pictures get cheaper bits.
        let discount = if self.picture.key.is_some() { 16.0 } else { 1.0 };
        let plan = plan::choose(self, (libm::exp(price.0) / discount) as f32);
        let jpeg = scan::write(&self.planes, &plan, self.picture.size)?;
        Ok(Encoded::new(jpeg, self.picture.size, Some(plan.quality), plan.sampling, Treatment::Fitted))
    }
}

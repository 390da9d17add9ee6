//! The encoder behind budgets: it minimises `squared error + price x bits`.
//!
//! Ready-made encoders quantise by rounding or by a perceptual trellis, and cannot be told what a
//! bit is worth. Here one [`Price`] decides the quality, the sampling and every coefficient, so
//! equal prices across a library give the least total error. Huffman coding is mozjpeg-rs's.
//!
//! All arithmetic is plain IEEE or `libm`, so every CPU gives the same bytes.

mod dc;
mod dct;
mod joint;
mod plan;
mod plane;
mod scan;
mod trellis;

use dwin_core::Result;

use self::plane::Planes;
use crate::{Encoded, Picture, Settings, Treatment};

/// How much squared error one bit must save to be worth storing, as a rung of a fixed ladder.
/// Results can be cached by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Price(pub(crate) i32);

impl Price {
    /// So many rungs multiply the price by e.
    pub(crate) const RUNGS: i32 = 128;
    /// Quality 100 with next to nothing dropped.
    pub(crate) const FINEST: Price = Price(-9 * Price::RUNGS / 2);
    /// About quality 90.
    pub(crate) const USUAL: Price = Price(3 * Price::RUNGS / 2);
    /// About quality 10.
    pub(crate) const COARSEST: Price = Price(17 * Price::RUNGS / 2);
}

/// A picture in frequency space, ready to be encoded at any price.
pub(crate) struct Tuner<'a> {
    picture: &'a Picture,
    settings: &'a Settings,
    planes: Planes,
}

impl<'a> Tuner<'a> {
    pub(crate) fn new(picture: &'a Picture, settings: &'a Settings) -> Self {
        Tuner {
            picture,
            settings,
            planes: Planes::of(picture),
        }
    }

    pub(crate) fn encode(&self, price: Price) -> Result<Encoded> {
        // Ringing around a key colour shows as specks, so such pictures get cheaper bits.
        let discount = if self.picture.key.is_some() {
            16.0
        } else {
            1.0
        };
        let plan = plan::choose(
            self,
            (libm::exp(f64::from(price.0) / f64::from(Price::RUNGS)) / discount) as f32,
        );
        let jpeg = scan::write(&self.planes, &plan, self.picture.size)?;
        Ok(Encoded::new(
            jpeg,
            self.picture.size,
            Some(plan.quality),
            plan.sampling,
            Treatment::Fitted,
        ))
    }
}

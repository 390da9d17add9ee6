//! The pictures of a library at a price.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use dwin_core::Result;

use super::search::STRIDE;
use crate::Encoded;
use crate::tuned::Price;

/// A library with more pictures than this is [`Spread::Mixed`]. In a smaller one the ten or so
/// pictures that then change their price with every edit would be too large a share.
const MOST_EVEN: usize = 128;

/// What it means for a library to have a price.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spread {
    /// Every picture has it. Each price that is tried costs a whole pass.
    Even,
    /// The pictures have the two strides around it, in proportion. A small correction encodes only
    /// a few again.
    Mixed,
}

impl Spread {
    pub(super) fn of(count: usize) -> Self {
        if count > MOST_EVEN {
            Spread::Mixed
        } else {
            Spread::Even
        }
    }

    /// The rungs that a search should keep to.
    pub(super) fn grid(self) -> i32 {
        if self == Spread::Even {
            STRIDE
        } else {
            STRIDE / 16
        }
    }

    pub(super) fn price_of(self, index: usize, price: Price) -> Price {
        // About the golden section of a stride, which scatters neighbours.
        let lead = (index * 39 % STRIDE as usize) as i32;
        if self == Spread::Even {
            price
        } else {
            Price((price.0 + lead).div_euclid(STRIDE) * STRIDE)
        }
    }
}

/// The results for one picture.
#[derive(Default)]
pub(super) struct Versions {
    /// The last two that were asked for.
    recent: Mutex<Vec<(Price, Arc<Encoded>)>>,
    /// Those that were made in case they are.
    ahead: Mutex<BTreeMap<Price, Encoded>>,
}

impl Versions {
    pub(super) fn prepare(&self, price: Price, encoded: Encoded) {
        self.ahead
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(price, encoded);
    }

    pub(super) fn prepared(&self, price: Price) -> Option<Encoded> {
        self.ahead
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .remove(&price)
    }

    pub(super) fn at(
        &self,
        price: Price,
        make: impl FnOnce() -> Result<Encoded>,
    ) -> Result<Arc<Encoded>> {
        let mut versions = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = versions.iter().find(|(other, _)| *other == price) {
            return Ok(known.clone());
        }
        versions.truncate(1);
        let made = Arc::new(make()?);
        versions.insert(0, (price, made.clone()));
        Ok(made)
    }
}

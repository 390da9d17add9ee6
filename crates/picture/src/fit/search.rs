//! Finding the price at which something takes a number of bytes.
//!
//! The search keeps to a grid, usually every [`STRIDE`]th rung, for as long as it can, so that a
//! small change to a library leads to the same prices as before, whose results may be cached.

use dwin_core::Result;

use crate::tuned::Price;

/// About a tenth in size. Mixing pictures of two prices this far apart costs next to nothing.
pub(super) const STRIDE: i32 = Price::RUNGS / 2;
/// How fast the logarithm of the size usually falls with each rung.
const USUAL_SLOPE: f64 = 0.22 / Price::RUNGS as f64;

/// What one price gave.
pub(super) struct Probe<T> {
    pub(super) price: Price,
    pub(super) bytes: usize,
    pub(super) value: T,
}

/// The probes nearest to the target on either side. At least one is present.
pub(super) struct Bracket<T> {
    pub(super) fits: Option<Probe<T>>,
    pub(super) over: Option<Probe<T>>,
}

fn log_ratio(bytes: usize, to: usize) -> f64 {
    libm::log(bytes.max(1) as f64 / to.max(1) as f64)
}

impl<T> Bracket<T> {
    /// The rung at which the size should be `target`.
    fn crossing(&self, target: usize) -> f64 {
        match (&self.fits, &self.over) {
            (Some(fits), Some(over)) => {
                let share = log_ratio(over.bytes, target) / log_ratio(over.bytes, fits.bytes);
                f64::from(over.price.0) + f64::from(fits.price.0 - over.price.0) * share
            }
            (Some(only), None) | (None, Some(only)) => {
                f64::from(only.price.0) + log_ratio(only.bytes, target) / USUAL_SLOPE
            }
            (None, None) => Price::USUAL.0.into(),
        }
    }

    /// Where another search for about this target should start.
    pub(super) fn start(&self, target: usize, grid: i32) -> Price {
        Price((self.crossing(target) / f64::from(grid)).round() as i32 * grid)
            .clamp(Price::FINEST, Price::COARSEST)
    }
}

/// Tries prices until two lie around `target` and are `good`, or an end of the ladder is reached.
pub(super) fn search<T>(
    mut price: Price,
    grid: i32,
    target: usize,
    mut run: impl FnMut(Price) -> Result<(usize, T)>,
    good: impl Fn(&Probe<T>, &Probe<T>) -> bool,
) -> Result<Bracket<T>> {
    let mut bracket = Bracket {
        fits: None,
        over: None,
    };
    // Where the size hardly follows the price, the steps towards the target must grow.
    for least in (0..).map(|probes: i32| (grid << (probes - 1).clamp(0, 9)).min(32 * STRIDE)) {
        let (bytes, value) = run(price)?;
        let side = if bytes <= target {
            &mut bracket.fits
        } else {
            &mut bracket.over
        };
        *side = Some(Probe {
            price,
            bytes,
            value,
        });
        let crossing = bracket.crossing(target);
        let aim = bracket.start(target, grid).0;
        let next = Price(match (&bracket.fits, &bracket.over) {
            (Some(fits), Some(over)) => match fits.price.0 - over.price.0 {
                gap if gap <= 1 || good(fits, over) => break,
                gap if gap >= 2 * grid => aim.clamp(over.price.0 + grid, fits.price.0 - grid),
                gap => (crossing.round() as i32).clamp(
                    over.price.0 + (gap / 8).max(1),
                    fits.price.0 - (gap / 8).max(1),
                ),
            },
            (Some(_), None) => aim.min(price.0 - least).max(Price::FINEST.0),
            _ => aim.max(price.0 + least).min(Price::COARSEST.0),
        });
        if next == price {
            break;
        }
        price = next;
    }
    Ok(bracket)
}

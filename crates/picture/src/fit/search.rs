//! Finding the price at which something takes a number of bytes.

use dwin_core::Result;

use crate::tuned::Price;

/// How fast the logarithm of the size usually falls with the price.
pub(super) const USUAL_SLOPE: f64 = 0.22;
const MOST_PASSES: usize = 24;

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
    /// How fast the logarithm of the size falls with the price between the two probes.
    pub(super) fn slope(&self) -> f64 {
        self.fits.as_ref().zip(self.over.as_ref()).map_or(USUAL_SLOPE, |(fits, over)| {
            let slope = log_ratio(over.bytes, fits.bytes) / (fits.price.0 - over.price.0);
            slope.clamp(USUAL_SLOPE / 4.0, USUAL_SLOPE * 2.0)
        })
    }

    /// The price at which the size should be `target`, kept off the ends so that the bracket shrinks.
    pub(super) fn crossing(&self, target: usize) -> Price {
        match (&self.fits, &self.over) {
            (Some(fits), Some(over)) => {
                let share = log_ratio(over.bytes, target) / log_ratio(over.bytes, fits.bytes);
                Price(over.price.0 + (fits.price.0 - over.price.0) * share.clamp(0.1, 0.9))
            }
            (Some(only), None) | (None, Some(only)) => only.price,
            (None, None) => Price::USUAL,
        }
    }
}

/// Tries prices until two lie around `target` and are `good`, or an end of the scale is reached.
pub(super) fn search<T>(
    mut price: Price,
    slope: f64,
    target: usize,
    mut run: impl FnMut(Price) -> Result<(usize, T)>,
    good: impl Fn(&Probe<T>, &Probe<T>) -> bool,
) -> Result<Bracket<T>> {
    let mut bracket = Bracket { fits: None, over: None };
    // Aiming a little past the target makes the next probe land on its other side.
    let mut overshoot = 0.1;
    for _ in 0..MOST_PASSES {
        let (bytes, value) = run(price)?;
        let side = if bytes <= target { &mut bracket.fits } else { &mut bracket.over };
        *side = Some(Probe { price, bytes, value });
        let next = match (&bracket.fits, &bracket.over) {
            (Some(fits), Some(over)) if good(fits, over) || fits.price.0 - over.price.0 < 0.004 => break,
            (Some(_), Some(_)) => bracket.crossing(target),
            (fits, _) => {
                let step =
                    log_ratio(bytes, target) / slope + if fits.is_some() { -overshoot } else { overshoot };
                overshoot *= 3.0;
                Price((price.0 + step).clamp(Price::FINEST.0, Price::COARSEST.0))
            }
        };
        if next == price {
            break;
        }
        price = next;
    }
    Ok(bracket)
}

//! Sharing a byte budget among pictures.
//!
//! Every picture is encoded at one [`Price`] for a bit, which gives the least total error. It also
//! sets one ceiling on the error of every coefficient in every picture, so none is given up for the
//! others. A search finds two close prices around the budget, and each picture then takes one of
//! its two versions.
//!
//! Pictures are loaded again for each pass, so memory holds only JPEGs. A picture's result at a
//! price depends on nothing else, so with a cache only changed pictures are loaded at all.

mod pilot;
mod search;
mod versions;

use std::sync::Arc;

use dwin_core::{Code, Result};
use rayon::prelude::*;

pub use self::pilot::weight;
use self::search::{Bracket, Probe, STRIDE, search};
use self::versions::{Spread, Versions};
use crate::encode::too_large;
use crate::tuned::{Price, Tuner};
use crate::{Encoded, Picture, Settings};

/// The search ends when less than this share of the budget is left over.
const SLACK: f64 = 0.002;
const MOST_ROUNDS_OF_GIVING_BACK: usize = 256;

/// Every picture at one price.
type Pass = Probe<Vec<Arc<Encoded>>>;

/// Pictures that can be loaded again and again.
pub trait Pictures: Sync {
    /// How many there are.
    fn count(&self) -> usize;

    /// Loads one and gives it to `work`. An error from either should name the picture.
    fn with(&self, index: usize, work: &mut dyn FnMut(&Picture) -> Result<()>) -> Result<()>;

    /// One picture's [`weight`].
    fn weight(&self, index: usize) -> Result<usize> {
        loaded(self, index, weight)
    }

    /// Whether it is known that nothing is cached for a picture.
    fn is_edited(&self, _index: usize) -> bool {
        true
    }

    /// Tells that a pass over `count` pictures starts.
    fn start_pass(&self, _count: usize) {}

    /// Tells that the pass is through with one more.
    fn step(&self) {}

    /// What `make` gives for a picture at a price, or what it gave for the same picture and
    /// settings before.
    fn cached(
        &self,
        _index: usize,
        _price: Price,
        make: &mut dyn FnMut() -> Result<Encoded>,
    ) -> Result<Encoded> {
        make()
    }

    /// Likewise for a picture's part in the [`demand`].
    fn cached_sizes(
        &self,
        _index: usize,
        make: &mut dyn FnMut() -> Result<Vec<usize>>,
    ) -> Result<Vec<usize>> {
        make()
    }
}

/// The room for a set of JPEGs.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    bytes: usize,
    stored: fn(&[u8]) -> usize,
    gaps: &'a dyn Fn(&[usize]) -> usize,
}

impl<'a> Budget<'a> {
    /// Room for `bytes` of bare JPEGs.
    pub fn new(bytes: usize) -> Self {
        Budget {
            bytes,
            stored: <[u8]>::len,
            gaps: &|_| 0,
        }
    }

    /// Room in a container, where a JPEG takes `stored` bytes and records of given lengths have
    /// `gaps` between them.
    pub fn in_container(
        bytes: usize,
        stored: fn(&[u8]) -> usize,
        gaps: &'a dyn Fn(&[usize]) -> usize,
    ) -> Self {
        Budget {
            bytes,
            stored,
            gaps,
        }
    }

    fn records(&self, encoded: &[Arc<Encoded>]) -> Vec<usize> {
        encoded.iter().map(|one| (self.stored)(&one.jpeg)).collect()
    }

    fn taken_by(&self, records: &[usize]) -> usize {
        records.iter().sum::<usize>() + (self.gaps)(records)
    }
}

/// The result of [`fit`].
#[derive(Debug)]
pub enum Fit {
    /// One JPEG for each picture, in order.
    Done(Vec<Encoded>),
    /// Even the lowest quality takes this many bytes.
    Needs(usize),
}

/// Encodes the pictures for the least total error within the budget and the platform's limit for
/// each.
pub fn fit(pictures: &dyn Pictures, settings: &Settings, budget: Budget<'_>) -> Result<Fit> {
    let all: Vec<usize> = (0..pictures.count()).collect();
    let spread = Spread::of(all.len());
    let versions = all.iter().map(|_| Versions::default()).collect::<Vec<_>>();
    let encode = |index, price| {
        loaded(pictures, index, |picture| {
            within_limit(picture, &Tuner::new(picture, settings), settings, price)
        })
    };
    let run = |indices: &[usize], budget: Budget<'_>, spread: Spread, price| {
        let encoded = pass(pictures, indices, |index| {
            let price = spread.price_of(index, price);
            let mut make = || {
                versions[index]
                    .prepared(price)
                    .map_or_else(|| encode(index, price), Ok)
            };
            versions[index].at(price, || pictures.cached(index, price, &mut make))
        })?;
        Ok((budget.taken_by(&budget.records(&encoded)), encoded))
    };
    let mut start = Price::USUAL;
    if all.len() > 2 * pilot::SIZE {
        let weights: Vec<usize> = all
            .iter()
            .map(|index| pictures.weight(*index))
            .collect::<Result<_>>()?;
        let sample = pilot::indices(all.len());
        let [part, whole] = [&sample, &all].map(|indices| {
            indices
                .iter()
                .map(|index| weights[*index] as f64)
                .sum::<f64>()
        });
        let share = Budget {
            bytes: (budget.bytes as f64 * part / whole) as usize,
            gaps: &|_| 0,
            ..budget
        };
        let close = |fits: &Probe<_>, over: &Probe<_>| fits.price.0 - over.price.0 <= 3 * STRIDE;
        let run = |price| run(&sample, share, Spread::Even, price);
        let bracket = search(start, STRIDE, share.bytes, run, close)?;
        start = bracket.start(share.bytes, STRIDE);
        // Cores that a refit leaves idle work ahead, at the price that will probably be tried
        // second.
        let edited: Vec<usize> = all
            .iter()
            .copied()
            .filter(|index| pictures.is_edited(*index))
            .collect();
        if edited.len() < rayon::current_num_threads() {
            let step = if bracket.start(share.bytes, 1) < start {
                -STRIDE
            } else {
                STRIDE
            };
            let prices = [start, Price(start.0 + step).min(Price::COARSEST)];
            edited
                .par_iter()
                .flat_map(|index| prices.map(|price| (*index, price)))
                .for_each(|(index, price)| {
                    // The pass that needs a picture reports its fault.
                    if let Ok(encoded) = encode(index, price) {
                        versions[index].prepare(price, encoded);
                    }
                });
        }
    }
    let full = |fits: &Pass, over: &Pass| {
        fits.price.0 - over.price.0 <= STRIDE
            && (upgrades(fits, over, budget).1 as f64) < SLACK * budget.bytes as f64
    };
    let bracket = search(
        start,
        spread.grid(),
        budget.bytes,
        |price| run(&all, budget, spread, price),
        full,
    )?;
    drop(versions);
    let chosen = match bracket {
        Bracket {
            fits: Some(mut fits),
            over: Some(mut over),
        } => {
            let (mut taken, _) = upgrades(&fits, &over, budget);
            give_back(
                &mut taken,
                &budget.records(&fits.value),
                &budget.records(&over.value),
                budget,
            );
            for index in taken {
                std::mem::swap(&mut fits.value[index], &mut over.value[index]);
            }
            fits.value
        }
        Bracket {
            fits: Some(fits), ..
        } => fits.value,
        Bracket { over, .. } => return Ok(Fit::Needs(over.map_or(0, |over| over.bytes))),
    };
    Ok(Fit::Done(
        chosen.into_iter().map(Arc::unwrap_or_clone).collect(),
    ))
}

/// Estimates of the bytes that the pictures take at a fixed ladder of prices, from coarsest to
/// finest.
///
/// Libraries that get the bytes of the same rung look equally good.
pub fn demand(pictures: &dyn Pictures, settings: &Settings) -> Result<Vec<usize>> {
    let prices = (Price::FINEST.0..=Price::COARSEST.0)
        .rev()
        .step_by(Price::RUNGS as usize);
    let work = |picture: &Picture| {
        let tuner = Tuner::new(picture, settings);
        prices
            .clone()
            .map(|price| {
                Ok(tuner
                    .encode(Price(price))?
                    .jpeg
                    .len()
                    .min(settings.byte_limit()))
            })
            .collect()
    };
    let indices = pilot::indices(pictures.count());
    let sizes = pass(pictures, &indices, |index| {
        pictures.cached_sizes(index, &mut || loaded(pictures, index, work))
    })?;
    let total = |rung| {
        sizes.iter().map(|sizes| sizes[rung]).sum::<usize>() * pictures.count()
            / indices.len().max(1)
    };
    Ok((0..prices.clone().count()).map(total).collect())
}

fn loaded<T>(
    pictures: &(impl Pictures + ?Sized),
    index: usize,
    work: impl Fn(&Picture) -> Result<T>,
) -> Result<T> {
    let mut result = None;
    pictures.with(index, &mut |picture| {
        work(picture).map(|value| result = Some(value))
    })?;
    result.ok_or_else(|| {
        Code::BadPicture.error(
            format!("picture {index} was not loaded"),
            "report this as a bug",
        )
    })
}

fn pass<T: Send>(
    pictures: &dyn Pictures,
    indices: &[usize],
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    pictures.start_pass(indices.len());
    // Gathered first, so that the error is that of the first picture whatever the threads do.
    let results: Vec<Result<T>> = indices
        .par_iter()
        .with_max_len(1)
        .map(|index| work(*index))
        .inspect(|_| pictures.step())
        .collect();
    results.into_iter().collect()
}

/// One picture at `price`, or at the lowest price at which the platform takes it.
fn within_limit(
    picture: &Picture,
    tuner: &Tuner<'_>,
    settings: &Settings,
    price: Price,
) -> Result<Encoded> {
    let limit = settings.byte_limit();
    let encoded = tuner.encode(price)?;
    if encoded.jpeg.len() <= limit {
        return encoded.measured(picture);
    }
    let run = |price| {
        tuner
            .encode(price)
            .map(|encoded| (encoded.jpeg.len(), encoded))
    };
    let close =
        |fits: &Probe<_>, _: &Probe<_>| fits.bytes as f64 > (1.0 - 2.0 * SLACK) * limit as f64;
    match search(price, STRIDE, limit, run, close)? {
        Bracket {
            fits: Some(fits), ..
        } => fits.value.measured(picture),
        Bracket { over, .. } => Err(too_large(over.map_or(0, |over| over.bytes), settings)),
    }
}

/// The pictures that should take their finer version, best value first, and the bytes then left.
fn upgrades(fits: &Pass, over: &Pass, budget: Budget<'_>) -> (Vec<usize>, usize) {
    let error = |encoded: &Encoded| encoded.outcome.squared_error.unwrap_or(0) as f64;
    let bytes = |encoded: &Encoded| (budget.stored)(&encoded.jpeg) as isize;
    let pairs = fits
        .value
        .iter()
        .zip(&over.value)
        .enumerate()
        .filter(|(_, (coarse, fine))| error(fine) < error(coarse));
    let mut offers: Vec<(f64, usize, isize)> = pairs
        .map(|(index, (coarse, fine))| {
            let extra = bytes(fine) - bytes(coarse);
            (
                (error(coarse) - error(fine)) / extra.max(1) as f64,
                index,
                extra,
            )
        })
        .collect();
    offers.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut taken = Vec::new();
    let mut left = budget.bytes - fits.bytes;
    for (_, index, extra) in offers {
        if let Some(rest) = left.checked_add_signed(-extra) {
            taken.push(index);
            left = rest;
        }
    }
    (taken, left)
}

/// Drops the upgrades of least value until the rest fit: they move the records, so gaps can have
/// grown.
///
/// With none left, the `coarse` records are known to fit.
fn give_back(taken: &mut Vec<usize>, coarse: &[usize], fine: &[usize], budget: Budget<'_>) {
    let mut records = coarse.to_vec();
    for index in taken.iter() {
        records[*index] = fine[*index];
    }
    // A few at a time, which bounds the rounds however many pictures there are.
    let step = taken.len().div_ceil(MOST_ROUNDS_OF_GIVING_BACK);
    while !taken.is_empty() && budget.taken_by(&records) > budget.bytes {
        for index in taken.drain(taken.len().saturating_sub(step)..) {
            records[index] = coarse[index];
        }
    }
}

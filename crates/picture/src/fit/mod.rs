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

/// Makes the pictures of a library at any price.
struct Encoder<'a> {
    pictures: &'a dyn Pictures,
    settings: &'a Settings,
    /// For each picture, the results that may be asked for again.
    versions: Vec<Versions>,
}

impl Encoder<'_> {
    fn encode(&self, index: usize, price: Price) -> Result<Encoded> {
        loaded(self.pictures, index, |picture| {
            within_limit(
                picture,
                &Tuner::new(picture, self.settings),
                self.settings,
                price,
            )
        })
    }

    /// One picture at a price. It is encoded only if neither memory nor the cache has it.
    fn version(&self, index: usize, price: Price) -> Result<Arc<Encoded>> {
        let versions = &self.versions[index];
        let mut make = || match versions.prepared(price) {
            Some(prepared) => Ok(prepared),
            None => self.encode(index, price),
        };
        versions.at(price, || self.pictures.cached(index, price, &mut make))
    }

    /// The bytes that some pictures take at a price, and the pictures.
    fn run(
        &self,
        indices: &[usize],
        budget: Budget<'_>,
        spread: Spread,
        price: Price,
    ) -> Result<(usize, Vec<Arc<Encoded>>)> {
        let encoded = pass(self.pictures, indices, |index| {
            self.version(index, spread.price_of(index, price))
        })?;
        let bytes = budget.taken_by(&budget.records(&encoded));
        Ok((bytes, encoded))
    }

    /// Where the search for a large library should start, as found by fitting a few of its
    /// pictures.
    fn price_by_pilot(&self, budget: Budget<'_>) -> Result<Price> {
        let count = self.pictures.count();
        let mut weights = Vec::new();
        for index in 0..count {
            weights.push(self.pictures.weight(index)? as f64);
        }
        let sample = pilot::indices(count);
        let sample_weight: f64 = sample.iter().map(|index| weights[*index]).sum();
        let total_weight: f64 = weights.iter().sum();
        let share = Budget {
            bytes: (budget.bytes as f64 * sample_weight / total_weight) as usize,
            gaps: &|_| 0,
            ..budget
        };

        let is_close = |fits: &Pass, over: &Pass| fits.price.0 - over.price.0 <= 3 * STRIDE;
        let run = |price| self.run(&sample, share, Spread::Even, price);
        let bracket = search(Price::USUAL, STRIDE, share.bytes, run, is_close)?;
        let start = bracket.start(share.bytes, STRIDE);
        let step = if bracket.start(share.bytes, 1) < start {
            -STRIDE
        } else {
            STRIDE
        };
        let likely_second = Price(start.0 + step).min(Price::COARSEST);
        self.work_ahead([start, likely_second]);
        Ok(start)
    }

    /// Uses the cores that a refit would leave idle, for the prices that will probably be tried.
    fn work_ahead(&self, prices: [Price; 2]) {
        let all = 0..self.pictures.count();
        let edited: Vec<usize> = all
            .filter(|index| self.pictures.is_edited(*index))
            .collect();
        if edited.len() >= rayon::current_num_threads() {
            return;
        }
        let jobs = edited
            .par_iter()
            .flat_map(|index| prices.map(|price| (*index, price)));
        jobs.for_each(|(index, price)| {
            // The pass that needs a picture reports its fault.
            if let Ok(encoded) = self.encode(index, price) {
                self.versions[index].prepare(price, encoded);
            }
        });
    }
}

/// Encodes the pictures for the least total error within the budget and the platform's limit for
/// each.
pub fn fit(pictures: &dyn Pictures, settings: &Settings, budget: Budget<'_>) -> Result<Fit> {
    let all: Vec<usize> = (0..pictures.count()).collect();
    let versions = all.iter().map(|_| Versions::default()).collect();
    let encoder = Encoder {
        pictures,
        settings,
        versions,
    };
    let is_large = all.len() > 2 * pilot::SIZE;
    let start = if is_large {
        encoder.price_by_pilot(budget)?
    } else {
        Price::USUAL
    };

    let spread = Spread::of(all.len());
    let fills_the_budget = |fits: &Pass, over: &Pass| {
        if fits.price.0 - over.price.0 > STRIDE {
            return false;
        }
        let (_, left) = upgrades(fits, over, budget);
        (left as f64) < SLACK * budget.bytes as f64
    };
    let run = |price| encoder.run(&all, budget, spread, price);
    let bracket = search(start, spread.grid(), budget.bytes, run, fills_the_budget)?;
    // This leaves the bracket as the only owner of its JPEGs, so none has to be copied.
    drop(encoder);

    let Some(fits) = bracket.fits else {
        return Ok(Fit::Needs(bracket.over.map_or(0, |over| over.bytes)));
    };
    let chosen = match bracket.over {
        Some(over) => best_mix(fits, over, budget),
        None => fits.value,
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
        result = Some(work(picture)?);
        Ok(())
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

/// The pictures of the pass that fits, with as many of the finer ones as the budget has room for.
fn best_mix(mut fits: Pass, mut over: Pass, budget: Budget<'_>) -> Vec<Arc<Encoded>> {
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

/// What the finer version of a picture would bring.
struct Offer {
    index: usize,
    extra_bytes: isize,
    error_saved_per_byte: f64,
}

/// The pictures that should take their finer version, best value first, and the bytes then left.
fn upgrades(fits: &Pass, over: &Pass, budget: Budget<'_>) -> (Vec<usize>, usize) {
    let error = |encoded: &Encoded| encoded.outcome.squared_error.unwrap_or(0) as f64;
    let bytes = |encoded: &Encoded| (budget.stored)(&encoded.jpeg) as isize;
    let mut offers = Vec::new();
    for (index, (coarse, fine)) in fits.value.iter().zip(&over.value).enumerate() {
        let error_saved = error(coarse) - error(fine);
        if error_saved > 0.0 {
            let extra_bytes = bytes(fine) - bytes(coarse);
            offers.push(Offer {
                index,
                extra_bytes,
                error_saved_per_byte: error_saved / extra_bytes.max(1) as f64,
            });
        }
    }
    offers.sort_by(|a, b| b.error_saved_per_byte.total_cmp(&a.error_saved_per_byte));

    let mut taken = Vec::new();
    let mut left = budget.bytes - fits.bytes;
    for offer in offers {
        if let Some(rest) = left.checked_add_signed(-offer.extra_bytes) {
            taken.push(offer.index);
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

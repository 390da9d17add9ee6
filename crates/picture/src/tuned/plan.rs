//! Choosing a picture's quality and sampling at a price, from a sample of its blocks.

use std::array::from_fn;
use std::sync::LazyLock;

use super::Tuner;
use super::trellis::Quantiser;
use crate::jpeg::huffman::{Counts, derive, size_of};
use crate::jpeg::tables::{STANDARD_HUFFMAN, Steps, flat_steps, standard_steps};
use crate::{Quality, Sampling};

/// Qualities whose steps differ by about a sixth, or by as little as the scale allows.
const LADDER: [u8; 28] = [
    10, 12, 14, 17, 20, 24, 29, 35, 42, 50, 58, 65, 71, 76, 80, 83, 86, 88, 90, 92, 93, 94, 95, 96,
    97, 98, 99, 100,
];

/// The bits of every symbol's code in DC 0, AC 0, DC 1 and AC 1.
type Lengths = [[f32; 256]; 4];

static STANDARD_LENGTHS: LazyLock<Lengths> = LazyLock::new(|| {
    from_fn(|table| match derive(&STANDARD_HUFFMAN[table], table) {
        Ok(codes) => codes.ehufsi.map(f32::from),
        Err(_) => [16.0; 256],
    })
});

/// How to encode a picture.
pub(super) struct Plan {
    pub(super) quality: Quality,
    pub(super) sampling: Sampling,
    pub(super) steps: Steps,
    /// Whether the picture gets Huffman tables of its own.
    pub(super) optimised: bool,
    pub(super) lengths: Lengths,
    pub(super) price: f32,
    /// The estimate of `error + price x bits`.
    cost: f32,
}

impl Plan {
    /// The quantiser for component 0, 1 or 2, whose errors count `weight` times.
    pub(super) fn quantiser(&self, component: usize, weight: f32) -> Quantiser {
        let table = component.min(1);
        Quantiser::new(
            &self.steps[table],
            &self.lengths[2 * table + 1],
            self.price / weight,
        )
    }
}

pub(super) fn choose(tuner: &Tuner<'_>, price: f32) -> Plan {
    let top = tuner.settings.quality.unwrap_or(Quality::HIGHEST);
    let ladder: Vec<Quality> = LADDER
        .into_iter()
        .map(Quality)
        .filter(|quality| *quality < top)
        .chain([top])
        .collect();
    // A uniform quantiser with step s trades a bit for about s^2 / 9, and a typical step is 0.25 of
    // the scale.
    let scale = 12.0 * price.sqrt();
    let guess = if scale <= 100.0 {
        100.0 - scale / 2.0
    } else {
        5000.0 / scale
    };
    let start = ladder
        .partition_point(|quality| f32::from(quality.0) < guess)
        .min(ladder.len() - 1);
    let options = tuner.picture.sampling(tuner.settings).options();
    let mut best = climb(tuner, options[0], &ladder, start, price);
    for sampling in &options[1..] {
        if tuner.planes.at(*sampling).1 < best.cost {
            let other = climb(tuner, *sampling, &ladder, start, price);
            best = if other.cost < best.cost { other } else { best };
        }
    }
    best
}

/// Walks the ladder from `start` for as long as the cost falls.
fn climb(
    tuner: &Tuner<'_>,
    sampling: Sampling,
    ladder: &[Quality],
    start: usize,
    price: f32,
) -> Plan {
    let plan = |quality: Quality, lengths: Lengths| {
        let steps = if tuner.settings.any_tables() {
            flat_steps(quality)
        } else {
            standard_steps(quality)
        };
        let optimised = tuner
            .settings
            .allows_optimised_huffman(sampling, tuner.picture.size);
        let mut plan = Plan {
            quality,
            sampling,
            steps,
            optimised,
            lengths,
            price,
            cost: 0.0,
        };
        // Code lengths and levels depend on each other; two rounds settle them.
        for _ in 0..1 + usize::from(optimised) {
            estimate(tuner, &mut plan);
        }
        plan
    };
    let mut best = plan(ladder[start], *STANDARD_LENGTHS);
    for direction in [1, -1] {
        let mut at = start;
        while let Some(next) = at
            .checked_add_signed(direction)
            .filter(|next| *next < ladder.len())
        {
            let candidate = plan(ladder[next], best.lengths);
            if candidate.cost >= best.cost {
                break;
            }
            best = candidate;
            at = next;
        }
        if at != start {
            break;
        }
    }
    best
}

/// Quantises the sample, then updates the plan's cost and, if they may change, its code lengths.
fn estimate(tuner: &Tuner<'_>, plan: &mut Plan) {
    let (planes, mut error) = tuner.planes.at(plan.sampling);
    let mut counts: Counts<f32> = [[0.0; 256]; 4];
    for (component, plane) in planes.into_iter().enumerate() {
        let quantiser = plan.quantiser(component, plane.weight);
        let dc = 2 * component.min(1);
        for &(place, times) in &plane.sample {
            let block = quantiser.quantise(plane.at(place));
            let before = quantiser.dc(plane.at(place.saturating_sub(1)));
            counts[dc][usize::from(size_of(i32::from(block.levels[0]) - before))] += times;
            block.symbols(|symbol, _| counts[dc + 1][usize::from(symbol)] += times);
            error += times * plane.weight * block.error;
        }
    }
    let mut bits = 0.0;
    for (table, counts) in counts.iter().enumerate() {
        let used = || counts.iter().enumerate().filter(|(_, count)| **count > 0.0);
        let symbols = if plan.optimised {
            used().count()
        } else {
            STANDARD_HUFFMAN[table].len() - 16
        };
        if plan.optimised {
            let total = libm::log2f(counts.iter().sum::<f32>() + 1.0);
            plan.lengths[table] = [(total + 1.0).min(16.0); 256];
            for (symbol, count) in used() {
                plan.lengths[table][symbol] = (total - libm::log2f(*count)).clamp(1.0, 16.0);
            }
        }
        bits += 8.0 * symbols as f32;
        bits += used()
            .map(|(symbol, count)| count * (plan.lengths[table][symbol] + (symbol & 15) as f32))
            .sum::<f32>();
    }
    plan.cost = error + plan.price * bits;
}

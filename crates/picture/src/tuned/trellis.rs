//! Quantising one block for the least `error + price x bits`.

use std::array::from_fn;

use super::plane::Block;
use crate::jpeg::huffman::size_of;

/// The AC symbol that ends a block.
const END_OF_BLOCK: u8 = 0x00;
/// The AC symbol for 16 zeros.
const ZERO_RUN: u8 = 0xF0;
/// The largest AC level that baseline JPEG can code.
const LARGEST_LEVEL: i32 = 1023;

/// Rounds to the nearest whole number without a call into the C library.
fn round(value: f32) -> i32 {
    (value + 0.5f32.copysign(value)) as i32
}

/// The levels of a block in zigzag order.
#[derive(Clone)]
pub(super) struct Levels {
    pub(super) levels: [i16; 64],
    /// Bit k is set if AC level k is not zero.
    used: u64,
    /// The squared error of the coefficients.
    pub(super) error: f32,
    /// The bits of the AC levels at their price.
    pub(super) cost: f32,
    /// The DC level before rounding; `None` if it must stay as it is.
    pub(super) exact_dc: Option<f32>,
}

impl Levels {
    /// Calls `each` with the position and level of the DC coefficient and of every AC one that is
    /// not zero.
    pub(super) fn each_level(&self, mut each: impl FnMut(usize, i16)) {
        let mut left = self.used | 1;
        while left != 0 {
            let position = left.trailing_zeros() as usize & 63;
            each(position, self.levels[position]);
            left &= left - 1;
        }
    }

    /// Calls `each` with every AC symbol that codes the block, and the level whose bits follow it.
    pub(super) fn symbols(&self, mut each: impl FnMut(u8, i16)) {
        let mut last = 0;
        self.each_level(|position, level| {
            if let Some(run) = position.checked_sub(last + 1) {
                for _ in 0..run / 16 {
                    each(ZERO_RUN, 0);
                }
                each(((run as u8 & 15) << 4) | size_of(level.into()), level);
                last = position;
            }
        });
        if last < 63 {
            each(END_OF_BLOCK, 0);
        }
    }
}

/// The best way to code a block so far, if `position` is its last level.
#[derive(Clone, Copy, Default)]
struct Step {
    /// Bits at their price, less the error saved.
    score: f32,
    /// The lowest score of this and all earlier steps.
    floor: f32,
    saved: f32,
    level: i16,
    position: u8,
    /// The step before it on the path.
    from: u8,
}

/// A bit for each AC coefficient that does not round to zero. `scaled` are their sizes in steps.
#[inline]
fn worth_trying(scaled: &[f32; 64]) -> u64 {
    // A byte for each comparison vectorises, and the product gathers eight of them into bits.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags: [u8; 64] = from_fn(|k| u8::from(scaled[k] >= 0.5));
    let (rows, _) = flags.as_chunks::<8>();
    let gathered = from_fn(|row| (u64::from_le_bytes(rows[row]).wrapping_mul(GATHER) >> 56) as u8);
    u64::from_le_bytes(gathered) & !1
}

/// The steps of one plane, and what each way of coding a level costs in units of squared error.
pub(super) struct Quantiser {
    pub(super) steps: [f32; 64],
    inverse: [f32; 64],
    /// A block with less energy than this has no AC level.
    silence: f32,
    /// By a level's size, then by the zeros before it.
    costs: [[f32; 64]; 11],
    end_cost: f32,
}

impl Quantiser {
    /// `lengths` are the bits of each AC symbol's code.
    pub(super) fn new(steps: &[u8; 64], lengths: &[f32; 256], price: f32) -> Self {
        let smallest = f32::from(steps[1..].iter().copied().min().unwrap_or(1));
        let bits = |size: usize, run: usize| {
            (run / 16) as f32 * lengths[usize::from(ZERO_RUN)]
                + lengths[((run % 16) << 4) | size]
                + size as f32
        };
        Quantiser {
            steps: steps.map(f32::from),
            inverse: steps.map(|step| 1.0 / f32::from(step)),
            silence: smallest * smallest / 4.0,
            costs: from_fn(|size| from_fn(|run| price * bits(size, run))),
            end_cost: price * lengths[usize::from(END_OF_BLOCK)],
        }
    }

    pub(super) fn dc(&self, block: &Block) -> i32 {
        round(block.coefficients[0] * self.inverse[0]).clamp(-LARGEST_LEVEL - 1, LARGEST_LEVEL)
    }

    pub(super) fn quantise(&self, block: &Block) -> Levels {
        let dc = self.dc(block);
        let dc_error = block.coefficients[0] - dc as f32 * self.steps[0];
        let error = block.energy + dc_error * dc_error;
        let exact_dc = Some(block.coefficients[0] * self.inverse[0]);
        let mut result = Levels {
            levels: [0; 64],
            used: 0,
            error,
            cost: self.end_cost,
            exact_dc,
        };
        result.levels[0] = dc as i16;
        if block.energy >= self.silence {
            self.choose_ac(block, &mut result);
        }
        result
    }

    /// Finds the cheapest path through the coefficients that could be kept.
    fn choose_ac(&self, block: &Block, result: &mut Levels) {
        let scaled: [f32; 64] = from_fn(|k| block.coefficients[k].abs() * self.inverse[k]);
        let mut candidates = worth_trying(&scaled);
        let mut path = [Step::default(); 64];
        let mut count = 1;
        while candidates != 0 {
            let position = candidates.trailing_zeros() as usize & 63;
            candidates &= candidates - 1;
            let magnitude = block.coefficients[position].abs();
            let nearest = ((scaled[position] + 0.5) as i32).min(LARGEST_LEVEL);
            let mut step = self.best_step(&path[..count], position, magnitude, nearest);
            step.floor = step.score.min(path[count - 1].floor);
            path[count] = step;
            count += 1;
        }

        let total = |step: &Step| {
            step.score
                + if step.position < 63 {
                    self.end_cost
                } else {
                    0.0
                }
        };
        let mut at = 0;
        for other in 1..count {
            if total(&path[other]) < total(&path[at]) {
                at = other;
            }
        }
        result.cost = total(&path[at]);
        while at != 0 {
            let step = path[at];
            let position = usize::from(step.position);
            let is_negative = block.coefficients[position] < 0.0;
            result.levels[position] = if is_negative { -step.level } else { step.level };
            result.used |= 1 << position;
            result.error -= step.saved;
            result.cost += step.saved;
            at = step.from.into();
        }
    }

    /// The cheapest way to reach the coefficient at `position` from one of the steps so far.
    #[inline]
    fn best_step(&self, path: &[Step], position: usize, magnitude: f32, nearest: i32) -> Step {
        let mut best = Step {
            score: f32::INFINITY,
            position: position as u8,
            ..Step::default()
        };
        // A smaller level is cheaper only where it has fewer bits.
        let is_power_of_two = nearest > 1 && nearest & (nearest - 1) == 0;
        let lowest = if is_power_of_two {
            nearest - 1
        } else {
            nearest
        };
        for level in lowest..nearest + 1 {
            let stored = level as f32 * self.steps[position];
            let saved = stored * (2.0 * magnitude - stored);
            let costs = &self.costs[usize::from(size_of(level))];
            for (from, earlier) in path.iter().enumerate().rev() {
                if earlier.floor - saved >= best.score {
                    break;
                }
                let zeros = position - usize::from(earlier.position) - 1;
                let score = earlier.score + costs[zeros & 63] - saved;
                if score < best.score {
                    best = Step {
                        score,
                        saved,
                        level: level as i16,
                        from: from as u8,
                        ..best
                    };
                }
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quantise(price: f32) -> Levels {
        let mut coefficients = [0.0; 64];
        coefficients[1] = -52.0;
        coefficients[40] = 6.0;
        Quantiser::new(&[10; 64], &[4.0; 256], price).quantise(&Block {
            coefficients,
            energy: 52.0 * 52.0 + 36.0,
        })
    }

    #[test]
    fn free_bits_give_plain_rounding() {
        let result = quantise(0.0);
        assert_eq!(result.levels[1], -5);
        assert_eq!(result.levels[40], 1);
        assert_eq!(result.error, 4.0 + 16.0);
        let mut symbols = Vec::new();
        result.symbols(|symbol, _| symbols.push(symbol));
        assert_eq!(symbols, [0x03, 0xF0, 0xF0, 0x61, 0x00]);
    }

    #[test]
    fn a_level_that_saves_less_than_its_bits_cost_is_dropped() {
        // It saves 36 - 16 = 20 for 13 bits.
        assert_eq!(quantise(1.5).levels[40], 1);
        assert_eq!(quantise(1.6).levels[40], 0);
    }
}

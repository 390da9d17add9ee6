//! Choosing DC levels along the scan. Each is coded as its difference from the last, so a level
//! that is rounded the other way can save bits.

use super::trellis::Levels;
use crate::jpeg::huffman::size_of;

/// The DC level of each block. `lengths` are the bits of each size's code, and `bit` is what one
/// costs in squared steps.
pub(super) fn along<'a>(
    blocks: impl Iterator<Item = &'a Levels>,
    lengths: &[f32; 256],
    bit: f32,
) -> Vec<i16> {
    let costs: [f32; 16] = std::array::from_fn(|size| bit * (lengths[size] + size as f32));
    // For each block its two candidates, each with the better of the two before it.
    let mut trail = Vec::<[(i16, bool); 2]>::new();
    let mut totals = [0.0f32; 2];
    let mut last = [0i16; 2];
    for block in blocks {
        let nearest = block.levels[0];
        let exact = block
            .exact_dc
            .filter(|exact| exact.abs() < 1023.0)
            .unwrap_or(nearest.into());
        let other = nearest + i16::from(exact > nearest.into()) - i16::from(exact < nearest.into());
        let paths = [nearest, other].map(|level| {
            let via = [0, 1].map(|from| {
                totals[from] + costs[usize::from(size_of((level - last[from]).into())) & 15]
            });
            let off = f32::from(level) - exact;
            (via[0].min(via[1]) + off * off, (level, via[1] < via[0]))
        });
        totals = paths.map(|(total, _)| total - paths[0].0);
        last = [nearest, other];
        trail.push(paths.map(|(_, step)| step));
    }
    let mut choice = totals[1] < totals[0];
    let mut levels = vec![0; trail.len()];
    for (level, steps) in levels.iter_mut().zip(trail).rev() {
        let (chosen, came_from) = steps[usize::from(choice)];
        *level = chosen;
        choice = came_from;
    }
    levels
}

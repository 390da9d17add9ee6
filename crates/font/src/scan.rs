//! Filling a shape, given in the pixels of its cell, with ink.

use dwin_core::Size;

use crate::Glyph;
use crate::shape::Shape;

/// Scan lines for each row of a grey glyph.
const GRAY_LINES: usize = 8;
/// A stroke that misses every row is restored if it is at least this thick.
const THINNEST: f32 = 0.3;

/// Calls `run(line, from, to)` for each stretch inside the shape on lines across `axis`,
/// `per_pixel` to a pixel.
fn runs(
    shape: &Shape,
    axis: usize,
    pixels: u16,
    per_pixel: usize,
    mut run: impl FnMut(usize, f32, f32),
) {
    let lines = usize::from(pixels) * per_pixel;
    let line_at = |coordinate: f32| {
        (coordinate * per_pixel as f32 - 0.5)
            .ceil()
            .clamp(0.0, lines as f32) as usize
    };
    let mut crossings: Vec<(usize, f32, i32)> = Vec::new();
    for (from, to) in shape.edges() {
        let (low, high, winding) = if from[axis] < to[axis] {
            (from, to, 1)
        } else {
            (to, from, -1)
        };
        for line in line_at(low[axis])..line_at(high[axis]) {
            let share =
                ((line as f32 + 0.5) / per_pixel as f32 - low[axis]) / (high[axis] - low[axis]);
            crossings.push((
                line,
                low[1 - axis] + (high[1 - axis] - low[1 - axis]) * share,
                winding,
            ));
        }
    }
    // An opening edge sorts before a closing one at the same place, so that touching contours
    // merge.
    crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
    for line in crossings.chunk_by(|a, b| a.0 == b.0) {
        let mut depth = 0;
        let mut start = 0.0;
        for &(index, at, winding) in line {
            if depth == 0 {
                start = at;
            }
            depth += winding;
            if depth == 0 && at > start {
                run(index, start, at);
            }
        }
    }
}

/// One bit a pixel. Each stretch gets its own length rounded, and at least one pixel, so that stems
/// are even and none vanishes. `extra` pixels are added to each.
pub(crate) fn mono(shape: &Shape, cell: Size, extra: f32) -> Glyph {
    let width = usize::from(cell.width);
    let height = usize::from(cell.height);
    let mut glyph = Glyph::blank(cell);
    runs(shape, 1, cell.height, 1, |row, from, to| {
        let length = (to - from + extra).round().max(1.0);
        let start = ((from + to - length) / 2.0).round();
        let [start, end] = [start, start + length].map(|x| x.clamp(0.0, width as f32) as usize);
        glyph.ink[row * width..][start..end].fill(255);
    });
    runs(shape, 0, cell.width, 1, |column, from, to| {
        let missed = (from - 0.5).ceil() >= (to - 0.5).ceil();
        let row = ((from + to) / 2.0).max(0.0) as usize;
        let inked = |y: f32| {
            y >= 0.0 && (y as usize) < height && glyph.ink[y as usize * width + column] > 0
        };
        if missed && to - from >= THINNEST && row < height && !inked(from - 0.5) && !inked(to + 0.5)
        {
            glyph.ink[row * width + column] = 255;
        }
    });
    keep_a_dot(glyph, shape)
}

/// Ink by the share of each pixel that the shape covers.
pub(crate) fn gray(shape: &Shape, cell: Size, extra: f32) -> Glyph {
    let width = usize::from(cell.width);
    let mut cover = vec![0.0f32; cell.pixels()];
    runs(shape, 1, cell.height, GRAY_LINES, |line, from, to| {
        let [from, to] = [from - extra / 2.0, to + extra / 2.0].map(|x| x.clamp(0.0, width as f32));
        for x in from as usize..to.ceil() as usize {
            cover[line / GRAY_LINES * width + x] +=
                (to.min(x as f32 + 1.0) - from.max(x as f32)).max(0.0);
        }
    });
    // Sixteen levels are stored; rounding to them here keeps the faintest from counting as ink.
    let level = |cover: f32| (cover / GRAY_LINES as f32 * 15.0).round().min(15.0) as u8 * 17;
    keep_a_dot(
        Glyph {
            size: cell,
            ink: cover.into_iter().map(level).collect(),
        },
        shape,
    )
}

/// A shape too small for any pixel still gets one, so that no printable glyph is empty.
fn keep_a_dot(mut glyph: Glyph, shape: &Shape) -> Glyph {
    if !shape.points.is_empty() && glyph.ink.iter().all(|ink| *ink == 0) {
        let middle = |axis, side: u16| {
            let (low, high) = shape.extent(axis);
            ((low + high) / 2.0).clamp(0.0, f32::from(side - 1)) as usize
        };
        glyph.ink[middle(1, glyph.size.height) * usize::from(glyph.size.width)
            + middle(0, glyph.size.width)] = 255;
    }
    glyph
}

//! Fitting a face to a cell, with no tuning.
//!
//! The proportions are those of the factory font: capitals 0.68 of the height, the baseline at
//! 0.82. Each glyph is hinted twice, at its height for y and at its width for x, so that stems stay
//! on the pixel grid even when it is squeezed.

use dwin_core::Size;

use crate::face::{Edges, Hinting, OpenFace};
use crate::shape::Shape;
use crate::{Glyph, Style, scan};

const CAP_HEIGHT: f32 = 0.68;
const BASELINE: f32 = 0.82;
/// How much of the cell a full ideograph takes.
const IDEOGRAPH: f32 = 0.9;
/// Letters are widened to fill their cell by at most this; in a wider cell they keep their shape.
const MOST_STRETCH: f32 = 1.25;
/// The em at which a face is measured.
const GAUGE: f32 = 1000.0;

/// How characters sit in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    /// Letters fill their cell, as digits must to line up. Ideographs are full width.
    Fixed,
    /// Letters keep their own width.
    Proportional,
    /// Everything is drawn to the scale of the ideographs.
    FullWidth,
}

/// Pixels to the em in each direction, and the baseline's row from the top.
#[derive(Clone, Copy, Debug)]
struct Scale {
    em: [f32; 2],
    baseline: f32,
    /// Whether glyphs start at the left edge, as in a cell far wider than the letters.
    flush_left: bool,
}

/// One face fitted to one cell.
pub(crate) struct Fitted<'a> {
    face: &'a OpenFace<'a>,
    cell: Size,
    edges: Edges,
    setting: Setting,
    style: Style,
    letters: Scale,
    ideographs: Scale,
}

/// A glyph, and whether the cell cut off some of its ink.
pub(crate) struct Drawn {
    pub(crate) glyph: Glyph,
    pub(crate) clipped: bool,
}

/// Whether East Asian text gives the character a square cell.
fn is_wide(character: char) -> bool {
    const WIDE: [std::ops::RangeInclusive<char>; 5] = [
        '\u{1100}'..='\u{115F}',
        '\u{2E80}'..='\u{D7A3}',
        '\u{F900}'..='\u{FAFF}',
        '\u{FE30}'..='\u{FF60}',
        '\u{FFE0}'..='\u{FFE6}',
    ];
    WIDE.iter().any(|block| block.contains(&character))
}

/// Lines and blocks are meant to touch their neighbours.
fn joins(character: char) -> bool {
    matches!(character, '_' | '\u{2500}'..='\u{259F}')
}

/// Sizes in quarter pixels, so that glyphs share their hinters.
fn quarters(em: f32) -> f32 {
    ((em * 4.0).floor() / 4.0).clamp(1.0, 4096.0)
}

/// How far the characters of `sample` that the face has reach below and above the baseline.
fn reach(face: &OpenFace<'_>, sample: &str, em: f32, hinting: Hinting) -> Option<(f32, f32)> {
    let extents = sample
        .chars()
        .filter_map(|character| face.shape(character, em, hinting))
        .map(|shape| shape.extent(1));
    extents
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .filter(|(low, high)| high > low)
}

fn letter_scale(face: &OpenFace<'_>, cell: Size, setting: Setting, style: Style) -> Scale {
    let width = f32::from(cell.width);
    let height = f32::from(cell.height);
    let cap =
        reach(face, "H", GAUGE, Hinting::Off).map_or(0.7, |(_, top)| top.max(0.2 * GAUGE) / GAUGE);
    // A spare row keeps descenders off the next line.
    let floor = if cell.height >= 10 {
        height - 1.0
    } else {
        height
    };
    let mut em = quarters((CAP_HEIGHT * height).round() / cap);
    let baseline = loop {
        let (low, high) =
            reach(face, "Hbdfhklgjpqy", em, Hinting::On).unwrap_or((-0.2 * em, 0.75 * em));
        let descent = (-low).round().max(0.0);
        let ascent = high.round();
        if ascent + descent <= floor || em <= 2.0 {
            break (BASELINE * height)
                .round()
                .clamp(ascent.min(floor - descent), floor - descent)
                .clamp(1.0, height);
        }
        em = quarters(em * 0.98);
    };
    let digit = face
        .shape('0', em, Hinting::On)
        .map(|shape| shape.advance)
        .filter(|advance| *advance > 0.0);
    let stretch = width / digit.unwrap_or(0.6 * em);
    let flush_left = stretch > MOST_STRETCH;
    let stretch = if flush_left || setting == Setting::Proportional {
        stretch.min(1.0)
    } else {
        stretch
    };
    Scale {
        em: [em * stretch, em].map(|em| quarters(em * style.scale)),
        baseline,
        flush_left,
    }
}

fn ideograph_scale(face: &OpenFace<'_>, cell: Size, style: Style) -> Scale {
    let width = f32::from(cell.width);
    let height = f32::from(cell.height);
    let (low, high) = match reach(face, "中国永東", GAUGE, Hinting::Off) {
        Some((low, high)) => (low / GAUGE, high / GAUGE),
        None => (-0.2, 0.8),
    };
    let em = (IDEOGRAPH * height).max(height - 1.25) / (high - low).max(0.5);
    let em = em.min(1.1 * height) * style.scale;
    let baseline = (height / 2.0 + em * (high + low) / 2.0)
        .round()
        .clamp(1.0, height);
    Scale {
        em: [em * width / height, em].map(quarters),
        baseline,
        flush_left: false,
    }
}

/// How many times a bitmap face goes into a cell, if it then fills it well enough.
fn whole_times(face: &OpenFace<'_>, cell: Size) -> Option<i32> {
    let OpenFace::Bitmap(strike) = face else {
        return None;
    };
    let times = (i32::from(cell.height) / strike.height())
        .min(i32::from(cell.width) / strike.digit_width());
    (times > 0 && i32::from(cell.height) - times * strike.height() <= i32::from(cell.height) / 4)
        .then_some(times)
}

/// Of the sizes of one face, that which fills a cell best without scaling, or else the nearest.
pub(crate) fn best_size<'a, 'b>(sizes: &'a [OpenFace<'b>], cell: Size) -> Option<&'a OpenFace<'b>> {
    sizes.iter().max_by_key(|face| {
        let height = if let OpenFace::Bitmap(strike) = face {
            strike.height()
        } else {
            0
        };
        (
            whole_times(face, cell).map(|times| times * height),
            -(height - i32::from(cell.height)).abs(),
        )
    })
}

impl<'a> Fitted<'a> {
    pub(crate) fn new(
        face: &'a OpenFace<'a>,
        cell: Size,
        edges: Edges,
        setting: Setting,
        style: Style,
    ) -> Self {
        let mut letters = letter_scale(face, cell, setting, style);
        let mut ideographs = ideograph_scale(face, cell, style);
        // A bitmap face that fits a whole number of times is copied pixel for pixel.
        if let (OpenFace::Bitmap(strike), Some(times)) = (face, whole_times(face, cell)) {
            let spare = i32::from(cell.height) - times * strike.height();
            let em = [(times * strike.height()) as f32 * style.scale; 2];
            let baseline = (spare / 2 + times * strike.ascent) as f32;
            letters = Scale {
                em,
                baseline,
                flush_left: i32::from(cell.width) >= 2 * times * strike.digit_width(),
            };
            ideographs = Scale {
                flush_left: false,
                ..letters
            };
        }
        Fitted {
            face,
            cell,
            edges,
            setting,
            style,
            letters,
            ideographs,
        }
    }

    /// The character, if the face has it.
    pub(crate) fn draw(&self, character: char) -> Option<Drawn> {
        let wide = self.setting == Setting::FullWidth || is_wide(character);
        let scale = if wide { self.ideographs } else { self.letters };
        let width = f32::from(self.cell.width);
        let height = f32::from(self.cell.height);
        let extra = self.style.thickening() * height / 32.0;
        let is_bitmap = matches!(self.face, OpenFace::Bitmap(_));
        let gap = if joins(character) || is_bitmap {
            0.0
        } else {
            (width / 16.0).round().max(1.0)
        };
        // Only the user's own scale may push ink out of the cell.
        let allowance = self.style.scale.max(1.0);
        let mut shape = self.squeezed(
            character,
            scale,
            ((width - gap) * allowance - extra.max(0.0)).max(1.0),
        )?;

        let above = scale.baseline * allowance;
        let below = (height - scale.baseline) * allowance;
        keep_within(&mut shape, above, below, wide);
        let (left, right) = shape.extent(0);
        let margin = (extra.max(0.0) / 2.0).ceil();
        let by_advance = (wide || is_bitmap) && shape.advance > 0.0;
        let shift = match (scale.flush_left, by_advance) {
            (true, true) => 0.0,
            (true, false) => margin - left.round(),
            // Full-width punctuation has its own place in the cell.
            (false, true) => ((width - shape.advance) / 2.0).round(),
            (false, false) => ((width - left - right) / 2.0 + 0.01).round(),
        };
        let lowest = margin - left.round();
        let highest = width - margin - right.round();
        let shift = if lowest <= highest {
            shift.clamp(lowest, highest)
        } else {
            shift
        };
        let [right_by, down_by] = self.style.offset.map(f32::from);
        shape.map(0, |x| x + shift + right_by);
        shape.map(1, |y| scale.baseline - y + down_by);

        let outside = |(low, high): (f32, f32), side: f32| low < -0.51 || high > side + 0.51;
        let clipped = !shape.points.is_empty()
            && (outside(shape.extent(0), width) || outside(shape.extent(1), height));
        let fill = if self.edges == Edges::Hard {
            scan::mono
        } else {
            scan::gray
        };
        Some(Drawn {
            glyph: fill(&shape, self.cell, extra),
            clipped,
        })
    }

    /// The hinted outline, no wider than `room`.
    fn squeezed(&self, character: char, scale: Scale, room: f32) -> Option<Shape> {
        let [mut em, em_down] = scale.em;
        let mut shape = self.face.shape(character, em_down, Hinting::On)?;
        let mut across = if em == em_down {
            shape.clone()
        } else {
            self.face.shape(character, em, Hinting::On)?
        };
        for _ in 0..4 {
            if across.width() <= room + 0.3 {
                break;
            }
            em = quarters(em * ((room + 0.3) / across.width()).min(0.97));
            across = self.face.shape(character, em, Hinting::On)?;
        }
        if across.points.len() == shape.points.len() {
            for (point, other) in shape.points.iter_mut().zip(&across.points) {
                point[0] = other[0];
            }
        } else {
            shape.map(0, |x| x * em / em_down);
        }
        shape.advance = across.advance;
        if shape.width() > room + 0.3 {
            let left = shape.extent(0).0;
            let factor = room / shape.width();
            shape.map(0, |x| left.round() + (x - left) * factor);
        }
        Some(shape)
    }
}

/// Brings what reaches too far from the baseline back. A letter keeps its baseline; an ideograph
/// may move.
fn keep_within(shape: &mut Shape, above: f32, below: f32, may_move: bool) {
    let (low, high) = shape.extent(1);
    let floats = may_move || high <= 0.0 || low > 0.5 * above;
    if floats && high - low <= above + below + 0.3 {
        let shift = (-below - low).round().max(0.0) - (high - above).round().max(0.0);
        return shape.map(1, |y| y + shift);
    }
    let up = if high > above + 0.3 {
        above / high
    } else {
        1.0
    };
    let down = if -low > below + 0.3 {
        below / -low
    } else {
        1.0
    };
    shape.map(1, |y| y * if y > 0.0 { up } else { down });
}

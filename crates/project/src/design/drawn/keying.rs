//! Icons with a key colour. A panel drops each pixel that is near to the icon's top left one.

use dwin_core::{Color, Result};
use dwin_picture::{Picture, Settings};

/// A panel drops a pixel if every channel is nearer to the key than this (`filter = 0`).
const FILTER: u8 = 16;

/// Colours that differ by no more than this are the same to the eye.
const SAME: u8 = 2;

/// Below this many dB, a keyed icon has a fringe or holes that people see.
pub(super) const LEAST_FIDELITY: f64 = 24.0;

/// The mean of some colours.
pub(super) fn mean(colors: impl Iterator<Item = Color>) -> Color {
    let mut sums = [0u64; 3];
    let mut count = 0;
    for color in colors {
        for (sum, channel) in sums.iter_mut().zip(color.0) {
            *sum += u64::from(channel);
        }
        count += 1;
    }
    Color(sums.map(|sum| ((sum + count / 2) / count.max(1)) as u8))
}

/// How bright a colour looks, from 0 to 255.
pub(super) fn brightness(Color([red, green, blue]): Color) -> u8 {
    ((77 * u32::from(red) + 150 * u32::from(green) + 29 * u32::from(blue)) / 256) as u8
}

/// Whether a picture has only one colour.
pub(super) fn is_flat(picture: &Picture) -> bool {
    let mean = mean(picture.colors());
    picture.colors().all(|color| color.distance(mean) <= SAME)
}

/// Whether each row of a picture has only one colour.
pub(super) fn has_flat_rows(picture: &Picture) -> bool {
    let colors: Vec<Color> = picture.colors().collect();
    let mut rows = colors.chunks(usize::from(picture.size().width).max(1));
    rows.all(|row| row.iter().all(|color| color.distance(row[0]) <= SAME))
}

fn squared_distance(a: Color, b: Color) -> u64 {
    a.0.into_iter()
        .zip(b.0)
        .map(|(a, b)| u64::from(a.abs_diff(b)).pow(2))
        .sum()
}

/// Something that is drawn, and the same box without it.
#[derive(Clone, Copy)]
pub(super) struct Cut<'a> {
    pub(super) drawn: &'a Picture,
    pub(super) beneath: &'a Picture,
}

impl Cut<'_> {
    /// The error that the pixels make which a panel would drop with this key, although they are
    /// drawn.
    fn loss(self, key: Color) -> u64 {
        let pixels = self.drawn.colors().zip(self.beneath.colors());
        let dropped = pixels.filter(|(drawn, beneath)| {
            drawn.distance(key) < FILTER && drawn.distance(*beneath) >= 2 * FILTER
        });
        dropped
            .map(|(drawn, beneath)| squared_distance(drawn, beneath))
            .sum()
    }

    /// The icon, with the key wherever nothing is drawn.
    pub(super) fn keyed(self, key: Color) -> Picture {
        let mut pixels = self.drawn.colors().zip(self.beneath.colors());
        let mut icon = Picture::from_fn(self.drawn.size(), |_, _| match pixels.next() {
            Some((drawn, beneath)) if drawn.distance(beneath) > SAME => drawn,
            _ => key,
        });
        icon.set(0, 0, key);
        icon
    }
}

/// The key for some icons. It is the mean colour beneath them, so that soft edges and a JPEG's
/// noise blend in. Only if that would punch holes into them is it a colour nearby.
pub(super) fn choose_key(cuts: &[Cut<'_>]) -> Color {
    let mean = mean(cuts.iter().flat_map(|cut| cut.beneath.colors()));
    let shifted = |by: [i8; 3]| {
        Color(std::array::from_fn(|channel| {
            mean.0[channel].saturating_add_signed(by[channel])
        }))
    };
    let shifts = [[0, 0, 0], [0, 0, 40], [0, 0, -40], [40, 0, 0], [-40, 0, 0]];
    let loss = |key: &Color| cuts.iter().map(|cut| cut.loss(*key)).sum::<u64>();
    shifts
        .map(shifted)
        .into_iter()
        .min_by_key(loss)
        .unwrap_or(mean)
}

/// An icon as a panel decodes it.
pub(super) fn decoded(icon: &Picture, encoding: &Settings) -> Result<Picture> {
    Picture::from_jpeg(&dwin_picture::encode(icon, encoding)?.jpeg)
}

/// How near a decoded, keyed icon comes to what should be drawn, in dB.
pub(super) fn fidelity(icon: &Picture, wanted: Cut<'_>) -> f64 {
    let key = icon.get(0, 0).unwrap_or(Color::BLACK);
    let mut error = 1;
    for ((own, drawn), beneath) in icon
        .colors()
        .zip(wanted.drawn.colors())
        .zip(wanted.beneath.colors())
    {
        let shown = if own.distance(key) < FILTER {
            beneath
        } else {
            own
        };
        error += squared_distance(shown, drawn);
    }
    let most = 3.0 * 255.0 * 255.0 * icon.size().pixels() as f64;
    10.0 * (most / error as f64).log10()
}

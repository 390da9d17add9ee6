//! Flattening transparency. A library has no alpha: the panel filters out the colour of the
//! top-left pixel.

use std::str::FromStr;

use dwin_core::text::{FromToml, Node};
use dwin_core::{Code, Color, Report, Size, serde_json};

use crate::Picture;
use crate::load::Decoded;

/// Pixels with less alpha than this take the key colour.
const VISIBLE: u8 = 128;
/// Visible colours nearer to the key than this may be filtered out with it.
const TOO_NEAR: u8 = 24;
/// A key at least this far from every visible colour is good enough.
const WELL_APART: u8 = 96;
const CANDIDATES: [[u8; 3]; 8] = [
    [255, 0, 255],
    [0, 255, 0],
    [0, 255, 255],
    [0, 0, 255],
    [255, 0, 0],
    [255, 255, 0],
    [0, 0, 0],
    [255, 255, 255],
];

/// The colour that stands for transparency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// One that the picture does not use.
    Auto,
    /// This one.
    Color(Color),
}

impl FromStr for Key {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Key::Auto);
        }
        text.parse()
            .map(Key::Color)
            .map_err(|help| format!("{help}; or write auto"))
    }
}

impl FromToml for Key {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        report.take(node.parsed())
    }

    fn schema() -> serde_json::Value {
        serde_json::json!({ "type": "string", "title": "colour, or \"auto\"" })
    }
}

/// What becomes of transparent pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Matte {
    /// They are blended onto this colour.
    Onto(Color),
    /// They and the top-left pixel take the key. Soft edges are blended onto the colour, if one is
    /// given.
    Keyed(Key, Option<Color>),
}

fn blend([r, g, b, alpha]: [u8; 4], onto: Color) -> [u8; 3] {
    let over = u32::from(alpha);
    let under = 255 - u32::from(alpha);
    let mix = |top: u8, bottom: u8| {
        ((u32::from(top) * over + u32::from(bottom) * under + 127) / 255) as u8
    };
    [mix(r, onto.0[0]), mix(g, onto.0[1]), mix(b, onto.0[2])]
}

impl Matte {
    pub(crate) fn flatten(self, decoded: Decoded, report: &mut Report) -> Picture {
        match (self, decoded) {
            (Matte::Onto(_), Decoded::Rgb(size, rgb)) => Picture {
                size,
                rgb,
                key: None,
            },
            (Matte::Onto(color), Decoded::Rgba(size, rgba)) => {
                let pixels: Vec<[u8; 3]> = rgba
                    .as_chunks()
                    .0
                    .iter()
                    .map(|pixel| blend(*pixel, color))
                    .collect();
                Picture {
                    size,
                    rgb: pixels.into_flattened(),
                    key: None,
                }
            }
            (Matte::Keyed(key, _), Decoded::Rgb(size, rgb)) => {
                // Art without alpha may have the key painted in already.
                let visible =
                    |pixel: &[u8; 3]| Some(Color(*pixel)).filter(|color| Key::Color(*color) != key);
                keyed(
                    size,
                    rgb.as_chunks().0.iter().map(visible).collect(),
                    key,
                    report,
                )
            }
            (Matte::Keyed(key, edge), Decoded::Rgba(size, rgba)) => {
                let visible = |&[r, g, b, alpha]: &[u8; 4]| {
                    (alpha >= VISIBLE).then(|| {
                        Color(edge.map_or([r, g, b], |edge| blend([r, g, b, alpha], edge)))
                    })
                };
                keyed(
                    size,
                    rgba.as_chunks().0.iter().map(visible).collect(),
                    key,
                    report,
                )
            }
        }
    }
}

fn keyed(size: Size, mut pixels: Vec<Option<Color>>, key: Key, report: &mut Report) -> Picture {
    pixels[0] = None;
    let nearest = |key: Color| {
        pixels
            .iter()
            .flatten()
            .map(|color| color.distance(key))
            .min()
            .unwrap_or(u8::MAX)
    };
    let key = match key {
        Key::Color(color) => color,
        Key::Auto => {
            let best = CANDIDATES
                .map(Color)
                .into_iter()
                .min_by_key(|key| WELL_APART.saturating_sub(nearest(*key)));
            best.unwrap_or(Color::BLACK)
        }
    };
    if nearest(key) < TOO_NEAR {
        let message = format!(
            "visible pixels are so close to the key {key} that the panel may drop them too"
        );
        report.push(Code::KeyColor.warning(
            message,
            "choose a key that the picture does not use, or `auto`",
        ));
    }
    Picture {
        size,
        rgb: pixels
            .iter()
            .flat_map(|pixel| pixel.unwrap_or(key).0)
            .collect(),
        key: Some(key),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(matte: Matte, pixels: &[[u8; 4]]) -> Vec<[u8; 3]> {
        let decoded = Decoded::Rgba(Size::new(pixels.len() as u16, 1), pixels.concat());
        matte
            .flatten(decoded, &mut Report::default())
            .pixels()
            .to_vec()
    }

    #[test]
    fn half_transparent_red_on_white_is_pink() {
        assert_eq!(
            row(Matte::Onto(Color::WHITE), &[[255, 0, 0, 128]]),
            [[255, 127, 127]]
        );
    }

    #[test]
    fn an_automatic_key_avoids_the_pictures_colours_and_takes_the_corner() {
        let pixels = [[9, 9, 9, 255], [250, 0, 250, 255], [1, 2, 3, 0]];
        assert_eq!(
            row(Matte::Keyed(Key::Auto, None), &pixels),
            [[0, 255, 0], [250, 0, 250], [0, 255, 0]]
        );
    }
}

//! A part that is drawn by itself, on nothing.

use dwin_core::{Color, Size};

use crate::Picture;

/// Pixels that cover what lies beneath them wholly, partly or not at all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layer {
    pub(super) size: Size,
    /// Red, green and blue times the opacity, and then the opacity.
    pub(super) pixels: Vec<[u8; 4]>,
}

impl Layer {
    /// Width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// How much each pixel covers, from 0 to 255, the top row first.
    pub fn coverage(&self) -> Vec<u8> {
        self.pixels.iter().map(|[.., alpha]| *alpha).collect()
    }

    /// The layer on top of a picture of its size.
    pub fn over(&self, beneath: &Picture) -> Picture {
        let mut picture = beneath.clone();
        for (pixel, [red, green, blue, alpha]) in picture
            .rgb
            .as_chunks_mut::<3>()
            .0
            .iter_mut()
            .zip(&self.pixels)
        {
            let through = u32::from(255 - alpha);
            for (channel, own) in pixel.iter_mut().zip([red, green, blue]) {
                *channel = own.saturating_add(((u32::from(*channel) * through + 127) / 255) as u8);
            }
        }
        picture
    }

    /// The colours of the pixels that cover most, on top of a colour.
    pub fn solid_colors(&self, beneath: Color) -> Vec<Color> {
        let most = self
            .pixels
            .iter()
            .map(|[.., alpha]| *alpha)
            .max()
            .unwrap_or(0);
        let blended = self.over(&Picture::from_fn(self.size, |_, _| beneath));
        let mut colors = Vec::new();
        for (color, [.., alpha]) in blended.pixels().iter().zip(&self.pixels) {
            if *alpha == most && most > 0 {
                colors.push(Color(*color));
            }
        }
        colors
    }
}

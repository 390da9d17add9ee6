//! The sizes of a variant's fonts and icons.

use dwin_core::text::Within;
use dwin_core::{Scale, Size};
use dwin_font::GRAY_ASCII_WIDTHS;

use super::Variant;
use crate::manifest::Manifest;

/// The width of font 0 that comes nearest to a scaled one. Every font 0 has these widths.
pub(super) fn font_zero_width(width: i32, scale: Scale) -> i32 {
    let wanted = scale.length(width);
    let nearest = GRAY_ASCII_WIDTHS
        .into_iter()
        .min_by_key(|own| (i32::from(*own) - wanted).abs());
    nearest.map_or(width, i32::from)
}

/// A font's cell keeps its shape. Its ASCII may come from font 0, at half the height.
fn cell(size: Size, scale: Scale) -> Size {
    let height = 2 * font_zero_width(i32::from(size.height / 2), scale) as u32;
    let width = u32::from(size.width) * height / u32::from(size.height.max(1));
    Size::new(width.clamp(1, 255) as u16, height as u16)
}

impl Variant {
    /// By how much the pictures of an icon library are scaled.
    pub(crate) fn scale_of_icons(&self, library: &str) -> Option<Scale> {
        let is_its_own = ["source", "size"]
            .iter()
            .any(|key| self.states(&["icons", library, key]));
        self.scale.filter(|_| !is_its_own)
    }
}

/// Scales the sizes that the variant does not state itself.
pub(super) fn scale(manifest: &mut Manifest, variant: &Variant, scale: Scale) {
    for (name, font) in &mut manifest.fonts.0 {
        let font = &mut font.value;
        if !variant.states(&["fonts", name, "size"]) {
            font.size = font.size.map(|size| cell(size, scale));
        }
        if let Some(Within(width)) = font.max_width
            && !variant.states(&["fonts", name, "max_width"])
        {
            font.max_width = Some(Within(font_zero_width(width, scale)));
        }
    }
    for (name, icons) in &mut manifest.icons.0 {
        if !variant.states(&["icons", name, "size"]) {
            icons.value.size = icons.size.map(|size| scale.size(size));
        }
    }
}

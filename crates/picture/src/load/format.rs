//! Recognising source pictures.

use super::{bmp, svg};

dwin_core::words! {
    /// A kind of source picture. Its word is its usual extension.
    #[non_exhaustive]
    pub enum Format {
        /// Windows bitmap.
        Bmp = "bmp",
        /// PNG.
        Png = "png",
        /// JPEG of any kind.
        Jpeg = "jpg",
        /// GIF.
        Gif = "gif",
        /// WebP.
        WebP = "webp",
        /// SVG.
        Svg = "svg",
        /// TIFF; the first page counts.
        Tiff = "tiff",
        /// A Windows icon; the largest size counts.
        Ico = "ico",
        /// Targa.
        Tga = "tga",
        /// A Windows bitmap without its file header.
        Dib = "dib",
        /// SVG compressed with gzip.
        Svgz = "svgz",
    }
}

impl Format {
    /// How much of a file [`Format::detect`] looks at.
    pub const HEAD_BYTES: usize = 4096;

    /// Recognises a picture by first bytes that no other kind of file has.
    pub fn detect(head: &[u8]) -> Option<Format> {
        Some(match head {
            [b'B', b'M', ..] if bmp::has_header(head) => Format::Bmp,
            [0x89, b'P', b'N', b'G', ..] => Format::Png,
            [0xFF, 0xD8, 0xFF, ..] => Format::Jpeg,
            [b'G', b'I', b'F', b'8', ..] => Format::Gif,
            [
                b'R',
                b'I',
                b'F',
                b'F',
                _,
                _,
                _,
                _,
                b'W',
                b'E',
                b'B',
                b'P',
                ..,
            ] => Format::WebP,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Format::Tiff,
            _ if svg::starts(&head[..head.len().min(Format::HEAD_BYTES)]) => Format::Svg,
            _ => return None,
        })
    }

    /// As [`Format::detect`], for a file that is known to be a picture. Then a plausible header is
    /// enough.
    pub fn guess(head: &[u8]) -> Option<Format> {
        Format::detect(head).or(match *head {
            [0, 0, 1, 0, 1..=255, 0, _, _, _, _, 0 | 1, 0, ..] => Some(Format::Ico),
            [40 | 108 | 124, 0, 0, 0, _, _, _, _, _, _, _, _, 1, 0, ..] => Some(Format::Dib),
            [0x1F, 0x8B, 8, ..] => Some(Format::Svgz),
            [
                _,
                0 | 1,
                1..=3 | 9..=11,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                8 | 15 | 16 | 24 | 32,
                ..,
            ] => Some(Format::Tga),
            _ => None,
        })
    }

    /// The format that a file's extension promises.
    pub fn promised_by(name: &str) -> Option<Format> {
        match &*name.rsplit_once('.')?.1.to_ascii_lowercase() {
            "jpeg" => Some(Format::Jpeg),
            "tif" => Some(Format::Tiff),
            extension => extension.parse().ok(),
        }
    }

    /// Whether such a file is often the master that a picture beside it was exported from.
    pub fn is_master(self) -> bool {
        self >= Format::Tiff
    }
}

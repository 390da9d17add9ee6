//! QR codes.

use std::sync::Arc;

use dwin_core::{Code, Color, Point, Rect, Size};
use qrcode::bits::Bits;
use qrcode::{EcLevel, QrCode, Version};

use super::{Painter, fingerprint};

/// What 45 modules hold, and what 73 do.
pub(crate) const QR_BYTES: [usize; 2] = [154, 458];
/// Choosing a mask costs about as much as setting this many pixels.
const ENCODING: usize = 1 << 21;

/// How many modules a code has across.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) enum QrSize {
    Of45,
    Of73,
}

impl QrSize {
    /// The size that a panel picks for a text (TA guide, command 96).
    pub(crate) fn of(text: &[u8]) -> Self {
        if text.len() > QR_BYTES[0] {
            QrSize::Of73
        } else {
            QrSize::Of45
        }
    }
}

pub(super) struct Modules {
    side: i32,
    is_dark: Vec<bool>,
}

/// The text as the bits of a code of this version, if it fits.
fn encoded(text: &[u8], version: i16) -> Option<Bits> {
    let mut bits = Bits::new(Version::Normal(version));
    bits.push_byte_data(text).ok()?;
    bits.push_terminator(EcLevel::L).ok()?;
    Some(bits)
}

fn modules(text: &[u8], size: QrSize) -> Option<Modules> {
    let version = match size {
        QrSize::Of45 => 7,
        QrSize::Of73 => 14,
    };
    let bits = encoded(text, version)?;
    let code = QrCode::with_bits(bits, EcLevel::L).ok()?;
    let is_dark = code
        .to_colors()
        .into_iter()
        .map(|color| color == qrcode::Color::Dark)
        .collect();
    Some(Modules {
        side: code.width() as i32,
        is_dark,
    })
}

impl Painter {
    /// Draws a QR code in a dark and a light colour.
    pub(crate) fn qr_code(
        &mut self,
        text: &[u8],
        size: QrSize,
        at: Point,
        scale: u8,
        [dark, light]: [Color; 2],
    ) {
        let key = fingerprint((text, size));
        let code = match self.qr_codes.get(key) {
            _ if text.is_empty() || scale == 0 => return,
            Some(code) => code,
            None if !self.canvas.spend(ENCODING) => return,
            None => self
                .qr_codes
                .insert(key, modules(text, size).map(Arc::new), 1 << 18),
        };
        let Some(code) = code else {
            let message = format!("{} bytes do not fit the QR code", text.len());
            return self.complain(|| Code::IgnoredCommand.warning(message, "shorten the text"));
        };
        let side = code.side as u16 * u16::from(scale);
        self.canvas
            .paint(Rect::at(at, Size::new(side, side)), |Point { x, y }, _| {
                let row = (y - at.y) / i32::from(scale);
                let column = (x - at.x) / i32::from(scale);
                if code.is_dark[(row * code.side + column) as usize] {
                    dark
                } else {
                    light
                }
            });
    }
}

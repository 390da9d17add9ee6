//! The text commands of TA mode.

use dwin_core::layout::Words;
use dwin_core::{Color, Encoding, Point, Rect, Size, Slot};
use dwin_wire::drawing::{NumberMode, Ta, TaTextMode};

use super::{TaScreen, copy};
use crate::drawing::Device;
use crate::drawing::writing::{Cell, TextStyle, codes};

/// Where the sizes of all encodings but 0 and 5 start in [`dwin_font::TA_SIZES`].
const SQUARES: usize = 9;

fn style(font: u8, encoding: u8, size: u8, device: &mut Device) -> Option<TextStyle> {
    let encoding = Encoding::ALL.get(usize::from(encoding)).copied();
    let first = match encoding {
        Some(Encoding::EightBit | Encoding::Unicode) => 0,
        _ => SQUARES,
    };
    let Some((encoding, (width, height))) =
        encoding.zip(dwin_font::TA_SIZES.get(first + usize::from(size)))
    else {
        device.refuse(
            "there is no such encoding or size",
            "see the table of command 98",
        );
        return None;
    };
    Some(TextStyle {
        font: Slot(font.into()),
        encoding,
        cell: Size::new(*width, *height),
        is_proportional: false,
    })
}

impl TaScreen {
    /// The CFG can ask for the background to be restored, whatever the command says.
    fn put(
        &self,
        cell: &Cell,
        at: &mut Point,
        color: Color,
        mut back: Option<Color>,
        device: &mut Device,
    ) {
        if device.behaviour.restores_background && device.behaviour.restores_color {
            back = device.painter.canvas.picture.get(at.x, at.y);
        } else if device.behaviour.restores_background {
            let area = Rect::at(*at, cell.size).within(device.painter.canvas.bounds());
            copy(device.picture.0, area, area.origin(), device);
            back = None;
        }
        device.draw_cell(cell, *at, color, back);
        at.x += i32::from(cell.size.width) + self.gaps[0];
    }

    /// One line of text. `back` is the colour of its cells, if they are painted.
    fn line(
        &self,
        text: &[u8],
        style: TextStyle,
        mut at: Point,
        color: Color,
        back: Option<Color>,
        device: &mut Device,
    ) {
        for cell in device.cells(&codes(text, style.encoding), style) {
            self.put(&cell, &mut at, color, back, device);
        }
    }

    /// Obeys a command that draws a text or a number.
    pub(super) fn text(&self, command: Ta, device: &mut Device) {
        // Command 14 leaves a cell for the sign, and command 15 does not.
        let sign = if matches!(command, Ta::Number { .. }) {
            " "
        } else {
            ""
        };
        match command {
            Ta::Number {
                mode,
                color,
                back,
                digits,
                decimals,
                at,
                value,
            }
            | Ta::BareNumber {
                mode,
                color,
                back,
                digits,
                decimals,
                at,
                value,
            } => {
                let mode = NumberMode(mode);
                let text = device.number_text(mode, digits, decimals, &value.0, sign);
                // A number has its size as GBK text does.
                if let Some(style) = style(0, Encoding::Gbk as u8, mode.size(), device) {
                    self.line(
                        &text,
                        style,
                        at,
                        color,
                        mode.paints_cells().then_some(back),
                        device,
                    );
                }
            }
            Ta::Text {
                at,
                font,
                mode,
                size,
                color,
                back,
                text,
            } => {
                let mode = TaTextMode(mode);
                if let Some(mut style) = style(font, mode.encoding(), size, device) {
                    style.is_proportional = mode.is_proportional();
                    self.line(
                        &text.0,
                        style,
                        at,
                        color,
                        mode.paints_cells().then_some(back),
                        device,
                    );
                }
            }
            _ => self.text_in_fixed_font(command, device),
        }
    }

    /// Each of these commands has its font in a fixed slot (TA guide, section 6.6.6).
    fn text_in_fixed_font(&self, command: Ta, device: &mut Device) {
        let (at, text, style) = match command {
            Ta::Text12 { at, text } => (at, text, TextStyle::square(20, Encoding::Gbk, 6)),
            Ta::Text16 { at, text } => (at, text, TextStyle::square(23, Encoding::Gbk, 8)),
            Ta::Text24 { at, text } => (at, text, TextStyle::square(26, Encoding::Gb2312, 12)),
            Ta::Text32 { at, text } => (at, text, TextStyle::square(15, Encoding::Gb2312, 16)),
            _ => return,
        };
        self.wrapped(&text.0, style, at, device);
    }

    /// Text in the palette's colours, which goes on at the left edge.
    pub(super) fn wrapped(
        &self,
        text: &[u8],
        style: TextStyle,
        mut at: Point,
        device: &mut Device,
    ) {
        let codes = codes(text, style.encoding);
        let down = i32::from(style.cell.height) + self.gaps[1];
        for (code, cell) in codes.iter().zip(device.cells(&codes, style)) {
            match code {
                0x0D => at.x = 0,
                0x0A => at.y += down,
                _ => {
                    if at.x + i32::from(cell.size.width) > device.painter.canvas.bounds().x2 {
                        at = Point {
                            x: 0,
                            y: at.y + down,
                        };
                    }
                    self.put(&cell, &mut at, self.fore, Some(self.back), device);
                }
            }
        }
    }
}

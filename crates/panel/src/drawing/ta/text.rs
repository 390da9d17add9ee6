//! The text commands of TA mode.

use dwin_core::layout::Words;
use dwin_core::{Color, Encoding, Point, Rect, Size, Slot};

use super::{TaScreen, copy};
use crate::drawing::Sheet;
use crate::drawing::writing::{Cell, Type, codes};

/// The cell of each size in encodings 0 and 5. The others start at [`SQUARES`].
const CELLS: [(u16, u16); 31] = [
    (8, 8),
    (6, 12),
    (8, 16),
    (12, 24),
    (16, 32),
    (20, 40),
    (24, 48),
    (28, 56),
    (32, 64),
    (12, 12),
    (16, 16),
    (24, 24),
    (32, 32),
    (40, 40),
    (48, 48),
    (56, 56),
    (64, 64),
    (40, 80),
    (48, 96),
    (56, 112),
    (64, 128),
    (80, 80),
    (96, 96),
    (112, 112),
    (128, 128),
    (6, 8),
    (8, 10),
    (8, 12),
    (100, 200),
    (200, 200),
    (48, 64),
];
const SQUARES: usize = 9;

fn style(font: u8, encoding: u8, size: u8, sheet: &mut Sheet) -> Option<Type> {
    let encoding = Encoding::ALL.get(usize::from(encoding)).copied();
    let first = if matches!(encoding, Some(Encoding::EightBit | Encoding::Unicode)) {
        0
    } else {
        SQUARES
    };
    let found = encoding.zip(CELLS.get(first + usize::from(size)));
    if found.is_none() {
        sheet.refuse(
            "there is no such encoding or size",
            "see the table of command 98",
        );
    }
    found.map(|(encoding, (width, height))| Type {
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
        sheet: &mut Sheet,
    ) {
        if sheet.behaviour.restores_background && sheet.behaviour.restores_color {
            back = sheet.painter.canvas.picture.get(at.x, at.y);
        } else if sheet.behaviour.restores_background {
            let area = Rect::at(*at, cell.size).within(sheet.painter.canvas.bounds());
            copy(sheet.picture.0, area, area.origin(), sheet);
            back = None;
        }
        sheet.draw_cell(cell, *at, color, back);
        at.x += i32::from(cell.size.width) + self.gaps[0];
    }

    pub(super) fn text(
        &self,
        text: &[u8],
        font: u8,
        [mode, size]: [u8; 2],
        mut at: Point,
        [color, back]: [Color; 2],
        sheet: &mut Sheet,
    ) {
        let Some(style) = style(font, mode & 0x0F, size, sheet) else {
            return;
        };
        for cell in sheet.cells(
            &codes(text, style.encoding),
            Type {
                is_proportional: mode & 0x10 != 0,
                ..style
            },
        ) {
            self.put(
                &cell,
                &mut at,
                color,
                (mode & 0x40 != 0).then_some(back),
                sheet,
            );
        }
    }

    /// A number has its size as GBK text does, and paints its cells by bit 7.
    pub(super) fn number(
        &self,
        text: &[u8],
        mode: u8,
        at: Point,
        colors: [Color; 2],
        sheet: &mut Sheet,
    ) {
        self.text(
            text,
            0,
            [Encoding::Gbk as u8 | (mode >> 1) & 0x40, mode & 0x0F],
            at,
            colors,
            sheet,
        );
    }

    /// Text in the palette's colours, which goes on at the left edge.
    pub(super) fn wrapped(&self, text: &[u8], style: Type, mut at: Point, sheet: &mut Sheet) {
        let codes = codes(text, style.encoding);
        let down = i32::from(style.cell.height) + self.gaps[1];
        for (code, cell) in codes.iter().zip(sheet.cells(&codes, style)) {
            match code {
                0x0D => at.x = 0,
                0x0A => at.y += down,
                _ => {
                    if at.x + i32::from(cell.size.width) > sheet.painter.canvas.bounds().x2 {
                        at = Point {
                            x: 0,
                            y: at.y + down,
                        };
                    }
                    self.put(&cell, &mut at, self.fore, Some(self.back), sheet);
                }
            }
        }
    }
}

//! A T5UIC1. Its buffers are kept as the host sees them, and turned when the rotation changes.

use std::time::Duration;

use dwin_core::{Code, Color, Encoding, Point, Rect, Rotation, Size, Slot};
use dwin_wire::Fault;
use dwin_wire::drawing::{Area, Family, T5uic1};

use super::writing::{Type, codes};
use super::{Screen, Sheet, barcode};
use crate::choices;
use crate::paint::{Blend, Canvas, Keying, QrSize, Source, Sprite};

/// The width of ASCII in each size.
const WIDTHS: [u16; 10] = [6, 8, 10, 12, 14, 16, 20, 24, 28, 32];
const SRAM: u8 = 0x5A;
const DATA_FLASH: u8 = 0xA5;
const DATA_FLASH_BYTES: usize = 16 << 10;
const BANKS: u8 = 16;

#[derive(Clone, Copy, Debug)]
struct Animation {
    at: Point,
    library: Slot,
    icons: [u8; 2],
    period: Duration,
    /// How long it has run.
    age: Duration,
    is_running: bool,
}

impl Animation {
    fn icon(self) -> u16 {
        let [first, last] = self.icons;
        u16::from(first)
            + (self.age.as_millis() / self.period.as_millis()
                % (u128::from(last.saturating_sub(first)) + 1)) as u16
    }

    fn draw(self, sheet: &mut Sheet) {
        sheet.painter.icon(
            Source::Icon(self.library, self.icon()),
            Keying::Opaque,
            self.at,
            Blend::Replace,
        );
    }
}

pub(crate) struct T5uic1Screen {
    rotation: Rotation,
    areas: [Canvas; 2],
    animations: [Option<Animation>; 16],
}

fn keying(mode: u8) -> Keying {
    if mode & 0x80 != 0 {
        Keying::Opaque
    } else {
        Keying::Dark(choices::DARK_BELOW[usize::from((mode >> 5) & 1)])
    }
}

fn write(
    text: &[u8],
    size: u8,
    is_proportional: bool,
    mut at: Point,
    (color, back): (Color, Option<Color>),
    sheet: &mut Sheet,
) {
    let Some(width) = WIDTHS.get(usize::from(size & 0x0F)) else {
        return sheet.refuse("there is no such size", "use 0 to 9");
    };
    for cell in sheet.cells(
        &codes(text, Encoding::Gb2312),
        Type {
            is_proportional,
            ..Type::square(0, Encoding::Gb2312, *width)
        },
    ) {
        sheet.draw_cell(&cell, at, color, back);
        at.x += i32::from(cell.size.width);
    }
}

fn bitmap(at: Point, width: u16, colors: [Color; 2], bits: &[u8], sheet: &mut Sheet) {
    let row = usize::from(width.max(1)).div_ceil(8);
    sheet.painter.canvas.paint(
        Rect::at(at, Size::new(width, (bits.len() / row) as u16)),
        |Point { x, y }, _| {
            let x = (x - at.x) as usize;
            let y = (y - at.y) as usize;
            colors[usize::from((bits[y * row + x / 8] >> (7 - x % 8)) & 1)]
        },
    );
}

impl T5uic1Screen {
    fn bank(&self, id: u16) -> Source {
        Source::Bank(Slot(id.into()), Rotation::R0.less(self.rotation))
    }

    fn keep(&mut self, area: u8, id: u16, sheet: &mut Sheet) {
        let picture = sheet.painter.sprite(self.bank(id), Keying::Opaque);
        let area = &mut self.areas[usize::from(area & 1)];
        area.begin();
        if let Some(picture) = &picture {
            area.sprite(picture, Point::ORIGIN, Blend::Replace);
        }
    }

    fn paste(&self, area: u8, from: Rect, to: Point, keying: Keying, sheet: &mut Sheet) {
        let source = &self.areas[usize::from(area & 1)];
        let part = from.within(source.bounds());
        let size = Size::new((part.x2 - part.x1) as u16, (part.y2 - part.y1) as u16);
        let pixel = |x: u16, y: u16| {
            source
                .picture
                .get(part.x1 + i32::from(x), part.y1 + i32::from(y))
                .unwrap_or(Color::BLACK)
        };
        sheet.painter.canvas.sprite(
            &Sprite::new(dwin_picture::Picture::from_fn(size, pixel), keying),
            to,
            Blend::Replace,
        );
    }

    /// With bit 6 and not bit 7, area 0 comes back first.
    fn restore(&self, mode: u8, area: Rect, sheet: &mut Sheet) {
        if mode & 0xC0 == 0x40 {
            self.paste(0, area, area.origin(), Keying::Opaque, sheet);
        }
    }

    fn copy(&self, mode: u8, from: Area, to: Point, sheet: &mut Sheet) {
        let from = sheet.rect(from);
        if mode & 1 == 1 {
            self.restore(
                mode,
                Rect {
                    x1: to.x,
                    y1: to.y,
                    x2: to.x + from.x2 - from.x1,
                    y2: to.y + from.y2 - from.y1,
                },
                sheet,
            );
        }
        self.paste(mode, from, to, keying(mode), sheet);
    }

    fn icons(&self, mut at: Point, mode: u8, ids: &[u8], sheet: &mut Sheet) {
        for id in ids {
            if let Some(icon) = sheet.painter.sprite(
                Source::Icon(Slot((mode & 0x0F).into()), (*id).into()),
                keying(mode),
            ) {
                self.restore(mode, Rect::at(at, icon.picture.size()), sheet);
                sheet.painter.canvas.sprite(&icon, at, Blend::Replace);
                at.x += icon.bounds().x2;
            }
        }
    }

    fn rotate(&mut self, rotation: Rotation, sheet: &mut Sheet) {
        let turn = std::mem::replace(&mut self.rotation, rotation).less(rotation);
        for canvas in self
            .areas
            .iter_mut()
            .chain([&mut sheet.painter.canvas])
            .filter(|_| turn != Rotation::R0)
        {
            *canvas = Canvas::of(canvas.picture.turned(turn));
        }
        sheet.answer(b"\x34OK");
    }

    fn animate(&mut self, mode: u8, mut new: Animation, sheet: &mut Sheet) {
        let slot = &mut self.animations[usize::from(mode & 0x0F)];
        new.age = slot
            .filter(|_| mode & 0x40 == 0)
            .map_or(Duration::ZERO, |old| old.age);
        *slot = Some(new);
        if new.is_running {
            new.draw(sheet);
        }
    }

    fn access(command: T5uic1, sheet: &mut Sheet) {
        match command {
            T5uic1::Write {
                memory: SRAM,
                address,
                data,
            } => sheet.write_ram(address.into(), &data.0),
            T5uic1::Write {
                memory: DATA_FLASH,
                address,
                data,
            } if sheet.fits(address.into(), data.0.len(), DATA_FLASH_BYTES) => {
                sheet
                    .painter
                    .flash_mut()
                    .database
                    .write(address.into(), &data.0);
                sheet.answer(b"\x31\xA5OK");
            }
            T5uic1::Read {
                memory: memory @ (SRAM | DATA_FLASH),
                address,
                length,
            } => {
                let start = usize::from(address);
                let count = usize::from(length);
                let [high, low] = address.to_be_bytes();
                if sheet.fits(
                    start,
                    count,
                    if memory == SRAM {
                        sheet.ram.len()
                    } else {
                        DATA_FLASH_BYTES
                    },
                ) {
                    let bytes = if memory == SRAM {
                        sheet.ram[start..][..count].to_vec()
                    } else {
                        sheet.painter.flash().database.read(start, count)
                    };
                    sheet.answer_read(&[0x32, memory, high, low, length], &bytes);
                }
            }
            T5uic1::Store {
                bank: bank @ ..BANKS,
            } => {
                sheet
                    .painter
                    .flash_mut()
                    .nor
                    .write(usize::from(bank) * sheet.ram.len(), &sheet.ram);
                sheet.answer(b"\x33OK");
            }
            _ => sheet.refuse(
                "there is no such memory",
                "use 5A for SRAM, A5 for the data flash, and banks 0 to 15",
            ),
        }
    }
}

impl Screen for T5uic1Screen {
    const FAMILY: Family = Family::T5uic1;
    type Command = T5uic1;

    fn new(sheet: &mut Sheet) -> Self {
        let areas = [(); 2].map(|()| Canvas::new(sheet.setup.screen));
        let mut screen = T5uic1Screen {
            rotation: sheet.setup.config.rotation(),
            areas,
            animations: [None; 16],
        };
        if sheet.behaviour.starts_blank {
            screen.keep(0, 0, sheet);
        } else {
            screen.show_picture(0, sheet);
        }
        screen
    }

    fn read(body: &[u8]) -> Result<T5uic1, Fault> {
        T5uic1::of(body)
    }

    fn obey(&mut self, command: T5uic1, sheet: &mut Sheet) {
        let canvas = &mut sheet.painter.canvas;
        match command {
            T5uic1::Handshake {} => sheet.answer(b"\0OK"),
            T5uic1::Clear { color } => canvas.fill(canvas.bounds(), color),
            T5uic1::Dots {
                color,
                width,
                height,
                at,
            } => {
                for at in at {
                    canvas.fill(Rect::at(at, Size::new(width.into(), height.into())), color);
                }
            }
            T5uic1::Lines { color, through } => canvas.lines(&through, 1, color),
            T5uic1::Rectangle { mode, color, area } => match (mode, sheet.rect(area)) {
                (0, area) => sheet.painter.canvas.outline(area, 1, color),
                (1, area) => sheet.painter.canvas.fill(area, color),
                (2, area) => sheet.painter.canvas.xor(area, color),
                _ => sheet.refuse("there is no such mode", "use 0 to 2"),
            },
            T5uic1::Bitmap {
                at,
                width,
                color,
                back,
                bits,
            } => bitmap(at, width, [back, color], &bits.0, sheet),
            T5uic1::Move {
                mode,
                distance,
                color,
                area,
            } => sheet.shift(mode, distance, color, area),
            T5uic1::Text {
                mode,
                color,
                back,
                at,
                text,
            } => {
                write(
                    &text.0,
                    mode,
                    mode & 0x80 != 0,
                    at,
                    (color, (mode & 0x40 != 0).then_some(back)),
                    sheet,
                );
            }
            T5uic1::Number {
                mode,
                color,
                back,
                digits,
                decimals,
                at,
                value,
            } => {
                let text = sheet.number_text(mode, digits, decimals, &value.0, "");
                write(
                    &text,
                    mode,
                    false,
                    at,
                    (color, (mode & 0x80 != 0).then_some(back)),
                    sheet,
                );
            }
            T5uic1::QrCode { at, scale, text } => {
                canvas.fill(
                    Rect::at(at, Size::new(46 * u16::from(scale), 46 * u16::from(scale))),
                    Color::WHITE,
                );
                sheet.painter.qr_code(
                    &text.0,
                    QrSize::Of45,
                    at,
                    scale,
                    [Color::BLACK, Color::WHITE],
                );
            }
            T5uic1::Picture { id, .. } => {
                self.show_picture(id.into(), sheet);
            }
            T5uic1::Icons { at, mode, id } => self.icons(at, mode, &id, sheet),
            T5uic1::SramIcon { at, mode, address } => {
                sheet.icon_in_ram(address.into(), keying(mode), at);
            }
            T5uic1::Cache { area, id } => self.keep(area, id.into(), sheet),
            T5uic1::Copy { from, to } => self.copy(0x81, from, to, sheet),
            T5uic1::CopyWith { mode, from, to } => self.copy(mode, from, to, sheet),
            T5uic1::Animation {
                at,
                mode,
                library,
                first,
                last,
                delay,
            } => {
                let period = Duration::from_millis(10) * delay.max(1).into();
                let library = Slot((library & 0x0F).into());
                let new = Animation {
                    at,
                    library,
                    icons: [first, last],
                    period,
                    age: Duration::ZERO,
                    is_running: mode & 0x80 != 0,
                };
                self.animate(mode, new, sheet);
            }
            T5uic1::Animate { mask } => {
                for (bit, animation) in self
                    .animations
                    .iter_mut()
                    .enumerate()
                    .filter_map(|(bit, slot)| Some((bit, slot.as_mut()?)))
                {
                    animation.is_running = (mask >> bit) & 1 == 1;
                    if animation.is_running {
                        animation.draw(sheet);
                    }
                }
            }
            T5uic1::Barcode { at, digits } => {
                match digits
                    .0
                    .first_chunk::<12>()
                    .filter(|digits| digits.iter().all(|digit| *digit < 10))
                {
                    Some(digits) => barcode::draw(canvas, at, *digits),
                    None => sheet.refuse(
                        "a barcode has twelve bytes from 00 to 09",
                        "send digits, not ASCII",
                    ),
                }
            }
            T5uic1::Backlight { level } => {
                sheet.backlight = (u16::from(level) * 100).div_ceil(255) as u8;
            }
            T5uic1::Rotate { quarters } => self.rotate(Rotation::of_quarters(quarters), sheet),
            T5uic1::SecondSend { .. } => {
                sheet.note_once(Code::NotDrawn, "nothing is wired to the second port");
            }
            T5uic1::Write { .. } | T5uic1::Read { .. } | T5uic1::Store { .. } => {
                T5uic1Screen::access(command, sheet);
            }
            _ => {}
        }
    }

    fn show_picture(&mut self, id: u16, sheet: &mut Sheet) -> bool {
        self.keep(0, id, sheet);
        sheet.show(self.bank(id), id)
    }

    fn advance(&mut self, time: Duration, sheet: &mut Sheet) {
        for animation in self
            .animations
            .iter_mut()
            .flatten()
            .filter(|animation| animation.is_running)
        {
            let shown = animation.icon();
            animation.age += time;
            if animation.icon() != shown {
                animation.draw(sheet);
            }
        }
    }
}

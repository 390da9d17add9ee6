//! A T5UIC1. Its buffers are kept as the host sees them, and turned when the rotation changes.

use std::time::Duration;

use dwin_core::{Code, Color, Encoding, Point, Rect, Rotation, Size, Slot};
use dwin_wire::Fault;
use dwin_wire::drawing::{
    AnimationMode, Area, Family, IconMode, MoveMode, NumberMode, RectangleMode, T5uic1, TextMode,
};

use super::writing::{TextStyle, codes};
use super::{Device, Screen, barcode};
use crate::choices;
use crate::paint::{Blend, Canvas, JpegPlace, Keying, QrSize, Sprite};

/// The width of ASCII in each size.
const WIDTHS: [u16; 10] = [6, 8, 10, 12, 14, 16, 20, 24, 28, 32];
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
        let frames = u128::from(last.saturating_sub(first)) + 1;
        let frame = self.age.as_millis() / self.period.as_millis() % frames;
        u16::from(first) + frame as u16
    }

    fn draw(self, device: &mut Device) {
        device.painter.icon(
            JpegPlace::Icon(self.library, self.icon()),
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

fn keying(mode: IconMode) -> Keying {
    let [weak, strong] = choices::DARK_BELOW;
    if mode.is_opaque() {
        Keying::Opaque
    } else if mode.filters_strongly() {
        Keying::Dark(strong)
    } else {
        Keying::Dark(weak)
    }
}

/// How a text or a number is written.
struct Pen {
    /// An index into [`WIDTHS`].
    size: u8,
    is_proportional: bool,
    color: Color,
    /// The colour of the cells, if they are painted.
    back: Option<Color>,
}

fn write(text: &[u8], pen: &Pen, mut at: Point, device: &mut Device) {
    let Some(width) = WIDTHS.get(usize::from(pen.size)) else {
        device.refuse("there is no such size", "use 0 to 9");
        return;
    };
    let style = TextStyle {
        is_proportional: pen.is_proportional,
        ..TextStyle::square(0, Encoding::Gb2312, *width)
    };
    for cell in device.cells(&codes(text, Encoding::Gb2312), style) {
        device.draw_cell(&cell, at, pen.color, pen.back);
        at.x += i32::from(cell.size.width);
    }
}

fn rectangle(mode: Option<RectangleMode>, color: Color, area: Area, device: &mut Device) {
    let area = device.rect(area);
    match mode {
        Some(RectangleMode::Outline) => device.painter.canvas.outline(area, 1, color),
        Some(RectangleMode::Fill) => device.painter.canvas.fill(area, color),
        Some(RectangleMode::Xor) => device.painter.canvas.xor(area, color),
        None => device.refuse("there is no such mode", "use 0 to 2"),
    }
}

/// Warns of parameters outside the ranges of the guide (T5UIC1 guide, commands 02 and 21).
fn check_ranges(command: &T5uic1, device: &mut Device) {
    match command {
        T5uic1::Dots { width, height, .. } => {
            device.check_range("width of a dot", *width, 1..=15);
            device.check_range("height of a dot", *height, 1..=15);
        }
        T5uic1::QrCode { scale, .. } => device.check_range("scale", *scale, 1..=15),
        _ => {}
    }
}

/// Obeys a command that draws shapes.
fn draw_shape(command: T5uic1, device: &mut Device) {
    let canvas = &mut device.painter.canvas;
    match command {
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
        T5uic1::Rectangle { mode, color, area } => {
            rectangle(RectangleMode::of(mode), color, area, device);
        }
        T5uic1::Bitmap {
            at,
            width,
            color,
            back,
            bits,
        } => bitmap(at, width, [back, color], &bits.0, device),
        T5uic1::Move {
            mode,
            distance,
            color,
            area,
        } => device.shift(MoveMode(mode), distance, color, area),
        _ => {}
    }
}

/// Obeys a command that draws characters, or a code that stands for some.
fn draw_text(command: T5uic1, device: &mut Device) {
    match command {
        T5uic1::Text {
            mode,
            color,
            back,
            at,
            text,
        } => {
            let mode = TextMode(mode);
            let pen = Pen {
                size: mode.size(),
                is_proportional: mode.is_proportional(),
                color,
                back: mode.paints_cells().then_some(back),
            };
            write(&text.0, &pen, at, device);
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
            let mode = NumberMode(mode);
            let text = device.number_text(mode, digits, decimals, &value.0, "");
            let pen = Pen {
                size: mode.size(),
                is_proportional: false,
                color,
                back: mode.paints_cells().then_some(back),
            };
            write(&text, &pen, at, device);
        }
        T5uic1::QrCode { at, scale, text } => {
            // The code has 45 modules, on a white square of 46.
            let side = 46 * u16::from(scale);
            device
                .painter
                .canvas
                .fill(Rect::at(at, Size::new(side, side)), Color::WHITE);
            device.painter.qr_code(
                &text.0,
                QrSize::Of45,
                at,
                scale,
                [Color::BLACK, Color::WHITE],
            );
        }
        T5uic1::Barcode { at, digits } => match digits.0.first_chunk::<12>() {
            Some(digits) if digits.iter().all(|digit| *digit < 10) => {
                barcode::draw(&mut device.painter.canvas, at, *digits);
            }
            _ => device.refuse(
                "a barcode has twelve bytes from 00 to 09",
                "send digits, not ASCII",
            ),
        },
        _ => {}
    }
}

fn bitmap(at: Point, width: u16, colors: [Color; 2], bits: &[u8], device: &mut Device) {
    let row = usize::from(width.max(1)).div_ceil(8);
    device.painter.canvas.paint(
        Rect::at(at, Size::new(width, (bits.len() / row) as u16)),
        |Point { x, y }, _| {
            let x = (x - at.x) as usize;
            let y = (y - at.y) as usize;
            colors[usize::from((bits[y * row + x / 8] >> (7 - x % 8)) & 1)]
        },
    );
}

impl T5uic1Screen {
    fn bank(&self, id: u16) -> JpegPlace {
        JpegPlace::Bank(Slot(id.into()), Rotation::R0.less(self.rotation))
    }

    fn keep(&mut self, area: u8, id: u16, device: &mut Device) {
        let picture = device.painter.sprite(self.bank(id), Keying::Opaque);
        let area = &mut self.areas[usize::from(area & 1)];
        area.begin();
        if let Some(picture) = &picture {
            area.sprite(picture, Point::ORIGIN, Blend::Replace);
        }
    }

    fn paste(&self, area: u8, from: Rect, to: Point, keying: Keying, device: &mut Device) {
        let source = &self.areas[usize::from(area & 1)];
        let part = from.within(source.bounds());
        let size = Size::new((part.x2 - part.x1) as u16, (part.y2 - part.y1) as u16);
        let pixel = |x: u16, y: u16| {
            source
                .picture
                .get(part.x1 + i32::from(x), part.y1 + i32::from(y))
                .unwrap_or(Color::BLACK)
        };
        device.painter.canvas.sprite(
            &Sprite::new(dwin_picture::Picture::from_fn(size, pixel), keying),
            to,
            Blend::Replace,
        );
    }

    /// Draws area 0 again beneath an icon, if the mode asks for that.
    fn restore(&self, mode: IconMode, area: Rect, device: &mut Device) {
        if mode.restores_background() {
            self.paste(0, area, area.origin(), Keying::Opaque, device);
        }
    }

    fn copy(&self, mode: IconMode, from: Area, to: Point, device: &mut Device) {
        let from = device.rect(from);
        if mode.area() == 1 {
            self.restore(mode, from.moved(to.x - from.x1, to.y - from.y1), device);
        }
        self.paste(mode.area(), from, to, keying(mode), device);
    }

    fn icons(&self, mut at: Point, mode: IconMode, ids: &[u8], device: &mut Device) {
        for id in ids {
            let place = JpegPlace::Icon(Slot(mode.library().into()), (*id).into());
            if let Some(icon) = device.painter.sprite(place, keying(mode)) {
                self.restore(mode, Rect::at(at, icon.picture.size()), device);
                device.painter.canvas.sprite(&icon, at, Blend::Replace);
                at.x += icon.bounds().width();
            }
        }
    }

    fn rotate(&mut self, rotation: Rotation, device: &mut Device) {
        let turn = self.rotation.less(rotation);
        self.rotation = rotation;
        if turn != Rotation::R0 {
            for canvas in self.areas.iter_mut().chain([&mut device.painter.canvas]) {
                *canvas = Canvas::of(canvas.picture.turned(turn));
            }
        }
        device.answer(b"\x34OK");
    }

    fn animate(&mut self, mode: AnimationMode, mut new: Animation, device: &mut Device) {
        let slot = &mut self.animations[usize::from(mode.slot())];
        if !mode.restarts()
            && let Some(old) = slot
        {
            new.age = old.age;
        }
        *slot = Some(new);
        if new.is_running {
            new.draw(device);
        }
    }

    /// Runs each animation whose bit is set, and stops the others.
    fn run_animations(&mut self, mask: u16, device: &mut Device) {
        for (bit, slot) in self.animations.iter_mut().enumerate() {
            let Some(animation) = slot else { continue };
            animation.is_running = mask & (1 << bit) != 0;
            if animation.is_running {
                animation.draw(device);
            }
        }
    }

    fn access(command: T5uic1, device: &mut Device) {
        match command {
            T5uic1::Write {
                memory: T5uic1::SRAM,
                address,
                data,
            } => device.write_ram(address.into(), &data.0),
            T5uic1::Write {
                memory: T5uic1::DATA_FLASH,
                address,
                data,
            } if device.fits(address.into(), data.0.len(), DATA_FLASH_BYTES) => {
                device
                    .painter
                    .flash_mut()
                    .database
                    .write(address.into(), &data.0);
                device.answer(b"\x31\xA5OK");
            }
            T5uic1::Read {
                memory: memory @ (T5uic1::SRAM | T5uic1::DATA_FLASH),
                address,
                length,
            } => {
                let start = usize::from(address);
                let count = usize::from(length);
                let [high, low] = address.to_be_bytes();
                if device.fits(
                    start,
                    count,
                    if memory == T5uic1::SRAM {
                        device.ram.len()
                    } else {
                        DATA_FLASH_BYTES
                    },
                ) {
                    let bytes = if memory == T5uic1::SRAM {
                        device.ram[start..][..count].to_vec()
                    } else {
                        device.painter.flash().database.read(start, count)
                    };
                    device.answer_read(&[0x32, memory, high, low, length], &bytes);
                }
            }
            T5uic1::Store {
                bank: bank @ ..BANKS,
            } => {
                device
                    .painter
                    .flash_mut()
                    .nor
                    .write(usize::from(bank) * device.ram.len(), &device.ram);
                device.answer(b"\x33OK");
            }
            _ => device.refuse(
                "there is no such memory",
                "use 5A for SRAM, A5 for the data flash, and banks 0 to 15",
            ),
        }
    }
}

impl Screen for T5uic1Screen {
    const FAMILY: Family = Family::T5uic1;
    type Command = T5uic1;

    fn new(device: &mut Device) -> Self {
        let areas = [(); 2].map(|()| Canvas::new(device.setup.screen));
        let mut screen = T5uic1Screen {
            rotation: device.setup.config.rotation(),
            areas,
            animations: [None; 16],
        };
        if device.behaviour.starts_blank {
            screen.keep(0, 0, device);
        } else {
            screen.show_picture(0, device);
        }
        screen
    }

    fn read(body: &[u8]) -> Result<T5uic1, Fault> {
        T5uic1::of(body)
    }

    fn obey(&mut self, command: T5uic1, device: &mut Device) {
        check_ranges(&command, device);
        match command {
            T5uic1::Handshake {} => device.answer(b"\0OK"),
            T5uic1::Picture { id, .. } => {
                self.show_picture(id.into(), device);
            }
            T5uic1::Icons { at, mode, id } => self.icons(at, IconMode(mode), &id, device),
            T5uic1::SramIcon { at, mode, address } => {
                device.icon_in_ram(address.into(), keying(IconMode(mode)), at);
            }
            T5uic1::Cache { area, id } => self.keep(area, id.into(), device),
            T5uic1::Copy { from, to } => self.copy(IconMode::PLAIN_COPY, from, to, device),
            T5uic1::CopyWith { mode, from, to } => self.copy(IconMode(mode), from, to, device),
            T5uic1::Animation {
                at,
                mode,
                library,
                first,
                last,
                delay,
            } => {
                let mode = AnimationMode(mode);
                let new = Animation {
                    at,
                    library: Slot((library % BANKS).into()),
                    icons: [first, last],
                    period: Duration::from_millis(10) * delay.max(1).into(),
                    age: Duration::ZERO,
                    is_running: mode.runs(),
                };
                self.animate(mode, new, device);
            }
            T5uic1::Animate { mask } => self.run_animations(mask, device),
            T5uic1::Backlight { level } => device.set_backlight(level, T5uic1::FULL_LIGHT),
            T5uic1::Rotate { quarters } => self.rotate(Rotation::of_quarters(quarters), device),
            T5uic1::SecondSend { .. } => {
                device.note_once(Code::NotDrawn, "nothing is wired to the second port");
            }
            T5uic1::Write { .. } | T5uic1::Read { .. } | T5uic1::Store { .. } => {
                T5uic1Screen::access(command, device);
            }
            T5uic1::Text { .. }
            | T5uic1::Number { .. }
            | T5uic1::QrCode { .. }
            | T5uic1::Barcode { .. } => draw_text(command, device),
            _ => draw_shape(command, device),
        }
    }

    fn show_picture(&mut self, id: u16, device: &mut Device) -> bool {
        self.keep(0, id, device);
        device.show(self.bank(id), id)
    }

    fn advance(&mut self, time: Duration, device: &mut Device) {
        for animation in self
            .animations
            .iter_mut()
            .flatten()
            .filter(|animation| animation.is_running)
        {
            let shown = animation.icon();
            animation.age += time;
            if animation.icon() != shown {
                animation.draw(device);
            }
        }
    }
}

//! A T5L in TA mode.

mod curves;
mod text;
mod touch;

use std::time::Duration;

use dwin_core::{Code, Color, Point, Rect, Slot};
use dwin_picture::Picture;
use dwin_wire::Fault;
use dwin_wire::drawing::{Area, Family, MoveMode, Ta};

use self::curves::Curve;
use self::touch::Touch;
use super::{Device, Screen};
use crate::paint::{Blend, Canvas, JpegPlace, Keying, QrSize};
use crate::{Event, Finger, Touchable, choices};

const OUTSIDE_GUIDE: &str =
    "commands 09, 14 and 15 are in no guide; only Creality's TA kernel is known to have them";

pub(crate) struct TaScreen {
    fore: Color,
    back: Color,
    /// Between characters, and between lines.
    gaps: [i32; 2],
    curves: [Option<Curve>; 8],
    touch: Touch,
    clock: dwin_program::Moment,
    /// The time since the clock last ticked.
    since_tick: Duration,
}

fn picture(id: u16, device: &Device) -> JpegPlace {
    JpegPlace::Page(device.setup.pages, id, device.setup.turn)
}

/// Copies from a picture of the background library.
fn copy(id: u16, from: Rect, to: Point, device: &mut Device) {
    if let Some(picture) = device.painter.sprite(picture(id, device), Keying::Opaque) {
        device
            .painter
            .canvas
            .copy(&picture, from, to, Blend::Replace);
    }
}

fn each(areas: &[Area], device: &mut Device, draw: impl Fn(&mut Canvas, Rect)) {
    for area in areas {
        let area = device.rect(*area);
        draw(&mut device.painter.canvas, area);
    }
}

/// Warns of parameters outside the ranges of the guide (TA guide, section 6.5).
fn check_ranges(command: &Ta, device: &mut Device) {
    match command {
        Ta::Circles { radius: circles } => {
            for circle in circles {
                if !matches!(circle.style, 1 | 3) {
                    let message = format!("a circle has no style {}", circle.style);
                    device.refuse(&message, "use 1 for an outline, or 3 for a disc");
                }
                device.check_range("radius", circle.radius, 1..=255);
            }
        }
        Ta::Transition { effect, .. } => device.check_range("effect", *effect, 0..=8),
        _ => {}
    }
}

fn access(command: Ta, device: &mut Device) {
    match command {
        Ta::Write { address, data } => device.write_ram(2 * usize::from(address), &data.0),
        Ta::Read { address, words }
            if device.fits(
                2 * usize::from(address),
                2 * usize::from(words),
                device.ram.len(),
            ) =>
        {
            let bytes = device.ram[2 * usize::from(address)..][..2 * usize::from(words)].to_vec();
            device.answer_read(&[0xC2], &bytes);
        }
        Ta::ReadFlash {
            bank: bank @ 0x40..=0x7F,
            address,
            length,
        } => {
            let bytes = device.painter.flash().nor.read(
                (usize::from(bank) << 16) | usize::from(address),
                length.0.into(),
            );
            device.answer_read(
                &[
                    &[0xC1, 0x0E, bank][..],
                    &address.to_be_bytes(),
                    &[length.0 as u8],
                ]
                .concat(),
                &bytes,
            );
        }
        Ta::Store {
            slot: slot @ ..64,
            block: block @ ..4,
        } => {
            let flash = device.painter.flash_mut();
            let address = flash.address(Slot(slot.into())) + usize::from(block) * device.ram.len();
            flash.nor.write(flash.wrapped(address), &device.ram);
            device.answer(&[0xC1, 0x0F, b'O', b'K', slot, block]);
        }
        _ => device.refuse(
            "that part of flash is out of reach",
            "read slots 16 to 31, and write blocks 0 to 3 of slots 0 to 63",
        ),
    }
}

impl TaScreen {
    /// Obeys a command that draws shapes in the colours of the palette.
    fn shape(&self, command: Ta, device: &mut Device) {
        let canvas = &mut device.painter.canvas;
        let color = match command {
            Ta::BackDots { .. }
            | Ta::BackLines { .. }
            | Ta::BackOutlines { .. }
            | Ta::BackFills { .. }
            | Ta::Clear {} => self.back,
            _ => self.fore,
        };
        match command {
            Ta::Clear {} => canvas.fill(canvas.bounds(), color),
            Ta::Dots { at } | Ta::BackDots { at } => {
                for at in at {
                    canvas.dot(at, 1, color);
                }
            }
            Ta::Lines { through } | Ta::BackLines { through } => canvas.lines(&through, 1, color),
            Ta::Circles { radius: circles } => {
                for circle in circles {
                    let pen = if circle.is_filled() { None } else { Some(1) };
                    canvas.circle(circle.center, circle.radius.into(), pen, color);
                }
            }
            Ta::Outlines { area } | Ta::BackOutlines { area } => {
                each(&area, device, |canvas, area| canvas.outline(area, 1, color));
            }
            Ta::Fills { area } | Ta::BackFills { area } => {
                each(&area, device, |canvas, area| canvas.fill(area, color));
            }
            Ta::Invert { area } => {
                each(&area, device, |canvas, area| canvas.xor(area, Color::WHITE));
            }
            Ta::Move {
                mode,
                distance,
                color,
                area,
            } => device.shift(MoveMode(mode), distance, color, area),
            _ => {}
        }
    }

    /// Obeys a command that draws a picture or a part of one.
    fn image(&self, command: Ta, device: &mut Device) {
        match command {
            Ta::Copy { id, from, to } => copy(id, device.rect(from), to, device),
            Ta::ShortCopy { id, from, to } => copy(id.into(), device.rect(from), to, device),
            Ta::QrCode { at, scale, text } => {
                let size = QrSize::of(&text.0);
                device
                    .painter
                    .qr_code(&text.0, size, at, scale, [Color::BLACK, Color::WHITE]);
            }
            Ta::Icons {
                mut at,
                library,
                mode,
                id: ids,
            } => {
                let keying = match mode {
                    0 => Keying::Corner(choices::TA_KEY_TOLERANCE),
                    _ => Keying::Opaque,
                };
                for id in ids {
                    let icon = JpegPlace::Icon(Slot(library.into()), id);
                    let width = device.painter.icon(icon, keying, at, Blend::Replace);
                    at.x += width + self.gaps[0];
                }
            }
            Ta::RamIcon { at, mode, address } => {
                let keying = match mode {
                    0 => Keying::Opaque,
                    strength => Keying::Corner(choices::TA_KEY_TOLERANCE.saturating_add(strength)),
                };
                device.icon_in_ram(2 * usize::from(address), keying, at);
            }
            _ => {}
        }
    }

    fn set_clock(&mut self, time: &[u8], device: &mut Device) {
        let Some(time) = time.first_chunk::<6>() else {
            device.refuse(
                "the time has six bytes",
                "send year, month, day, hour, minute and second",
            );
            return;
        };
        self.clock = dwin_wire::system::moment(time.map(|bcd| bcd / 16 * 10 + bcd % 16));
        self.since_tick = Duration::ZERO;
    }
}

impl Screen for TaScreen {
    const FAMILY: Family = Family::Ta;
    type Command = Ta;

    fn new(device: &mut Device) -> Self {
        device.set_backlight(device.behaviour.backlight[0], Ta::FULL_LIGHT);
        device.show(picture(0, device), 0);
        TaScreen {
            fore: Color::WHITE,
            back: Color([0, 0, 255]),
            gaps: [0; 2],
            curves: Default::default(),
            touch: Touch::new(device),
            clock: dwin_program::POWER_ON,
            since_tick: Duration::ZERO,
        }
    }

    fn read(body: &[u8]) -> Result<Ta, Fault> {
        Ta::of(body)
    }

    fn obey(&mut self, command: Ta, device: &mut Device) {
        if matches!(
            command,
            Ta::Move { .. } | Ta::Number { .. } | Ta::BareNumber { .. }
        ) {
            device.note_once(Code::Unverified, OUTSIDE_GUIDE);
        }
        check_ranges(&command, device);
        let pixel = |at: Point| device.painter.canvas.picture.get(at.x, at.y);
        match command {
            Ta::Handshake {} => {
                let mut body = b"\0OK_V1.6\0\0".to_vec();
                body.push(device.behaviour.switches().0);
                body.extend(device.picture.0.to_be_bytes());
                device.answer(&body);
            }
            Ta::Palette { colors } => {
                self.fore = colors.0;
                self.back = colors.1;
            }
            Ta::Spacing { across, down } => {
                self.gaps = [across, down].map(|gap| (gap & 0x7F).into());
            }
            Ta::PickBack { at } => self.back = pixel(at).unwrap_or(self.back),
            Ta::PickFore { at } => self.fore = pixel(at).unwrap_or(self.fore),
            Ta::Dark {} => device.backlight = 0,
            Ta::Bright {} | Ta::BrightAt { .. } => device.backlight = 100,
            Ta::Backlight { level } => device.set_backlight(level, Ta::FULL_LIGHT),
            Ta::Picture { id } => {
                self.show_picture(id.0, device);
            }
            Ta::Transition { id, .. } if id != device.picture.0 => {
                self.show_picture(id, device);
            }
            Ta::Beep { time } => device
                .out
                .tell(Event::Beep(Duration::from_millis(10) * time.into())),
            Ta::Curve { .. } | Ta::Samples { .. } => self.curve(command, device),
            Ta::ReadClock {} => {
                let mut body = command.body();
                body.extend(self.clock.map(|field| field % 100 / 10 * 16 + field % 10));
                device.answer(&body);
            }
            Ta::SetClock { time } => self.set_clock(&time.0, device),
            Ta::Cursor { on: 1, .. } => {
                device.note_once(Code::NotDrawn, "the text cursor is not drawn");
            }
            Ta::ShowClock { .. } => {
                device.note_once(Code::NotDrawn, "the clock overlay is not drawn");
            }
            Ta::Parameters { .. } => {
                device.note_once(Code::NotDrawn, "parameters from RAM are not drawn");
            }
            Ta::Write { .. } | Ta::Read { .. } | Ta::ReadFlash { .. } | Ta::Store { .. } => {
                access(command, device);
            }
            Ta::Number { .. }
            | Ta::BareNumber { .. }
            | Ta::Text { .. }
            | Ta::Text12 { .. }
            | Ta::Text16 { .. }
            | Ta::Text24 { .. }
            | Ta::Text32 { .. } => self.text(command, device),
            Ta::Copy { .. }
            | Ta::ShortCopy { .. }
            | Ta::QrCode { .. }
            | Ta::Icons { .. }
            | Ta::RamIcon { .. } => self.image(command, device),
            _ => self.shape(command, device),
        }
    }

    fn show_picture(&mut self, id: u16, device: &mut Device) -> bool {
        device.show(picture(id, device), id)
    }

    fn advance(&mut self, time: Duration, device: &mut Device) {
        self.since_tick += time;
        while let Some(rest) = self.since_tick.checked_sub(Duration::from_secs(1)) {
            self.clock = dwin_program::tick(self.clock);
            self.since_tick = rest;
        }
        self.touch.advance(time, device);
    }

    fn touch(&mut self, finger: Finger, device: &mut Device) {
        if let Some(page) = self.touch.follow(finger, device) {
            self.show_picture(page.0, device);
        }
    }

    fn touchables(&self, device: &Device) -> Vec<Touchable> {
        self.touch.buttons(device)
    }

    fn overlaid(&mut self, device: &mut Device) -> Option<Picture> {
        let (page, area) = self.touch.pressed(device)?;
        let pressed = device
            .painter
            .sprite(picture(page.0, device), Keying::Opaque)?;
        let mut canvas = Canvas::of(device.painter.canvas.picture.clone());
        canvas.copy(&pressed, area, area.origin(), Blend::Replace);
        Some(canvas.picture)
    }
}

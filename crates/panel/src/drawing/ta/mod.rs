//! A T5L in TA mode.

mod curves;
mod text;
mod touch;

use std::time::Duration;

use dwin_core::{Code, Color, Encoding, Point, Rect, Slot};
use dwin_picture::Picture;
use dwin_wire::Fault;
use dwin_wire::drawing::{Area, Family, Ta};

use self::curves::Curve;
use self::touch::Touch;
use super::writing::Type;
use super::{Screen, Sheet};
use crate::paint::{Blend, Canvas, Keying, QR_BYTES, QrSize, Source};
use crate::{Event, Finger, Touchable, choices, clock};

const OUTSIDE_GUIDE: &str =
    "commands 09, 14 and 15 are in no guide; only Creality's TA kernel is known to have them";
const FULL_LIGHT: u8 = 0x40;

pub(crate) struct TaScreen {
    fore: Color,
    back: Color,
    /// Between characters, and between lines.
    gaps: [i32; 2],
    curves: [Option<Curve>; 8],
    touch: Touch,
    clock: clock::Moment,
    /// The time since the clock last ticked.
    since_tick: Duration,
}

fn picture(id: u16, sheet: &Sheet) -> Source {
    Source::Page(sheet.setup.pages, id, sheet.setup.turn)
}

/// Copies from a picture of the background library.
fn copy(id: u16, from: Rect, to: Point, sheet: &mut Sheet) {
    if let Some(picture) = sheet.painter.sprite(picture(id, sheet), Keying::Opaque) {
        sheet
            .painter
            .canvas
            .copy(&picture, from, to, Blend::Replace);
    }
}

fn each(areas: &[Area], sheet: &mut Sheet, draw: impl Fn(&mut Canvas, Rect)) {
    for area in areas {
        let area = sheet.rect(*area);
        draw(&mut sheet.painter.canvas, area);
    }
}

fn set_light(level: u8, sheet: &mut Sheet) {
    sheet.backlight = (u16::from(level.min(FULL_LIGHT)) * 100).div_ceil(FULL_LIGHT.into()) as u8;
}

fn access(command: Ta, sheet: &mut Sheet) {
    match command {
        Ta::Write { address, data } => sheet.write_ram(2 * usize::from(address), &data.0),
        Ta::Read { address, words }
            if sheet.fits(
                2 * usize::from(address),
                2 * usize::from(words),
                sheet.ram.len(),
            ) =>
        {
            let bytes = sheet.ram[2 * usize::from(address)..][..2 * usize::from(words)].to_vec();
            sheet.answer_read(
                &[&[0xC2][..], &address.to_be_bytes(), &words.to_be_bytes()].concat(),
                &bytes,
            );
        }
        Ta::ReadFlash {
            bank: bank @ 0x40..=0x7F,
            address,
            length,
        } => {
            let bytes = sheet.painter.flash().nor.read(
                (usize::from(bank) << 16) | usize::from(address),
                length.0.into(),
            );
            sheet.answer_read(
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
            let flash = sheet.painter.flash_mut();
            flash.nor.write(
                (flash.address(Slot(slot.into())) + usize::from(block) * sheet.ram.len())
                    % flash.nor_bytes.max(1),
                &sheet.ram,
            );
            sheet.answer(&[0xC1, 0x0F, b'O', b'K', slot, block]);
        }
        _ => sheet.refuse(
            "that part of flash is out of reach",
            "read slots 16 to 31, and write blocks 0 to 3 of slots 0 to 63",
        ),
    }
}

impl TaScreen {
    fn shape(&self, command: Ta, sheet: &mut Sheet) {
        let canvas = &mut sheet.painter.canvas;
        let fore = self.fore;
        let back = self.back;
        match command {
            Ta::Dots { at } => {
                for at in at {
                    canvas.dot(at, 1, fore);
                }
            }
            Ta::BackDots { at } => {
                for at in at {
                    canvas.dot(at, 1, back);
                }
            }
            Ta::Clear {} => canvas.fill(canvas.bounds(), back),
            Ta::Lines { through } => canvas.lines(&through, 1, fore),
            Ta::BackLines { through } => canvas.lines(&through, 1, back),
            Ta::Circles { radius } => {
                for circle in &radius {
                    canvas.circle(
                        circle.center,
                        circle.radius.into(),
                        (circle.style != 3).then_some(1),
                        fore,
                    );
                }
            }
            Ta::Outlines { area } => {
                each(&area, sheet, |canvas, area| canvas.outline(area, 1, fore));
            }
            Ta::BackOutlines { area } => {
                each(&area, sheet, |canvas, area| canvas.outline(area, 1, back));
            }
            Ta::Fills { area } => each(&area, sheet, |canvas, area| canvas.fill(area, fore)),
            Ta::BackFills { area } => each(&area, sheet, |canvas, area| canvas.fill(area, back)),
            Ta::Invert { area } => {
                each(&area, sheet, |canvas, area| canvas.xor(area, Color::WHITE));
            }
            Ta::Copy { id, from, to } => copy(id, sheet.rect(from), to, sheet),
            Ta::ShortCopy { id, from, to } => copy(id.into(), sheet.rect(from), to, sheet),
            Ta::QrCode { at, scale, text } => {
                let size = if text.0.len() > QR_BYTES[0] {
                    QrSize::Of73
                } else {
                    QrSize::Of45
                };
                sheet
                    .painter
                    .qr_code(&text.0, size, at, scale, [Color::BLACK, Color::WHITE]);
            }
            Ta::Icons {
                mut at,
                library,
                mode,
                id,
            } => {
                let keying = if mode == 0 {
                    Keying::Corner(choices::TA_KEY_TOLERANCE)
                } else {
                    Keying::Opaque
                };
                for id in id {
                    at.x += sheet.painter.icon(
                        Source::Icon(Slot(library.into()), id),
                        keying,
                        at,
                        Blend::Replace,
                    ) + self.gaps[0];
                }
            }
            Ta::RamIcon { at, mode, address } => {
                let keying = if mode == 0 {
                    Keying::Opaque
                } else {
                    Keying::Corner(choices::TA_KEY_TOLERANCE.saturating_add(mode))
                };
                sheet.icon_in_ram(2 * usize::from(address), keying, at);
            }
            _ => {}
        }
    }
}

impl Screen for TaScreen {
    const FAMILY: Family = Family::Ta;
    type Command = Ta;

    fn new(sheet: &mut Sheet) -> Self {
        set_light(sheet.behaviour.backlight[0], sheet);
        sheet.show(picture(0, sheet), 0);
        TaScreen {
            fore: Color::WHITE,
            back: Color([0, 0, 255]),
            gaps: [0; 2],
            curves: Default::default(),
            touch: Touch::new(sheet),
            clock: clock::POWER_ON,
            since_tick: Duration::ZERO,
        }
    }

    fn read(body: &[u8]) -> Result<Ta, Fault> {
        Ta::of(body)
    }

    fn obey(&mut self, command: Ta, sheet: &mut Sheet) {
        if matches!(
            command,
            Ta::Move { .. } | Ta::Number { .. } | Ta::BareNumber { .. }
        ) {
            sheet.note_once(Code::Unverified, OUTSIDE_GUIDE);
        }
        let pixel = |at: Point| sheet.painter.canvas.picture.get(at.x, at.y);
        match command {
            Ta::Handshake {} => {
                let state = [
                    &[sheet.behaviour.settings[2]][..],
                    &sheet.picture.0.to_be_bytes(),
                ]
                .concat();
                sheet.answer(&[b"\0OK_V1.6\0\0", &state[..]].concat());
            }
            Ta::Move {
                mode,
                distance,
                color,
                area,
            } => sheet.shift(mode, distance, color, area),
            Ta::Number {
                mode,
                color,
                back,
                digits,
                decimals,
                at,
                value,
            } => {
                self.number(
                    &sheet.number_text(mode, digits, decimals, &value.0, " "),
                    mode,
                    at,
                    [color, back],
                    sheet,
                );
            }
            Ta::BareNumber {
                mode,
                color,
                back,
                digits,
                decimals,
                at,
                value,
            } => {
                self.number(
                    &sheet.number_text(mode, digits, decimals, &value.0, ""),
                    mode,
                    at,
                    [color, back],
                    sheet,
                );
            }
            Ta::Text {
                at,
                font,
                mode,
                size,
                color,
                back,
                text,
            } => self.text(&text.0, font, [mode, size], at, [color, back], sheet),
            Ta::Text12 { at, text } => {
                self.wrapped(&text.0, Type::square(20, Encoding::Gbk, 6), at, sheet);
            }
            Ta::Text16 { at, text } => {
                self.wrapped(&text.0, Type::square(23, Encoding::Gbk, 8), at, sheet);
            }
            Ta::Text24 { at, text } => {
                self.wrapped(&text.0, Type::square(26, Encoding::Gb2312, 12), at, sheet);
            }
            Ta::Text32 { at, text } => {
                self.wrapped(&text.0, Type::square(15, Encoding::Gb2312, 16), at, sheet);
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
            Ta::Dark {} => set_light(0, sheet),
            Ta::Bright {} => set_light(FULL_LIGHT, sheet),
            Ta::Backlight { level } => set_light(level, sheet),
            Ta::Picture { id } => {
                self.show_picture(id.0, sheet);
            }
            Ta::Transition { id, .. } if id != sheet.picture.0 => {
                self.show_picture(id, sheet);
            }
            Ta::Beep { time } => sheet
                .out
                .tell(Event::Beep(Duration::from_millis(10) * time.into())),
            Ta::Curve { .. } | Ta::Samples { .. } => self.curve(command, sheet),
            Ta::ReadClock {} => {
                let body: Vec<u8> = [0x9B, 0x5A]
                    .into_iter()
                    .chain(self.clock.map(|field| field % 100 / 10 * 16 + field % 10))
                    .collect();
                sheet.answer(&body);
            }
            Ta::SetClock { time } => match time.0.first_chunk::<6>() {
                Some(time) => {
                    self.clock =
                        dwin_wire::system::moment(time.map(|bcd| bcd / 16 * 10 + bcd % 16));
                    self.since_tick = Duration::ZERO;
                }
                None => sheet.refuse(
                    "the time has six bytes",
                    "send year, month, day, hour, minute and second",
                ),
            },
            Ta::Cursor { on: 1, .. } => {
                sheet.note_once(Code::NotDrawn, "the text cursor is not drawn");
            }
            Ta::ShowClock { .. } => {
                sheet.note_once(Code::NotDrawn, "the clock overlay is not drawn");
            }
            Ta::Parameters { .. } => {
                sheet.note_once(Code::NotDrawn, "parameters from RAM are not drawn");
            }
            Ta::Write { .. } | Ta::Read { .. } | Ta::ReadFlash { .. } | Ta::Store { .. } => {
                access(command, sheet);
            }
            _ => self.shape(command, sheet),
        }
    }

    fn show_picture(&mut self, id: u16, sheet: &mut Sheet) -> bool {
        sheet.show(picture(id, sheet), id)
    }

    fn advance(&mut self, time: Duration, sheet: &mut Sheet) {
        self.since_tick += time;
        while let Some(rest) = self.since_tick.checked_sub(Duration::from_secs(1)) {
            self.clock = clock::tick(self.clock);
            self.since_tick = rest;
        }
        self.touch.advance(time, sheet);
    }

    fn touch(&mut self, finger: Finger, sheet: &mut Sheet) {
        if let Some(page) = self.touch.follow(finger, sheet) {
            self.show_picture(page.0, sheet);
        }
    }

    fn touchables(&self, sheet: &Sheet) -> Vec<Touchable> {
        self.touch.buttons(sheet)
    }

    fn overlaid(&mut self, sheet: &mut Sheet) -> Option<Picture> {
        let (page, area) = self.touch.pressed(sheet)?;
        let pressed = sheet
            .painter
            .sprite(picture(page.0, sheet), Keying::Opaque)?;
        let mut canvas = Canvas::of(sheet.painter.canvas.picture.clone());
        canvas.copy(&pressed, area, area.origin(), Blend::Replace);
        Some(canvas.picture)
    }
}

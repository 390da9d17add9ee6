//! What TA mode and T5UIC1 have in common: a frame buffer that keeps what is drawn, RAM, and
//! answers.

use std::ops::RangeInclusive;

use dwin_cfg::Behaviour;
use dwin_core::{Code, Color, PageId, Point, Rect};
use dwin_wire::drawing::{Area, Family, Framing, MoveMode};

use crate::outbox::Outbox;
use crate::paint::{Blend, Direction, JpegPlace, Keying, Painter};
use crate::{Event, Meaning, Setup};

pub(crate) struct Device {
    /// Its flash is as at power-on. The painter's takes uploads.
    pub(super) setup: Setup,
    pub(super) behaviour: Behaviour,
    pub(super) framing: Framing,
    pub(super) painter: Painter,
    pub(super) out: Outbox,
    pub(super) ram: Vec<u8>,
    pub(super) picture: PageId,
    /// Percent.
    pub(super) backlight: u8,
    /// What has been said once.
    noted: Vec<&'static str>,
}

impl Device {
    pub(super) fn new(setup: Setup, family: Family) -> Self {
        let behaviour = setup.config.behaviour();
        Device {
            framing: Framing {
                family,
                crc: behaviour.has_crc.into(),
            },
            painter: Painter::new(setup.screen, setup.flash.clone(), family == Family::T5uic1),
            out: Outbox::default(),
            ram: vec![
                0;
                if family == Family::Ta {
                    64 << 10
                } else {
                    32 << 10
                }
            ],
            picture: PageId(0),
            backlight: 100,
            noted: Vec::new(),
            behaviour,
            setup,
        }
    }

    pub(super) fn answer(&mut self, body: &[u8]) {
        self.out.tell(Event::Answered(
            self.framing.frame(body),
            Meaning::Words(dwin_wire::drawing::reply_words(body)),
        ));
    }

    /// The command does not do what it says.
    pub(super) fn refuse(&mut self, message: &str, help: &str) {
        self.painter
            .complain(|| Code::IgnoredCommand.warning(message, help));
    }

    /// Warns of a parameter for which the guide has no meaning. The command is obeyed all the same.
    pub(super) fn check_range(&mut self, name: &str, value: u8, range: RangeInclusive<u8>) {
        if !range.contains(&value) {
            let message = format!("the {name} is {value}, which the guide does not allow");
            let help = format!("use {} to {}", range.start(), range.end());
            self.painter
                .complain(|| Code::BadValue.warning(message, help).because("a range"));
        }
    }

    /// Sets the backlight to a level on a scale that ends at `full`.
    pub(super) fn set_backlight(&mut self, level: u8, full: u8) {
        self.backlight = (u16::from(level.min(full)) * 100).div_ceil(full.into()) as u8;
    }

    pub(super) fn note_once(&mut self, code: Code, message: &'static str) {
        if !self.noted.contains(&message) {
            self.noted.push(message);
            self.out
                .find(code.note(message, "look at it on a real panel"));
        }
    }

    /// The pixels of an area, which are none if its corners are the wrong way round.
    pub(super) fn rect(&mut self, area: Area) -> Rect {
        if area.rect().is_empty() {
            self.refuse("the area ends before it starts", "give the top left first");
        }
        area.rect()
    }

    pub(super) fn shift(&mut self, mode: MoveMode, distance: u16, color: Color, area: Area) {
        let area = self.rect(area);
        let gap = mode.fills_gap().then_some(color);
        match Direction::of(mode.direction()) {
            Some(direction) => self
                .painter
                .canvas
                .shift(area, direction, distance.into(), gap),
            None => self.refuse("there is no such direction", "use 0 to 3"),
        }
    }

    /// Shows a full-screen picture, if there is one.
    pub(super) fn show(&mut self, source: JpegPlace, id: u16) -> bool {
        let Some(picture) = self.painter.sprite(source, Keying::Opaque) else {
            return false;
        };
        let canvas = &mut self.painter.canvas;
        canvas.copy(&picture, canvas.bounds(), Point::ORIGIN, Blend::Replace);
        if self.picture != PageId(id) {
            self.picture = PageId(id);
            self.out.tell(Event::Page(self.picture));
        }
        true
    }

    pub(super) fn icon_in_ram(&mut self, address: usize, keying: Keying, at: Point) {
        if let Some(icon) = self
            .painter
            .sprite_in(self.ram.get(address..).unwrap_or_default(), keying)
        {
            self.painter.canvas.sprite(&icon, at, Blend::Replace);
        }
    }

    /// Whether so many bytes from an address on lie in a memory of `size`.
    pub(super) fn fits(&mut self, address: usize, length: usize, size: usize) -> bool {
        if address + length > size {
            self.refuse("it runs past the end of the memory", "check the address");
        }
        address + length <= size
    }

    pub(super) fn write_ram(&mut self, address: usize, bytes: &[u8]) {
        if self.fits(address, bytes.len(), self.ram.len()) {
            self.ram[address..][..bytes.len()].copy_from_slice(bytes);
        }
    }

    /// Answers a read with its request and the bytes, which may be 240.
    pub(super) fn answer_read(&mut self, request: &[u8], bytes: &[u8]) {
        match bytes.len() {
            1..=240 => self.answer(&[request, bytes].concat()),
            _ => self.refuse("a read takes 1 to 240 bytes", "read in pieces"),
        }
    }
}

//! The families on which the host draws. A [`Port`] takes their frames, and a [`Screen`] obeys the
//! commands.

mod barcode;
mod device;
mod t5uic1;
mod ta;
mod writing;

use std::fmt::Display;
use std::time::Duration;

use dwin_core::text::hex_bytes;
use dwin_core::{Code, PageId};
use dwin_picture::Picture;
use dwin_wire::drawing::{Family, Framing, MOST_DATA, WRONG_CRC};
use dwin_wire::{Fault, Parsed, Parser};

use self::device::Device;
pub(crate) use self::t5uic1::T5uic1Screen;
pub(crate) use self::ta::TaScreen;
use crate::machine::Machine;
use crate::outbox::Outbox;
use crate::paint::Marks;
use crate::{Event, Finger, Flash, Meaning, Setup, Touchable};

/// One family's commands.
pub(crate) trait Screen: Send + 'static {
    const FAMILY: Family;
    type Command: Display;

    fn new(device: &mut Device) -> Self;
    fn read(body: &[u8]) -> Result<Self::Command, Fault>;
    fn obey(&mut self, command: Self::Command, device: &mut Device);
    fn show_picture(&mut self, id: u16, device: &mut Device) -> bool;
    fn advance(&mut self, time: Duration, device: &mut Device);

    fn touch(&mut self, _finger: Finger, _device: &mut Device) {}

    fn touchables(&self, _device: &Device) -> Vec<Touchable> {
        Vec::new()
    }

    /// The screen with whatever lies over it for now, if anything does.
    fn overlaid(&mut self, _device: &mut Device) -> Option<Picture> {
        None
    }
}

pub(crate) struct Port<S> {
    parser: Parser<Framing>,
    device: Device,
    screen: S,
    overlaid: Option<Picture>,
}

impl<S: Screen> Port<S> {
    pub(crate) fn new(setup: Setup) -> Self {
        let mut device = Device::new(setup, S::FAMILY);
        let screen = S::new(&mut device);
        // A set need not have a first picture.
        device.painter.problem = None;
        Port {
            parser: Parser::new(device.framing),
            device,
            screen,
            overlaid: None,
        }
    }

    /// Does something that may draw, and tells of what went wrong.
    fn drawing<T>(&mut self, step: impl FnOnce(&mut S, &mut Device) -> T) -> T {
        self.device.painter.canvas.begin();
        let result = step(&mut self.screen, &mut self.device);
        if let Some(problem) = self.device.painter.problem.take() {
            self.device.out.find(problem);
        }
        result
    }

    fn obey(&mut self, bytes: Vec<u8>, command: S::Command) {
        let words = command.to_string();
        let mut before = std::mem::take(&mut self.device.out);
        self.device.painter.canvas.begin();
        self.screen.obey(command, &mut self.device);
        let screen = self.device.painter.canvas.bounds();
        let Marks { drawn, wanted } = self.device.painter.canvas.take_marks();
        // Real hosts end their boxes one past the screen.
        if wanted.is_some_and(|wanted| wanted.within(screen.with_edges()) != wanted) {
            let message = format!(
                "it draws off the {} screen",
                self.device.painter.canvas.picture.size()
            );
            self.device.painter.complain(|| {
                Code::OffScreen
                    .warning(message, "check the coordinates and the rotation")
                    .because("off the screen")
            });
        }
        let problem = self
            .device
            .painter
            .problem
            .take()
            .map(|problem| problem.about(format_args!("`{words}`")));
        // The frame goes in the log before what it caused.
        before.tell(Event::Received(bytes, Meaning::Words(words), drawn));
        let caused = std::mem::replace(&mut self.device.out, before).events;
        for event in caused.into_iter().chain(problem.map(Event::Finding)) {
            self.device.out.tell(event);
        }
    }

    fn take_frames(&mut self) {
        while let Some(Parsed { bytes, frame }) = self.parser.next() {
            if let Ok(body) = &frame
                && body.len() > 1 + MOST_DATA
            {
                let message = format!(
                    "command {:02X} has more than the {MOST_DATA} bytes of data that the guide \
                     allows: {}",
                    body[0],
                    body.len() - 1
                );
                let finding =
                    Code::BadFrame.warning(message, "split it; a real panel may cut or drop it");
                self.device.out.find(finding.because("too long"));
            }
            match frame.and_then(|body| S::read(&body)) {
                Ok(command) => self.obey(bytes, command),
                // A real host starts with a handshake that lacks its AA.
                Err(fault @ Fault::Noise)
                    if bytes.len() <= 5 && bytes.ends_with(&dwin_wire::drawing::TAIL) =>
                {
                    let message = format!(
                        "the host sent a frame without its start: {}",
                        hex_bytes(&bytes)
                    );
                    let note = Code::BadFrame.note(message, "begin it with AA");
                    self.device.out.refuse(bytes, fault, Some(note));
                }
                Err(fault) => {
                    self.device.out.refuse(bytes, fault, None);
                    if fault == Fault::Crc && S::FAMILY == Family::T5uic1 {
                        self.device.answer(&[WRONG_CRC, 0x01]);
                    }
                }
            }
        }
    }
}

impl<S: Screen> Machine for Port<S> {
    fn receive(&mut self, bytes: &[u8]) {
        self.parser.push(bytes);
        self.take_frames();
    }

    fn fall_silent(&mut self) {
        self.parser.fall_silent();
        self.take_frames();
    }

    fn is_mid_frame(&self) -> bool {
        self.parser.is_waiting()
    }

    fn touch(&mut self, finger: Finger) {
        self.drawing(|screen, device| screen.touch(finger, device));
    }

    fn advance(&mut self, time: Duration) {
        self.drawing(|screen, device| screen.advance(time, device));
    }

    fn reset(&mut self) {
        let out = std::mem::take(&mut self.device.out);
        *self = Port::new(Setup {
            flash: self.flash().clone(),
            ..self.device.setup.clone()
        });
        self.device.out = out;
        self.device.out.tell(Event::Reset);
    }

    fn screen(&mut self) -> &Picture {
        self.overlaid = self.drawing(S::overlaid);
        self.overlaid
            .as_ref()
            .unwrap_or(&self.device.painter.canvas.picture)
    }

    fn page(&self) -> PageId {
        self.device.picture
    }

    fn show_page(&mut self, page: PageId) -> bool {
        self.drawing(|screen, device| screen.show_picture(page.0, device))
    }

    fn pose(&mut self, page: PageId) {
        let canvas = &mut self.device.painter.canvas;
        canvas.fill(canvas.bounds(), crate::paint::NO_PICTURE);
        self.show_page(page);
        self.device.picture = page;
    }

    fn backlight(&self) -> u8 {
        self.device.backlight
    }

    fn frame(&self, body: &[u8]) -> Option<Vec<u8>> {
        (1..=1 + dwin_wire::drawing::MOST_DATA)
            .contains(&body.len())
            .then(|| self.device.framing.frame(body))
    }

    fn touchables(&self) -> Vec<Touchable> {
        self.screen.touchables(&self.device)
    }

    fn baud(&self) -> u32 {
        self.device.behaviour.baud
    }

    /// All that a host can set is set by frames, which the owner sends again.
    fn adopt(&mut self, old: &dyn Machine) {
        if let Some(old) = (old as &dyn std::any::Any).downcast_ref::<Self>() {
            let framing = self.parser.protocol;
            self.parser = old.parser.clone();
            self.parser.protocol = framing;
        }
    }

    fn flash(&self) -> &Flash {
        self.device.painter.flash()
    }

    fn outbox(&mut self) -> &mut Outbox {
        &mut self.device.out
    }
}

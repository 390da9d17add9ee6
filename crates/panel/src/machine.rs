//! What every family of panel can do.

use std::any::Any;
use std::ops::Range;
use std::time::Duration;

use dwin_core::layout::Record;
use dwin_core::{Diagnostic, PageId, Point, Rect};
use dwin_picture::Picture;
use dwin_program::{Pin, PinState};

use crate::Flash;
use crate::outbox::Outbox;

/// What a finger does, at a point of the screen as the viewer sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finger {
    /// It comes down.
    Press(Point),
    /// It slides.
    Move(Point),
    /// It lifts.
    Release(Point),
}

/// What became of a display control when the screen was last drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shown {
    /// Its page.
    pub page: PageId,
    /// Its place among the display controls of that page.
    pub index: usize,
    /// The pixels that it drew, or else where it would draw.
    pub area: Option<Rect>,
    /// Whether it drew anything.
    pub is_drawn: bool,
    /// What kept it from showing its value.
    pub problem: Option<Diagnostic>,
}

/// A touch control that responds now.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Touchable {
    /// The control.
    pub record: Record,
    /// Its place among the touch controls of its page.
    pub index: usize,
    /// Where it lies on the screen, which differs from its `area` on a pop-up.
    pub area: Rect,
}

/// A key of the open keyboard or menu.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Key {
    /// Its code.
    pub code: u16,
    /// Where it lies on the screen.
    pub area: Rect,
}

/// A keyboard or a menu that is open.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OpenDialog {
    /// The control that opened it.
    pub record: Record,
    /// Whether it is a menu, and not a keyboard.
    pub is_menu: bool,
    /// What has been typed, as its echo shows it.
    pub typed: String,
    /// Whether caps lock is on.
    pub has_caps: bool,
}

pub(crate) trait Machine: Any + Send {
    fn receive(&mut self, bytes: &[u8]);
    /// Drops a frame that has begun.
    fn fall_silent(&mut self);
    fn is_mid_frame(&self) -> bool;
    fn touch(&mut self, finger: Finger);
    fn advance(&mut self, time: Duration);
    fn reset(&mut self);
    fn screen(&mut self) -> &Picture;
    fn page(&self) -> PageId;
    /// As the host's command does. False if the page has no picture.
    fn show_page(&mut self, page: PageId) -> bool;
    /// A page as a still picture, whether or not it has a background.
    fn pose(&mut self, page: PageId);
    /// Percent.
    fn backlight(&self) -> u8;
    /// The frame for a command and its data, as the port is set now.
    fn frame(&self, body: &[u8]) -> Option<Vec<u8>>;
    fn touchables(&self) -> Vec<Touchable>;
    fn flash(&self) -> &Flash;
    fn outbox(&mut self) -> &mut Outbox;

    /// How long until a control that follows the finger next acts.
    fn next_report(&self) -> Option<Duration> {
        None
    }

    /// The rate of its serial port.
    fn baud(&self) -> u32;

    /// Takes over what a host has set in another panel, as far as it is no variable.
    fn adopt(&mut self, old: &dyn Machine);

    /// The times at which frames arrive mean nothing for so long.
    fn doubt_timing(&mut self, _time: Duration) {}

    fn dialog(&self) -> Option<OpenDialog> {
        None
    }

    /// Whether a host has written any of these bytes of variable memory.
    fn is_written_by_host(&self, _bytes: Range<usize>) -> bool {
        false
    }

    /// A clip of the sound library that is in use, as a WAV file.
    fn clip(&self, _number: u8) -> Option<Vec<u8>> {
        None
    }

    fn pins(&self) -> Vec<PinState> {
        Vec::new()
    }
    fn set_pin(&mut self, _pin: Pin, _is_high: bool) {}
    fn is_drawing(&self) -> bool {
        true
    }

    fn shown(&self) -> &[Shown] {
        &[]
    }

    fn keys(&self) -> Vec<Key> {
        Vec::new()
    }

    /// Variable memory, if the family has it.
    fn memory(&self) -> &[u8] {
        &[]
    }

    /// Writes variable memory from a byte on.
    fn write(&mut self, _offset: usize, _bytes: &[u8]) {}
}

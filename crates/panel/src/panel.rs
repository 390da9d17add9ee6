//! One interface to every family.

use std::time::Duration;

use dwin_core::{PageId, Platform};
use dwin_picture::Picture;
use dwin_program::{Pin, PinState};

use crate::dgus::Dgus;
use crate::drawing::{Port, T5uic1Screen, TaScreen};
use crate::machine::Machine;
use crate::{
    Assignment, Event, Finger, Flash, Key, OpenDialog, Setup, Shown, Term, Touchable, choices,
};

/// A panel that is switched on. No input makes it fail.
pub struct Panel {
    machine: Box<dyn Machine>,
    /// The time since the host's last byte.
    silence: Duration,
    /// Whether the time that passes counts as a pause of the host.
    counts_pauses: bool,
    /// How many more bytes from the host come before the one that is corrupted.
    until_corrupted_byte: Option<usize>,
}

impl Panel {
    /// The longest time that one call of [`Panel::advance`] lets pass.
    pub const LONGEST_WAIT: Duration = Duration::from_secs(3600);

    /// For how long a frame may pause before it is dropped, unless [`Panel::drop_paused_frame`] is
    /// left to decide.
    pub const LONGEST_PAUSE: Duration = choices::SILENCE;

    /// Switches it on.
    pub fn new(setup: Setup) -> Self {
        let until_corrupted_byte = setup.faults.corrupted_byte;
        let machine: Box<dyn Machine> = match setup.target.platform() {
            Platform::T5uic1 => Box::new(Port::<T5uic1Screen>::new(setup)),
            _ if setup.target.is_dgus() => Box::new(Dgus::new(setup)),
            _ => Box::new(Port::<TaScreen>::new(setup)),
        };
        Panel {
            machine,
            silence: Duration::ZERO,
            counts_pauses: true,
            until_corrupted_byte,
        }
    }

    /// Takes bytes from the host, in pieces of any size.
    pub fn receive(&mut self, bytes: &[u8]) {
        self.silence = Duration::ZERO;
        let Some(place) = self.until_corrupted_byte else {
            return self.machine.receive(bytes);
        };
        self.until_corrupted_byte = place.checked_sub(bytes.len());
        let mut arrived = bytes.to_vec();
        if let Some(byte) = arrived.get_mut(place) {
            *byte ^= 1;
        }
        self.machine.receive(&arrived);
    }

    /// Whether it draws now. A host can stop that, and so can a write to flash.
    pub fn is_drawing(&self) -> bool {
        self.machine.is_drawing()
    }

    /// Says that the host has no more to send, so that a frame which has begun is dropped.
    pub fn fall_silent(&mut self) {
        self.machine.fall_silent();
    }

    /// From now on, time that passes is no pause of the host. On a wall clock it may be the delay
    /// of the program that drives the panel, and only that program can tell.
    pub fn stop_counting_pauses(&mut self) {
        self.counts_pauses = false;
    }

    /// Says that the host has sent nothing for `limit`, so that a frame which has begun is dropped.
    pub fn drop_paused_frame(&mut self, limit: Duration) {
        if self.machine.is_mid_frame() {
            self.machine.outbox().pause = Some(limit);
            self.machine.fall_silent();
            self.machine.outbox().pause = None;
        }
    }

    /// Says that frames may arrive closer together than the host sent them, for so long.
    pub fn doubt_timing(&mut self, time: Duration) {
        self.machine.doubt_timing(time);
    }

    /// The rate of its serial port: the CFG's, or the one that a host has set.
    pub fn baud(&self) -> u32 {
        self.machine.baud()
    }

    /// The pins of the second core. There are none unless a program runs on it.
    pub fn pins(&self) -> Vec<PinState> {
        self.machine.pins()
    }

    /// Gives one of those pins a level from outside.
    pub fn set_pin(&mut self, pin: Pin, is_high: bool) {
        self.machine.set_pin(pin, is_high);
    }

    /// Takes over what a host has set in another panel and what is no variable: the settings of
    /// the port and the system, touch controls, registers, and a frame that has begun.
    pub fn adopt(&mut self, old: &Panel) {
        self.until_corrupted_byte = old.until_corrupted_byte;
        self.machine.adopt(old.machine.as_ref());
    }

    /// Whether a host has written any of these bytes of variable memory since the last restart.
    pub fn is_written_by_host(&self, bytes: std::ops::Range<usize>) -> bool {
        self.machine.is_written_by_host(bytes)
    }

    /// The keyboard or menu that is open.
    pub fn dialog(&self) -> Option<OpenDialog> {
        self.machine.dialog()
    }

    /// A clip of the sound library that is in use, as a WAV file.
    pub fn clip(&self, number: u8) -> Option<Vec<u8>> {
        self.machine.clip(number)
    }

    /// Whether it waits for the rest of a frame.
    pub fn is_mid_frame(&self) -> bool {
        self.machine.is_mid_frame()
    }

    /// How long until a control that follows the finger has seen where that is now, if the finger
    /// is on one.
    pub fn next_report(&self) -> Option<Duration> {
        self.machine.next_report()
    }

    /// Takes a touch.
    pub fn touch(&mut self, finger: Finger) {
        self.machine.touch(finger);
    }

    /// Lets time pass.
    pub fn advance(&mut self, time: Duration) {
        let time = time.min(Panel::LONGEST_WAIT);
        self.silence = self.silence.saturating_add(time);
        if self.counts_pauses && self.silence >= choices::SILENCE {
            self.drop_paused_frame(choices::SILENCE);
        }
        self.machine.advance(time);
    }

    /// Switches it off and on. What was written to its flash now takes effect.
    pub fn reset(&mut self) {
        self.machine.reset();
    }

    /// Collects the bytes for the host. At most 1 MiB is kept.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.machine.outbox().bytes)
    }

    /// Collects what has happened. Only the last 8192 events are kept.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.machine.outbox().events.drain(..).collect()
    }

    /// Draws the screen as the viewer sees it, at full brightness.
    pub fn screen(&mut self) -> &Picture {
        self.machine.screen()
    }

    /// The backlight in percent.
    pub fn backlight(&self) -> u8 {
        self.machine.backlight()
    }

    /// The page or picture that is shown.
    pub fn page(&self) -> PageId {
        self.machine.page()
    }

    /// Switches page as a host would. False if the page has no picture.
    pub fn show_page(&mut self, page: PageId) -> bool {
        self.machine.show_page(page)
    }

    /// Sets up a page for a still picture: it need have no background, and scrolling text shows its
    /// start.
    pub fn pose(&mut self, page: PageId) {
        self.machine.pose(page);
    }

    /// Variable memory, in which the word for VP v is at byte 2 v. It is empty unless the panel
    /// runs DGUS II.
    pub fn memory(&self) -> &[u8] {
        self.machine.memory()
    }

    /// The value of a variable.
    pub fn value(&self, term: &Term) -> String {
        let memory = self.memory();
        let extent = term.extent();
        term.shape.show(
            memory
                .get(extent.start..extent.end.min(memory.len()))
                .unwrap_or_default(),
        )
    }

    /// Writes a variable with the effects of a host's write, but no frame.
    pub fn assign(&mut self, assignment: &Assignment) {
        self.machine.write(assignment.offset, &assignment.bytes);
        for follower in &assignment.followers {
            self.machine.write(follower.offset, &follower.bytes);
        }
    }

    /// The frame that a host sends for a command and its data, with a CRC if the panel wants one.
    pub fn frame(&self, body: &[u8]) -> Option<Vec<u8>> {
        self.machine.frame(body)
    }

    /// The display controls of the last [`Panel::screen`].
    pub fn shown(&self) -> &[Shown] {
        self.machine.shown()
    }

    /// The touch controls that respond now.
    pub fn touchables(&self) -> Vec<Touchable> {
        self.machine.touchables()
    }

    /// The keys of the open keyboard or menu.
    pub fn keys(&self) -> Vec<Key> {
        self.machine.keys()
    }

    /// Its flash, with whatever has been uploaded.
    pub fn flash(&self) -> &Flash {
        self.machine.flash()
    }
}

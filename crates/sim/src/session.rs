//! A panel and all that can happen to it, in a form that can be recorded.

use std::time::Duration;

use dwin_core::PageId;
use dwin_panel::{Assignment, Finger, Panel};
use dwin_program::Pin;

/// So few bytes that their events cannot overflow the panel's queue.
pub(crate) const PIECE: usize = 1024;
/// A screen that lasts into the next period of this length counts as seen.
const CYCLE: Duration = Duration::from_millis(33);
/// After the simulator was held up, frames that have waited arrive together for about this long.
const CATCHING_UP: Duration = Duration::from_millis(50);

/// Something that happens to a panel from outside.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    /// Bytes from a host.
    Host(Vec<u8>),
    /// The host has gone, or another one speaks.
    Silence,
    /// The host has sent nothing for so long, in the middle of a frame.
    Pause(Duration),
    Touch(Finger),
    /// The user has set a variable.
    Set(Assignment),
    /// The user has given a pin of the second core a high level, or a low one.
    Pin(Pin, bool),
    /// The user has picked a page.
    Page(PageId),
    /// The user has switched the panel off and on.
    Reset,
    /// The simulator itself was held up.
    Late,
    /// The screen was drawn.
    Look,
}

/// A panel on a clock that counts whole microseconds.
pub(crate) struct Session {
    pub(crate) panel: Panel,
    now: Duration,
    /// The cycle of the first input since the screen was last judged.
    changed_in: Option<u128>,
}

impl Session {
    pub(crate) fn new(mut panel: Panel) -> Self {
        panel.stop_counting_pauses();
        Session {
            panel,
            now: Duration::ZERO,
            changed_in: Some(0),
        }
    }

    /// Goes on with the panel of a new build.
    pub(crate) fn replace(&mut self, panel: Panel) {
        *self = Session {
            now: self.now,
            ..Session::new(panel)
        };
    }

    /// How long the panel has run.
    pub(crate) fn now(&self) -> Duration {
        self.now
    }

    pub(crate) fn advance(&mut self, time: Duration) {
        let time = Duration::from_micros(time.as_micros() as u64);
        self.now += time;
        self.panel.advance(time);
    }

    /// Draws a screen that has lasted for a cycle before an input changes it, since drawing is what
    /// finds its problems.
    fn judge_screen(&mut self) {
        let cycle = self.now.as_micros() / CYCLE.as_micros();
        if self.changed_in.is_some_and(|changed_in| changed_in < cycle) {
            self.panel.screen();
            self.changed_in = None;
        }
        self.changed_in.get_or_insert(cycle);
    }

    pub(crate) fn apply(&mut self, input: &Input) {
        if !matches!(input, Input::Late | Input::Look) {
            self.judge_screen();
        }
        let panel = &mut self.panel;
        match input {
            Input::Host(bytes) => panel.receive(bytes),
            Input::Silence => panel.fall_silent(),
            Input::Pause(limit) => panel.drop_paused_frame(*limit),
            Input::Touch(finger) => panel.touch(*finger),
            Input::Set(assignment) => panel.assign(assignment),
            Input::Page(page) => {
                panel.show_page(*page);
            }
            Input::Pin(pin, is_high) => panel.set_pin(*pin, *is_high),
            Input::Reset => panel.reset(),
            Input::Late => panel.doubt_timing(CATCHING_UP),
            Input::Look => {
                panel.screen();
            }
        }
    }
}

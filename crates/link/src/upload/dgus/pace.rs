//! Keeping a panel from drawing while its flash is half-written.
//!
//! VP 0x00FC stops the drawing of newer kernels. On the others, the only protection is the delay in
//! each write command of a T5L, for which the panel does not draw. No answer shows whether the stop
//! has worked, so the delay is always made to last until the next write.

use std::time::Duration;

use dwin_core::{Code, Diagnostic, Result, Severity};

use crate::link::Moment;
use crate::upload::{Options, UploadPlan, estimate};
use crate::{Description, Link, Protocol};

/// The vendor's tool waits this long after it has stopped the drawing.
const SETTLING: Duration = Duration::from_secs(2);
/// The delay that the vendor's tool asks for.
const USUAL_DELAY: Duration = Duration::from_secs(6);
/// The longest delay that the command can hold.
const LONGEST_DELAY: Duration = Duration::from_millis(0xFFFF);
/// One uploader leaves this long between two writes.
const SLOW_PAUSE: Duration = Duration::from_secs(6);

pub(super) struct Pace {
    panel: Description,
    /// False for a T5F0, whose guide wants 0 in the field.
    has_delay: bool,
    baud: u32,
    options: Options,
    /// How long the buffer takes to fill: by the wire, or as last measured if that is longer. Some
    /// adapters hold each answer back for 16 ms.
    filling: Duration,
    /// The earliest time for the next write to flash.
    next_write: Duration,
    /// When the last delay began, and how long it is.
    delay: Option<(Moment, Duration)>,
}

fn filling_by_wire(baud: u32) -> Duration {
    estimate(Protocol::Dgus, 1, baud)
}

impl Pace {
    pub(super) fn new(panel: Description, plan: &UploadPlan, baud: u32, options: Options) -> Self {
        Pace {
            panel,
            has_delay: !(plan.is_t5f0 && panel.touch_driver.is_some()),
            baud,
            options,
            filling: filling_by_wire(baud),
            next_write: Duration::ZERO,
            delay: None,
        }
    }

    pub(super) fn can_stop_drawing(&self) -> bool {
        self.panel.can_stop_drawing()
    }

    /// The finding for a line that is so slow that a block cannot be sent twice within one delay.
    pub(super) fn hazard(&self) -> Option<Diagnostic> {
        if self.can_stop_drawing() || 2 * self.filling <= LONGEST_DELAY {
            return None;
        }
        let [gui, _os] = self.panel.version;
        let message = format!(
            "no upload is safe at {} baud: kernel {:X}.{:X} may lack the stop command at 0x00FC, \
             and a block takes {} s, so the panel can draw from half-written flash and hang",
            self.baud,
            gui >> 4,
            gui & 0x0F,
            self.filling.as_secs_f64().round(),
        );
        let help =
            "load the set from a card, or a CFG with a higher `baud`; `--force` takes the risk";
        let severity = if self.options.is_forced {
            Severity::Warning
        } else {
            Severity::Error
        };
        Some(Code::Destructive.at_level(severity, message, help))
    }

    pub(super) fn note_stop(&mut self, link: &Link<'_>) {
        self.next_write = link.line.now() + SETTLING;
    }

    pub(super) fn note_filling(&mut self, time: Duration) {
        self.filling = time.max(filling_by_wire(self.baud));
    }

    pub(super) fn wait_for_turn(&mut self, link: &mut Link<'_>) -> Result<()> {
        link.pause(self.next_write.saturating_sub(link.line.now()))?;
        if self.options.is_slow {
            self.next_write = link.line.now() + SLOW_PAUSE;
        }
        Ok(())
    }

    /// The delay for a write that is given now, in milliseconds.
    pub(super) fn start_delay(&mut self, link: &Link<'_>, has_checksum: bool) -> u16 {
        if !self.has_delay {
            return 0;
        }
        // Without the panel's CRC, a block is read back before the next one is sent.
        let mut until_next_write = if has_checksum {
            self.filling
        } else {
            2 * self.filling
        };
        if self.options.is_slow {
            until_next_write = until_next_write.max(SLOW_PAUSE);
        }
        // The margin is for lost frames, and for a block that must be sent and read again.
        let margin = if self.can_stop_drawing() { 2 } else { 4 };
        let delay = (margin * until_next_write).clamp(USUAL_DELAY, LONGEST_DELAY);
        self.delay = Some((link.moment(), delay));
        delay.as_millis() as u16
    }

    fn delay_left(&self, link: &Link<'_>) -> Duration {
        match self.delay {
            Some((start, length)) => length.saturating_sub(link.time_since(start)),
            None => Duration::ZERO,
        }
    }

    /// Whether a delay is running that would end before the buffer is filled again.
    pub(super) fn is_delay_too_short(&self, link: &Link<'_>) -> bool {
        let left = self.delay_left(link);
        let needed = self.filling + self.filling / 4;
        !left.is_zero() && left < needed && needed < LONGEST_DELAY
    }

    pub(super) fn wait_out_delay(&self, link: &mut Link<'_>) -> Result<()> {
        /// The panel starts the delay a little after the command.
        const SLACK: Duration = Duration::from_millis(500);
        let Some((start, length)) = self.delay else {
            return Ok(());
        };
        link.pause((length + SLACK).saturating_sub(link.clock_since(start)))
    }
}

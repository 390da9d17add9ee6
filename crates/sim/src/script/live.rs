//! A script that runs against firmware. Time is then real, and an expectation waits for its result.

use std::time::{Duration, Instant};

use dwin_core::{Code, Diagnostic, Result};
use dwin_panel::Panel;

use super::expect::Looking;
use super::host::{Firmware, Host, SETTLING, TICK};
use super::steps::Step;
use super::{Run, Screenshots, Speaker};

/// How often an expectation is tried.
const RETRY: Duration = Duration::from_millis(20);
/// A screenshot is blessed only after the firmware has had so long to change the screen.
const BEFORE_BLESSING: Duration = Duration::from_millis(500);
/// If this computer falls behind, the panel's time slows down instead of jumping.
const LONGEST_STEP: Duration = Duration::from_millis(50);

impl<'a> Run<'a> {
    /// Starts the firmware, or starts it anew, and waits until it has opened its port.
    pub(super) fn start_host(&mut self, firmware: &'a Firmware<'a>) -> Result<()> {
        self.stop_host();
        self.panel.stop_counting_pauses();
        let host = self
            .host
            .insert(Host::start(firmware, self.model, self.panel.baud())?);
        host.await_connection()?;
        self.wait(SETTLING);
        Ok(())
    }

    pub(super) fn stop_host(&mut self) {
        if let Some(host) = self.host.take() {
            self.outcome.host_output += &host.stop();
        }
    }

    /// Lets real time pass, and carries the bytes between the panel and the firmware.
    pub(super) fn wait_with_host(&mut self, time: Duration) {
        let mut passed = Duration::ZERO;
        let mut looked = Instant::now();
        while passed < time
            && let Some(host) = self.host.as_mut().filter(|host| !host.is_cancelled())
        {
            let bytes = host.line.receive();
            if bytes.is_empty() {
                std::thread::sleep(TICK);
            } else if let Some(finding) = host.line.check_baud(self.panel.baud()) {
                self.tally.add(finding);
            }
            let elapsed = std::mem::replace(&mut looked, Instant::now())
                .elapsed()
                .min(LONGEST_STEP);
            passed += elapsed;

            self.silence = if bytes.is_empty() {
                self.silence + elapsed
            } else {
                Duration::ZERO
            };
            if self.silence > Panel::LONGEST_PAUSE {
                self.panel.drop_paused_frame(Panel::LONGEST_PAUSE);
            }
            // Frames that have waited for this thread arrive closer together than they were sent.
            self.panel.doubt_timing(LONGEST_STEP);
            self.panel.receive(&bytes);
            self.panel.advance(elapsed);
            self.collect_after(Speaker::Firmware);
        }
    }

    /// The reason why waiting longer is of no use.
    fn reason_to_stop(&mut self) -> Option<Diagnostic> {
        let host = self.host.as_mut()?;
        if host.is_cancelled() {
            return Some(Code::TestFailed.error("the run was stopped", "run it again"));
        }
        let status = host.ending()?;
        Some(host.has_ended(status, "before the script"))
    }

    /// Waits until every expectation of a step is met, and gives those that never are.
    pub(super) fn await_expectations(
        &mut self,
        step: &Step,
        patience: Duration,
    ) -> Vec<Diagnostic> {
        if self.screenshots == Screenshots::Bless && step.expect_screen.is_some() {
            self.wait(BEFORE_BLESSING);
        }
        let start = Instant::now();
        let mut reason = None;
        while reason.is_none()
            && start.elapsed() < patience
            && !self.expect(step, Looking::Glance).is_empty()
        {
            // What a host has sent before its end is still taken.
            reason = self.reason_to_stop();
            self.wait(RETRY);
        }
        let mut failures = self.expect(step, Looking::Final);
        let has_crashed = self.host.as_mut().is_some_and(|host| {
            host.is_cancelled() || host.ending().is_some_and(|status| !status.success())
        });
        if has_crashed || !failures.is_empty() {
            failures.extend(self.reason_to_stop());
        }
        failures
    }
}

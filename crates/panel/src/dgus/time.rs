//! What time does.

use std::time::Duration;

use dwin_core::Vp;
use dwin_core::container::be16;
use dwin_icl::Container;
use dwin_showbin::controls::{Control, Video};
use dwin_wire::system::{self, GO};

use super::Dgus;
use super::memory::{CHANNELS, after};
use crate::Flash;

/// How long a video is, by the highest id in the header of its library.
fn video_length(video: Video<'_>, flash: &Flash) -> Duration {
    const HIGHEST_ID_AT: usize = 13;
    let library = flash.from(video.icl_file().0);
    let frames = match be16(library, HIGHEST_ID_AT) {
        Some(highest) if Container::detect(library).is_some() => u32::from(highest) + 1,
        _ => 0,
    };
    Duration::from_secs(1) * frames / video.fps().max(1).into()
}

impl Dgus {
    pub(super) fn cycle_time(&self) -> Duration {
        let frames = if self.behaviour.is_slow { 2 } else { 1 };
        self.setup.target.limits().cycle * frames
    }

    /// When the light drops, unless a finger is down.
    fn bedtime(&self) -> Option<Duration> {
        if !self.switches.has_standby() || self.is_asleep || self.contact.is_some() {
            return None;
        }
        let delay = self.memory.word(after(system::BACKLIGHT.vp, 1));
        Some(self.last_touch + Duration::from_millis(10) * delay.into())
    }

    /// Goes from each thing that is due to the next.
    pub(super) fn pass(&mut self, mut time: Duration) {
        while !time.is_zero() {
            let timers = [
                self.contact_due(),
                self.slideshow.map(|show| show.due),
                self.busy_until,
                self.bedtime(),
                self.finger_rests_at,
                self.sound_ends_at,
                self.host.next_due(),
            ];
            let next = timers
                .into_iter()
                .flatten()
                .fold(self.next_cycle.min(self.next_second), Duration::min);
            let step = next.saturating_sub(self.now).min(time);
            self.run_program(step);
            self.now += step;
            time -= step;
            self.settle(Dgus::do_what_is_due);
        }
    }

    fn do_what_is_due(&mut self) {
        let now = self.now;
        let is_due = |at: Option<Duration>| at.is_some_and(|at| at <= now);
        if is_due(self.contact_due()) {
            self.hold();
        }
        if is_due(self.slideshow.map(|show| show.due)) {
            self.next_slide();
        }
        if is_due(self.busy_until) {
            self.end_flash_command();
        }
        if is_due(self.finger_rests_at) {
            self.rest_finger();
        }
        if is_due(self.sound_ends_at) {
            self.end_sound();
        }
        if is_due(self.host.next_due()) {
            self.report_stale_texts(now);
        }
        self.is_asleep |= is_due(self.bedtime());
        if self.next_second <= now {
            self.next_second += Duration::from_secs(1);
            if self.program.is_none() {
                let later = dwin_program::tick(self.memory.array(system::CLOCK.vp));
                self.memory.write(system::CLOCK.vp.offset(), &later);
            }
        }
        if self.next_cycle <= now {
            self.next_cycle += self.cycle_time();
            if !self.serve_program() {
                return;
            }
            self.update_freeze();
            self.sample_curves();
            self.cycle();
        }
    }

    fn sample_curves(&mut self) {
        let last_cycle = self.now.saturating_sub(self.cycle_time());
        for channel in 0..CHANNELS {
            let setting = after(system::CURVE_SAMPLING.vp, 2 * u32::from(channel));
            let [GO, interval @ 1..=255] = self.memory.array(setting) else {
                continue;
            };
            let source = Vp(self.memory.word(after(setting, 1)).into());
            let period_ms = 10 * u128::from(interval);
            let due = self.now.as_millis() / period_ms - last_cycle.as_millis() / period_ms;
            for _ in 0..due {
                self.memory.append(channel, self.memory.word(source));
            }
        }
    }

    fn cycle(&mut self) {
        if self.is_frozen {
            return;
        }
        for page in [Some(self.page), self.overlaid_page()]
            .into_iter()
            .flatten()
        {
            for (index, record) in self.live_controls(page) {
                self.motion.cycle((page, index), &record, &mut self.memory);
                if let (Some(Control::Video(video)), Some(vp)) =
                    (Control::of(&record), Control::vp(&record))
                {
                    let length = video_length(video, &self.setup.flash);
                    let step = self.cycle_time();
                    self.motion
                        .play_video((page, index), vp, length, step, &mut self.memory);
                }
            }
        }
    }
}

//! The counters of the controls that move, and what a cycle does to them.

use std::collections::BTreeMap;
use std::time::Duration;

use dwin_core::{PageId, Vp};
use dwin_showbin::controls::{
    AnimationIcon, Control, DataWindow, ProgressBar, RunState, ScrollText,
};

use dwin_wire::system;

use super::memory::{Memory, RecordBytes, after};
use crate::choices;

/// A control's page, and its place on it.
pub(super) type ControlId = (PageId, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Playing,
    Stopped,
    Other,
}

#[derive(Clone, Copy, Debug, Default)]
struct Animation {
    phase: Option<Phase>,
    /// Counted from `icon_start`.
    frame: u16,
    cycles: u8,
}

#[derive(Clone, Copy, Debug, Default)]
struct Travel {
    pixels: u64,
    cycles: u8,
    /// That of the text, which starts afresh when it changes.
    length: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Playback {
    position: Duration,
    /// Whether the host has stopped or paused it.
    is_halted: bool,
}

#[derive(Debug, Default)]
pub(super) struct Motion {
    videos: BTreeMap<ControlId, Playback>,
    animations: BTreeMap<ControlId, Animation>,
    travels: BTreeMap<ControlId, Travel>,
    /// Whether a still picture is wanted.
    pub(super) is_posed: bool,
}

fn last_frame(control: AnimationIcon<'_>) -> u16 {
    control.icon_start().0.abs_diff(control.icon_end().0)
}

/// The animation once it has seen a value.
fn follow(old: Animation, control: AnimationIcon<'_>, value: u16) -> Animation {
    let last = last_frame(control);
    let once = control.play_once();
    let phase = match value {
        _ if value == control.value_start() => Phase::Playing,
        _ if value == control.value_stop() => Phase::Stopped,
        _ => Phase::Other,
    };
    let frame = match (old.phase, phase) {
        (Some(old_phase), _) if old_phase == phase => {
            return Animation {
                frame: old.frame.min(last),
                ..old
            };
        }
        (Some(_), Phase::Stopped) if once => last,
        (_, Phase::Playing) if control.restart() || once && old.frame >= last => 0,
        _ => old.frame.min(last),
    };
    Animation {
        phase: Some(phase),
        frame,
        cycles: 0,
    }
}

/// The bytes before `FF FF` or `00 00`, which may start at an odd one.
pub(super) fn unterminated(bytes: &[u8]) -> &[u8] {
    match bytes
        .windows(2)
        .position(|pair| matches!(pair, [0, 0] | [0xFF, 0xFF]))
    {
        Some(end) => &bytes[..end],
        None => bytes,
    }
}

pub(super) fn scroll_bytes(memory: &Memory, vp: Vp) -> &[u8] {
    memory.bytes(after(vp, ScrollText::OWN_WORDS), choices::SCROLL_BYTES)
}

/// How much of a bar is filled, out of `whole`.
pub(super) fn filled(bar: ProgressBar<'_>, value: i32, whole: i32) -> i32 {
    let min = i64::from(bar.value_min());
    let max = i64::from(bar.value_max());
    if min == max {
        return 0;
    }
    let part = (i64::from(value) - min) * i64::from(whole) / (max - min);
    part.clamp(0, whole.max(0).into()) as i32
}

/// A value brought back between the limits of a wheel that goes round in steps.
pub(super) fn wrapped(value: i64, [min, max]: [i64; 2], step: i64) -> i64 {
    let step = step.max(1);
    let rows = ((max - min) / step + 1).max(1);
    min + (value - min).rem_euclid(rows * step)
}

/// Moves a wheel by the steps that a slide has left in the word after its value.
fn turn_window(window: DataWindow<'_>, vp: Vp, memory: &mut Memory) {
    let [sign, amount @ 1..=255] = memory.array(after(vp, 1)) else {
        return;
    };
    let step = i64::from(window.step());
    let min = i64::from(window.value_min());
    let max = i64::from(window.value_max());
    let direction = if sign == 0 { 1 } else { -1 };
    let moved = i64::from(memory.part(vp, None)) + direction * step * i64::from(amount);
    let value = if window.wrap() {
        wrapped(moved, [min, max], step)
    } else {
        moved.min(max).max(min)
    };
    memory.set_word(vp, value as u16);
    memory.set_word(after(vp, 1), 0);
}

impl Motion {
    pub(super) fn enter(&mut self) {
        self.travels.clear();
    }

    /// The icon that an animation shows, if any.
    pub(super) fn icon(
        &self,
        place: ControlId,
        control: AnimationIcon<'_>,
        value: u16,
    ) -> Option<u16> {
        let now = follow(
            self.animations.get(&place).copied().unwrap_or_default(),
            control,
            value,
        );
        let first = control.icon_start().0;
        let last = control.icon_end().0;
        match (now.phase?, control.play_once()) {
            (Phase::Playing, _) | (Phase::Stopped, true) => Some(if last >= first {
                first + now.frame
            } else {
                first - now.frame
            }),
            (Phase::Stopped, false) | (Phase::Other, true) => Some(control.icon_stop().0),
            (Phase::Other, false) => None,
        }
    }

    pub(super) fn travelled(&self, place: ControlId) -> u64 {
        self.travels.get(&place).map_or(0, |travel| travel.pixels)
    }

    fn animate(&mut self, place: ControlId, control: AnimationIcon<'_>, value: u16) {
        let state = self.animations.entry(place).or_default();
        *state = follow(*state, control, value);
        state.cycles = state.cycles.saturating_add(1);
        if state.cycles >= control.frame_time() {
            let last = last_frame(control);
            state.cycles = 0;
            state.frame = match (state.phase, control.play_once()) {
                (Some(Phase::Playing), _) if state.frame < last => state.frame + 1,
                (Some(Phase::Playing), false) => 0,
                (Some(Phase::Stopped), true) => state.frame.saturating_sub(1),
                _ => state.frame,
            };
        }
    }

    fn scroll(&mut self, place: ControlId, control: ScrollText<'_>, length: usize) {
        let travel = self.travels.entry(place).or_default();
        if travel.length != length {
            *travel = Travel {
                length,
                ..Travel::default()
            };
        }
        if !matches!(control.state(), Some(RunState::Normal | RunState::Always)) {
            return;
        }
        if travel.cycles >= control.slowness() {
            travel.pixels += u64::from(control.step());
            travel.cycles = 0;
        } else {
            travel.cycles += 1;
        }
    }

    /// Obeys a video's command, moves it on by `step`, and writes its state (T5F0 guide, kind 31).
    pub(super) fn play_video(
        &mut self,
        place: ControlId,
        vp: Vp,
        length: Duration,
        step: Duration,
        memory: &mut Memory,
    ) {
        const STOP: u8 = 1;
        const PAUSE_OR_RESUME: u8 = 2;
        const SEEK: u8 = 3;
        let video = self.videos.entry(place).or_default();
        let [switch, command] = memory.array(vp);
        match command {
            STOP => {
                *video = Playback {
                    position: Duration::ZERO,
                    is_halted: true,
                }
            }
            PAUSE_OR_RESUME => video.is_halted ^= true,
            SEEK => {
                video.position = Duration::from_secs(memory.word(after(vp, 1)).into());
                video.is_halted = false;
            }
            _ => {}
        }
        if switch != system::GO {
            *video = Playback::default();
        }
        let is_playing = switch == system::GO && !video.is_halted && !length.is_zero();
        if is_playing {
            video.position += step;
        }
        if video.position >= length {
            video.position = Duration::ZERO;
        }
        memory.write(vp.offset() + 1, &[0]);
        memory.write(after(vp, 2).offset(), &[is_playing.into()]);
        memory.set_word(after(vp, 4), length.as_secs() as u16);
        memory.set_word(after(vp, 5), video.position.as_secs() as u16);
    }

    pub(super) fn cycle(&mut self, place: ControlId, record: &RecordBytes, memory: &mut Memory) {
        let Some(control) = Control::of(record) else {
            return;
        };
        let Some(vp) = Control::vp(record) else {
            return;
        };
        match control {
            Control::AnimationIcon(control) => self.animate(place, control, memory.word(vp)),
            Control::ScrollText(control) => {
                self.scroll(place, control, unterminated(scroll_bytes(memory, vp)).len());
            }
            Control::AreaScroll(control) => {
                self.travels.entry(place).or_default().pixels += u64::from(control.step());
            }
            Control::DataWindow(window) => turn_window(window, vp, memory),
            Control::ProgressBar(bar) if bar.vp_percent() >= Vp::FIRST_USER => {
                memory.set_word(
                    bar.vp_percent(),
                    filled(bar, memory.part(vp, None), 100) as u16,
                );
            }

            _ => {}
        }
    }
}

//! VP 0x00A0: the buzzer, and the clips of a sound library (T5F0 guide, section 3).

use std::collections::BTreeMap;
use std::time::Duration;

use dwin_audio::Library;
use dwin_core::{Report, Slot};
use dwin_wire::system;

use super::Dgus;
use crate::Event;

/// The volume at power-on, which is 100 %.
const FULL_VOLUME: u8 = 0x40;
/// Where the count, the volume and the state lie in the variable.
const COUNT_AT: usize = 1;
const VOLUME_AT: usize = 2;
const STATE_AT: usize = 3;
/// The values of the state.
const STOPPED: u8 = 0;
const PLAYING: u8 = 2;

impl Dgus {
    fn set_sound_byte(&mut self, place: usize, value: u8) {
        self.memory
            .write(system::SOUND.vp.offset() + place, &[value]);
    }

    pub(super) fn start_sound(&mut self) {
        self.set_sound_byte(VOLUME_AT, FULL_VOLUME);
    }

    /// The slot of the sound library that is in use.
    fn sound_slot(&self) -> Option<Slot> {
        let slot = |high, low| Slot(u16::from_be_bytes([high, low]).into());
        if let Some([high, low]) = self.in_force(system::SOUND_SOURCE) {
            return Some(slot(high, low));
        }
        match self.in_force(system::SOUNDS) {
            Some([_, high, low]) => Some(slot(high, low)),
            None => self.setup.config.music(),
        }
    }

    pub(super) fn sounds(&self) -> Option<Library> {
        let flash = self.setup.flash.from(self.sound_slot()?);
        Library::read(flash, &mut Report::default())
    }

    fn length_of(&mut self, clip: u8) -> Option<Duration> {
        let slot = self.sound_slot()?;
        if self
            .clip_lengths
            .as_ref()
            .is_none_or(|(known, _)| *known != slot)
        {
            let mut lengths = BTreeMap::new();
            for (number, clip) in self.sounds().into_iter().flat_map(|library| library.clips) {
                lengths.insert(number, Duration::from_secs_f64(clip.seconds()));
            }
            self.clip_lengths = Some((slot, lengths));
        }
        let (_, lengths) = self.clip_lengths.as_ref()?;
        lengths.get(&clip).copied()
    }

    fn sound_for(&mut self, length: Option<Duration>) {
        self.sound_ends_at = length.map(|length| self.now + length);
        self.set_sound_byte(STATE_AT, if length.is_some() { PLAYING } else { STOPPED });
    }

    pub(super) fn play_clip(&mut self, clip: u8) {
        self.out.tell(Event::Sound(clip));
        let length = self.length_of(clip);
        self.sound_for(length);
    }

    /// Acts on a write to the variable.
    pub(super) fn play(&mut self) {
        let [clip, count] = self.memory.array(system::SOUND.vp);
        if count == 0 {
            return;
        }
        self.set_sound_byte(COUNT_AT, 0);
        if self.switches.has_music() {
            self.play_clip(clip);
        } else {
            self.out
                .tell(Event::Beep(Duration::from_millis(8) * count.into()));
        }
    }

    pub(super) fn end_sound(&mut self) {
        self.sound_for(None);
    }
}

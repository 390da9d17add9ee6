//! Variable memory, and what lies in it by rule: SP blocks and curve buffers.

use dwin_core::layout::{Record, View};
use dwin_core::{PageId, Vp};
use dwin_showbin::Display;
use dwin_showbin::controls::{Control, Head, RECORD_BYTES, VarType, VpPart};
use dwin_wire::system;

pub(super) const BYTES: usize = 0x2_0000;
/// From here on an `sp` means none, and a `vp` switches its control off.
const SWITCHED_OFF: Vp = Vp(0xFF00);
/// An SP block holds a record from this byte on.
pub(super) const BLOCK_AT: usize = 6;
pub(super) const CHANNELS: u8 = 8;
pub(super) const RING_WORDS: u16 = 0x800;

/// The bytes of a display control.
pub(super) type RecordBytes = [u8; RECORD_BYTES];

/// A number as a control reads it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Number {
    Integer(i64),
    Float(f64),
}

/// Where a control's SP block is, and its bytes.
pub(super) fn block_of(head: Head<'_>) -> Option<(Vp, usize)> {
    let bytes = (2 * usize::from(head.desc_len())).min(RECORD_BYTES - BLOCK_AT);
    (head.sp() < SWITCHED_OFF && bytes > 0).then_some((head.sp(), bytes))
}

pub(super) fn is_hidden(record: &RecordBytes) -> bool {
    Control::vp(record).is_some_and(|vp| vp >= SWITCHED_OFF)
}

/// A display control as a record whose keys can be asked for, if its kind is known.
pub(super) fn as_record(page: PageId, bytes: &RecordBytes) -> Option<Record> {
    let name = Control::of(bytes)?.name();
    let kind = Display::kinds().iter().find(|kind| kind.name() == name);
    Some(Record::found(page, kind, bytes, 0))
}

/// The address so many words on.
pub(super) fn after(vp: Vp, words: u32) -> Vp {
    Vp(vp.0 + words)
}

pub(super) fn ring_of(channel: u8) -> Vp {
    after(Vp::FIRST_USER, u32::from(RING_WORDS) * u32::from(channel))
}

/// Reads past its end give zeros, and writes there are lost.
pub(super) struct Memory(Vec<u8>);

impl Memory {
    pub(super) fn new() -> Self {
        Memory(vec![0; BYTES])
    }

    pub(super) fn all(&self) -> &[u8] {
        &self.0
    }

    /// The memory itself, for the program on the second core.
    pub(super) fn lend(&mut self) -> &mut Vec<u8> {
        &mut self.0
    }

    /// At most `length` bytes.
    pub(super) fn bytes(&self, vp: Vp, length: usize) -> &[u8] {
        let rest = self.0.get(vp.offset()..).unwrap_or_default();
        &rest[..length.min(rest.len())]
    }

    /// Exactly `length` bytes.
    pub(super) fn read(&self, vp: Vp, length: usize) -> Vec<u8> {
        let mut bytes = self.bytes(vp, length).to_vec();
        bytes.resize(length, 0);
        bytes
    }

    pub(super) fn array<const N: usize>(&self, vp: Vp) -> [u8; N] {
        let mut array = [0; N];
        let bytes = self.bytes(vp, N);
        array[..bytes.len()].copy_from_slice(bytes);
        array
    }

    pub(super) fn word(&self, vp: Vp) -> u16 {
        u16::from_be_bytes(self.array(vp))
    }

    pub(super) fn words<const N: usize>(&self, vp: Vp) -> [u16; N] {
        std::array::from_fn(|at| self.word(after(vp, at as u32)))
    }

    pub(super) fn write(&mut self, offset: usize, bytes: &[u8]) {
        let rest = self.0.get_mut(offset..).unwrap_or_default();
        let length = bytes.len().min(rest.len());
        rest[..length].copy_from_slice(&bytes[..length]);
    }

    pub(super) fn set_word(&mut self, vp: Vp, word: u16) {
        self.write(vp.offset(), &word.to_be_bytes());
    }

    pub(super) fn number(&self, vp: Vp, stored: VarType) -> Number {
        Number::Integer(match stored {
            VarType::I16 => i16::from_be_bytes(self.array(vp)).into(),
            VarType::I32 => i32::from_be_bytes(self.array(vp)).into(),
            VarType::I64 => i64::from_be_bytes(self.array(vp)),
            VarType::U16 => self.word(vp).into(),
            VarType::U32 => u32::from_be_bytes(self.array(vp)).into(),
            VarType::HighByte => (self.word(vp) >> 8).into(),
            VarType::LowByte => (self.word(vp) & 0xFF).into(),
            VarType::F32 => return Number::Float(f32::from_be_bytes(self.array(vp)).into()),
            VarType::F64 => return Number::Float(f64::from_be_bytes(self.array(vp))),
        })
    }

    /// A signed word, or one of its bytes.
    pub(super) fn part(&self, vp: Vp, part: Option<VpPart>) -> i32 {
        match (part, self.array(vp)) {
            (Some(VpPart::HighByte), [byte, _]) | (Some(VpPart::LowByte), [_, byte]) => byte.into(),
            (_, word) => i16::from_be_bytes(word).into(),
        }
    }

    /// A control as it is now: from its SP block, if it has one.
    pub(super) fn live(&self, stored: &RecordBytes) -> RecordBytes {
        let mut record = *stored;
        if let Some((sp, bytes)) = block_of(Head::of(stored)) {
            record[BLOCK_AT..][..bytes].copy_from_slice(self.bytes(sp, bytes));
        }
        record
    }

    /// A curve's position and length.
    pub(super) fn curve(&self, channel: u8) -> [u16; 2] {
        let [position, length] = self.words(after(system::CURVE_STATE.vp, 2 * u32::from(channel)));
        [position % RING_WORDS, length.min(RING_WORDS)]
    }

    /// A curve's samples, the newest first.
    pub(super) fn samples(&self, channel: u8) -> impl Iterator<Item = u16> {
        let [position, length] = self.curve(channel);
        (1..=length).map(move |age| {
            self.word(after(
                ring_of(channel),
                ((position + RING_WORDS - age) % RING_WORDS).into(),
            ))
        })
    }

    pub(super) fn append(&mut self, channel: u8, sample: u16) {
        let [position, length] = self.curve(channel);
        let state = after(system::CURVE_STATE.vp, 2 * u32::from(channel));
        self.set_word(after(ring_of(channel), position.into()), sample);
        self.set_word(state, (position + 1) % RING_WORDS);
        self.set_word(after(state, 1), (length + 1).min(RING_WORDS));
    }
}

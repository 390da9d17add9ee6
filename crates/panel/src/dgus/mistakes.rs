//! The mistakes of hosts that a real panel swallows. Each is told only where the set or the timing
//! shows that it is one.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::Duration;

use dwin_core::{Code, Diagnostic, PageId, Vp, count};
use dwin_showbin::controls::{Control, ScrollText};
use dwin_wire::dgus::{self, HEADER, Request};
use dwin_wire::{Fault, system};

use super::Dgus;
use super::memory::{self, CHANNELS, RING_WORDS, after, ring_of};
use super::motion::unterminated;
use crate::choices;

/// A host may send a text's terminator in a frame of its own, which comes within this time.
const TERMINATOR_WAIT: Duration = Duration::from_millis(40);

/// A text that seems to lack its terminator.
struct Suspicion {
    /// The byte of memory at which the terminator is due.
    end: usize,
    /// When the host has had its chance to send it.
    due: Duration,
    finding: Diagnostic,
}

/// What is remembered of the host.
pub(super) struct HostWatch {
    /// Whether every write so far ended in a CRC, although none is expected.
    adds_crc: bool,
    /// For each word of memory, whether the host has written it.
    written: Vec<bool>,
    /// The last frame, if it was a write and nothing has come since.
    last_write: Option<Vec<u8>>,
    /// The addresses that controls show or change.
    variables: BTreeSet<Vp>,
    /// The channels that a control shows as curves.
    curves: BTreeSet<u8>,
    /// The most bytes of each text that a control shows.
    texts: BTreeMap<Vp, usize>,
    /// The addresses of `scroll_text` controls at which no other control has its variable.
    scroll_heads: BTreeSet<Vp>,
    /// The length of the last write to each text.
    text_lengths: BTreeMap<Vp, usize>,
    suspicions: BTreeMap<Vp, Suspicion>,
    /// When the host last wrote to 00B0, unless it has looked since whether that is done.
    last_switch: Option<Duration>,
    /// Whether the panel has restarted, and no frame has had the note on that yet.
    is_starting: bool,
    /// Until when the times of frames mean nothing.
    doubted_until: Option<Duration>,
    /// The words that were changed since the last picture, if the frames have no times.
    undrawn: BTreeSet<Vp>,
    /// The page of that picture.
    drawn_page: Option<PageId>,
}

impl HostWatch {
    pub(super) fn new() -> Self {
        HostWatch {
            adds_crc: true,
            written: vec![false; memory::BYTES / 2],
            last_write: None,
            variables: BTreeSet::new(),
            curves: BTreeSet::new(),
            texts: BTreeMap::new(),
            scroll_heads: BTreeSet::new(),
            text_lengths: BTreeMap::new(),
            suspicions: BTreeMap::new(),
            last_switch: None,
            is_starting: false,
            doubted_until: None,
            undrawn: BTreeSet::new(),
            drawn_page: None,
        }
    }

    pub(super) fn adopt(&mut self, old: &HostWatch) {
        self.adds_crc = old.adds_crc;
        self.written.clone_from(&old.written);
        self.text_lengths.clone_from(&old.text_lengths);
    }

    pub(super) fn note_restart(&mut self, before: &HostWatch) {
        self.adds_crc = before.adds_crc;
        self.is_starting = true;
    }

    pub(super) fn doubt_timing_until(&mut self, time: Duration) {
        self.doubted_until = Some(time);
    }

    fn words(&self, bytes: Range<usize>) -> Range<usize> {
        let end = bytes.end.div_ceil(2).min(self.written.len());
        (bytes.start / 2).min(end)..end
    }

    pub(super) fn note_written(&mut self, bytes: Range<usize>) {
        self.suspicions
            .retain(|_, suspicion| !bytes.contains(&(suspicion.end + 1)));
        let words = self.words(bytes);
        self.written[words].fill(true);
    }

    pub(super) fn has_written(&self, bytes: Range<usize>) -> bool {
        self.written[self.words(bytes)].contains(&true)
    }

    /// When the next text without a terminator is to be told.
    pub(super) fn next_due(&self) -> Option<Duration> {
        self.suspicions
            .values()
            .map(|suspicion| suspicion.due)
            .min()
    }

    /// The finding for bytes that follow a write whose length byte is wrong.
    pub(super) fn blame_length(&mut self, stray: &[u8], fault: Fault) -> Option<Diagnostic> {
        let frame = self.last_write.take().filter(|_| fault == Fault::Noise)?;
        let vp = Vp(u16::from_be_bytes([frame[4], frame[5]]).into());
        // The data starts after the header, the length, the command and the address.
        let joined = [&frame[6..], &stray[..1]].concat();
        let next_frame = joined.windows(2).rposition(|pair| pair == HEADER);
        let message = match next_frame {
            Some(data_bytes) if vp >= Vp::FIRST_USER => format!(
                "the write to {vp} takes in the start of the next frame; is its length {:02X}?",
                3 + data_bytes
            ),
            _ => {
                let length = u8::try_from(usize::from(frame[2]) + stray.len()).ok()?;
                let verb = if stray.len() == 1 {
                    "follows"
                } else {
                    "follow"
                };
                let bytes = count(stray.len(), "byte");
                format!("{bytes} {verb} the write to {vp}; is its length {length:02X}?")
            }
        };
        let help = "the length counts the command, the address, the data and any CRC";
        Some(Code::BadFrame.warning(message, help))
    }
}

/// Whether bytes are shown as more than blanks.
fn has_ink(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| (b'!'..0xFF).contains(byte))
}

impl Dgus {
    /// Finds what the controls of the set say about the addresses that a host may write.
    pub(super) fn learn_variables(&mut self) {
        let host = &mut self.host;
        for record in self.displays.values().flatten() {
            let Some(control) = Control::of(record) else {
                continue;
            };
            if let Control::Curve(curve) = control {
                host.curves.insert(curve.channel());
            }
            let Some(vp) = Control::vp(record) else {
                continue;
            };
            let (shown, most_bytes) = match control {
                Control::Text(text) => (vp, text.max_bytes().into()),
                Control::ScalableText(text) => (vp, text.max_bytes().into()),
                Control::ScrollText(_) => {
                    host.scroll_heads.insert(vp);
                    (after(vp, ScrollText::OWN_WORDS), choices::SCROLL_BYTES)
                }
                _ => (vp, 0),
            };
            host.variables.insert(shown);
            if most_bytes > 0 {
                let known = host.texts.entry(shown).or_default();
                *known = most_bytes.max(*known);
            }
        }
        for control in self.touches.values().flatten() {
            host.variables.extend(control.record.get::<Vp>("vp"));
        }
        host.scroll_heads.retain(|vp| !host.variables.contains(vp));
    }

    fn trusts_timing(&self) -> bool {
        !self.setup.is_untimed && self.host.doubted_until.is_none_or(|until| self.now > until)
    }

    /// Judges a frame before it is obeyed. `ends_in_crc` is for a CRC that is not expected.
    pub(super) fn judge_frame(&mut self, frame: &[u8], request: &Request, ends_in_crc: bool) {
        self.host.last_write = None;
        self.judge_start(request);
        match request {
            Request::Write(vp, bytes) => {
                self.host.last_write = Some(frame.into());
                // One write in 65536 ends in its own CRC by chance.
                self.host.adds_crc &= ends_in_crc;
                if self.host.adds_crc {
                    let message = format!(
                        "a write ends in a CRC, which is switched off and so is stored as data: \
                         {vp}"
                    );
                    let finding =
                        Code::BadFrame.warning(message, "make the host agree with `uart_crc`");
                    self.out.find(finding.because("an unwanted CRC"));
                }
                self.judge_write(*vp, bytes);
            }
            Request::WriteDoubles(at, bytes) => self.judge_write(at.vp(), bytes),
            Request::Read(vp, words) => {
                let length = 2 * usize::from(*words);
                if [system::CONTROL, system::BUSY]
                    .iter()
                    .any(|read| read.is_touched_by(*vp, length))
                {
                    self.host.last_switch = None;
                }
            }
            _ => {}
        }
    }

    /// Notes a frame that comes while a real panel is starting. Asking for the version is how a
    /// host finds out that it has started.
    fn judge_start(&mut self, request: &Request) {
        if !self.host.is_starting
            || matches!(request, Request::Read(vp, _) if *vp == system::VERSION.vp)
        {
            return;
        }
        self.host.is_starting = false;
        if self.now < choices::STARTING && !self.setup.is_untimed {
            let message = "a frame came within 2 s after the reset, while a real panel is still \
                           starting and may miss it";
            let help = "wait, or read the version at 0x000F until it is answered";
            self.out.find(Code::TooSoon.note(message, help));
        }
    }

    fn judge_switch(&mut self) {
        let last = self.host.last_switch.replace(self.now);
        if last.is_some_and(|last| self.now < last + choices::COMMAND_GAP) && self.trusts_timing() {
            let message = "a write to 0x00B0 came within 20 ms of the last one, so a real panel \
                           may lose one of them";
            let help = "read 0x00B0 until it is cleared, or wait 50 ms after each";
            self.out.find(Code::TooSoon.warning(message, help));
        }
    }

    fn judge_write(&mut self, vp: Vp, bytes: &[u8]) {
        let end = after(vp, bytes.len().div_ceil(2) as u32);
        if end.0 > 0x1_0000 {
            let message = format!("the write to {vp} runs past VP 0xFFFF");
            self.out
                .ignore(message, "shorten it, or move the variable down");
        }
        if vp == system::CONTROL.vp && bytes.starts_with(&dgus::HEADER) {
            self.judge_switch();
        }
        // An upload writes over whatever lies in its buffer, and stops the drawing first.
        if !self.is_frozen {
            self.draw_before_change(vp..end, bytes);
            self.judge_sp_blocks(vp, end);
            self.judge_curve_buffers(vp, end);
            self.judge_scroll_head(vp, bytes);
        }
        if self.setup.is_untimed && self.host.suspicions.contains_key(&vp) {
            self.report_stale_texts(Duration::MAX);
        }
        let suspicion = self.missing_terminator(vp, bytes);
        self.host
            .note_written(vp.offset()..vp.offset() + bytes.len());
        self.host
            .suspicions
            .extend(suspicion.map(|suspicion| (vp, suspicion)));
    }

    /// Without times, a screen counts as seen if one of its values is replaced, or the page
    /// changes.
    fn draw_before_change(&mut self, words: Range<Vp>, bytes: &[u8]) {
        if !self.setup.is_untimed || self.memory.bytes(words.start, bytes.len()) == bytes {
            return;
        }
        let is_replaced = self.host.undrawn.range(words.clone()).next().is_some();
        let is_new_page = self.host.drawn_page.replace(self.page) != Some(self.page);
        if is_replaced || is_new_page || words.start < Vp::FIRST_USER {
            self.redraw();
            self.host.undrawn.clear();
        }
        self.host
            .undrawn
            .extend((words.start.0..words.end.0).map(Vp));
    }

    fn judge_sp_blocks(&mut self, vp: Vp, end: Vp) {
        let Some((&block, &block_end)) = self.blocks.range(..end).next_back() else {
            return;
        };
        if block_end <= vp {
            return;
        }
        if vp < block || end > block_end {
            let message =
                format!("the write to {vp} runs over the edge of the SP block at {block}");
            let help = "shorten the write, or move the variable or the `sp`";
            self.out.find(Code::VpOverlap.warning(message, help));
        } else if self.host.variables.contains(&vp) {
            let message = format!(
                "{vp} is a control's variable, and a write to it also changes the control whose \
                 SP block is at {block}"
            );
            self.note_once(
                Code::VpOverlap.note(message, "move the variable, unless that is meant"),
            );
        }
    }

    fn judge_curve_buffers(&mut self, vp: Vp, end: Vp) {
        for channel in 0..CHANNELS {
            let buffer = ring_of(channel);
            if end <= buffer || vp >= after(buffer, RING_WORDS.into()) {
                continue;
            }
            let [_, samples] = self.memory.curve(channel);
            let help = "keep variables out of the 2048 words of a curve that is in use";
            if samples > 0 {
                let message = format!("the write to {vp} lands in the buffer of curve {channel}");
                self.out.find(Code::VpOverlap.warning(message, help));
            } else if self.host.curves.contains(&channel) {
                let message =
                    format!("a write lands in the buffer of curve {channel}, from {buffer} on");
                self.note_once(Code::VpOverlap.note(message, help));
            }
        }
    }

    fn judge_scroll_head(&mut self, vp: Vp, bytes: &[u8]) {
        let own_bytes = &bytes[..bytes.len().min(2 * ScrollText::OWN_WORDS as usize)];
        if self.host.scroll_heads.contains(&vp) && has_ink(own_bytes) {
            let message = format!(
                "the host writes text to {vp}, but the `scroll_text` there keeps three words for \
                 itself, so the first six bytes are not shown"
            );
            let help = format!("write the text to {}", after(vp, ScrollText::OWN_WORDS));
            self.out.find(Code::WrongAddress.warning(message, help));
        }
    }

    /// The suspicion for a write that leaves the end of a longer text behind it.
    fn missing_terminator(&mut self, vp: Vp, bytes: &[u8]) -> Option<Suspicion> {
        let most_bytes = *self.host.texts.get(&vp)?;
        let last_length = self.host.text_lengths.insert(vp, bytes.len());
        let mut merged = self.memory.read(vp, most_bytes);
        if bytes.len() >= merged.len() || bytes.contains(&0xFF) || self.is_frozen {
            return None;
        }
        merged[..bytes.len()].copy_from_slice(bytes);
        let rest = unterminated(&merged).get(bytes.len()..)?;
        let end = vp.offset() + bytes.len();
        // What follows may also be a later part of a text that the host sends in pieces.
        let is_older_text = match last_length {
            Some(length) => length > bytes.len(),
            None => !self.host.has_written(end..end + rest.len()),
        };
        if !is_older_text || !has_ink(rest) {
            return None;
        }
        let message = format!(
            "the text at {vp} has no terminator, so the end of the longer one before it still \
             shows: {:?}",
            String::from_utf8_lossy(&rest[..rest.len().min(24)])
        );
        let help = "send FF FF after each text, or pad it with spaces to one length";
        Some(Suspicion {
            end,
            due: self.now + TERMINATOR_WAIT,
            finding: Code::StaleText
                .warning(message, help)
                .because("no terminator"),
        })
    }

    /// Tells of the texts whose terminators have not come by this time.
    pub(super) fn report_stale_texts(&mut self, time: Duration) {
        for (vp, suspicion) in std::mem::take(&mut self.host.suspicions) {
            if suspicion.due <= time {
                self.out.find(suspicion.finding);
            } else {
                self.host.suspicions.insert(vp, suspicion);
            }
        }
    }
}

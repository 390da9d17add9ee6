//! Loading a panel by cable.
//!
//! An [`UploadPlan`] is a set in blocks of flash, and a [`Record`] says which of them a panel was
//! last sent. [`mismatches`] says whether the panel suits the set. [`run`] sends the blocks that
//! the panel lacks, by a `Carrier` for the panel's family. [`doubts`] names what could not be
//! checked.

mod dgus;
mod drawing;
mod plan;
mod record;
mod suitability;

use std::time::Duration;

use dwin_core::{Code, Diagnostic, Report, Result};
use dwin_wire::dgus::PIECE;
use dwin_wire::system::BLOCK_BYTES;

pub use self::plan::{Block, UploadPlan};
pub use self::record::Record;
pub use self::suitability::mismatches;
use crate::{Link, Protocol};

/// The former name of [`UploadPlan`].
#[deprecated(note = "it is now called `UploadPlan`")]
pub type Cargo = UploadPlan;

/// What one block of DGUS II takes on the wire: its bytes, and for each frame a head and an ack.
const DGUS_BLOCK_WIRE_BYTES: usize = {
    let head = 6;
    let ack = 6;
    BLOCK_BYTES + BLOCK_BYTES.div_ceil(PIECE) * (head + ack)
};

/// How often a block that reads back wrong is written.
const WRITES: usize = 3;

/// How to send.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Skip what the record says was sent, even if nothing on the panel can confirm the record.
    pub trusts_record: bool,
    /// DGUS II: leave 6 s between two writes to flash, as one uploader says is needed.
    pub is_slow: bool,
    /// Write the last block first, as the vendor's tool does.
    pub is_descending: bool,
}

/// What is known of a block in flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Proof {
    /// It was not sent, since the record has it, and the panel cannot be asked.
    Record,
    /// It was right in the panel's RAM, but flash cannot be asked.
    Buffer,
    /// It was not sent, and a few of its bytes read back right.
    Sample,
    /// The panel's CRC over it is right.
    Checksum,
    /// All of it reads back right.
    ReadBack,
}

/// What became of a block.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// The block.
    pub block: &'a Block,
    /// Whether it was written in this run.
    pub is_sent: bool,
    /// What is known of it.
    pub proof: Proof,
}

/// Is told how many bytes of how many have been sent.
pub type Progress<'a> = &'a mut dyn FnMut(usize, usize);

/// One family's way into flash.
trait Carrier {
    fn begin(&mut self, link: &mut Link<'_>) -> Result<()>;
    /// A quick look at a block that the record says is there. `None` if it is wrong.
    fn sample(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<Proof>>;
    /// `tries` counts from 0. `done` is told the bytes that have been sent.
    fn write(
        &mut self,
        link: &mut Link<'_>,
        block: &Block,
        tries: usize,
        done: &mut dyn FnMut(usize),
    ) -> Result<()>;
    /// The best check of a block that has been written. `None` if it is wrong.
    fn verify(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<Proof>>;
    /// Whether that is quick enough for blocks that are not sent, too.
    fn verifies_quickly(&self) -> bool;
    fn end(&mut self, link: &mut Link<'_>, report: &mut Report) -> Result<()>;
}

/// About how long so many blocks take, without reading them back.
pub fn estimate(protocol: Protocol, blocks: usize, baud: u32) -> Duration {
    let bytes = match protocol {
        Protocol::Dgus => DGUS_BLOCK_WIRE_BYTES,
        // Each piece is read back, and its frames add a tenth.
        _ => 2 * plan::block_bytes(protocol) * 11 / 10,
    };
    crate::line::wire_time(blocks * bytes, baud)
}

struct Run<'a, 'b> {
    plan: &'a UploadPlan,
    link: &'a mut Link<'b>,
    carrier: Box<dyn Carrier + 'a>,
    record: &'a mut Record,
    progress: Progress<'a>,
    /// Bytes of blocks that have been sent, and that will have been.
    sent: usize,
    total: usize,
    has_written: bool,
}

impl Run<'_, '_> {
    /// For each block, the proof that it need not be sent. One wrong sample discredits the whole
    /// record.
    fn survey(&mut self, options: Options, report: &mut Report) -> Result<Vec<Option<Proof>>> {
        let mut proofs = Vec::new();
        for block in self.plan.blocks() {
            let proof = if self.record.has(block) {
                Some(self.carrier.sample(self.link, block)?)
            } else {
                None
            };
            if proof == Some(None) {
                let message = format!(
                    "{block} is not as it was last sent, so this is another panel or it was \
                     loaded otherwise"
                );
                report.push(Code::Assumed.note(message, "everything is sent"));
                return self
                    .record
                    .clear()
                    .map(|()| vec![None; self.plan.blocks().len()]);
            }
            proofs.push(proof.flatten());
        }
        if proofs.iter().max() == Some(&Some(Proof::Record)) && !options.trusts_record {
            let message = "nothing that can be read from the panel confirms what was last sent, \
                           so everything is sent";
            report.push(Code::NotVerified.note(
                message,
                "if it is the same panel, `--trust-record` sends only the changes",
            ));
            proofs.fill(None);
        }
        Ok(proofs)
    }

    fn write(&mut self, block: &Block, tries: usize) -> Result<()> {
        self.record.forget(block)?;
        self.has_written = true;
        self.total = self.total.max(self.sent + block.bytes.len());
        let sent = self.sent;
        let total = self.total;
        let progress = &mut self.progress;
        self.carrier.write(self.link, block, tries, &mut |done| {
            progress(sent + done, total);
        })?;
        self.sent += block.bytes.len();
        Ok(())
    }

    /// Writes a block until it is right.
    fn settle(&mut self, block: &Block, mut writes: usize) -> Result<Proof> {
        loop {
            if writes > 0
                && let Some(proof) = self.carrier.verify(self.link, block)?
            {
                return self.record.remember(block).map(|()| proof);
            }
            if writes == WRITES {
                let message = format!("{block} is still wrong after {WRITES} writes");
                return Err(Code::UploadFailed
                    .error(message, "the flash may be smaller than declared, or worn"));
            }
            self.write(block, writes)?;
            writes += 1;
        }
    }

    fn send<'c>(
        &mut self,
        blocks: &'c [Block],
        options: Options,
        report: &mut Report,
    ) -> Result<Vec<Outcome<'c>>> {
        self.carrier.begin(self.link)?;
        let proofs = self.survey(options, report)?;
        let planned = || {
            blocks
                .iter()
                .zip(&proofs)
                .filter(|(_, proof)| proof.is_none())
                .map(|(block, _)| block)
        };
        self.total = planned().map(|block| block.bytes.len()).sum();
        if options.is_descending {
            for block in planned().rev() {
                self.write(block, 0)?;
            }
        }
        let mut outcomes = Vec::new();
        for (block, known) in blocks.iter().zip(&proofs) {
            let kept = match known {
                Some(Proof::Record) if self.carrier.verifies_quickly() => {
                    self.carrier.verify(self.link, block)?
                }
                _ => *known,
            };
            let proof = match kept {
                Some(proof) => proof,
                None => {
                    let is_written = options.is_descending && known.is_none();
                    self.settle(block, usize::from(is_written))?
                }
            };
            outcomes.push(Outcome {
                block,
                is_sent: kept.is_none(),
                proof,
            });
        }
        Ok(outcomes)
    }
}

fn advice(has_written: bool) -> Diagnostic {
    if has_written {
        Code::UploadFailed.error(
            "the upload is incomplete. Keep the power on: a half-written library can hang a \
             panel at every start",
            "run the same command again, which completes it; otherwise load the same set from a \
             card",
        )
    } else {
        Code::UploadFailed.error(
            "this run wrote nothing to flash, and the panel may be stopped",
            "keep the power on if an earlier upload was cut short, and run the same command again",
        )
    }
}

/// Sends what the panel lacks, verifies it, and only then restarts the panel. After a failure the
/// panel is left stopped.
pub fn run<'a>(
    link: &mut Link<'_>,
    plan: &'a UploadPlan,
    record: &mut Record,
    options: Options,
    progress: Progress<'_>,
    report: &mut Report,
) -> Option<Vec<Outcome<'a>>> {
    let carrier: Box<dyn Carrier> = match link.identity.protocol {
        Protocol::Dgus => Box::new(dgus::Carrier::new(plan, options)),
        Protocol::Drawing(family) => Box::new(drawing::Carrier::new(family)),
    };
    let mut run = Run {
        plan,
        link,
        carrier,
        record,
        progress,
        sent: 0,
        total: 0,
        has_written: false,
    };
    let sent = run.send(plan.blocks(), options, report);
    let Some(outcomes) = report.take(sent) else {
        return report.fail(advice(run.has_written));
    };
    let ended = run.carrier.end(run.link, report);
    report
        .take(ended.map_err(|error| error.about("every block is in flash")))
        .map(|()| outcomes)
}

/// The names of the files that have a block with this proof, if there are any.
fn files_with(proof: Proof, outcomes: &[Outcome<'_>]) -> Option<String> {
    let mut names = Vec::new();
    for outcome in outcomes {
        if outcome.proof == proof {
            names.push(outcome.block.file.as_str());
        }
    }
    names.dedup();
    (!names.is_empty()).then(|| names.join(", "))
}

/// Findings that name the files whose flash could not be checked.
pub fn doubts(outcomes: &[Outcome<'_>]) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    if let Some(names) = files_with(Proof::Buffer, outcomes) {
        let message = format!("the flash of {names} cannot be read; the blocks were right in RAM");
        findings.push(Code::NotVerified.note(message, "look at the panel"));
    }
    if let Some(names) = files_with(Proof::Record, outcomes) {
        let message = format!(
            "blocks of {names} were skipped as sent before, and cannot be read to confirm that"
        );
        let help = "if this is another panel, or a card was loaded since, run again with `--all`";
        findings.push(Code::NotVerified.warning(message, help));
    }
    findings
}

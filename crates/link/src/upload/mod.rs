//! Loading a panel by cable.
//!
//! The rule is that a run which ends well leaves the set in flash, or has warned of each file that
//! it could not check.
//!
//! | Step | Item | Job |
//! |---|---|---|
//! | 1 | [`UploadPlan::of`] | Cuts a set into blocks of flash |
//! | 2 | [`mismatches`] | Says whether the panel suits the set |
//! | 3 | [`Upload::prepare`] | Finds what can be checked and what will not work. It writes no flash |
//! | 4 | [`Upload::send`] | Sends what the panel lacks, checks all of it, and restarts the panel |
//!
//! A [`Record`] says what a port was last sent, and [`forecast`] what that leaves to send. Inside,
//! `survey` asks the panel to confirm the record, `patch` lays out changed pictures, and `sending`
//! writes. All three reach flash through the `Carrier` of the panel's family.

mod carrier;
mod dgus;
mod drawing;
mod findings;
mod forecast;
mod pages_slot;
mod patch;
mod plan;
mod record;
mod sending;
mod suitability;
mod survey;

use dwin_core::{Report, Result, Slot};

use self::carrier::Carrier;
pub use self::findings::doubts;
pub use self::forecast::{Forecast, estimate, forecast};
pub use self::plan::{Block, UploadPlan};
pub use self::record::Record;
use self::sending::Sending;
pub use self::suitability::mismatches;
use crate::{Link, Protocol};

/// The former name of [`UploadPlan`].
#[deprecated(note = "it is now called `UploadPlan`")]
pub type Cargo = UploadPlan;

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
    /// Send every block as it was built, whatever the record says.
    pub sends_all: bool,
    /// Send although nothing keeps the panel from drawing meanwhile.
    pub is_forced: bool,
    /// The slot that the panel's CFG names for the pages, if the user knows it.
    pub pages_slot: Option<Slot>,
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

impl Proof {
    /// Whether it covers all of the block, as it is in flash.
    pub fn is_whole(self) -> bool {
        matches!(self, Proof::Checksum | Proof::ReadBack)
    }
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

/// An upload that has looked at the panel, and has yet to write to it.
pub struct Upload {
    /// The set as it was built. After [`Upload::send`], it is the set as it lies in flash.
    plan: UploadPlan,
    options: Options,
    carrier: Box<dyn Carrier>,
    /// Whether the panel's CFG may name another slot than the one that takes the pages.
    doubts_pages_slot: bool,
    /// The files that a warning has called unchecked.
    unchecked: Vec<String>,
}

impl Upload {
    /// Looks at the panel, and reports what will not work or cannot be checked. Flash and the
    /// record are not written, and the panel's RAM is left as it was.
    pub fn prepare(
        link: &mut Link<'_>,
        plan: UploadPlan,
        record: &Record,
        options: Options,
        report: &mut Report,
    ) -> Option<Self> {
        let carrier: Box<dyn Carrier> = match link.identity.protocol {
            Protocol::Dgus => Box::new(report.take(dgus::Carrier::new(link, &plan, options))?),
            Protocol::Drawing(family) => Box::new(drawing::Carrier::new(family)),
        };
        let mut upload = Upload {
            plan,
            options,
            carrier,
            doubts_pages_slot: false,
            unchecked: Vec::new(),
        };
        report.strictly(|report| {
            let examined = upload.examine(link, record, report);
            let restored = upload.carrier.restore_ram(link);
            report.take(examined.and(restored))
        })?;
        Some(upload)
    }

    fn examine(&mut self, link: &mut Link<'_>, record: &Record, report: &mut Report) -> Result<()> {
        let carrier = self.carrier.as_mut();
        carrier.examine(link, &self.plan, report)?;

        let doubt = pages_slot::doubt(carrier, link, &self.plan, record, self.options)?;
        self.doubts_pages_slot = doubt.is_some();
        report.extend(doubt);

        let expected = survey::expected_proofs(carrier, link, &self.plan, record, self.options)?;
        self.unchecked = findings::unchecked_files(&expected);
        report.extend(findings::forewarnings(&expected));
        Ok(())
    }

    /// Sends what the panel lacks, checks the whole result, and only then restarts the panel.
    ///
    /// After a failure the panel is not restarted, and its drawing is not resumed.
    pub fn send(
        &mut self,
        link: &mut Link<'_>,
        record: &mut Record,
        progress: Progress<'_>,
        report: &mut Report,
    ) -> Option<Vec<Outcome<'_>>> {
        let mut sending = Sending::new(link, self.carrier.as_mut(), record, self.options, progress);
        if let Some(pages) = self.plan.pages {
            sending.note_pages_slot(pages.slot, self.doubts_pages_slot);
        }
        let sent = sending.send(&mut self.plan, report);
        let Some(states) = report.take(sent) else {
            return report.fail(findings::advice(
                record.is_unfinished(),
                self.carrier.after_failure(),
            ));
        };

        let mut outcomes = Vec::new();
        for (block, state) in self.plan.blocks().iter().zip(states) {
            outcomes.push(Outcome {
                block,
                is_sent: state.is_sent,
                proof: state.proof,
            });
        }
        let mut unforeseen = outcomes.clone();
        unforeseen.retain(|outcome| !self.unchecked.contains(&outcome.block.file));
        report.extend(doubts(&unforeseen));

        let ended = self.carrier.end(link, &self.plan, report);
        report.take(ended.map_err(|error| error.about("every block is in flash")))?;
        Some(outcomes)
    }
}

/// Prepares an upload and sends it, with every library as it was built.
pub fn run<'a>(
    link: &mut Link<'_>,
    plan: &'a UploadPlan,
    record: &mut Record,
    options: Options,
    progress: Progress<'_>,
    report: &mut Report,
) -> Option<Vec<Outcome<'a>>> {
    let mut upload = Upload::prepare(link, plan.without_patching(), record, options, report)?;
    let sent = upload.send(link, record, progress, report)?;
    let mut outcomes = Vec::new();
    for (block, outcome) in plan.blocks().iter().zip(sent) {
        outcomes.push(Outcome {
            block,
            is_sent: outcome.is_sent,
            proof: outcome.proof,
        });
    }
    Some(outcomes)
}

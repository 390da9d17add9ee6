//! Writing blocks until the whole set is right.

use dwin_core::{Code, Report, Result, Slot};

use super::carrier::{AfterFailure, Carrier, Depth, Verdict};
use super::patch::{Turn, bytes_of};
use super::survey::{Survey, verdicts};
use super::{Block, Options, Progress, Proof, Record, UploadPlan};
use crate::Link;

/// How often a block that reads back wrong is written.
const WRITES: usize = 3;
/// How often the whole set is checked before the upload gives up.
const LAST_CHECKS: usize = 3;

/// What is known of one block.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub(super) is_sent: bool,
    pub(super) proof: Proof,
}

/// The part of an upload that writes.
pub(super) struct Sending<'a, 'b> {
    link: &'a mut Link<'b>,
    carrier: &'a mut dyn Carrier,
    record: &'a mut Record,
    options: Options,
    progress: Progress<'a>,
    /// The bytes of blocks that have been sent.
    sent: usize,
    /// The bytes of blocks that will have been sent in the end.
    total: usize,
}

impl<'a, 'b> Sending<'a, 'b> {
    pub(super) fn new<'c: 'a>(
        link: &'a mut Link<'b>,
        carrier: &'a mut dyn Carrier,
        record: &'a mut Record,
        options: Options,
        progress: Progress<'c>,
    ) -> Self {
        Sending {
            link,
            carrier,
            record,
            options,
            progress,
            sent: 0,
            total: 0,
        }
    }

    /// Has the record remember whether the panel's CFG is believed to name the slot of the pages.
    pub(super) fn note_pages_slot(&mut self, slot: Slot, is_doubted: bool) {
        self.record.note_pages_slot(slot, is_doubted);
    }

    fn draws_meanwhile(&self) -> bool {
        self.carrier.after_failure() == AfterFailure::DrawsAgain
    }

    /// Brings the plan's blocks into flash, and gives what is then known of each.
    ///
    /// The plan becomes the one that was sent, in which libraries may be patched.
    pub(super) fn send(
        &mut self,
        plan: &mut UploadPlan,
        report: &mut Report,
    ) -> Result<Vec<State>> {
        self.record.note_drawing(self.draws_meanwhile());
        if self.options.sends_all {
            self.record.clear()?;
        }
        self.carrier.begin(self.link)?;
        let proofs = self.survey(plan, report)?;

        let mut states = Vec::new();
        for proof in &proofs {
            states.push(State {
                is_sent: false,
                proof: proof.unwrap_or(Proof::Record),
            });
        }
        let mut is_wrong: Vec<bool> = proofs.iter().map(Option::is_none).collect();
        for _ in 0..LAST_CHECKS {
            self.write_all(plan, &is_wrong, &mut states)?;
            is_wrong = self.check_all(plan, &mut states)?;
            if !is_wrong.contains(&true) {
                self.finish(plan, &states)?;
                return Ok(states);
            }
        }
        let first = is_wrong.iter().position(|is_wrong| *is_wrong).unwrap_or(0);
        let message = format!(
            "{} does not stay right: later writes change it",
            plan.blocks[first]
        );
        Err(Code::UploadFailed.error(message, "the flash may be smaller than declared, or worn"))
    }

    /// Patches the plan's libraries, and gives for each block the proof that it need not be sent.
    fn survey(&mut self, plan: &mut UploadPlan, report: &mut Report) -> Result<Vec<Option<Proof>>> {
        let mut survey = Survey {
            link: self.link,
            carrier: self.carrier,
            record: self.record,
            trusts_record: self.options.trusts_record,
        };
        let mut patched = plan.patched(survey.record);
        let mut proofs = survey.proofs(patched.blocks(), report)?;
        // A library whose old blocks the panel has not confirmed goes as it was built.
        let confirmed = plan.patched(survey.record);
        if confirmed.blocks != patched.blocks {
            patched = confirmed;
            proofs = survey.proofs(patched.blocks(), &mut Report::default())?;
        }
        self.options.trusts_record = survey.trusts_record;
        *plan = patched;
        Ok(proofs)
    }

    /// Writes the blocks that are wrong, file by file.
    fn write_all(
        &mut self,
        plan: &UploadPlan,
        is_wrong: &[bool],
        states: &mut [State],
    ) -> Result<()> {
        // A kernel that draws meanwhile must find no library at all, and not half of one.
        let mut hidden = Vec::new();
        if self.draws_meanwhile() {
            hidden = plan.headers_to_hide(is_wrong);
        }
        let turns = plan.turns(&hidden);
        let mut indexes: Vec<usize> = (0..plan.blocks.len()).collect();
        indexes.retain(|index| is_wrong[*index] || hidden.contains(index));
        for index in indexes.iter().chain(&hidden) {
            self.total += plan.blocks[*index].bytes.len();
        }
        if self.options.is_descending {
            indexes.reverse();
        }
        for file in indexes.chunk_by_mut(|a, b| plan.blocks[*a].file == plan.blocks[*b].file) {
            if let Some(header) = file.iter().find(|index| hidden.contains(index)) {
                self.write_until_right(&plan.blocks[*header].erased())?;
            }
            file.sort_by_key(|index| turns[*index]);
            for &index in &*file {
                states[index] = State {
                    is_sent: true,
                    proof: self.write_until_right(&plan.blocks[index])?,
                };
                if turns[index] == Turn::Header {
                    self.keep_libraries(plan, |address| address == plan.blocks[index].address)?;
                }
            }
        }
        Ok(())
    }

    fn write_until_right(&mut self, block: &Block) -> Result<Proof> {
        for earlier_writes in 0..WRITES {
            self.fill(block)?;
            if earlier_writes > 0 {
                self.carrier.repair_ram(self.link, block)?;
            }
            self.record.begin_write(block)?;
            self.carrier.store(self.link, block)?;
            let proof = match self.carrier.check(self.link, block, Depth::Whole)? {
                Verdict::Right(proof) => proof,
                Verdict::Unknown if self.carrier.ram_holds(self.link, block)? => Proof::Buffer,
                _ => continue,
            };
            self.record.remember(block, proof)?;
            return Ok(proof);
        }
        let message = format!("{block} is still wrong after {WRITES} writes");
        Err(Code::UploadFailed.error(message, "the flash may be smaller than declared, or worn"))
    }

    fn fill(&mut self, block: &Block) -> Result<()> {
        let before = self.sent;
        self.sent += block.bytes.len();
        self.total = self.total.max(self.sent);
        let total = self.total;
        let progress = &mut self.progress;
        self.carrier
            .fill(self.link, block, &mut |done| progress(before + done, total))
    }

    /// Checks every block once more, since a later write can land on an earlier one. The result
    /// tells for each block whether it is wrong.
    fn check_all(&mut self, plan: &UploadPlan, states: &mut [State]) -> Result<Vec<bool>> {
        self.carrier.after_writes(self.link)?;
        let has_written = self.sent > 0;
        let mut indexes = Vec::new();
        for (index, state) in states.iter().enumerate() {
            let is_trusted =
                self.options.trusts_record && !state.is_sent && !state.proof.is_whole();
            let is_proven = state.proof.is_whole() && !has_written;
            if !is_trusted && !is_proven {
                indexes.push(index);
            }
        }
        let blocks: Vec<&Block> = indexes.iter().map(|index| &plan.blocks[*index]).collect();
        let found = verdicts(self.carrier, self.link, &blocks, Depth::Whole)?;

        let mut is_wrong = vec![false; states.len()];
        for (index, verdict) in indexes.into_iter().zip(found) {
            let state = &mut states[index];
            match verdict {
                Verdict::Right(proof) => state.proof = proof,
                Verdict::Unknown if state.is_sent => state.proof = Proof::Buffer,
                Verdict::Unknown if state.proof.is_whole() => state.proof = Proof::Record,
                // A sample is no reason to keep a block that cannot be read after all.
                Verdict::Unknown | Verdict::Wrong => is_wrong[index] = true,
            }
        }
        Ok(is_wrong)
    }

    /// Has the record keep the libraries whose addresses are picked, for later patches.
    fn keep_libraries(&mut self, plan: &UploadPlan, pick: impl Fn(usize) -> bool) -> Result<()> {
        for library in &plan.libraries {
            if pick(library.address) {
                let bytes = bytes_of(&plan.blocks[plan.range_of(library)]);
                self.record.keep_library(library.address, bytes)?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, plan: &UploadPlan, states: &[State]) -> Result<()> {
        self.keep_libraries(plan, |_| true)?;
        for (block, state) in plan.blocks.iter().zip(states) {
            self.record.insert(block, state.proof);
        }
        self.record.finish()
    }
}

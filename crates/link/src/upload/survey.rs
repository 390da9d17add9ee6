//! Asking the panel which blocks of the record it really holds.

use dwin_core::{Code, Report, Result};

use super::carrier::{Carrier, Depth, Verdict};
use super::{Block, Options, Outcome, Proof, Record, UploadPlan};
use crate::Link;

/// The verdict on each of these blocks, which are in ascending order.
pub(super) fn verdicts(
    carrier: &mut dyn Carrier,
    link: &mut Link<'_>,
    blocks: &[&Block],
    depth: Depth,
) -> Result<Vec<Verdict>> {
    let mut verdicts = Vec::new();
    for run in blocks.chunk_by(|a, b| a.slot == b.slot && a.index + 1 == b.index) {
        if run.len() > 1 && carrier.confirms_at_once(link, run)? {
            verdicts.extend(vec![Verdict::Right(Proof::Checksum); run.len()]);
            continue;
        }
        for block in run {
            verdicts.push(carrier.check(link, block, depth)?);
        }
    }
    Ok(verdicts)
}

/// What an upload is expected to know of each block in the end.
pub(super) fn expected_proofs<'a>(
    carrier: &mut dyn Carrier,
    link: &mut Link<'_>,
    plan: &'a UploadPlan,
    record: &Record,
    options: Options,
) -> Result<Vec<Outcome<'a>>> {
    let mut outcomes = Vec::new();
    for block in plan.blocks() {
        let is_trusted = options.trusts_record && record.has(block);
        let proof = match carrier.best_proof(link, block)? {
            Some(Proof::ReadBack) if is_trusted => Proof::Sample,
            Some(proof) => proof,
            None if is_trusted => Proof::Record,
            None => Proof::Buffer,
        };
        outcomes.push(Outcome {
            block,
            is_sent: !record.has(block),
            proof,
        });
    }
    Ok(outcomes)
}

/// The comparison of the record with the panel.
pub(super) struct Survey<'a, 'b> {
    pub(super) link: &'a mut Link<'b>,
    pub(super) carrier: &'a mut dyn Carrier,
    pub(super) record: &'a mut Record,
    /// Whether blocks may be skipped that the panel does not confirm. The first block that differs
    /// from the record ends that.
    pub(super) trusts_record: bool,
}

impl Survey<'_, '_> {
    /// A glance at each block that the record has. Any other block counts as wrong.
    fn glance(&mut self, blocks: &[Block], report: &mut Report) -> Result<Vec<Verdict>> {
        let recorded: Vec<&Block> = blocks
            .iter()
            .filter(|block| self.record.has(block))
            .collect();
        let found = verdicts(self.carrier, self.link, &recorded, Depth::Glance)?;
        if let Some(index) = found.iter().position(|verdict| *verdict == Verdict::Wrong) {
            let message = format!(
                "{} is not as it was last sent, so this is another panel or it was loaded \
                 otherwise",
                recorded[index]
            );
            report.push(Code::Assumed.note(message, "all that the panel does not confirm is sent"));
            self.trusts_record = false;
        }
        let mut found = found.into_iter();
        let mut all = Vec::new();
        for block in blocks {
            let verdict = if self.record.has(block) {
                found.next()
            } else {
                None
            };
            all.push(verdict.unwrap_or(Verdict::Wrong));
        }
        Ok(all)
    }

    /// Reads all of each sampled block of a file that is about to be written to, so that new blocks
    /// never join those of another file. A sample of any other file waits for the last check.
    fn look_closer(&mut self, blocks: &[Block], verdicts: &mut [Verdict]) -> Result<()> {
        let mut start = 0;
        for file in blocks.chunk_by(|a, b| a.file == b.file) {
            let verdicts = &mut verdicts[start..][..file.len()];
            start += file.len();
            if verdicts
                .iter()
                .all(|verdict| matches!(verdict, Verdict::Right(_)))
            {
                continue;
            }
            for (block, verdict) in file.iter().zip(verdicts) {
                if *verdict == Verdict::Right(Proof::Sample) {
                    *verdict = self.carrier.check(self.link, block, Depth::Whole)?;
                }
            }
        }
        Ok(())
    }

    /// For each block, the proof that it need not be sent. The record forgets the other blocks that
    /// it had.
    pub(super) fn proofs(
        &mut self,
        blocks: &[Block],
        report: &mut Report,
    ) -> Result<Vec<Option<Proof>>> {
        let mut verdicts = self.glance(blocks, report)?;
        if !self.trusts_record {
            self.look_closer(blocks, &mut verdicts)?;
        }
        let mut proofs = Vec::new();
        let mut unconfirmed = Vec::new();
        for (block, verdict) in blocks.iter().zip(verdicts) {
            let proof = match verdict {
                Verdict::Right(proof) => Some(proof),
                Verdict::Unknown if self.trusts_record => Some(Proof::Record),
                Verdict::Unknown => {
                    unconfirmed.push(block.file.as_str());
                    None
                }
                Verdict::Wrong => None,
            };
            if proof.is_none() && self.record.has(block) {
                self.record.remove(block);
            }
            proofs.push(proof);
        }
        self.record.save()?;

        unconfirmed.dedup();
        if !unconfirmed.is_empty() {
            let message = format!(
                "the panel cannot confirm what was last sent of {}, so all of that is sent again",
                unconfirmed.join(", ")
            );
            let help = "if it is the same panel, `--trust-record` sends only the changes";
            report.push(Code::NotVerified.note(message, help));
        }
        Ok(proofs)
    }
}

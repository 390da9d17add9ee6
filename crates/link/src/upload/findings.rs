//! What an upload tells the user about files that are not checked, and about a failure.

use dwin_core::{Code, Diagnostic};

use super::carrier::AfterFailure;
use super::{Outcome, Proof};

/// The names of the files that have a block whose proof is picked.
fn files_with(outcomes: &[Outcome<'_>], pick: impl Fn(Proof) -> bool) -> Vec<String> {
    let mut names = Vec::new();
    for outcome in outcomes {
        if pick(outcome.proof) && !names.contains(&outcome.block.file) {
            names.push(outcome.block.file.clone());
        }
    }
    names
}

pub(super) fn unchecked_files(outcomes: &[Outcome<'_>]) -> Vec<String> {
    files_with(outcomes, |proof| !proof.is_whole())
}

/// The warnings for unchecked files. `are` is the verb for what happens to their blocks.
fn warnings(outcomes: &[Outcome<'_>], are: &str) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    let unreadable = files_with(outcomes, |proof| proof == Proof::Buffer);
    if !unreadable.is_empty() {
        let message = format!(
            "the flash of {} cannot be checked; the blocks {are} compared only in the panel's RAM",
            unreadable.join(", ")
        );
        findings.push(Code::NotVerified.warning(message, "look at the panel afterwards"));
    }
    let skipped = files_with(outcomes, |proof| {
        matches!(proof, Proof::Record | Proof::Sample)
    });
    if !skipped.is_empty() {
        let message = format!(
            "blocks of {} {are} skipped as sent before, and the panel does not confirm them",
            skipped.join(", ")
        );
        let help = "if this is another panel, or a card was loaded since, run again with `--all`";
        findings.push(Code::NotVerified.warning(message, help));
    }
    findings
}

/// Warnings that name the files whose flash an upload will not be able to check.
pub(super) fn forewarnings(expected: &[Outcome<'_>]) -> Vec<Diagnostic> {
    warnings(expected, "will be")
}

/// Warnings that name the files whose flash could not be checked.
pub fn doubts(outcomes: &[Outcome<'_>]) -> Vec<Diagnostic> {
    warnings(outcomes, "were")
}

/// What to do after a failure. `is_unfinished` tells whether flash may be half-written.
pub(super) fn advice(is_unfinished: bool, panel: AfterFailure) -> Diagnostic {
    if !is_unfinished {
        let help = match panel {
            AfterFailure::Idle => "mend the cause, and run the same command again",
            _ => "run the same command again, or restart the panel with `dwin panel reset`",
        };
        return Code::UploadFailed.error("nothing was written to flash", help);
    }
    let state = match panel {
        AfterFailure::Stopped => ", and the panel's drawing is stopped",
        AfterFailure::DrawsAgain => {
            ", and this kernel may not be able to stay stopped, so it can draw again in seconds"
        }
        AfterFailure::Idle => "",
    };
    Code::UploadFailed.error(
        format!(
            "the upload is incomplete{state}. Keep the power on: a half-written library can hang \
             a panel at every start"
        ),
        "run the same command again, which completes it; otherwise load the same set from a card",
    )
}

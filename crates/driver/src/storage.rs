//! How the persistent variables are kept in the panel's database (T5F0 guide, VP 0x0008).
//!
//! The database holds a mark, and then the values. The mark depends on what is saved, so values
//! that another version of the project has saved count as none.

use std::collections::BTreeMap;
use std::ops::Range;

use dwin_core::{Code, Report};
use dwin_showbin::Variable;
use serde::Serialize;

use crate::model::Hex;
use crate::variables::MOST_READ_WORDS;
use crate::{MARK_VP, checksum, description};

/// The word address of the mark: the start of LIB 79, the last that every guide leaves to users.
const FIRST_WORD: u32 = 79 * 2048;
const MOST_WORDS: u32 = 2048;
const MARK_WORDS: u32 = 2;
const DATABASE_VP: u32 = 0x0008;
/// The first byte of a command.
const TO_DATABASE: u32 = 0xA5 << 24;
const FROM_DATABASE: u32 = 0x5A << 24;

/// A command for the database, or else a read of a variable.
#[derive(Debug, Serialize)]
struct Step {
    /// The mode and the address in the database.
    command: Option<Hex>,
    vp: Hex,
    words: u32,
}

#[derive(Debug, Serialize)]
pub(crate) struct Storage {
    mark_vp: Hex,
    mark: Hex,
    /// Those that save, and then those that load.
    steps: Vec<Step>,
    last_save_step: usize,
    /// From here on, the variables are read for the firmware.
    first_read_step: usize,
}

fn words_of(variable: &Variable) -> Range<u32> {
    let bytes = variable.shape().extent(variable.vp());
    bytes.start as u32 / 2..bytes.end.div_ceil(2) as u32
}

/// The words that are saved. The database works in double words.
fn runs<'a>(variables: impl Iterator<Item = &'a Variable>) -> Vec<Range<u32>> {
    let mut all: Vec<Range<u32>> = variables
        .filter(|variable| variable.is_persistent())
        .map(words_of)
        .collect();
    all.sort_by_key(|words| words.start);
    let mut runs: Vec<Range<u32>> = Vec::new();
    for words in all {
        let words = words.start / 2 * 2..words.end.next_multiple_of(2);
        match runs.last_mut() {
            Some(run) if words.start <= run.end => run.end = run.end.max(words.end),
            _ => runs.push(words),
        }
    }
    runs
}

/// Reports the persistent variables that cannot be saved as they are declared.
pub fn check_storage(variables: &[Variable], report: &mut Report) {
    let runs = runs(variables.iter());
    let Some(last) = variables.iter().rfind(|variable| variable.is_persistent()) else {
        return;
    };
    let saved: u32 = runs.iter().map(|run| run.end - run.start).sum();
    if saved > MOST_WORDS - MARK_WORDS || runs.iter().any(|run| run.end > 0x1_0000) {
        let message = format!(
            "the persistent variables take {saved} words; up to {} below 0x10000 can be saved",
            MOST_WORDS - MARK_WORDS
        );
        report.push(last.blame(Code::Limit.error(message, "let fewer of them be persistent")));
    }
    for variable in variables
        .iter()
        .filter(|variable| !variable.is_persistent())
    {
        let words = words_of(variable);
        if runs
            .iter()
            .any(|run| run.start < words.end && words.start < run.end)
        {
            let message =
                "it shares a double word with a persistent variable, so it is saved and loaded too";
            let help = "move it, leave out the addresses, or let it be persistent too";
            report.push(variable.blame(Code::VpOverlap.warning(message, help)));
        }
    }
}

impl Storage {
    /// `None` if no variable is persistent.
    pub(crate) fn of(variables: &[&Variable]) -> Option<Self> {
        let runs = runs(variables.iter().copied());
        let mut persistent: Vec<&Variable> = variables
            .iter()
            .copied()
            .filter(|variable| variable.is_persistent())
            .collect();
        persistent.sort_by_key(|variable| (variable.vp(), variable.name()));
        persistent.first()?;

        let transfers = |mode: u32| {
            let mut steps = Vec::new();
            let mut address = FIRST_WORD + MARK_WORDS;
            for run in &runs {
                steps.push(Step {
                    command: Some(Hex(mode | address)),
                    vp: Hex(run.start),
                    words: run.end - run.start,
                });
                address += run.end - run.start;
            }
            steps
        };
        let mark = |mode: u32| Step {
            command: Some(Hex(mode | FIRST_WORD)),
            vp: Hex(MARK_VP.0),
            words: MARK_WORDS,
        };
        let read = |vp: u32, words: u32| Step {
            command: None,
            vp: Hex(vp),
            words,
        };

        let mut steps = transfers(TO_DATABASE);
        let last_save_step = steps.len();
        steps.extend([
            mark(TO_DATABASE),
            mark(FROM_DATABASE),
            read(MARK_VP.0, MARK_WORDS),
        ]);
        steps.extend(transfers(FROM_DATABASE));
        let first_read_step = steps.len();
        let reads: BTreeMap<u32, usize> = persistent
            .iter()
            .map(|variable| (variable.vp().0, words_of(variable).len()))
            .collect();
        steps.extend(
            reads
                .into_iter()
                .map(|(vp, words)| read(vp, words.min(MOST_READ_WORDS) as u32)),
        );
        // The answer to one more read becomes the event that ends the load.
        steps.push(read(DATABASE_VP, 1));

        // Variables may move, as long as each keeps its place among the saved words.
        let mut layout = String::new();
        for variable in &persistent {
            let vp = variable.vp().0;
            let before: u32 = runs
                .iter()
                .map(|run| run.end.min(vp).saturating_sub(run.start))
                .sum();
            layout += &format!("{before} {}", description(variable));
        }
        Some(Storage {
            mark_vp: Hex(MARK_VP.0),
            mark: Hex(checksum(&layout)),
            steps,
            last_save_step,
            first_read_step,
        })
    }
}

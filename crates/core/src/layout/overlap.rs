//! Variables that run into each other.

use std::ops::Range;

use super::Record;
use crate::{Code, Diagnostic, Vp};

/// The words of variable memory that a control reads or writes.
#[derive(Clone, Debug)]
pub struct Usage<'a> {
    /// The control.
    pub record: &'a Record,
    /// Its addresses.
    pub words: Range<u32>,
}

/// One warning for each variable of `subjects` within whose words one of `others` starts.
///
/// Controls may share a start, and system variables overlap by design.
pub fn vp_overlaps(subjects: &[Usage<'_>], others: &[Usage<'_>]) -> Vec<Diagnostic> {
    let mut starts: Vec<&Usage<'_>> = others.iter().collect();
    starts.sort_by_key(|usage| usage.words.start);
    let mut seen = std::collections::HashSet::new();
    let overlap = |usage: &Usage<'_>| {
        let Range { start, end } = usage.words;
        let next = starts.get(starts.partition_point(|other| other.words.start <= start))?;
        if start < Vp::FIRST_USER.0 || next.words.start >= end || !seen.insert(start) {
            return None;
        }
        let message = format!(
            "its words {} to {} run into {}, which a {} on page {} uses",
            Vp(start),
            Vp(end - 1),
            Vp(next.words.start),
            next.record.kind_name(),
            next.record.page()
        );
        Some(usage.record.blame(
            "vp",
            Code::VpOverlap.warning(message, "move one of the variables, or shorten this one"),
        ))
    };
    subjects.iter().filter_map(overlap).collect()
}

//! Variables that run into each other.

use std::collections::HashSet;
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
    let mut by_start: Vec<&Usage<'_>> = others.iter().collect();
    by_start.sort_by_key(|usage| usage.words.start);
    let mut reported = HashSet::new();
    let mut warnings = Vec::new();
    for usage in subjects {
        let Range { start, end } = usage.words;
        let index = by_start.partition_point(|other| other.words.start <= start);
        let Some(next) = by_start.get(index) else {
            continue;
        };
        if start < Vp::FIRST_USER.0 || next.words.start >= end || !reported.insert(start) {
            continue;
        }
        let message = format!(
            "its words {} to {} run into {}, which a {} on page {} uses",
            Vp(start),
            Vp(end - 1),
            Vp(next.words.start),
            next.record.kind_name(),
            next.record.page()
        );
        let help = "move one of the variables, or shorten this one";
        warnings.push(
            usage
                .record
                .blame("vp", Code::VpOverlap.warning(message, help)),
        );
    }
    warnings
}

//! The findings of one run.

use std::collections::HashMap;
use std::path::Path;

use crate::{Code, Diagnostic, Result, Severity};

/// Errors of one cause that stand alone before the rest are folded.
const UNFOLDED_ERRORS: usize = 20;

/// What findings must share to be folded together.
#[derive(PartialEq, Eq, Hash)]
struct GroupKey<'a> {
    code: Code,
    severity: Severity,
    cause: &'a str,
}

#[derive(Default)]
struct Group {
    count: usize,
    /// The index of the finding under which the rest of the group is folded.
    last_alone: usize,
}

/// Gathers every problem of a run.
///
/// A function that takes a `&mut Report` and returns `None` has put at least one error in it.
#[derive(Clone, Debug, Default)]
pub struct Report {
    findings: Vec<Diagnostic>,
    errors: usize,
}

impl Report {
    /// Adds a finding. An assumption that has been told already is dropped.
    pub fn push(&mut self, finding: Diagnostic) {
        let is_told =
            |other: &Diagnostic| other.code == Code::Assumed && other.message == finding.message;
        if finding.code == Code::Assumed && self.iter().any(is_told) {
            return;
        }
        if finding.severity == Severity::Error {
            self.errors += 1;
        }
        self.findings.push(finding);
    }

    /// Adds an error and returns `None`.
    pub fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.push(error);
        None
    }

    /// The value, or `None` after adding the error.
    pub fn take<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => self.fail(error),
        }
    }

    /// Runs `step`, and names `path` in each of its findings that names no file.
    pub fn in_file<T>(&mut self, path: impl AsRef<Path>, step: impl FnOnce(&mut Report) -> T) -> T {
        let mut inner = Report::default();
        let value = step(&mut inner);
        self.extend(inner.into_iter().map(|finding| finding.in_file(&path)));
        value
    }

    /// Runs `step`, and drops its value if it reported an error.
    pub fn strictly<T>(&mut self, step: impl FnOnce(&mut Report) -> Option<T>) -> Option<T> {
        let before = self.errors;
        step(self).filter(|_| self.errors == before)
    }

    /// Whether there is no finding at all.
    pub fn is_empty(&self) -> bool {
        self.findings.is_empty()
    }

    /// Whether any finding is an error.
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether any finding is a warning.
    pub fn has_warnings(&self) -> bool {
        self.iter()
            .any(|finding| finding.severity == Severity::Warning)
    }

    /// Whether any finding has this code.
    pub fn has(&self, code: Code) -> bool {
        self.iter().any(|finding| finding.code == code)
    }

    /// The findings in the order they were made.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.findings.iter()
    }

    /// Runs `step`, and says whether it reported no error.
    pub fn succeeds(&mut self, step: impl FnOnce(&mut Report)) -> bool {
        let before = self.errors;
        step(self);
        self.errors == before
    }

    /// The findings with errors last. Those that share a cause and a remedy are gathered in
    /// [`Diagnostic::similar`].
    pub fn folded(&self) -> Vec<Diagnostic> {
        let mut folded: Vec<Diagnostic> = Vec::new();
        let mut groups: HashMap<GroupKey<'_>, Group> = HashMap::new();
        for finding in self.iter() {
            let key = GroupKey {
                code: finding.code,
                severity: finding.severity,
                cause: finding.cause.unwrap_or(&finding.help),
            };
            let group = groups.entry(key).or_default();
            group.count += 1;
            let most_alone = if finding.severity == Severity::Error {
                UNFOLDED_ERRORS
            } else {
                1
            };
            if group.count <= most_alone {
                group.last_alone = folded.len();
                folded.push(finding.clone());
            } else {
                folded[group.last_alone].similar.push(finding.clone());
            }
        }
        folded.sort_by_key(|finding| finding.severity);
        folded
    }
}

impl Extend<Diagnostic> for Report {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, findings: I) {
        for finding in findings {
            self.push(finding);
        }
    }
}

impl IntoIterator for Report {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.findings.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_warnings_fold_into_one_and_errors_stay_apart() {
        let mut report = Report::default();
        for _ in 0..3 {
            report.push(Code::SlotOverlap.error("e", "h"));
            report.push(Code::MissingIcon.warning("w", "h"));
        }
        let similar: Vec<usize> = report
            .folded()
            .iter()
            .map(|finding| finding.similar.len())
            .collect();
        assert_eq!(similar, [2, 0, 0, 0]);
    }

    #[test]
    fn another_remedy_or_cause_is_not_folded() {
        let mut report = Report::default();
        report.push(Code::OddControl.warning("a", "move it"));
        report.push(Code::OddControl.warning("b", "make it taller"));
        report.push(Code::OddControl.warning("c", "move it").because("another"));
        report.push(Code::OddControl.warning("d", "move d").because("another"));
        let similar: Vec<usize> = report
            .folded()
            .iter()
            .map(|finding| finding.similar.len())
            .collect();
        assert_eq!(similar, [0, 0, 1]);
    }
}

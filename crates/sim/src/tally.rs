//! Counting a panel's findings, so that one cause gives one finding.

use std::collections::HashMap;

use dwin_core::{Code, Diagnostic};

/// Beyond so many causes, findings of one kind are counted together whatever they are about.
const MOST_CAUSES: usize = 200;

/// What the findings with one cause share.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Cause {
    code: Code,
    /// The cause that the finding names, or else its help.
    kind: Box<str>,
    /// What it is about.
    subject: Box<str>,
}

impl Cause {
    /// A finding that names its cause has what varies, such as a value, after a colon.
    fn of(finding: &Diagnostic) -> Self {
        let subject = match (finding.cause(), finding.message.split_once(": ")) {
            (Some(_), Some((subject, _))) => subject,
            _ => &finding.message,
        };
        Cause {
            code: finding.code,
            kind: finding.cause().unwrap_or(&finding.help).into(),
            subject: subject.into(),
        }
    }
}

/// The first finding of each cause, with its count.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    findings: Vec<Diagnostic>,
    /// The index of each cause's finding.
    indexes: HashMap<Cause, usize>,
}

impl Tally {
    /// Counts a finding. If its cause is new, the result is the finding as it is to be told.
    pub(crate) fn add(&mut self, mut finding: Diagnostic) -> Option<&Diagnostic> {
        let mut cause = Cause::of(&finding);
        let is_overflow = self.findings.len() >= MOST_CAUSES && !self.indexes.contains_key(&cause);
        if is_overflow {
            cause.subject = "".into();
        }
        if let Some(index) = self.indexes.get(&cause) {
            let first = &mut self.findings[*index];
            first.count = first.count.saturating_add(1);
            return None;
        }
        if is_overflow {
            let more =
                format!("after {MOST_CAUSES} findings, later ones of this kind are only counted");
            finding.message = format!("{} ({more})", finding.message).into();
        }
        self.indexes.insert(cause, self.findings.len());
        self.findings.push(finding);
        self.findings.last()
    }

    /// The findings, in the order in which their causes first came.
    pub(crate) fn findings(&self) -> &[Diagnostic] {
        &self.findings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_counted_and_no_flood_hides_another_cause() {
        let mut tally = Tally::default();
        for value in 0..300 {
            let finding = Code::NumberTooLong.warning(format!("room: {value}"), "widen it");
            tally.add(finding.because("lost digits"));
            tally.add(Code::BadFrame.warning(format!("the write to {value}"), "check the length"));
        }
        assert!(
            tally
                .add(Code::BadFrame.warning("a pause", "raise the limit"))
                .is_some()
        );

        let findings = tally.findings();
        assert_eq!(findings[0].count, 300);
        assert_eq!(findings.len(), MOST_CAUSES + 2);
        assert!(findings[MOST_CAUSES].message.contains("only counted"));
        assert_eq!(
            findings.iter().map(|finding| finding.count).sum::<u32>(),
            601
        );
    }
}

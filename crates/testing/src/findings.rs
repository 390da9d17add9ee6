//! Checks of what a library function has reported.

use dwin_core::Report;

/// The findings of a report, as text.
#[derive(Debug)]
pub struct Findings(String);

impl Findings {
    /// Each finding becomes `error[code]: message`, its place and its help.
    pub fn of(report: &Report) -> Self {
        let mut text = String::new();
        for finding in report.iter() {
            text += &format!(
                "{}[{}]: {}\n",
                finding.severity,
                finding.code.name(),
                finding.message
            );
            text += &format!("  at {}\n", finding.location().unwrap_or_default());
            text += &format!("  help: {}\n", finding.help);
        }
        Findings(text)
    }

    /// Checks that a message, a place or a help has this text.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.0.contains(text), "no `{text}` in:\n{}", self.0);
        self
    }

    /// Checks that there is an error with this code.
    #[track_caller]
    pub fn has_error(&self, code: &str) -> &Self {
        self.says(&format!("error[{code}]"))
    }

    /// Checks that there is no error.
    #[track_caller]
    pub fn has_no_error(&self) {
        assert!(!self.0.contains("error["), "{}", self.0);
    }
}

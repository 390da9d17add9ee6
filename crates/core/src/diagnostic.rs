//! One finding: what is wrong, where, and what to do next.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::Code;
use crate::text::Span;

/// The result of a step that stops at its first problem.
pub type Result<T> = std::result::Result<T, Diagnostic>;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Probably a mistake.
    Warning,
    /// Stops the command.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}

/// Where in its file a finding lies.
#[derive(Clone, Debug, Default)]
pub enum Place {
    /// The file as a whole.
    #[default]
    Whole,
    /// A byte offset in a binary file.
    Offset(u64),
    /// A stretch of a TOML file.
    Text(Span),
}

/// One finding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What it is about.
    pub code: Code,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong.
    pub message: Box<str>,
    /// The next step.
    pub help: Box<str>,
    /// The file at fault.
    pub file: Option<Arc<Path>>,
    /// Where in the file.
    pub place: Place,
    /// Repeats that [`Report::folded`](crate::Report::folded) put under this finding.
    pub similar: Vec<Diagnostic>,
    /// How often a running panel has met its cause.
    pub count: u32,
    /// What its repeats share, where the help does not tell.
    pub(crate) cause: Option<&'static str>,
}

impl Code {
    /// A finding of the given severity; `help` is the next step.
    pub fn at_level(
        self,
        severity: Severity,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic {
            code: self,
            severity,
            message: message.into().into(),
            help: help.into().into(),
            file: None,
            place: Place::Whole,
            similar: Vec::new(),
            count: 1,
            cause: None,
        }
    }

    /// An error; `help` is the next step.
    pub fn error(self, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        self.at_level(Severity::Error, message, help)
    }

    /// A warning; `help` is the next step.
    pub fn warning(self, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        self.at_level(Severity::Warning, message, help)
    }

    /// A note; `help` is the next step.
    pub fn note(self, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        self.at_level(Severity::Note, message, help)
    }
}

impl Diagnostic {
    /// An error about a binary file that is cut short or inconsistent at `offset`.
    pub fn damaged(offset: usize, message: impl Into<String>) -> Self {
        Code::Damaged
            .error(message, "get a whole copy of the file, or build it again")
            .at_offset(offset)
    }

    /// Names the file, unless one is named already.
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| path.as_ref().into());
        self
    }

    /// Points at a byte of the file.
    pub fn at_offset(self, offset: usize) -> Self {
        self.at(Place::Offset(offset as u64))
    }

    /// Points at a place. A TOML span also names the file.
    pub fn at(mut self, place: impl Into<Place>) -> Self {
        self.place = place.into();
        if let Place::Text(span) = &self.place {
            self.file = Some(span.path().into());
        }
        self
    }

    /// Puts `subject: ` before the message.
    pub fn about(mut self, subject: impl fmt::Display) -> Self {
        self.message = format!("{subject}: {}", self.message).into();
        self
    }

    /// Names the cause by which repeats fold, for a help that serves several causes or names its
    /// own file.
    pub fn because(mut self, cause: &'static str) -> Self {
        self.cause = Some(cause);
        self
    }

    /// What [`Diagnostic::because`] has named.
    pub fn cause(&self) -> Option<&'static str> {
        self.cause
    }

    /// The same finding at no more than `severity`.
    pub fn at_most(mut self, severity: Severity) -> Self {
        self.severity = self.severity.min(severity);
        self
    }

    /// `file:line:column`, `file, byte 0x10` or just the file.
    pub fn location(&self) -> Option<String> {
        let file = self.file.as_ref()?.display();
        Some(match &self.place {
            Place::Whole => file.to_string(),
            Place::Offset(offset) => format!("{file}, byte {offset:#X}"),
            Place::Text(span) => format!("{file}:{}:{}", span.line(), span.column()),
        })
    }
}

impl From<&Span> for Place {
    fn from(span: &Span) -> Self {
        Place::Text(span.clone())
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]: ", self.severity, self.code.name())?;
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "{} ({})", self.message, self.help)
    }
}

impl std::error::Error for Diagnostic {}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("severity", &self.severity.to_string())?;
        map.serialize_entry("code", self.code.name())?;
        map.serialize_entry("message", &self.message)?;
        map.serialize_entry("help", &self.help)?;
        map.serialize_entry(
            "file",
            &self.file.as_ref().map(|file| file.to_string_lossy()),
        )?;
        match &self.place {
            Place::Whole => {}
            Place::Offset(offset) => map.serialize_entry("offset", offset)?,
            Place::Text(span) => {
                map.serialize_entry("line", &span.line())?;
                map.serialize_entry("column", &span.column())?;
            }
        }
        if self.count > 1 {
            map.serialize_entry("count", &self.count)?;
        }
        if !self.similar.is_empty() {
            map.serialize_entry("similar", &self.similar)?;
        }
        map.end()
    }
}

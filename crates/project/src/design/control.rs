//! The TOML of a control while its keys are derived.

use dwin_core::layout::controls_by_page;
use dwin_core::text::{Entry, Node, Span, Table, Value};
use dwin_core::{Color, Diagnostic, PageId, Point, Rect, Report, Result};

use super::keys;
use super::pages::Pages;

/// What can be the value of a derived key.
pub(super) trait Derived {
    fn value(self, span: &Span) -> Value;
}

fn list(numbers: &[i32], span: &Span) -> Value {
    let node = |number: &i32| Node {
        value: Value::Integer((*number).into()),
        span: span.clone(),
    };
    Value::List(numbers.iter().map(node).collect())
}

impl Derived for i32 {
    fn value(self, _: &Span) -> Value {
        Value::Integer(self.into())
    }
}

impl Derived for i64 {
    fn value(self, _: &Span) -> Value {
        Value::Integer(self)
    }
}

impl Derived for bool {
    fn value(self, _: &Span) -> Value {
        Value::Bool(self)
    }
}

impl Derived for &str {
    fn value(self, _: &Span) -> Value {
        Value::Text(self.into())
    }
}

impl Derived for PageId {
    fn value(self, _: &Span) -> Value {
        Value::Integer(self.0.into())
    }
}

impl Derived for Color {
    fn value(self, _: &Span) -> Value {
        Value::Text(self.to_string())
    }
}

impl Derived for Point {
    fn value(self, span: &Span) -> Value {
        list(&[self.x, self.y], span)
    }
}

impl Derived for Rect {
    fn value(self, span: &Span) -> Value {
        list(&self.corners(), span)
    }
}

/// One control on one page.
#[derive(Clone, Debug)]
pub(super) struct Control {
    pub(super) page: PageId,
    entries: Vec<Entry>,
    /// The written keys that others were derived from.
    replaced: Vec<Entry>,
    span: Span,
    is_changed: bool,
    /// A control with an error is left out, so that it causes no further ones.
    has_failed: bool,
}

impl Control {
    /// A control with no keys yet. Findings about it point at `span`.
    pub(super) fn new(page: PageId, span: &Span) -> Self {
        Control {
            page,
            entries: Vec::new(),
            replaced: Vec::new(),
            span: span.clone(),
            is_changed: true,
            has_failed: false,
        }
    }

    fn written(page: PageId, table: &Table) -> Self {
        Control {
            entries: table.entries().into(),
            is_changed: false,
            ..Control::new(page, table.span())
        }
    }

    /// The same control on another page.
    pub(super) fn moved_to(&self, page: PageId) -> Self {
        Control {
            page,
            is_changed: true,
            ..self.clone()
        }
    }

    pub(super) fn get(&self, key: &str) -> Option<&Node> {
        self.entries
            .iter()
            .find(|entry| entry.key == key)
            .map(|entry| &entry.node)
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// Whether the user has written a key that others have been derived from.
    pub(super) fn was_given(&self, key: &str) -> bool {
        self.given(key).is_some()
    }

    /// The value of such a key.
    pub(super) fn given(&self, key: &str) -> Option<&Node> {
        self.replaced
            .iter()
            .find(|entry| entry.key == key)
            .map(|entry| &entry.node)
    }

    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.text().ok()
    }

    pub(super) fn integer(&self, key: &str) -> Option<i64> {
        self.get(key)?.integer(i64::MIN, i64::MAX).ok()
    }

    /// Its `kind`, spelt as in the manual.
    pub(super) fn kind(&self) -> Option<String> {
        Some(
            self.text("kind")?
                .trim()
                .to_ascii_lowercase()
                .replace('-', "_"),
        )
    }

    pub(super) fn is(&self, kind: &str) -> bool {
        self.kind().as_deref() == Some(kind)
    }

    /// Where its derived keys stand.
    pub(super) fn origin(&self) -> &Span {
        self.replaced
            .first()
            .map_or(&self.span, |entry| &entry.node.span)
    }

    /// Takes out a key that others are derived from.
    pub(super) fn take(&mut self, key: &str) -> Option<Node> {
        let position = self.entries.iter().position(|entry| entry.key == key)?;
        let entry = self.entries.remove(position);
        self.replaced.push(entry.clone());
        self.is_changed = true;
        Some(entry.node)
    }

    /// Adds a key, unless the user has written it.
    pub(super) fn derive(&mut self, key: &str, value: impl Derived) {
        if !self.has(key) {
            let span = self.origin().clone();
            let node = Node {
                value: value.value(&span),
                span: span.clone(),
            };
            self.entries.push(Entry {
                key: key.into(),
                span,
                node,
            });
            self.is_changed = true;
        }
    }

    /// Gives a written key the value that a record stores for it.
    pub(super) fn restate(&mut self, key: &str, value: impl Derived) {
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.key == key) {
            entry.node.value = value.value(&entry.node.span);
            self.is_changed = true;
        }
    }

    /// Points a finding at the control, unless it has a place.
    pub(super) fn blame(&self, finding: Diagnostic) -> Diagnostic {
        if finding.file.is_some() {
            finding
        } else {
            finding.at(self.origin())
        }
    }

    /// Leaves the control out. The caller has reported why.
    pub(super) fn fail(&mut self) {
        self.has_failed = true;
        self.is_changed = true;
    }

    /// Runs a step on the control, unless an earlier one has failed.
    pub(super) fn attempt<T>(
        &mut self,
        report: &mut Report,
        step: impl FnOnce(&mut Control) -> Result<T>,
    ) -> Option<T> {
        if self.has_failed {
            return None;
        }
        let result = step(self).map_err(|error| self.blame(error));
        if result.is_err() {
            self.fail();
        }
        report.take(result)
    }

    /// The control as a `[[shared]]` one with a single page.
    fn to_node(&self) -> Node {
        let span = self.span.clone();
        let pages = Node {
            value: list(&[self.page.0.into()], &span),
            span: span.clone(),
        };
        let mut entries = self.entries.clone();
        entries.push(Entry {
            key: "pages".into(),
            span: span.clone(),
            node: pages,
        });
        Table::new(span, entries, self.replaced.clone()).to_node()
    }
}

/// A touch file or a display file.
pub(super) struct ControlFile {
    written: Table,
    /// `None` if its lists or the names of its pages are faulty.
    controls: Option<Vec<Control>>,
}

impl ControlFile {
    pub(super) fn read(written: Table, pages: &Pages<'_>, report: &mut Report) -> Self {
        let mut faults = Report::default();
        let tables = controls_by_page(&written, &pages.context(), &mut faults);
        // A file with only ordinary keys goes on as it is, and its faults are reported later.
        if keys::has_any(&written) {
            report.extend(faults);
        }
        let controls = tables.map(|tables| {
            tables
                .iter()
                .map(|(page, table)| Control::written(*page, table))
                .collect()
        });
        ControlFile { written, controls }
    }

    pub(super) fn controls(file: Option<&ControlFile>) -> Vec<Control> {
        file.and_then(|file| file.controls.clone())
            .unwrap_or_default()
    }

    /// The file with these controls. `None` if it is too faulty to go on.
    pub(super) fn rewritten(self, controls: &[Control]) -> Option<Table> {
        if self.controls.is_none() {
            return Some(self.written).filter(|file| !keys::has_any(file));
        }
        if !controls.iter().any(|control| control.is_changed) {
            return Some(self.written);
        }

        let span = self.written.span().clone();
        let kept = controls.iter().filter(|control| !control.has_failed);
        let shared = Node {
            value: Value::List(kept.map(Control::to_node).collect()),
            span: span.clone(),
        };
        let mut entries = self.written.without(&["page", "shared"]).entries().to_vec();
        entries.push(Entry {
            key: "shared".into(),
            span: span.clone(),
            node: shared,
        });
        Some(Table::new(span, entries, Vec::new()))
    }
}

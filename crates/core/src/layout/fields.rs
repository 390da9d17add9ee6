//! A record's fields together: filling them from a table and listing them.

use super::{Context, Fallback, Field, FontId, Role, Syntax};
use crate::text::Table;
use crate::{Report, Slot, unshaped};

/// The fields of a record, in the order of a dump.
#[derive(Clone, Debug)]
pub struct Fields(Vec<&'static Field>);

impl FromIterator<&'static Field> for Fields {
    /// A later field takes the place of an earlier one of the same name.
    fn from_iter<I: IntoIterator<Item = &'static Field>>(fields: I) -> Self {
        let mut list: Vec<&Field> = Vec::new();
        for field in fields {
            match list.iter_mut().find(|earlier| earlier.name == field.name) {
                Some(earlier) => *earlier = field,
                None => list.push(field),
            }
        }
        Fields(list)
    }
}

impl Fields {
    /// The fields in order.
    pub fn iter(&self) -> impl Iterator<Item = &'static Field> + Clone {
        self.0.iter().copied()
    }

    /// The field with this key.
    pub fn get(&self, key: &str) -> Option<&'static Field> {
        self.iter().find(|field| field.name == key)
    }

    /// Every key.
    pub fn keys(&self) -> Vec<&'static str> {
        self.iter().map(|field| field.name).collect()
    }

    /// The font that draws the record's own text, such as a unit.
    fn main_font(&self, record: &[u8]) -> Slot {
        let is_main_font = |field: &&Field| field.role() == Some(Role::Font) && !field.is_secondary;
        match self.iter().find(is_main_font) {
            Some(field) => field.get::<FontId>(record).0,
            None => Slot(0),
        }
    }

    /// Stores the fields that `table` gives, and leaves the rest. Other keys are the caller's
    /// concern.
    pub fn update(
        &self,
        record: &mut [u8],
        table: &Table,
        context: &Context<'_>,
        report: &mut Report,
    ) {
        // Text comes last, since it is stored for the control's font.
        let mut fields = self.0.clone();
        fields.sort_by_key(|field| matches!(field.syntax, Syntax::Text));
        for field in fields {
            let Some(node) = table.get(field.name) else {
                continue;
            };
            let font = self.main_font(record);
            if let Some(raw) = report.take(field.parse_in_font(node, context, font)) {
                field.write(record, &raw);
            }
            if matches!(field.syntax, Syntax::Text)
                && let Ok(text) = node.text()
                && let Some(warning) = unshaped(text)
            {
                report.push(warning.at(&node.span));
            }
        }
    }

    /// Stores every field: from `table`, from what its names imply, or else its default.
    pub fn fill(
        &self,
        record: &mut [u8],
        table: &Table,
        context: &Context<'_>,
        report: &mut Report,
    ) {
        let given_keys_are_valid =
            report.succeeds(|report| self.update(record, table, context, report));
        let implied = self.imply(record, table, context, report);

        let mut absent = self.0.clone();
        absent.retain(|field| table.get(field.name).is_none() && !implied.contains(&field.name));
        // A derived default reads the other fields, so it comes after them.
        absent.sort_by_key(|field| matches!(field.fallback, Fallback::Derived(..)));
        for field in absent {
            match field.default_for(record, context) {
                Some(raw) => field.write(record, &raw),
                // A mistyped icon name would have supplied its library.
                None if !given_keys_are_valid && field.role() == Some(Role::Library) => {}
                None => report.push(table.missing(field.name, field.doc)),
            }
        }
    }

    /// Stores the default of every field that has one.
    pub fn reset(&self, record: &mut [u8]) {
        for field in self.iter() {
            if let Some(raw) = field.default_for(record, &Context::default()) {
                field.write(record, &raw);
            }
        }
    }

    /// The fields that differ from their default, each with its TOML value if it has one.
    pub fn changed(
        &self,
        record: &[u8],
        context: &Context<'_>,
    ) -> Vec<(&'static str, Option<String>)> {
        let mut changed = Vec::new();
        for field in self.iter() {
            let raw = field.read(record);
            if field.default_for(record, context).as_ref() != Some(&raw) {
                changed.push((field.name, field.show(&raw)));
            }
        }
        changed
    }
}

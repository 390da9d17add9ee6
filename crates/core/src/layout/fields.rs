//! A record's fields together: filling them from a table and listing them.

use super::{Fallback, Field, FontId, Names, Role, Syntax};
use crate::text::{Node, Table, Value};
use crate::{Code, Diagnostic, Report, Size, Slot, unshaped};

/// What a record's TOML may depend on beyond itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context<'a> {
    /// The screen as the viewer sees it, if known.
    pub screen: Option<Size>,
    /// The project's names, if there is a project.
    pub names: Option<&'a Names>,
}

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
        let is_text = |field: &&Field| matches!(field.syntax, Syntax::Text);
        for field in self
            .iter()
            .filter(|field| !is_text(field))
            .chain(self.iter().filter(is_text))
        {
            let Some(node) = table.get(field.name) else {
                continue;
            };
            let font = match self.get("font") {
                Some(font) => font.get::<FontId>(record).0,
                None => Slot(0),
            };
            if let Some(raw) = report.take(field.parse_in_font(node, context, font)) {
                field.write(record, &raw);
            }
            report.extend(
                node.text()
                    .ok()
                    .filter(|_| is_text(&field))
                    .and_then(unshaped)
                    .map(|finding| finding.at(&node.span)),
            );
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
        let resolved = report.strictly(|report| {
            self.update(record, table, context, report);
            Some(())
        });
        let implied = self.imply(record, table, context, report);
        let mut absent: Vec<&Field> = self
            .iter()
            .filter(|field| table.get(field.name).is_none() && !implied.contains(&field.name))
            .collect();
        absent.sort_by_key(|field| matches!(field.fallback, Fallback::Derived(..)));
        for field in absent {
            match field.default_for(record, context) {
                Some(raw) => field.write(record, &raw),
                // A mistyped icon name would have supplied its library.
                None if resolved.is_none()
                    && matches!(field.syntax, Syntax::Name(Role::Library)) => {}
                None => report.push(table.missing(field.name, field.doc)),
            }
        }
    }

    /// Stores what the names in `table` imply for absent keys, and returns those keys.
    fn imply(
        &self,
        record: &mut [u8],
        table: &Table,
        context: &Context<'_>,
        report: &mut Report,
    ) -> Vec<&'static str> {
        let mut implied = Vec::new();
        for source in self.iter() {
            let (Syntax::Name(role), Some(node)) = (source.syntax, table.get(source.name)) else {
                continue;
            };
            // Only the control's own variable and main font say what it shows.
            if role == Role::Variable && source.name != "vp" || source.name == "font0" {
                continue;
            }
            let named = match (&node.value, role) {
                (Value::Text(name), _) => Names::resolve(context.names, role, name, &node.span)
                    .ok()
                    .map(|symbol| (&**name, symbol)),
                (Value::Integer(id), Role::Font) => context
                    .names
                    .and_then(|names| names.by_id(role, *id as u32)),
                _ => None,
            };
            let Some((name, symbol)) = named else {
                continue;
            };
            let parsed = |(key, value): (&'static str, &Value)| {
                let field = self.get(key)?;
                Some((
                    field,
                    field
                        .parse(
                            &Node {
                                value: value.clone(),
                                span: node.span.clone(),
                            },
                            context,
                        )
                        .ok()?,
                ))
            };
            let (open, given): (Vec<_>, Vec<_>) =
                (symbol.implied_by(source.name).filter_map(parsed)).partition(|(field, _)| {
                    table.get(field.name).is_none() && !implied.contains(&field.name)
                });
            let mut contradicted = given
                .iter()
                .filter(|(field, raw)| field.read(record) != *raw);
            match (role, contradicted.next()) {
                (Role::Icon, Some((field, raw))) if field.name == "icon_lib" => report.extend(
                    other_library(name, field, raw, record).map(|error| error.at(&node.span)),
                ),
                // The control is made for another font, and may never draw with this one. The
                // project judges that.
                (Role::Font, Some(_)) if matches!(node.value, Value::Integer(_)) => continue,
                _ => {}
            }
            for (field, raw) in open {
                field.write(record, &raw);
                implied.push(field.name);
            }
        }
        implied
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
        let changed = |field: &'static Field| {
            let raw = field.read(record);
            (field.default_for(record, context).as_ref() != Some(&raw))
                .then(|| (field.name, field.show(&raw)))
        };
        self.iter().filter_map(changed).collect()
    }
}

/// The error for an icon whose library, `raw`, is not the one in `field`.
fn other_library(name: &str, field: &Field, raw: &[i64], record: &[u8]) -> Option<Diagnostic> {
    let message = format!(
        "`{name}` needs `{} = {}`, but the control has {}",
        field.name,
        field.show(raw)?,
        field.show(&field.read(record))?
    );
    Some(Code::BadControl.error(message, "take all its icons from one library"))
}

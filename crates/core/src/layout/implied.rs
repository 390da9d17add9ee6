//! The keys that follow from a name: an icon gives its library, and a variable gives its type.

use super::field::RunPart;
use super::{Context, Field, Fields, Names, Raw, Role, Symbol};
use crate::text::{Node, Table, Value};
use crate::{Code, Diagnostic, Report};

/// A value that a name implies for another field.
struct Implied {
    field: &'static Field,
    raw: Raw,
}

/// The name and the symbol that a value refers to. A font is also found by its number.
fn named<'a>(node: &'a Node, role: Role, context: &Context<'a>) -> Option<(&'a str, &'a Symbol)> {
    match &node.value {
        Value::Text(name) => {
            let symbol = Names::resolve(context.names, role, name, &node.span).ok()?;
            Some((name, symbol))
        }
        Value::Integer(id) if role == Role::Font => context.names?.by_id(role, *id as u32),
        _ => None,
    }
}

/// The error for an icon that is not in the library which the control has.
fn other_library(icon: &str, library: &Implied, record: &[u8]) -> Option<Diagnostic> {
    let field = library.field;
    let needed = field.show(&library.raw)?;
    let present = field.show(&field.read(record))?;
    let key = field.name;
    let message = format!("`{icon}` needs `{key} = {needed}`, but the control has {present}");
    Some(Code::BadControl.error(message, "take all its icons from one library"))
}

impl Fields {
    /// The field that ends the run of pictures which `start` starts.
    fn end_of_run(&self, start: &Field) -> Option<&'static Field> {
        if start.run != Some(RunPart::Start) {
            return None;
        }
        self.iter()
            .skip_while(|field| field.name != start.name)
            .find(|field| field.run == Some(RunPart::End))
    }

    /// The field that takes what a name in `source` implies under `key`.
    ///
    /// An animation gives its last frame and its pace only where it starts a run.
    fn taker_of(&self, key: &str, source: &Field) -> Option<&'static Field> {
        if key == Symbol::LAST_FRAME {
            return self.end_of_run(source);
        }
        let field = self.get(key)?;
        if field.run == Some(RunPart::Pace) && source.run != Some(RunPart::Start) {
            return None;
        }
        Some(field)
    }

    /// What a symbol in the field `source` implies, as far as these fields can take it.
    fn implied_by(
        &self,
        symbol: &Symbol,
        source: &Field,
        node: &Node,
        context: &Context<'_>,
    ) -> Vec<Implied> {
        let mut implied = Vec::new();
        for (key, value) in &symbol.implies {
            if let Some(field) = self.taker_of(key, source)
                && let Ok(raw) = field.parse(&node.with_value(value.clone()), context)
            {
                implied.push(Implied { field, raw });
            }
        }
        implied
    }

    /// Stores what the names in `table` imply for absent keys, and returns those keys.
    pub(super) fn imply(
        &self,
        record: &mut [u8],
        table: &Table,
        context: &Context<'_>,
        report: &mut Report,
    ) -> Vec<&'static str> {
        let mut filled = Vec::new();
        for source in self.iter().filter(|field| !field.is_secondary) {
            let Some(role) = source.role() else { continue };
            let Some(node) = table.get(source.name) else {
                continue;
            };
            let Some((name, symbol)) = named(node, role, context) else {
                continue;
            };

            let mut open = Vec::new();
            let mut contradicted = Vec::new();
            for implied in self.implied_by(symbol, source, node, context) {
                let key = implied.field.name;
                if table.get(key).is_none() && !filled.contains(&key) {
                    open.push(implied);
                } else if implied.field.read(record) != implied.raw {
                    contradicted.push(implied);
                }
            }

            if let Some(first) = contradicted.first() {
                if role == Role::Font && matches!(node.value, Value::Integer(_)) {
                    // The control is made for another font, and may never draw with this one. The
                    // project judges that.
                    continue;
                }
                if role == Role::Icon
                    && first.field.role() == Some(Role::Library)
                    && let Some(error) = other_library(name, first, record)
                {
                    report.push(error.at(&node.span));
                }
            }
            for Implied { field, raw } in open {
                field.write(record, &raw);
                filled.push(field.name);
            }
        }
        filled
    }
}

//! What the TOML of controls refers to, before its names have ids.

use super::{Kind, Role, Syntax};
use crate::text::{Table, Value};

/// How a control names something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mention {
    /// By its number.
    Id(u32),
    /// By a name of the project.
    Name(String),
}

/// For each control of a file, everything that it names. Faults are left for
/// [`read_pages`](super::read_pages).
pub fn mentions(file: &Table, kinds: &[Kind]) -> Vec<Vec<(Role, Mention)>> {
    let roles: Vec<(&str, Role)> = (kinds.iter().flat_map(|kind| kind.fields().iter()))
        .filter_map(|field| {
            if let Syntax::Name(role) = field.syntax {
                Some((field.name, role))
            } else {
                None
            }
        })
        .collect();
    let of_control = |control: &Table| {
        let mentioned = control.entries().iter().filter_map(|entry| {
            let (_, role) = roles.iter().find(|(key, _)| *key == entry.key)?;
            match &entry.node.value {
                Value::Integer(id) => Some((*role, Mention::Id(u32::try_from(*id).ok()?))),
                Value::Text(name) => Some((*role, Mention::Name(name.clone()))),
                _ => None,
            }
        });
        mentioned.collect()
    };
    super::controls_in(file)
        .into_iter()
        .map(of_control)
        .collect()
}

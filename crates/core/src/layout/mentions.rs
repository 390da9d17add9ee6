//! What the TOML of controls refers to, before its names have ids.
//!
//! Nothing here reports a fault. That is left to [`read_pages`](super::read_pages).

use std::collections::{BTreeMap, BTreeSet};

use super::{Field, Kind, Role};
use crate::text::{Node, Table, Value};

/// How a control names something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mention {
    /// By its number.
    Id(u32),
    /// By a name of the project.
    Name(String),
}

impl Mention {
    fn of(node: &Node) -> Option<Self> {
        match &node.value {
            Value::Integer(id) => u32::try_from(*id).ok().map(Mention::Id),
            Value::Text(name) => Some(Mention::Name(name.clone())),
            _ => None,
        }
    }
}

/// The keys of some kinds of control that can hold a name, as their fields declare.
#[derive(Debug, Default)]
pub struct NameKeys {
    roles: BTreeMap<&'static str, Role>,
    elements: BTreeSet<&'static str>,
}

impl NameKeys {
    /// Those of these kinds.
    pub fn of<'a>(kinds: impl IntoIterator<Item = &'a Kind>) -> Self {
        let mut keys = NameKeys::default();
        for kind in kinds {
            for field in kind.fields().iter() {
                keys.add(field);
            }
        }
        keys
    }

    fn add(&mut self, field: &Field) {
        if let Some(role) = field.role() {
            self.roles.entry(field.name).or_insert(role);
        }
        if field.takes_element() {
            self.elements.insert(field.name);
        }
    }

    /// What a name under this key stands for.
    pub fn role(&self, key: &str) -> Option<Role> {
        self.roles.get(key).copied()
    }

    /// Whether the key can name an element of a drawing, perhaps after the name of a page.
    pub fn takes_element(&self, key: &str) -> bool {
        self.elements.contains(key)
    }
}

/// The table of every control in a touch or display file.
pub fn controls_in(file: &Table) -> Vec<&Table> {
    let mut lists = Vec::new();
    if let Some(Ok(pages)) = file.get("page").map(Node::table) {
        lists.extend(pages.entries().iter().map(|page| &page.node));
    }
    lists.extend(file.get("shared"));
    let controls = lists.into_iter().filter_map(Node::items).flatten();
    controls
        .filter_map(|control| control.table().ok())
        .collect()
}

/// For each control of a file, everything that it names.
pub fn mentions(file: &Table, kinds: &[Kind]) -> Vec<Vec<(Role, Mention)>> {
    let keys = NameKeys::of(kinds);
    let mut all = Vec::new();
    for control in controls_in(file) {
        let mut mentioned = Vec::new();
        for entry in control.entries() {
            mentioned.extend(keys.role(&entry.key).zip(Mention::of(&entry.node)));
        }
        all.push(mentioned);
    }
    all
}

//! Names that come from file names and from other people's labels.

use std::collections::HashSet;

use dwin_core::layout::{Names, Role};
use dwin_core::{Slot, Target, leading_number};
use dwin_sdlayout::{FileKind, Verdict, classify};

/// A label's letters and digits, with `_` between its words. One that is only a number would be
/// taken for an id.
pub(crate) fn identifier(label: &str) -> Option<String> {
    let words: Vec<&str> = label
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let name: String = words.join("_").chars().take(48).collect();
    name.contains(char::is_alphabetic).then_some(name)
}

/// Whether the project has a name for this file already, or gives a similar name to another.
fn is_taken(names: &Names, role: Role, name: &str, slot: Slot) -> bool {
    for (other_role, other, id) in names.iter() {
        if other_role != role {
            continue;
        }
        let is_similar = identifier(other).is_some_and(|other| other.eq_ignore_ascii_case(name));
        if id == slot.0 || is_similar {
            return true;
        }
    }
    false
}

/// The name that follows a file's number.
pub(crate) fn of_file(file_name: &str) -> Option<String> {
    identifier(crate::assets::label(leading_number(file_name)?.1))
}

/// Gives out names that differ in more than letter case, as file systems and C headers need.
#[derive(Debug, Default)]
pub(crate) struct Unique(HashSet<String>);

impl Unique {
    /// The name, or else the name with the first free number from `number` on.
    pub(crate) fn take(&mut self, name: &str, number: u32) -> String {
        let mut free = name.to_owned();
        let mut number = number;
        while !self.0.insert(free.to_lowercase()) {
            free = format!("{name}_{number}");
            number += 1;
        }
        free
    }
}

/// Lets controls name the fonts and libraries that are copied. No name that the project gives is
/// touched.
pub(crate) fn add_copies<'a>(
    files: impl Iterator<Item = &'a str>,
    target: Target,
    names: &mut Names,
) {
    for file in files {
        let (role, slot) = match classify(file, target) {
            Verdict::Loaded(FileKind::Data(slot))
                if ![Slot::TOUCH, Slot::DISPLAY, Slot::VARS].contains(&slot) =>
            {
                (Role::Font, slot)
            }
            Verdict::Loaded(FileKind::Library(slot)) => (Role::Library, slot),
            _ => continue,
        };
        if let Some(name) = of_file(file)
            && !is_taken(names, role, &name, slot)
        {
            names.insert(role, name, slot.0);
        }
    }
}

/// Whether FAT allows the name, which also means that it is no path.
pub(crate) fn is_card_name(name: &str) -> bool {
    !name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c))
}

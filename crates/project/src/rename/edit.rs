//! Changing a name in a TOML file, with its comments, layout, line ends and encoding kept.

use std::path::{Path, PathBuf};

use dwin_core::layout::{NameKeys, Role};
use dwin_core::{Code, Mode, Result, files, text};
use dwin_showbin::Display;
use dwin_touchbin::TouchMap;
use toml_edit::{DocumentMut, Item, Key, TableLike, Value};

/// What a TOML file is for in its project.
#[derive(Clone, Copy, Debug)]
pub(super) enum FileRole {
    Project,
    Controls,
    Variables,
    Script,
}

pub(super) struct Change {
    pub(super) role: Role,
    pub(super) old: String,
    pub(super) new: String,
    /// A picture's name is a part of its file name.
    pub(super) file: Option<Move>,
}

/// A file that gets another name.
#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Move {
    pub(super) from: PathBuf,
    pub(super) to: PathBuf,
}

/// The tables of a list, whichever way it is written.
fn tables(list: &mut Item) -> Vec<&mut dyn TableLike> {
    let mut found: Vec<&mut dyn TableLike> = Vec::new();
    match list {
        Item::ArrayOfTables(tables) => {
            for table in tables.iter_mut() {
                found.push(table);
            }
        }
        Item::Value(Value::Array(items)) => {
            for table in items.iter_mut().filter_map(Value::as_inline_table_mut) {
                found.push(table);
            }
        }
        _ => {}
    }
    found
}

/// Stores `text` as the file `original` is stored: in the same encoding, with the same byte order
/// mark.
fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let mark_length = encoding_rs::Encoding::for_bom(original).map_or(0, |(_, length)| length);
    let mut bytes = original[..mark_length].to_vec();
    match original {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        }
        [0xFE, 0xFF, ..] | [0, ..] => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
        _ => bytes.extend(text.as_bytes()),
    }
    bytes
}

/// Replaces a string, or each string of a list, for which `new` has another.
fn replace(value: Option<&mut Value>, new: &dyn Fn(&str) -> Option<String>) {
    match value {
        Some(Value::Array(items)) => {
            for item in items.iter_mut() {
                replace(Some(item), new);
            }
        }
        Some(value) => {
            if let Some(text) = value.as_str().and_then(new) {
                let decor = value.decor().clone();
                *value = text.into();
                *value.decor_mut() = decor;
            }
        }
        None => {}
    }
}

impl Change {
    /// The new name, if `name` is the old one or the last frame of the old one.
    fn renamed(&self, name: &str) -> Option<String> {
        match name.strip_prefix(&self.old)? {
            "" => Some(self.new.clone()),
            ".last" if self.file.is_some() => Some(format!("{}.last", self.new)),
            _ => None,
        }
    }

    fn rename_value(&self, table: &mut dyn TableLike, key: &str) {
        replace(table.get_mut(key).and_then(Item::as_value_mut), &|name| {
            self.renamed(name)
        });
    }

    /// Every key is taken out and put back, so that the renamed one keeps its place.
    fn rename_key(&self, item: Option<&mut Item>) {
        let Some(table) = item.and_then(Item::as_table_like_mut) else {
            return;
        };
        if !table.contains_key(&self.old) || table.contains_key(&self.new) {
            return;
        }
        let keys: Vec<Key> = table
            .iter()
            .filter_map(|(name, _)| table.key(name).cloned())
            .collect();
        for key in keys {
            let renamed = Key::new(&self.new)
                .with_leaf_decor(key.leaf_decor().clone())
                .with_dotted_decor(key.dotted_decor().clone());
            if let Some(item) = table.remove(key.get()) {
                table
                    .entry_format(if key.get() == self.old {
                        &renamed
                    } else {
                        &key
                    })
                    .or_insert(item);
            }
        }
    }

    /// The same for a place such as `home#button`.
    fn renamed_place(&self, place: &str) -> Option<String> {
        let (page, element) = place.split_once('#')?;
        Some(format!("{}#{element}", self.renamed(page)?))
    }

    fn controls(&self, document: &mut DocumentMut) {
        let kinds = TouchMap::kinds(Mode::Dgus).iter().chain(Display::kinds());
        let keys = NameKeys::of(kinds);
        if self.role == Role::Page {
            self.rename_key(document.get_mut("page"));
        }
        for (name, item) in document.iter_mut() {
            if name.get() != "page" {
                self.list_of_controls(item, &keys);
            } else if let Some(pages) = item.as_table_like_mut() {
                for (_, list) in pages.iter_mut() {
                    self.list_of_controls(list, &keys);
                }
            }
        }
    }

    fn script(&self, document: &mut DocumentMut) {
        for step in document.get_mut("step").into_iter().flat_map(tables) {
            let key = match self.role {
                Role::Variable => {
                    for key in ["set", "expect"] {
                        self.rename_key(step.get_mut(key));
                    }
                    "variable"
                }
                Role::Page => {
                    for key in ["page", "expect_page"] {
                        self.rename_value(step, key);
                    }
                    "page"
                }
                _ => return,
            };
            for action in ["tap", "hold", "press", "drag", "to"] {
                if let Some(target) = step.get_mut(action).and_then(Item::as_table_like_mut) {
                    self.rename_value(target, key);
                }
            }
        }
    }

    /// A library may list its files one by one.
    fn sources(&self, table: &mut dyn TableLike, root: &Path) {
        let Some(Move { from, to }) = &self.file else {
            return;
        };
        let moved = |written: &str| {
            let folder = &written[..written.rfind(['/', '\\']).map_or(0, |at| at + 1)];
            files::is_same(&files::resolve(root, written), from)
                .then(|| format!("{folder}{}", files::name_of(to)))
        };
        replace(table.get_mut("source").and_then(Item::as_value_mut), &moved);
        for inner in table
            .iter_mut()
            .filter_map(|(_, inner)| inner.as_table_like_mut())
        {
            self.sources(inner, root);
        }
    }

    fn list_of_controls(&self, list: &mut Item, keys: &NameKeys) {
        for control in tables(list) {
            for (key, item) in control.iter_mut() {
                // These keys name pages too, but are no fields of a record.
                let role = if ["pages", "keyboard"].contains(&key.get()) {
                    Some(Role::Page)
                } else {
                    keys.role(key.get())
                };
                if role == Some(self.role) {
                    replace(item.as_value_mut(), &|name| self.renamed(name));
                } else if self.role == Role::Page && keys.takes_element(key.get()) {
                    replace(item.as_value_mut(), &|place| self.renamed_place(place));
                }
            }
        }
    }

    /// The file with the name changed; `None` if it does not have it.
    pub(super) fn apply(
        &self,
        bytes: &[u8],
        role: FileRole,
        root: &Path,
    ) -> Result<Option<Vec<u8>>> {
        let original = text::decode(bytes)?;
        let with_unix_line_ends = text::Source::new("", &original);
        let mut document = match with_unix_line_ends.text().parse::<DocumentMut>() {
            Ok(document) => document,
            Err(error) => {
                return Err(Code::TomlSyntax.error(error.message(), "mend the file first"));
            }
        };
        let before = document.to_string();
        match role {
            FileRole::Project => self.sources(document.as_table_mut(), root),
            FileRole::Controls => self.controls(&mut document),
            FileRole::Variables if self.role == Role::Variable => {
                self.rename_key(document.get_mut("var"));
            }
            FileRole::Variables => {}
            FileRole::Script => self.script(&mut document),
        }
        let mut after = document.to_string();
        if after == before {
            return Ok(None);
        }
        if original.contains("\r\n") {
            after = after.replace('\n', "\r\n");
        }
        Ok(Some(encode_like(bytes, &after)))
    }
}

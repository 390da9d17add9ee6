//! Changing a name in a TOML file, with its comments, layout, line ends and encoding kept.

use std::path::{Path, PathBuf};

use dwin_core::layout::{NameKeys, Role};
use dwin_core::{Code, Mode, Result, files, text};
use dwin_showbin::Display;
use dwin_touchbin::TouchMap;
use toml_edit::{DocumentMut, Item, Key, TableLike, Value};

/// A kind of TOML file.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sheet {
    Project,
    Controls,
    Variables,
    Script,
}

pub(super) struct Change {
    pub(super) role: Role,
    pub(super) old: String,
    pub(super) new: String,
    /// The picture's path, and its new one.
    pub(super) file: Option<[PathBuf; 2]>,
}

/// The tables of a list, whichever way it is written.
fn tables(list: &mut Item) -> Vec<&mut dyn TableLike> {
    match list {
        Item::ArrayOfTables(tables) => tables
            .iter_mut()
            .map(|table| table as &mut dyn TableLike)
            .collect(),
        Item::Value(Value::Array(items)) => items
            .iter_mut()
            .filter_map(|item| Some(item.as_inline_table_mut()? as &mut dyn TableLike))
            .collect(),
        _ => Vec::new(),
    }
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
    fn renamed(&self, name: &str) -> Option<String> {
        name.strip_prefix(&self.old)
            .filter(|rest| rest.is_empty() || *rest == ".last" && self.file.is_some())
            .map(|rest| format!("{}{rest}", self.new))
    }

    fn rename_value(&self, table: &mut dyn TableLike, key: &str) {
        replace(table.get_mut(key).and_then(Item::as_value_mut), &|name| {
            self.renamed(name)
        });
    }

    /// Every key is taken out and put back, so that the renamed one keeps its place.
    fn rename_key(&self, item: Option<&mut Item>) {
        let Some(table) = item
            .and_then(Item::as_table_like_mut)
            .filter(|table| table.contains_key(&self.old) && !table.contains_key(&self.new))
        else {
            return;
        };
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

    fn controls(&self, document: &mut DocumentMut) {
        let kinds = TouchMap::kinds(Mode::Dgus).iter().chain(Display::kinds());
        let keys = NameKeys::of(kinds);
        if self.role == Role::Page {
            self.rename_key(document.get_mut("page"));
        }
        let on_page = |place: &str| {
            place
                .split_once('#')
                .and_then(|(page, element)| Some(format!("{}#{element}", self.renamed(page)?)))
        };
        for (name, item) in document.iter_mut() {
            let lists = match name.get() {
                "page" => item
                    .as_table_like_mut()
                    .into_iter()
                    .flat_map(|pages| pages.iter_mut().map(|(_, list)| list))
                    .collect(),
                _ => vec![item],
            };
            for (key, item) in lists
                .into_iter()
                .flat_map(tables)
                .flat_map(|control| control.iter_mut())
            {
                // A shared control lists its pages under a key that is no field.
                let role = if key.get() == "pages" {
                    Some(Role::Page)
                } else {
                    keys.role(key.get())
                };
                if role == Some(self.role) {
                    replace(item.as_value_mut(), &|name| self.renamed(name));
                } else if self.role == Role::Page && keys.takes_element(key.get()) {
                    replace(item.as_value_mut(), &on_page);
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
            for action in ["tap", "hold", "drag"] {
                if let Some(target) = step.get_mut(action).and_then(Item::as_table_like_mut) {
                    self.rename_value(target, key);
                }
            }
        }
    }

    /// A library may list its files one by one.
    fn sources(&self, table: &mut dyn TableLike, root: &Path) {
        let Some([from, to]) = &self.file else { return };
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

    /// The file with the name changed; `None` if it does not have it.
    pub(super) fn apply(&self, bytes: &[u8], sheet: Sheet, root: &Path) -> Result<Option<Vec<u8>>> {
        let original = text::decode(bytes)?;
        let unix = text::Source::new("", &original);
        let unreadable = |error: toml_edit::TomlError| {
            Code::TomlSyntax.error(error.message(), "mend the file first")
        };
        let mut document: DocumentMut = unix.text().parse().map_err(unreadable)?;
        let before = document.to_string();
        match sheet {
            Sheet::Project => self.sources(document.as_table_mut(), root),
            Sheet::Controls => self.controls(&mut document),
            Sheet::Variables if self.role == Role::Variable => {
                self.rename_key(document.get_mut("var"));
            }
            Sheet::Variables => {}
            Sheet::Script => self.script(&mut document),
        }
        let Some(text) = Some(document.to_string()).filter(|text| *text != before) else {
            return Ok(None);
        };
        let text = if original.contains("\r\n") {
            text.replace('\n', "\r\n")
        } else {
            text
        };
        let mark = &bytes[..encoding_rs::Encoding::for_bom(bytes).map_or(0, |(_, length)| length)];
        let units = text.encode_utf16();
        let body: Vec<u8> = match bytes {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => units.flat_map(u16::to_le_bytes).collect(),
            [0xFE, 0xFF, ..] | [0, ..] => units.flat_map(u16::to_be_bytes).collect(),
            _ => text.as_bytes().into(),
        };
        Ok(Some([mark, &body].concat()))
    }
}

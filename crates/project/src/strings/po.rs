//! A gettext PO file. It is kept as its lines, so that an update leaves all that it does not know.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use dwin_core::text::Source;
use dwin_core::{Code, Result};

use super::form::Form;
use super::{Cell, Key, tidied};

/// This starts each line of an entry that is no longer used.
const OBSOLETE: &str = "#~";

#[derive(Clone, Debug, Default)]
struct Entry {
    context: String,
    original: String,
    translation: String,
    /// A translator has yet to confirm it.
    is_fuzzy: bool,
    is_obsolete: bool,
    is_plural: bool,
    /// The positions of its lines, without the comments before them.
    lines: Range<usize>,
    /// The number of the line with its `msgstr`.
    translation_line: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Catalog {
    source: Arc<Source>,
    form: Form,
    lines: Vec<String>,
    entries: Vec<Entry>,
}

/// The characters of a string in quotes.
fn unquoted(written: &str) -> Option<String> {
    let mut characters = written.trim().strip_prefix('"')?.strip_suffix('"')?.chars();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        text.push(match character {
            '"' => return None,
            '\\' => match characters.next()? {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                escaped @ ('"' | '\\' | '\'') => escaped,
                _ => return None,
            },
            _ => character,
        });
    }
    Some(text)
}

fn quoted(text: &str) -> String {
    let escaped = text
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('\n', "\\n");
    format!("\"{escaped}\"")
}

/// Reads the lines of a file one by one.
#[derive(Default)]
struct Parser {
    entries: Vec<Entry>,
    entry: Entry,
    /// The last keyword, whose string a line without one continues.
    keyword: String,
}

impl Parser {
    fn finish_entry(&mut self) {
        if self.entry.translation_line.is_some() {
            self.entries.push(std::mem::take(&mut self.entry));
            self.keyword.clear();
        }
    }

    /// `None` if the line is faulty.
    fn take(&mut self, position: usize, line: &str) -> Option<()> {
        let is_obsolete = line.starts_with(OBSOLETE) && !line.starts_with("#~|");
        let line = if is_obsolete {
            line[OBSOLETE.len()..].trim()
        } else {
            line
        };
        if line.is_empty() {
            return Some(());
        }
        if line.starts_with('#') {
            self.finish_entry();
            self.entry.is_fuzzy |= line.starts_with("#,") && line.contains("fuzzy");
            return Some(());
        }

        let (keyword, string) = line.split_at(line.find('"')?);
        let keyword = keyword.trim();
        if keyword == "msgctxt" || keyword == "msgid" {
            self.finish_entry();
        }
        if self.keyword.is_empty() {
            self.entry.lines.start = position;
        }
        if !keyword.is_empty() {
            self.keyword = keyword.into();
        }
        self.entry.lines.end = position + 1;
        self.entry.is_obsolete = is_obsolete;
        if self.keyword.starts_with("msgstr") {
            self.entry.translation_line.get_or_insert(position + 1);
        }

        let string = unquoted(string)?;
        match self.keyword.as_str() {
            "msgctxt" => self.entry.context += &string,
            "msgid" => self.entry.original += &string,
            "msgstr" => self.entry.translation += &string,
            plural if plural == "msgid_plural" || plural.starts_with("msgstr[") => {
                self.entry.is_plural = true;
            }
            _ => return None,
        }
        Some(())
    }
}

impl Entry {
    /// `None` for the header, and for plurals, which no label has.
    fn key(&self) -> Option<Key> {
        (!self.original.is_empty() && !self.is_plural)
            .then(|| Key::new(&self.context, &self.original))
    }
}

impl Catalog {
    /// A file that has only its header.
    pub(super) fn new(path: &Path, tag: &str) -> Self {
        let language = format!("Language: {}", tag.replace('-', "_"));
        let fields = [
            "Project-Id-Version: panel",
            "PO-Revision-Date: ",
            "Last-Translator: ",
            "Language-Team: ",
            &language,
            "MIME-Version: 1.0",
            "Content-Type: text/plain; charset=UTF-8",
            "Content-Transfer-Encoding: 8bit",
        ];
        let mut lines = vec!["msgid \"\"".to_owned(), "msgstr \"\"".to_owned()];
        lines.extend(fields.map(|field| quoted(&format!("{field}\n"))));
        Catalog {
            source: Source::new(path, ""),
            form: Form::PLAIN,
            lines,
            entries: Vec::new(),
        }
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        let (source, form) = Form::read(path)?;
        let lines: Vec<String> = source.text().lines().map(Into::into).collect();
        let fault = |message: &str, position: usize| {
            let help =
                "write msgid \"Start\" and then msgstr \"Starten\"; `msgfmt --check` tells more";
            Code::BadValue
                .error(message, help)
                .at(&source.line(position + 1))
        };

        let mut parser = Parser::default();
        for (position, line) in lines.iter().enumerate() {
            if parser.take(position, line.trim()).is_none() {
                return Err(fault("this line is not part of a PO entry", position));
            }
        }
        parser.finish_entry();
        if !parser.keyword.is_empty() {
            return Err(fault(
                "the last entry has no `msgstr`",
                parser.entry.lines.start,
            ));
        }
        Ok(Catalog {
            source,
            form,
            lines,
            entries: parser.entries,
        })
    }

    /// Its translations. As in gettext, a fuzzy one counts as none.
    pub(super) fn cells(&self) -> Vec<(Key, Cell)> {
        let mut cells = Vec::new();
        for entry in self.entries.iter().filter(|entry| !entry.is_obsolete) {
            let Some(key) = entry.key() else {
                continue;
            };
            let line = entry.translation_line.unwrap_or(0);
            let mut cell = Cell {
                words: tidied(&entry.translation),
                name: format!("line {line}"),
                span: self.source.line(line),
            };
            if entry.is_fuzzy {
                cell.words.clear();
                cell.name += ", which is marked fuzzy";
            }
            cells.push((key, cell));
        }
        cells
    }

    /// The keys of all entries, obsolete ones too.
    pub(super) fn keys(&self) -> Vec<Key> {
        self.entries.iter().filter_map(Entry::key).collect()
    }

    /// Makes the entries that are not used obsolete, and takes the others back into use. The result
    /// says whether that has changed any.
    pub(super) fn mark_unused(&mut self, is_used: impl Fn(&Key) -> bool) -> bool {
        let mut has_changed = false;
        for entry in &self.entries {
            if entry
                .key()
                .is_none_or(|key| is_used(&key) != entry.is_obsolete)
            {
                continue;
            }
            has_changed = true;
            for line in &mut self.lines[entry.lines.clone()] {
                let bare = line.trim().trim_start_matches(OBSOLETE).trim();
                *line = if entry.is_obsolete {
                    bare.into()
                } else {
                    format!("{OBSOLETE} {bare}")
                };
            }
            // The comments with its earlier words must be of the same kind as the entry.
            for line in self.lines[..entry.lines.start].iter_mut().rev() {
                let Some(rest) = line.strip_prefix("#|").or(line.strip_prefix("#~|")) else {
                    break;
                };
                *line = format!("{}{rest}", if entry.is_obsolete { "#|" } else { "#~|" });
            }
        }
        has_changed
    }

    /// Adds an entry without a translation.
    pub(super) fn add(&mut self, words: &str) {
        self.lines.push(String::new());
        self.lines.push(format!("msgid {}", quoted(words)));
        self.lines.push("msgstr \"\"".into());
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let end = self.form.line_end();
        self.form.encode(&(self.lines.join(end) + end))
    }
}

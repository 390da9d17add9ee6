//! The translations of a project: a CSV table, or a folder of gettext PO files.
//!
//! The words in a drawing are their own key. A row may also have a *context*, which limits it to
//! one page, element or variable.
//!
//! | Module | Job |
//! |---|---|
//! | `sheet`, `columns` | A CSV file, and what its columns mean |
//! | `po` | One PO file |
//! | `form` | The encoding and the line ends, so that a file is written back as it was saved |
//! | `tags` | Language tags |
//! | `update` | `dwin strings update` |

mod columns;
mod form;
mod po;
mod sheet;
mod tags;
mod update;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use dwin_core::text::{At, Span};
use dwin_core::{Code, Report, Result, composed, files, suggest};

use self::columns::Columns;
use self::po::Catalog;
use self::sheet::Sheet;
pub use self::update::Updated;
pub(crate) use self::update::update;
use crate::manifest::Languages;

/// The language of the drawings, unless the project or its table says otherwise.
const USUAL_LANGUAGE: &str = "en";
/// A variable has at most this many values.
const MOST_LANGUAGES: usize = 256;

/// A text that can be translated, where it stands.
#[derive(Clone, Debug)]
pub(crate) struct Phrase {
    pub(crate) words: String,
    /// The contexts that fit its place, the narrowest first.
    pub(crate) contexts: Vec<String>,
}

/// What a row is for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Key {
    /// Empty for a row that serves every place.
    context: String,
    words: String,
}

/// The place for one translation.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    /// Empty if there is no translation yet.
    pub(crate) words: String,
    /// What a translator calls the place, such as `cell C12`.
    pub(crate) name: String,
    pub(crate) span: Span,
}

/// Every translation of a project.
#[derive(Debug)]
pub(crate) struct Translations {
    /// The tags. The first is that of the drawings.
    pub(crate) languages: Vec<String>,
    /// For each language, its cells. The first language has none.
    cells: Vec<HashMap<Key, Cell>>,
}

/// Words as they are compared: without stray spaces, and with composed accents.
fn tidied(words: &str) -> String {
    let mut lines = Vec::new();
    for line in words.trim().lines() {
        let words: Vec<&str> = line.trim().split_ascii_whitespace().collect();
        lines.push(words.join(" "));
    }
    composed(&lines.join("\n"))
}

impl Key {
    fn new(context: &str, words: &str) -> Self {
        Key {
            context: tidied(context),
            words: tidied(words),
        }
    }
}

impl Phrase {
    /// The key of the row that serves every place.
    fn plain_key(&self) -> Key {
        Key::new("", &self.words)
    }

    /// The keys of the rows that serve it, the narrowest first.
    fn keys(&self) -> Vec<Key> {
        let mut keys = Vec::new();
        for context in &self.contexts {
            keys.push(Key::new(context, &self.words));
        }
        keys.push(self.plain_key());
        keys
    }
}

/// Whether `source` names a folder of PO files.
fn is_folder(source: &Path) -> bool {
    source.is_dir() || (!source.exists() && source.extension().is_none())
}

/// The PO files of a folder with their tags, in the order of their names.
fn catalogs_in(folder: &Path) -> Result<Vec<(String, PathBuf)>> {
    let mut found = Vec::new();
    for path in files::list(folder)? {
        let name = files::name_of(&path);
        if let Some((tag, extension)) = name.rsplit_once('.')
            && extension.eq_ignore_ascii_case("po")
            && !files::is_litter(&name)
        {
            if !tags::is_well_formed(tag) {
                let message = format!("`{tag}` is no language tag");
                return Err(Code::BadValue
                    .error(message, "name the file like de.po or pt_BR.po")
                    .in_file(path));
            }
            found.push((tag.to_owned(), path));
        }
    }
    found.sort_by_key(|(tag, _)| tag.to_lowercase());
    Ok(found)
}

/// The tags that the project file lists, once they are checked.
fn stated_tags(table: &Languages) -> Result<&[At<String>]> {
    for (index, tag) in table.tags.iter().enumerate() {
        tags::check(tag).map_err(|error| error.at(&tag.span))?;
        if table.tags[..index]
            .iter()
            .any(|earlier| tags::are_same(earlier, tag))
        {
            let message = format!("the language `{}` is listed twice", tag.value);
            return Err(Code::DuplicateName
                .error(message, "remove one")
                .at(&tag.span));
        }
    }
    Ok(&table.tags)
}

fn lacking_language(tag: &At<String>) -> dwin_core::Diagnostic {
    let message = format!("there are no translations for `{}` yet", tag.value);
    Code::MissingTranslation
        .error(message, "run `dwin strings update`, and fill them in")
        .at(&tag.span)
}

/// Adds a cell. Two rows for the same words may not disagree.
fn insert(cells: &mut HashMap<Key, Cell>, key: Key, cell: Cell, report: &mut Report) {
    match cells.get(&key) {
        Some(earlier) if cell.words.is_empty() || earlier.words == cell.words => {}
        Some(earlier) if !earlier.words.is_empty() => {
            let message = format!(
                "{:?} has two translations, in {} and in {}",
                key.words, earlier.name, cell.name
            );
            let help = "remove one, or give it a context: the name of its page, or page#id";
            report.push(Code::DuplicateName.error(message, help).at(&cell.span));
        }
        _ => {
            cells.insert(key, cell);
        }
    }
}

impl Translations {
    /// Reads the table or the folder at `source`.
    pub(crate) fn load(table: &At<Languages>, source: &Path, report: &mut Report) -> Option<Self> {
        if !source.exists() {
            let message = format!("{} does not exist", source.display());
            let help = "run `dwin strings update`, which writes it";
            return report.fail(Code::Io.error(message, help).at(&table.source.span));
        }
        let tags = report.take(stated_tags(table))?;
        let translations = report.strictly(|report| {
            if is_folder(source) {
                Translations::from_catalogs(source, tags, report)
            } else {
                Translations::from_sheet(source, tags, report)
            }
        })?;
        if translations.languages.len() > MOST_LANGUAGES {
            let message = format!("there are more than {MOST_LANGUAGES} languages");
            return report.fail(
                Code::Limit
                    .error(message, "list the wanted ones in `tags`")
                    .at(&table.span),
            );
        }
        Some(translations)
    }

    fn from_sheet(path: &Path, tags: &[At<String>], report: &mut Report) -> Option<Self> {
        let sheet = report.take(Sheet::read(path))?;
        let columns = report.take(Columns::of(&sheet, tags))?;
        report.extend(columns.note_on_others(&sheet));
        for tag in tags {
            if !columns
                .languages
                .iter()
                .any(|(own, _)| tags::are_same(own, tag))
            {
                report.push(lacking_language(tag));
            }
        }

        let mut all = vec![HashMap::new(); columns.languages.len()];
        for row in sheet.body() {
            let key = columns.key_of(row);
            if key.words.is_empty() {
                continue;
            }
            for ((_, column), cells) in columns.languages.iter().zip(&mut all).skip(1) {
                let cell = Cell {
                    words: tidied(row.cell(*column)),
                    name: format!("cell {}", row.name_of(*column)),
                    span: sheet.span_of(row),
                };
                insert(cells, key.clone(), cell, report);
            }
        }
        let languages = columns.languages.into_iter().map(|(tag, _)| tag).collect();
        Some(Translations {
            languages,
            cells: all,
        })
    }

    fn from_catalogs(folder: &Path, tags: &[At<String>], report: &mut Report) -> Option<Self> {
        let original = tags.first().map_or(USUAL_LANGUAGE, |tag| tag.as_str());
        let mut found = report.take(catalogs_in(folder))?;
        found.retain(|(tag, _)| !tags::are_same(tag, original));
        if let [_, others @ ..] = tags {
            let mut listed = Vec::new();
            for tag in others {
                match found.iter().find(|(own, _)| tags::are_same(own, tag)) {
                    Some((_, path)) => listed.push((tag.value.clone(), path.clone())),
                    None => report.push(lacking_language(tag)),
                }
            }
            found = listed;
        }

        let mut translations = Translations {
            languages: vec![original.into()],
            cells: vec![HashMap::new()],
        };
        for (tag, path) in found {
            let catalog = report.take(Catalog::read(&path))?;
            let mut cells = HashMap::new();
            for (key, cell) in catalog.cells() {
                insert(&mut cells, key, cell, report);
            }
            translations.languages.push(tag);
            translations.cells.push(cells);
        }
        Some(translations)
    }

    /// The position of the language that was typed.
    pub(crate) fn position_of(&self, typed: &str) -> Result<usize> {
        match self
            .languages
            .iter()
            .position(|tag| tags::are_same(tag, typed))
        {
            Some(position) => Ok(position),
            None => Err(Code::Usage.error(
                format!("the project has no language `{typed}`"),
                suggest(typed, &self.languages),
            )),
        }
    }

    /// The narrowest cell that translates a phrase, or else an empty one that is meant for it.
    pub(crate) fn cell(&self, phrase: &Phrase, language: usize) -> Option<&Cell> {
        let cells = self.cells.get(language)?;
        let fitting: Vec<&Cell> = phrase
            .keys()
            .iter()
            .filter_map(|key| cells.get(key))
            .collect();
        fitting
            .iter()
            .find(|cell| !cell.words.is_empty())
            .or(fitting.last())
            .copied()
    }

    /// Notes on the rows whose words are in use, but whose context fits none of their places.
    pub(crate) fn note_unfit_contexts(&self, phrases: &[Phrase], report: &mut Report) {
        let mut contexts: HashMap<String, Vec<String>> = HashMap::new();
        for phrase in phrases {
            let known = contexts.entry(tidied(&phrase.words)).or_default();
            known.extend(phrase.contexts.iter().map(|context| tidied(context)));
        }
        let mut unfit = Vec::new();
        for (key, cell) in self.cells.iter().flatten() {
            if let Some(known) = contexts.get(&key.words)
                && !key.context.is_empty()
                && !known.contains(&key.context)
            {
                unfit.push((key, cell, known));
            }
        }
        unfit.sort_by_key(|(_, cell, _)| (cell.span.path(), cell.span.start()));
        unfit.dedup_by_key(|(key, ..)| *key);
        for (key, cell, known) in unfit {
            let message = format!(
                "{:?} does not stand in the context `{}`",
                key.words, key.context
            );
            report.push(
                Code::NoEffect
                    .note(message, suggest(&key.context, known))
                    .at(&cell.span),
            );
        }
    }
}

//! Brings the translations up to date with the drawings. No translation is ever removed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use dwin_core::files::{self, During};
use dwin_core::text::At;
use dwin_core::{Code, Result};

use super::columns::{Columns, STATUS};
use super::po::Catalog;
use super::sheet::Sheet;
use super::{Key, Phrase, USUAL_LANGUAGE, catalogs_in, is_folder, stated_tags, tags};
use crate::manifest::Languages;

/// The status of a row that no drawing uses.
const UNUSED: &str = "unused";

/// What an update has done.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Updated {
    /// How many different texts the project has.
    pub texts: usize,
    /// How many of them were new.
    pub added: usize,
    /// How many rows are no longer used.
    pub unused: usize,
    /// The files that have changed.
    pub written: Vec<PathBuf>,
}

/// The texts of a project.
struct Wanted<'a> {
    phrases: &'a [Phrase],
    /// The keys of all rows that could serve them.
    keys: HashSet<Key>,
}

impl Wanted<'_> {
    /// The words of each phrase that none of these rows serves, in the order of the project.
    fn lacking(&self, rows: &[Key]) -> Vec<String> {
        let mut known: HashSet<Key> = rows.iter().cloned().collect();
        let mut lacking = Vec::new();
        for phrase in self.phrases {
            if !phrase.keys().iter().any(|key| known.contains(key)) {
                lacking.push(phrase.plain_key().words);
                known.insert(phrase.plain_key());
            }
        }
        lacking
    }

    fn count_unused(&self, rows: &[Key]) -> usize {
        rows.iter()
            .filter(|key| !key.words.is_empty() && !self.keys.contains(key))
            .count()
    }
}

/// A status with the mark of an unused row, or without it. A translator's own words stay.
fn marked(status: &str, is_unused: bool) -> String {
    let own = match status.strip_prefix(UNUSED) {
        Some(rest) if rest.is_empty() || rest.starts_with(':') => {
            rest.trim_start_matches(':').trim_start()
        }
        _ => status,
    };
    match own {
        _ if !is_unused => own.into(),
        "" => UNUSED.into(),
        _ => format!("{UNUSED}: {own}"),
    }
}

fn update_sheet(
    path: &Path,
    stated: &[At<String>],
    languages: &[&str],
    wanted: &Wanted<'_>,
) -> Result<Updated> {
    let is_new = !path.exists();
    let mut sheet = if is_new {
        let original = stated.first().map_or(USUAL_LANGUAGE, |tag| tag.as_str());
        Sheet::new(path, vec![original.into()])
    } else {
        Sheet::read(path)?
    };
    let before = sheet.to_bytes();
    let columns = Columns::of(&sheet, stated)?;
    for tag in languages {
        let heading = sheet.heading();
        if !(0..heading.width()).any(|column| tags::are_same(heading.cell(column), tag)) {
            sheet.add_column(tag);
        }
    }

    let keys: Vec<Key> = sheet.body().iter().map(|row| columns.key_of(row)).collect();
    let mut updated = Updated {
        unused: wanted.count_unused(&keys),
        ..Updated::default()
    };
    let mut status = columns.status;
    if status.is_none() && updated.unused > 0 {
        status = Some(sheet.add_column(STATUS));
    }
    for (row, key) in sheet.body_mut().iter_mut().zip(&keys) {
        if let Some(column) = status
            && !key.words.is_empty()
        {
            let new = marked(row.cell(column), !wanted.keys.contains(key));
            if new != row.cell(column) {
                row.set(column, &new);
            }
        }
    }
    for words in wanted.lacking(&keys) {
        sheet.add_row(&words);
        updated.added += 1;
    }

    let after = sheet.to_bytes();
    if is_new || after != before {
        files::write(path, &after)?;
        updated.written.push(path.into());
    }
    Ok(updated)
}

fn update_catalogs(
    folder: &Path,
    original: &str,
    languages: &[&str],
    wanted: &Wanted<'_>,
) -> Result<Updated> {
    // Every file is read before any is written.
    let mut catalogs = Vec::new();
    if folder.exists() {
        for (tag, path) in catalogs_in(folder)? {
            catalogs.push((tag, Catalog::read(&path)?, path));
        }
    }
    for tag in languages {
        if !tags::are_same(tag, original)
            && !catalogs.iter().any(|(own, ..)| tags::are_same(own, tag))
        {
            let path = folder.join(format!("{tag}.po"));
            catalogs.push(((*tag).to_owned(), Catalog::new(&path, tag), path));
        }
    }
    if catalogs.is_empty() {
        let help = "name a language, as in `dwin strings update --add de`";
        return Err(Code::Usage
            .error("there is no PO file yet", help)
            .in_file(folder));
    }

    std::fs::create_dir_all(folder).during("create", folder)?;
    let mut updated = Updated::default();
    for (_, mut catalog, path) in catalogs {
        let keys = catalog.keys();
        let has_new_marks = catalog.mark_unused(|key| wanted.keys.contains(key));
        let lacking = wanted.lacking(&keys);
        for words in &lacking {
            catalog.add(words);
        }
        if has_new_marks || !lacking.is_empty() || !path.exists() {
            files::write(&path, &catalog.to_bytes())?;
            updated.written.push(path);
        }
        updated.added = updated.added.max(lacking.len());
        updated.unused = updated.unused.max(wanted.count_unused(&keys));
    }
    Ok(updated)
}

/// Updates the table or the folder at `source`, and adds the languages in `added`.
pub(crate) fn update(
    table: &Languages,
    source: &Path,
    phrases: &[Phrase],
    added: &[String],
) -> Result<Updated> {
    let stated = stated_tags(table)?;
    let mut languages: Vec<&str> = stated.iter().map(|tag| tag.as_str()).collect();
    for tag in added {
        let is_listed = stated.iter().any(|listed| tags::are_same(listed, tag));
        let would_be_used = if stated.is_empty() {
            tags::is_known(tag)
        } else {
            is_listed
        };
        if !would_be_used {
            let help = "write a tag such as de or pt-BR; if the project has `tags`, or the \
                        language is rare, list it there";
            return Err(
                Code::Usage.error(format!("`{tag}` would not be taken for a language"), help)
            );
        }
        languages.push(tag);
    }

    let wanted = Wanted {
        phrases,
        keys: phrases.iter().flat_map(Phrase::keys).collect(),
    };
    let mut updated = if is_folder(source) {
        let original = stated.first().map_or(USUAL_LANGUAGE, |tag| tag.as_str());
        update_catalogs(source, original, &languages, &wanted)?
    } else {
        update_sheet(source, stated, &languages, &wanted)?
    };
    updated.texts = wanted.lacking(&[]).len();
    Ok(updated)
}

//! What the columns of a table of translations mean.

use dwin_core::text::At;
use dwin_core::{Code, Diagnostic, Result};

use super::sheet::{Row, Sheet};
use super::{Key, tags};

pub(super) const CONTEXT: &str = "context";
pub(super) const STATUS: &str = "status";
/// Headings that are plainly a translator's own.
const REMARKS: [&str; 4] = ["note", "comment", "remark", "description"];

#[derive(Debug)]
pub(super) struct Columns {
    /// Each language with its column. The first is that of the drawings.
    pub(super) languages: Vec<(String, usize)>,
    pub(super) context: Option<usize>,
    pub(super) status: Option<usize>,
    /// Whether the project lists its languages.
    are_stated: bool,
}

impl Columns {
    /// If `stated` lists tags, only those are languages, in that order.
    pub(super) fn of(sheet: &Sheet, stated: &[At<String>]) -> Result<Self> {
        let heading = sheet.heading();
        let all = 0..heading.width();
        let called = |name: &str| {
            all.clone()
                .find(|column| heading.cell(*column).eq_ignore_ascii_case(name))
        };
        let fault = |message: String, help: &str| {
            Code::BadValue
                .error(message, help)
                .at(&sheet.span_of(heading))
        };

        let first = heading.cell(0);
        let is_original = match stated.first() {
            Some(original) => tags::are_same(original, first),
            None => tags::is_known(first),
        };
        if !is_original {
            let original = stated.first().map_or("en", |tag| tag.as_str());
            let help = format!(
                "start the table with a row of language tags; the first is that of the drawings, \
                 such as {original}"
            );
            return Err(fault(
                format!(
                    "the first column is headed {first:?}, which is not the language of the \
                     drawings"
                ),
                &help,
            ));
        }

        let mut languages: Vec<(String, usize)> = Vec::new();
        for column in all.clone() {
            let own = heading.cell(column);
            let tag = match stated.iter().find(|tag| tags::are_same(tag, own)) {
                Some(tag) => tag.value.clone(),
                None if stated.is_empty() && tags::is_known(own) => tags::usual_spelling(own),
                None => continue,
            };
            if languages
                .iter()
                .any(|(earlier, _)| tags::are_same(earlier, &tag))
            {
                return Err(fault(
                    format!("two columns are headed `{tag}`"),
                    "give one of them another heading",
                ));
            }
            languages.push((tag, column));
        }
        languages.sort_by_key(|(tag, _)| stated.iter().position(|listed| listed.value == *tag));
        Ok(Columns {
            languages,
            context: called(CONTEXT),
            status: called(STATUS),
            are_stated: !stated.is_empty(),
        })
    }

    pub(super) fn key_of(&self, row: &Row) -> Key {
        Key::new(
            self.context.map_or("", |column| row.cell(column)),
            row.cell(0),
        )
    }

    /// The note on columns that someone may have meant as languages.
    pub(super) fn note_on_others(&self, sheet: &Sheet) -> Option<Diagnostic> {
        let heading = sheet.heading();
        let mut others = Vec::new();
        for column in 0..heading.width() {
            let name = heading.cell(column).to_lowercase();
            let is_language = self.languages.iter().any(|(_, own)| *own == column);
            let is_known = [CONTEXT, STATUS, ""].contains(&name.as_str())
                || REMARKS.iter().any(|word| name.contains(word));
            if !is_language && !is_known {
                others.push(format!("{:?}", heading.cell(column)));
            }
        }
        if others.is_empty() || self.are_stated {
            return None;
        }
        let message = format!(
            "these columns are not taken for languages: {}",
            others.join(", ")
        );
        let help =
            "head a language with its tag, such as de; `tags` under [languages] ends this note";
        Some(
            Code::NoEffect
                .note(message, help)
                .at(&sheet.span_of(heading)),
        )
    }
}

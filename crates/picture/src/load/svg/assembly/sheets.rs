//! Style sheets in files of their own: `@import`, and `<?xml-stylesheet?>`.

use std::ops::Range;

use dwin_core::{Result, text};
use roxmltree::Document;

use super::super::css;
use super::super::xml::{Edit, escaped};
use super::{Assembly, on_the_same_lines, rebased};

const IMPORT: &str = "@import";

/// Each `@import` of a sheet: where it stands, and its link. One for certain media is left alone.
pub(super) fn imports(sheet: &str) -> Vec<(Range<usize>, &str)> {
    let mut found = Vec::new();
    for (start, _) in sheet.match_indices(IMPORT) {
        let rest = &sheet[start + IMPORT.len()..];
        let length = rest.find(';').map_or(rest.len(), |end| end + 1);
        let written = rest[..length].trim_end_matches(';').trim();
        let in_url = written
            .strip_prefix("url(")
            .and_then(|link| link.strip_suffix(')'));
        let link = in_url.unwrap_or(written).trim().trim_matches(['"', '\'']);
        if !link.contains(['"', '\'', ')']) {
            found.push((start..start + IMPORT.len() + length, link));
        }
    }
    found
}

/// The link of a `<?xml-stylesheet href="..."?>`.
pub(super) fn linked_by_instruction<'a>(node: roxmltree::Node<'a, '_>) -> Option<&'a str> {
    let instruction = node
        .pi()
        .filter(|instruction| instruction.target == "xml-stylesheet")?;
    let (_, after) = instruction.value?.split_once("href")?;
    after.split(['"', '\'']).nth(1)
}

/// The rule that imports a file.
pub(super) fn import_of(link: &str) -> String {
    format!("{IMPORT} \"{link}\";")
}

impl Assembly<'_, '_> {
    /// The rules of a file, or none if the drawing has them already. `None` if it cannot be read.
    fn rules_of(&mut self, link: &str) -> Result<Option<String>> {
        let link = rebased("", link);
        if self.imported.contains(&link) {
            return Ok(Some(String::new()));
        }
        let Some(bytes) = (self.read)(&link) else {
            return Ok(None);
        };
        let sheet = text::decode(&bytes).map_err(|error| error.about(format_args!("`{link}`")))?;
        let mut sheet = css::without_comments(&sheet);
        let own_imports: Vec<(Range<usize>, String)> = imports(&sheet)
            .into_iter()
            .map(|(place, inner)| (place, import_of(&rebased(&link, inner))))
            .collect();
        sheet = super::xml::edited(&sheet, own_imports);
        self.imported.insert(link);
        Ok(Some(sheet))
    }

    pub(super) fn sheet_edits(&mut self, document: &Document<'_>) -> Result<Vec<Edit>> {
        let mut edits = Vec::new();
        let root = document.root_element();
        for node in document.root().children() {
            if let Some(link) = linked_by_instruction(node)
                && let Some(first) = root.first_child()
            {
                let start = first.range().start;
                edits.push(on_the_same_lines(document, (node.range(), String::new())));
                edits.push((
                    start..start,
                    format!("<style>{}</style>", escaped(&import_of(link))),
                ));
            }
        }

        for (style, sheet) in css::sheets(document) {
            let mut replaced = Vec::new();
            for (place, link) in imports(&sheet) {
                replaced.extend(self.rules_of(link)?.map(|rules| (place, rules)));
            }
            if !replaced.is_empty() {
                let whole = super::xml::edited(&sheet, replaced);
                let element = format!("<style>{}</style>", escaped(&whole));
                edits.push(on_the_same_lines(document, (style.range(), element)));
            }
        }
        Ok(edits)
    }
}

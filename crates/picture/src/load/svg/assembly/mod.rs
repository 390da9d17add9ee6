//! Putting into a drawing what it takes from other files: style sheets, and the elements that it
//! names as `<use href="parts.svg#bar">`.
//!
//! Each line of the drawing stays on its line, so that findings can point at it.

mod copy;
mod sheets;

use std::collections::HashSet;

use dwin_core::{ByteSize, Code, Result, contain, limits};
use roxmltree::Document;

use super::markup;
use super::xml::{self, Edit};
use crate::load::{Format, undecodable};

/// How deeply files may take from files.
const DEEPEST: usize = 8;

/// Reads the file that a link names. `None` if it cannot be read.
type ReadLink<'a> = dyn FnMut(&str) -> Option<Vec<u8>> + 'a;

struct Assembly<'a, 'b> {
    read: &'a mut ReadLink<'b>,
    /// The style sheets that the drawing has already.
    imported: HashSet<String>,
    /// How many elements have been copied in.
    copies: usize,
    /// How many bytes have been added.
    bytes: u64,
}

/// A link that stands in the file `from`, as the drawing itself would write it.
fn rebased(from: &str, link: &str) -> String {
    let link = link.trim();
    if link.starts_with(['#', '/']) || link.contains(':') {
        return link.into();
    }
    let mut steps: Vec<&str> = from.split('/').collect();
    steps.pop();
    for step in link.split('/') {
        match (step, steps.last()) {
            (".", _) => {}
            ("..", Some(last)) if *last != ".." => {
                steps.pop();
            }
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

fn too_much() -> dwin_core::Diagnostic {
    let message = format!(
        "what the SVG takes from other files is past the limit of {}, or {DEEPEST} files deep",
        ByteSize(limits::TEXT_BYTES)
    );
    Code::Limit.error(
        message,
        "check that the files do not use each other in a circle",
    )
}

impl Assembly<'_, '_> {
    fn add(&mut self, edit: Edit, edits: &mut Vec<Edit>) -> Result<()> {
        self.bytes += edit.1.len() as u64;
        if self.bytes > limits::TEXT_BYTES {
            return Err(too_much());
        }
        edits.push(edit);
        Ok(())
    }

    /// The edits that take in what the document itself names. A link that leads nowhere stays as
    /// it is, and gets its warning when the picture is drawn.
    fn edits(&mut self, document: &Document<'_>) -> Result<Vec<Edit>> {
        let mut edits = Vec::new();
        for edit in self.sheet_edits(document)? {
            self.add(edit, &mut edits)?;
        }
        for node in document.descendants().filter(|node| xml::is(*node, "use")) {
            if let Some(copy) = self.copy_for(node)? {
                self.add(
                    on_the_same_lines(document, (node.range(), copy)),
                    &mut edits,
                )?;
            }
        }
        Ok(edits)
    }
}

/// The edit with as many line breaks as the text that it replaces. They all come at its end.
fn on_the_same_lines(document: &Document<'_>, (range, new): Edit) -> Edit {
    let breaks = document.input_text()[range.clone()].matches('\n').count();
    (range, new.replace(['\r', '\n'], " ") + &"\n".repeat(breaks))
}

/// Most drawings take nothing from other files, and need not be parsed.
fn may_name_files(text: &str) -> bool {
    ["@import", "xml-stylesheet", "svg#", "SVG#", "svgz#"]
        .iter()
        .any(|sign| text.contains(sign))
}

fn assemble(source: &[u8], read: &mut ReadLink<'_>) -> Result<Option<Vec<u8>>> {
    // A faulty drawing is reported when it is drawn.
    let Ok(mut text) = markup::text(source) else {
        return Ok(None);
    };
    let mut assembly = Assembly {
        read,
        imported: HashSet::new(),
        copies: 0,
        bytes: 0,
    };
    for depth in 0..=DEEPEST {
        let edits = match xml::parse(&text) {
            Ok(document) if may_name_files(&text) => assembly.edits(&document)?,
            _ => Vec::new(),
        };
        if edits.is_empty() {
            return Ok((depth > 0).then(|| text.into_bytes()));
        }
        text = xml::edited(&text, xml::in_order(edits));
    }
    Err(too_much())
}

/// An SVG with the style sheets and the elements that it takes from other files. `None` if the
/// source is no SVG, or takes nothing.
pub fn assembled(source: &[u8], read: &mut ReadLink<'_>) -> Result<Option<Vec<u8>>> {
    if !matches!(Format::guess(source), Some(Format::Svg | Format::Svgz)) {
        return Ok(None);
    }
    if str::from_utf8(source).is_ok_and(|text| !text.contains('\0') && !may_name_files(text)) {
        return Ok(None);
    }
    contain(|| assemble(source, read)).map_err(|cause| undecodable(Format::Svg, cause))?
}

//! What the other modules need of an SVG as XML.

use std::collections::HashMap;
use std::ops::Range;

use dwin_core::Result;
use roxmltree::{Document, Node, ParsingOptions};

use crate::load::{Format, undecodable};

pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).map_err(|error| undecodable(Format::Svg, error))
}

/// What an element refers to, with or without the XLink prefix.
pub(super) fn href<'a>(element: Node<'a, '_>) -> Option<&'a str> {
    let all = element
        .attributes()
        .filter(|attribute| attribute.name() == "href");
    // The one without a prefix wins.
    let href = all.min_by_key(|href| href.namespace().is_some())?;
    Some(href.value())
}

/// A part of the text, and what takes its place.
pub(super) type Edit = (Range<usize>, String);

/// The text with its edits, which are in ascending order. One that lies inside another is left
/// out: an element that an entity spells out has one place, however often it is used.
pub(super) fn edited(text: &str, edits: impl IntoIterator<Item = Edit>) -> String {
    let mut result = String::new();
    let mut done = 0;
    for (range, new) in edits {
        if let Some(before) = text.get(done..range.start) {
            result += before;
            result += &new;
            done = range.end;
        }
    }
    result + &text[done..]
}

/// Text as it must be written in an attribute or between tags.
pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Whether a node is an element with this name.
pub(super) fn is(node: Node<'_, '_>, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

/// The edit that gives an element an attribute, or another value for it.
pub(super) fn with_attribute(element: Node<'_, '_>, name: &str, value: &str) -> Edit {
    let attribute = format!("{name}=\"{}\"", escaped(value));
    if let Some(old) = element.attribute_node(name) {
        return (old.range(), attribute);
    }
    let start = element.range().start;
    let tag = &element.document().input_text()[start..];
    let after_name = start
        + tag
            .find(|c: char| c.is_whitespace() || c == '/' || c == '>')
            .unwrap_or(0);
    (after_name..after_name, format!(" {attribute}"))
}

/// The edit that adds declarations to the end of an element's style.
pub(super) fn with_style(element: Node<'_, '_>, declarations: &str) -> Edit {
    let own = element
        .attribute("style")
        .unwrap_or_default()
        .trim_end()
        .trim_end_matches(';');
    let separator = if own.is_empty() { "" } else { ";" };
    with_attribute(element, "style", &format!("{own}{separator}{declarations}"))
}

/// Edits in the order that [`edited`] needs.
pub(super) fn in_order(mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    edits
}

/// As [`edited`], for edits in any order.
pub(super) fn with_edits(document: &Document<'_>, edits: Vec<Edit>) -> String {
    edited(document.input_text(), in_order(edits))
}

/// The elements that have an id. Of several with one id, the first counts.
pub(super) fn by_id<'a, 'input>(
    document: &'a Document<'input>,
) -> HashMap<&'a str, Node<'a, 'input>> {
    let mut elements = HashMap::new();
    for node in document.descendants() {
        if let Some(id) = node.attribute("id") {
            elements.entry(id).or_insert(node);
        }
    }
    elements
}

//! What the other modules need of an SVG as XML.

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

//! Rewriting the texts that need what the renderer lacks: a direction from right to left, or
//! OpenType features.

use dwin_core::{Code, Report};
use roxmltree::{Document, Node};

use super::cascade::Property;
use super::css;
use super::features::{self, Tag};
use super::xml::{self, Edit};

/// A drawing without any of these words needs no rewriting.
const KEY_WORDS: [&str; 3] = ["rtl", "font-variant-numeric", "font-feature-settings"];

/// All that follows this character runs from right to left. It is not drawn.
pub(super) const RIGHT_TO_LEFT: char = '\u{202B}';

struct Styles<'a> {
    direction: Property<'a>,
    anchor: Property<'a>,
    numeric_variant: Property<'a>,
    settings: Property<'a>,
    variations: Property<'a>,
}

fn is_text_or_span(node: Node<'_, '_>) -> bool {
    ["text", "tspan", "textPath"]
        .iter()
        .any(|name| xml::is(node, name))
}

/// Whether a line of text starts at this element.
pub(super) fn starts_line(node: Node<'_, '_>) -> bool {
    xml::is(node, "text")
        || (xml::is(node, "tspan") && (node.has_attribute("x") || node.has_attribute("y")))
}

/// Whether an element gives its characters places of their own.
fn places_characters(node: Node<'_, '_>) -> bool {
    let has_list = |name| {
        node.attribute(name)
            .is_some_and(|list: &str| list.trim().contains([' ', ',']))
    };
    node.has_attribute("dx") || ["x", "y", "dy", "rotate"].into_iter().any(has_list)
}

/// The edit that makes the line which starts at an element run from right to left.
fn mark_line(line: Node<'_, '_>) -> Option<Edit> {
    let has_words = |node: &Node<'_, '_>| {
        node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty())
    };
    let first = line.descendants().find(has_words)?;
    // The words may belong to a line that starts further inside.
    if first.ancestors().find(|around| starts_line(*around)) != Some(line) {
        return None;
    }
    let written = &line.document().input_text()[first.range()];
    let start = first.range().end - written.trim_start().len();
    Some((start..start, RIGHT_TO_LEFT.into()))
}

fn left_out(what: &str, report: &mut Report) {
    let message = format!("{what} cannot be drawn, and is left out");
    report.push(Code::LeftOut.warning(message, "convert the text to paths"));
}

impl Styles<'_> {
    fn is_right_to_left(&self, element: Node<'_, '_>) -> bool {
        self.direction.inherited(element) == Some("rtl")
    }

    fn features(&self, element: Node<'_, '_>) -> Vec<Tag> {
        let numeric = self
            .numeric_variant
            .inherited(element)
            .and_then(features::of_numeric_variant);
        let settings = self
            .settings
            .inherited(element)
            .and_then(features::of_settings);
        let mut tags = [numeric.unwrap_or_default(), settings.unwrap_or_default()].concat();
        tags.sort_unstable();
        tags.dedup();
        tags
    }

    /// The renderer's anchors count from the left.
    fn mirrored_anchor(&self, element: Node<'_, '_>) -> &'static str {
        match self.anchor.inherited(element) {
            Some("middle") => "middle",
            Some("end") => "start",
            _ => "end",
        }
    }

    /// The renderer hands a text's variations to `Faces`, so the features travel among them.
    fn variations_with(&self, element: Node<'_, '_>, tags: &[Tag]) -> String {
        let mut variations = Vec::new();
        if let Some(own) = self
            .variations
            .inherited(element)
            .filter(|own| *own != "normal")
        {
            variations.push(own.to_owned());
        }
        for tag in tags {
            variations.push(format!("'{}' 1", String::from_utf8_lossy(tag)));
        }
        if variations.is_empty() {
            "normal".into()
        } else {
            variations.join(", ")
        }
    }

    fn rewrite(&self, element: Node<'_, '_>, edits: &mut Vec<Edit>, report: &mut Report) {
        let mut style = Vec::new();
        let line = element
            .ancestors()
            .find(|around| starts_line(*around))
            .unwrap_or(element);
        if self.is_right_to_left(line) {
            if places_characters(element) {
                left_out("`direction: rtl` with places for single characters", report);
            }
            style.push(format!("text-anchor:{}", self.mirrored_anchor(element)));
            if line == element {
                edits.extend(mark_line(line));
            }
        } else if element
            .ancestors()
            .any(|around| is_text_or_span(around) && self.is_right_to_left(around))
        {
            left_out("a change of `direction` within one text", report);
        }

        let tags = self.features(element);
        if tags.len() > features::MOST {
            left_out(
                &format!("a text with over {} font features", features::MOST),
                report,
            );
        }
        let parent = element
            .parent_element()
            .filter(|parent| is_text_or_span(*parent));
        if !tags.is_empty() || parent.is_some_and(|parent| !self.features(parent).is_empty()) {
            style.push(format!(
                "font-variation-settings:{}",
                self.variations_with(element, &tags)
            ));
        }

        if !style.is_empty() {
            edits.push(xml::with_style(element, &style.join(";")));
        }
    }

    /// A copy of a text inherits from its `use`, but is rewritten only as its original is.
    fn differs_in_a_copy(&self, document: &Document<'_>) -> bool {
        let ids = xml::by_id(document);
        for copy in document.descendants().filter(|node| xml::is(*node, "use")) {
            let link = xml::href(copy).and_then(|link| link.trim().strip_prefix('#'));
            let Some(original) = link.and_then(|id| ids.get(id)) else {
                continue;
            };
            let around = original.parent_element().unwrap_or(*original);
            let is_alike = self.is_right_to_left(copy) == self.is_right_to_left(around)
                && self.features(copy) == self.features(around);
            if !is_alike && original.descendants().any(|node| xml::is(node, "text")) {
                return true;
            }
        }
        false
    }
}

/// The drawing with its texts in terms that the renderer knows.
pub(super) fn rewritten(text: String, report: &mut Report) -> dwin_core::Result<String> {
    if !KEY_WORDS.iter().any(|word| text.contains(word)) {
        return Ok(text);
    }
    let document = xml::parse(&text)?;
    let sheet = css::whole_sheet(&document);
    let property = |name| Property::new(name, &document, &sheet);
    let styles = Styles {
        direction: property("direction"),
        anchor: property("text-anchor"),
        numeric_variant: property("font-variant-numeric"),
        settings: property("font-feature-settings"),
        variations: property("font-variation-settings"),
    };

    let mut edits = Vec::new();
    for element in document.descendants().filter(|node| is_text_or_span(*node)) {
        styles.rewrite(element, &mut edits, report);
    }
    if styles.differs_in_a_copy(&document) {
        left_out(
            "a direction or a font feature that a text inherits from a `use`",
            report,
        );
    }
    Ok(xml::with_edits(&document, edits))
}

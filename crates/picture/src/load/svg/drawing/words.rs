//! The words of a text: reading them, and putting others in their place.

use std::ops::Range;

use roxmltree::Node;

use super::super::typography::{RIGHT_TO_LEFT, starts_line};
use super::super::xml::{self, Edit, escaped};
use super::{Drawing, Part};

/// From one baseline to the next, for the lines that a translation adds.
const LINE_HEIGHT: &str = "1.2em";

/// What of a text stands for a live value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// Its first number. What stands around that, such as a unit, stays in the page.
    Number,
    /// All of it.
    Words,
}

/// The characters of a text that stand for a live value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    /// The characters.
    pub text: String,
    /// Whether other characters stand before them on their line.
    pub has_prefix: bool,
    /// Whether other characters follow them on their line.
    pub has_suffix: bool,
}

/// Some characters of one text node.
pub(super) struct Piece<'a, 'input> {
    pub(super) node: Node<'a, 'input>,
    pub(super) bytes: Range<usize>,
}

fn content<'a>(node: Node<'a, '_>) -> &'a str {
    node.text().unwrap_or_default()
}

fn is_blank(node: Node<'_, '_>) -> bool {
    content(node).trim_ascii().is_empty()
}

/// Where a text node is written. Its own range ends early if it has several parts.
pub(super) fn written(node: Node<'_, '_>) -> Range<usize> {
    let start = node.range().start;
    let end = match (node.next_sibling(), node.parent()) {
        (Some(next), _) => Some(next.range().start),
        (None, Some(parent)) => node.document().input_text()[..parent.range().end].rfind("</"),
        (None, None) => None,
    };
    start..end.filter(|end| *end >= start).unwrap_or(node.range().end)
}

/// The text nodes that an element draws.
pub(super) fn text_nodes<'a, 'input>(
    element: Node<'a, 'input>,
) -> impl Iterator<Item = Node<'a, 'input>> {
    let is_drawn = |node: &Node<'_, '_>| {
        node.is_text()
            && node
                .parent()
                .is_some_and(|parent| !xml::is(parent, "title") && !xml::is(parent, "desc"))
    };
    element.descendants().filter(is_drawn)
}

/// The text nodes of each line that has words. Editors also start a piece on the same baseline.
fn lines<'a, 'input>(element: Node<'a, 'input>) -> Vec<Vec<Node<'a, 'input>>> {
    let mut lines: Vec<Vec<Node<'_, '_>>> = Vec::new();
    let mut last_start = None;
    let mut baseline = None;
    for node in text_nodes(element) {
        let start = node.ancestors().find(|around| starts_line(*around));
        if !is_blank(node) && start != last_start {
            let y = start.and_then(|start| start.attribute("y"));
            let moves_down = start
                .and_then(|start| start.attribute("dy"))
                .is_some_and(|dy| dy.trim() != "0");
            if lines.is_empty() || moves_down || (y.is_some() && y != baseline) {
                lines.push(Vec::new());
            }
            last_start = start;
            baseline = y.or(baseline);
        }
        if let Some(line) = lines.last_mut() {
            line.push(node);
        }
    }
    lines
}

/// Where the first number of a text stands, with its sign and its decimals.
fn number_in(text: &str) -> Option<Range<usize>> {
    let first_digit = text.find(|c: char| c.is_ascii_digit())?;
    let rest = &text[first_digit..];
    let run = &rest[..rest
        .find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',')
        .unwrap_or(rest.len())];
    let before = &text[..first_digit];
    let start = before.strip_suffix(['-', '−', '+']).unwrap_or(before).len();
    Some(start..first_digit + run.trim_end_matches(['.', ',']).len())
}

pub(super) fn piece_of<'a, 'input>(
    element: Node<'a, 'input>,
    slot: Slot,
) -> Option<Piece<'a, 'input>> {
    if slot == Slot::Number {
        for node in text_nodes(element) {
            if let Some(bytes) = number_in(content(node)) {
                return Some(Piece { node, bytes });
            }
        }
    }
    // A sample such as "--.-" has no digits, and stands for the number as a whole.
    let node = text_nodes(element).find(|node| !is_blank(*node))?;
    let text = content(node);
    let start = text.len() - text.trim_ascii_start().len();
    Some(Piece {
        node,
        bytes: start..text.trim_ascii_end().len(),
    })
}

impl Piece<'_, '_> {
    /// The edit that puts the characters in a span with this style.
    pub(super) fn styled(&self, style: &str) -> Edit {
        let text = content(self.node);
        let before = escaped(&text[..self.bytes.start]);
        let own = escaped(&text[self.bytes.clone()]);
        let after = escaped(&text[self.bytes.end..]);
        (
            written(self.node),
            format!("{before}<tspan style=\"{style}\">{own}</tspan>{after}"),
        )
    }
}

/// Whether a text has letters of Hebrew, Arabic or their kin.
fn runs_right_to_left(text: &str) -> bool {
    let blocks = [
        '\u{0590}'..='\u{08FF}',
        '\u{FB1D}'..='\u{FDFF}',
        '\u{FE70}'..='\u{FEFC}',
    ];
    text.contains(|character| blocks.iter().any(|block| block.contains(&character)))
}

/// One line of new words as markup, at a share of the text's size.
fn markup_of(line: &str, scale: f32) -> String {
    let mut markup = escaped(line);
    if runs_right_to_left(line) {
        markup.insert(0, RIGHT_TO_LEFT);
    }
    if scale == 1.0 {
        return markup;
    }
    format!(
        "<tspan style=\"font-size:{}%\">{markup}</tspan>",
        100.0 * scale
    )
}

/// The edits that take back the places which an element gives to single characters.
pub(super) fn without_character_places(element: Node<'_, '_>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for attribute in element.attributes() {
        let first = attribute
            .value()
            .trim()
            .split([' ', ','])
            .next()
            .unwrap_or_default();
        match attribute.name() {
            "x" | "y" | "dx" | "dy" if first != attribute.value().trim() => {
                edits.push(xml::with_attribute(element, attribute.name(), first));
            }
            "textLength" => edits.push((attribute.range(), String::new())),
            _ => {}
        }
    }
    edits
}

/// The edits that give a text other words. Each line starts where the old one did.
pub(super) fn reworded(element: Node<'_, '_>, words: &str, scale: f32) -> Vec<Edit> {
    let old_lines = lines(element);
    let mut new_lines = words.lines();
    let mut edits: Vec<Edit> = element
        .descendants()
        .flat_map(without_character_places)
        .collect();
    for (index, old) in old_lines.iter().enumerate() {
        let mut markup = markup_of(new_lines.next().unwrap_or_default(), scale);
        if index + 1 == old_lines.len() {
            let stated_x = old[0]
                .ancestors()
                .filter(|around| starts_line(*around))
                .find_map(|start| start.attribute("x"));
            let x = escaped(
                stated_x
                    .and_then(|x| x.trim().split([' ', ',']).next())
                    .unwrap_or("0"),
            );
            for line in new_lines.by_ref() {
                markup += &format!(
                    "<tspan x=\"{x}\" dy=\"{LINE_HEIGHT}\">{}</tspan>",
                    markup_of(line, scale)
                );
            }
        }
        edits.push((written(old[0]), markup));
        for node in &old[1..] {
            edits.push((written(*node), String::new()));
        }
    }
    edits
}

impl Drawing<'_> {
    /// The words of a text as they are drawn, with a line break between its lines.
    pub fn words(&self, text: Part) -> String {
        let mut drawn = Vec::new();
        for line in lines(self.node(text)) {
            let written: String = line.into_iter().map(content).collect();
            drawn.push(
                written
                    .split_ascii_whitespace()
                    .collect::<Vec<_>>()
                    .join(" "),
            );
        }
        drawn.join("\n")
    }

    /// What stands for a live value in a text. `None` if the text is empty.
    pub fn sample(&self, text: Part, slot: Slot) -> Option<Sample> {
        let Piece { node, bytes } = piece_of(self.node(text), slot)?;
        let all_lines = lines(self.node(self.whole(text)));
        let line = all_lines.iter().find(|line| line.contains(&node))?;
        let own = self.node(text);
        // With all words as the sample, only what lies outside the part stays in the page.
        let stays = |other: &Node<'_, '_>| {
            !is_blank(*other)
                && (slot == Slot::Number || !other.ancestors().any(|around| around == own))
        };
        let position = line.iter().position(|other| *other == node)?;

        let words = content(node);
        Some(Sample {
            text: words[bytes.clone()].into(),
            has_prefix: !words[..bytes.start].trim_ascii().is_empty()
                || line[..position].iter().any(stays),
            has_suffix: !words[bytes.end..].trim_ascii().is_empty()
                || line[position + 1..].iter().any(stays),
        })
    }
}

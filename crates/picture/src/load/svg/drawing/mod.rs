//! An SVG as parts that can be hidden, reworded, measured and drawn by themselves.
//!
//! A project makes its digits, states, labels and pressed looks with this.
//!
//! 1. [`open`] reads a drawing, and [`Drawing::named`] finds a [`Part`] of it.
//! 2. [`Changes`] say how a picture differs from the drawing.
//! 3. [`Drawing::view`] gives a [`View`] of that picture, to measure and to draw from.
//!
//! [`Drawing::specimens`] sets other characters in the style of a text.

mod changes;
mod layer;
mod specimens;
mod view;
mod words;

use std::collections::HashMap;

use dwin_core::Result;
use roxmltree::{Document, Node, NodeId};

pub use self::changes::{Changes, Rewording};
pub use self::layer::Layer;
pub use self::specimens::{Specimen, Specimens, Typeface, Wanted};
pub use self::view::{Line, TextAnchor, View};
pub use self::words::{Sample, Slot};
use super::elements::{self, Reserved};
use super::{css, markup, xml};
use crate::load::{Format, Loading};

/// One element of a drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part(NodeId);

/// An SVG that has been read.
pub struct Drawing<'a> {
    document: Document<'a>,
    loading: Loading<'a>,
    /// The parts by each of their names, in the order of the drawing.
    names: HashMap<String, Vec<Part>>,
    /// An id of its own for each named element and each text, by which it is found in a view.
    ids: HashMap<NodeId, String>,
}

/// Reads a source and does `work` on it. `None` if the source is no SVG.
pub fn open<T: Send>(
    source: &[u8],
    loading: &Loading<'_>,
    work: impl FnOnce(&Drawing<'_>) -> Result<T> + Send,
) -> Result<Option<T>> {
    if !matches!(Format::guess(source), Some(Format::Svg | Format::Svgz)) {
        return Ok(None);
    }
    super::on_deep_stack(|| {
        let text = markup::text(source)?;
        work(&Drawing::new(xml::parse(&text)?, *loading)).map(Some)
    })
}

/// The elements that put something on the screen.
const GRAPHICS: [&str; 10] = [
    "circle", "ellipse", "image", "line", "path", "polygon", "polyline", "rect", "text", "use",
];

/// The elements whose content is drawn only where something refers to it.
const DEFINITIONS: [&str; 6] = ["defs", "symbol", "marker", "pattern", "mask", "clipPath"];

fn is_one_of(node: Node<'_, '_>, names: &[&str]) -> bool {
    names.iter().any(|name| xml::is(node, name))
}

impl<'a> Drawing<'a> {
    fn new(document: Document<'a>, loading: Loading<'a>) -> Self {
        let first_with_id = xml::by_id(&document);
        let mut names: HashMap<String, Vec<Part>> = HashMap::new();
        let mut ids = HashMap::new();
        for node in document
            .root_element()
            .descendants()
            .skip(1)
            .filter(Node::is_element)
        {
            let own_names = elements::names_of(node);
            if own_names.is_empty() && !xml::is(node, "text") {
                continue;
            }
            let id = match node.attribute("id") {
                Some(id) if first_with_id[id] == node => id.into(),
                _ => format!("dwin-{}", node.id().get()),
            };
            ids.insert(node.id(), id);
            if !Reserved::Pressed.holds(node) {
                for name in own_names {
                    names.entry(name).or_default().push(Part(node.id()));
                }
            }
        }
        Drawing {
            document,
            loading,
            names,
            ids,
        }
    }

    fn node(&self, part: Part) -> Node<'_, 'a> {
        // A part is only ever made from a node of this document.
        self.document
            .get_node(part.0)
            .unwrap_or(self.document.root())
    }

    /// The parts that have this id or layer name.
    pub fn named(&self, name: &str) -> &[Part] {
        self.names.get(name).map_or(&[], Vec::as_slice)
    }

    /// The names of the parts inside `part`, or of all parts. They are sorted.
    pub fn names_in(&self, part: Option<Part>) -> Vec<&str> {
        let is_inside =
            |inner: &Part| part.is_none_or(|outer| outer != *inner && self.contains(outer, *inner));
        let inside = self
            .names
            .iter()
            .filter(|(_, parts)| parts.iter().any(is_inside));
        let mut names: Vec<&str> = inside.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        names
    }

    /// The names of a part and of the parts around it, from the inside out.
    pub fn names_around(&self, part: Part) -> Vec<String> {
        self.node(part)
            .ancestors()
            .flat_map(elements::names_of)
            .collect()
    }

    /// Whether `inner` is `outer`, or lies in it.
    pub fn contains(&self, outer: Part, inner: Part) -> bool {
        self.node(inner)
            .ancestors()
            .any(|around| around.id() == outer.0)
    }

    /// The line of the file on which a part starts.
    pub fn line_of(&self, part: Part) -> usize {
        let before = &self.document.input_text().as_bytes()[..self.node(part).range().start];
        1 + memchr::memchr_iter(b'\n', before).count()
    }

    /// The text that a part is, or that is all which a group draws. It may be a piece of a text.
    pub fn as_text(&self, part: Part) -> Option<Part> {
        let node = self.node(part);
        if xml::is(node, "tspan") {
            return Some(part);
        }
        let mut graphics = node
            .descendants()
            .filter(|inner| is_one_of(*inner, &GRAPHICS));
        let only = graphics
            .next()
            .filter(|first| xml::is(*first, "text") && graphics.next().is_none())?;
        Some(Part(only.id()))
    }

    /// The `text` element that a piece of text belongs to. Any other part is its own whole.
    pub fn whole(&self, part: Part) -> Part {
        let text = self
            .node(part)
            .ancestors()
            .find(|around| xml::is(*around, "text"));
        text.map_or(part, |text| Part(text.id()))
    }

    /// Every `text` element but those that only mark a place, or say `translate="no"`.
    pub fn translatable_texts(&self) -> Vec<Part> {
        let mut texts = Vec::new();
        for text in self
            .document
            .descendants()
            .filter(|node| xml::is(*node, "text"))
        {
            let stated = text
                .ancestors()
                .find_map(|around| around.attribute("translate"));
            let is_kept = stated.is_some_and(|word| word.trim().eq_ignore_ascii_case("no"));
            if !is_kept && !Reserved::Markers.holds(text) {
                texts.push(Part(text.id()));
            }
        }
        texts
    }

    /// Whether a part is drawn only, or also, as the copy that something else makes of it.
    pub fn is_copied(&self, part: Part) -> bool {
        let is_used = |id: &str| {
            self.document
                .input_text()
                .contains(&format!("href=\"#{id}\""))
                || self
                    .document
                    .input_text()
                    .contains(&format!("href='#{id}'"))
        };
        let mut around = self.node(part).ancestors();
        around
            .any(|node| is_one_of(node, &DEFINITIONS) || node.attribute("id").is_some_and(is_used))
    }

    /// Whether a part lies in the layer that shows how buttons look while they are pressed.
    pub fn is_in_pressed_layer(&self, part: Part) -> bool {
        Reserved::Pressed.holds(self.node(part))
    }

    /// Whether it has a layer that shows how its buttons look while they are pressed.
    pub fn has_pressed_layer(&self) -> bool {
        self.document
            .descendants()
            .any(|node| Reserved::Pressed.is_layer(node))
    }

    /// Whether a style sheet has a rule for `:active`.
    pub fn has_active_rules(&self) -> bool {
        css::whole_sheet(&self.document).contains(changes::ACTIVE)
    }
}

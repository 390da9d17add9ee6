//! How a picture differs from its drawing.

use std::collections::{HashMap, HashSet};

use roxmltree::Node;

use super::super::css;
use super::super::elements::Reserved;
use super::super::xml::{self, Edit, escaped};
use super::words::{self, Slot};
use super::{Drawing, Part};

pub(super) const ACTIVE: &str = ":active";

/// The attribute that stands for `:active` in a picture of pressed buttons.
const PRESSED: &str = "data-dwin-active";

pub(super) const INVISIBLE: &str = "visibility:hidden !important";
const SHOWN: &str = "display:inline !important;visibility:visible !important";

/// Other words for a text.
#[derive(Clone, Debug)]
pub struct Rewording {
    /// The text, or a piece of one.
    pub text: Part,
    /// The new words, with a line break between their lines.
    pub words: String,
    /// Their size against that of the text.
    pub scale: f32,
}

/// How a picture differs from its drawing.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Parts that are not drawn. They keep their place.
    pub hidden: Vec<Part>,
    /// Texts whose number is not drawn.
    pub hidden_numbers: Vec<Part>,
    /// Parts that are drawn although the drawing hides them.
    pub shown: Vec<Part>,
    /// Texts that have other words.
    pub reworded: Vec<Rewording>,
    /// In a picture of pressed buttons, the parts that are pressed.
    pub pressed: Option<Vec<Part>>,
}

impl Drawing<'_> {
    /// The declarations that the changes add to each part.
    fn styles(&self, changes: &Changes) -> HashMap<Part, Vec<&'static str>> {
        let mut styles: HashMap<Part, Vec<&str>> = HashMap::new();
        for part in &changes.shown {
            styles.entry(*part).or_default().push(SHOWN);
        }
        for part in &changes.hidden {
            // A piece of a text cannot have an opacity.
            let style = if xml::is(self.node(*part), "tspan") {
                INVISIBLE
            } else {
                "opacity:0 !important"
            };
            styles.entry(*part).or_default().push(style);
        }
        if changes.pressed.is_some() {
            for layer in self
                .document
                .descendants()
                .filter(|node| Reserved::Pressed.is_layer(*node))
            {
                styles.entry(Part(layer.id())).or_default().push(SHOWN);
            }
        }
        styles
    }

    /// The edits that make the rules for `:active` apply, and the layer of pressed looks an
    /// ordinary one.
    fn pressing(&self, pressed: &[Part]) -> Vec<Edit> {
        // As in a browser, all that lies under the finger is active, with the groups around it.
        let mut active: HashSet<Node<'_, '_>> = HashSet::new();
        for part in pressed {
            let node = self.node(*part);
            active.extend(
                node.ancestors()
                    .chain(node.descendants())
                    .filter(Node::is_element),
            );
        }
        active.retain(|node| !xml::is(*node, "style"));
        let mut edits: Vec<Edit> = active
            .into_iter()
            .map(|node| xml::with_attribute(node, PRESSED, ""))
            .collect();

        for (style, sheet) in css::sheets(&self.document) {
            let rules = sheet.replace(ACTIVE, &format!("[{PRESSED}]"));
            edits.push((style.range(), format!("<style>{}</style>", escaped(&rules))));
        }
        for node in self.document.descendants() {
            for name in Reserved::Pressed.names_on(node) {
                edits.push((name.range(), String::new()));
            }
        }
        edits
    }

    /// The edits that give each text and each named part its id.
    pub(super) fn identifying(&self) -> Vec<Edit> {
        let mut edits = Vec::new();
        for (node, id) in &self.ids {
            let element = self.node(Part(*node));
            if element.attribute("id") != Some(id)
                && !Reserved::Pressed.is_layer(element)
                && !Reserved::Markers.is_layer(element)
            {
                edits.push(xml::with_attribute(element, "id", id));
            }
        }
        edits
    }

    pub(super) fn edits(&self, changes: &Changes) -> Vec<Edit> {
        let mut edits = Vec::new();
        for (part, style) in self.styles(changes) {
            edits.push(xml::with_style(self.node(part), &style.join(";")));
        }
        for text in &changes.hidden_numbers {
            edits.extend(
                words::piece_of(self.node(*text), Slot::Number)
                    .map(|number| number.styled(INVISIBLE)),
            );
        }
        for Rewording { text, words, scale } in &changes.reworded {
            edits.extend(words::reworded(self.node(*text), words, *scale));
        }
        if let Some(pressed) = &changes.pressed {
            edits.extend(self.pressing(pressed));
        }
        edits
    }

    /// The drawing with these changes, as the text of an SVG.
    pub fn markup(&self, changes: &Changes) -> String {
        xml::with_edits(&self.document, self.edits(changes))
    }
}

//! Which value of a CSS property an element has.

use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, PseudoClass, Selector};

use super::color::split;
use super::css::{declarations, rules};

/// An element as selectors see it.
#[derive(Clone, Copy)]
pub(super) struct Element<'a, 'input>(pub(super) Node<'a, 'input>);

impl simplecss::Element for Element<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Element)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Element)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0
            .attribute(name)
            .is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.prev_sibling_element().is_none()
    }
}

/// How strongly a value is stated. A later variant wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Attribute,
    /// A rule, with the specificity of its selector.
    Rule([u8; 3]),
    Style,
}

/// The value of one property for every element of a document.
pub(super) struct Property<'a> {
    /// What each node states, by the node's index.
    stated: Vec<Option<&'a str>>,
}

/// A value without `!important`, and whether it had that.
fn importance(value: &str) -> (&str, bool) {
    match value.strip_suffix("!important") {
        Some(plain) => (plain.trim_end(), true),
        None => (value, false),
    }
}

/// The values that a block of declarations gives to a property.
fn values_in<'a>(block: &'a str, property: &str) -> Vec<&'a str> {
    let own = declarations(block).filter(|(name, _)| *name == property);
    own.map(|(_, value)| value).collect()
}

impl<'a> Property<'a> {
    /// `sheet` is all of the document's style sheets.
    pub(super) fn new(name: &str, document: &'a Document<'_>, sheet: &'a str) -> Self {
        let mut from_rules = Vec::new();
        for (selectors, block) in rules(sheet) {
            if selectors.starts_with('@') {
                continue;
            }
            for value in values_in(block, name) {
                for selector in split(selectors, ',') {
                    let selector = if selector.trim() == ":root" {
                        "svg"
                    } else {
                        selector.trim()
                    };
                    from_rules.extend(Selector::parse(selector).map(|parsed| (parsed, value)));
                }
            }
        }

        let mut stated = Vec::new();
        for node in document.descendants() {
            let mut candidates = Vec::new();
            candidates.extend(
                node.attribute(name)
                    .map(|value| (Origin::Attribute, value.trim())),
            );
            for (selector, value) in &from_rules {
                if node.is_element() && selector.matches(&Element(node)) {
                    candidates.push((Origin::Rule(selector.specificity()), *value));
                }
            }
            for value in values_in(node.attribute("style").unwrap_or_default(), name) {
                candidates.push((Origin::Style, value));
            }
            // Of equally strong values, the last one wins.
            let strongest = candidates
                .into_iter()
                .max_by_key(|(origin, value)| (importance(value).1, *origin));
            stated.push(strongest.map(|(_, value)| importance(value).0));
        }
        Property { stated }
    }

    /// What the element itself states.
    pub(super) fn stated(&self, element: Node<'_, '_>) -> Option<&'a str> {
        self.stated[element.id().get_usize()].filter(|value| *value != "inherit")
    }

    /// What the element states, or else the nearest element around it.
    pub(super) fn inherited(&self, element: Node<'_, '_>) -> Option<&'a str> {
        element.ancestors().find_map(|around| self.stated(around))
    }
}

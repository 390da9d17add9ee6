//! Rewriting an SVG's styles for a renderer that knows neither `var()` nor newer colours, and
//! paints them black.
//!
//! What can be worked out is replaced by its value. Anything else is dropped, as a browser drops
//! it.

use std::collections::{BTreeSet, HashMap};

use dwin_core::{Code, Report};
use roxmltree::{Document, Node, NodeId};
use simplecss::Selector;

use super::cascade::Element;
use super::color::{Resolver, is_readable, split};
use super::units::{self, Units};
use super::xml::{Edit, edited, escaped};

/// How often selectors are tried on elements before the rest count as not matching.
const MOST_MATCHES: usize = 1 << 22;

pub(super) fn without_comments(css: &str) -> String {
    let mut parts = css.split("/*");
    parts
        .next()
        .into_iter()
        .chain(parts.map(|part| part.split_once("*/").map_or("", |(_, after)| after)))
        .collect()
}

/// The name and value of each declaration.
pub(super) fn declarations(block: &str) -> impl Iterator<Item = (&str, &str)> {
    split(block, ';')
        .filter_map(|declaration| declaration.split_once(':'))
        .map(|(name, value)| (name.trim(), value.trim()))
}

/// The selectors and declarations of each rule. Rules that start with `@` have their whole body as
/// declarations.
pub(super) fn rules(sheet: &str) -> Vec<(&str, &str)> {
    let mut rules = Vec::new();
    let mut rest = sheet;
    while let Some((head, after)) = rest.split_once('{') {
        let body = split(after, '}').next().unwrap_or(after);
        rules.push((head.rsplit(';').next().unwrap_or(head).trim(), body));
        rest = after.get(body.len() + 1..).unwrap_or_default();
    }
    rules
}

/// Each `style` element with its text.
pub(super) fn sheets<'a, 'input>(
    document: &'a Document<'input>,
) -> Vec<(Node<'a, 'input>, String)> {
    let text = |style: Node<'_, '_>| {
        without_comments(
            &style
                .children()
                .filter(Node::is_text)
                .filter_map(|text| text.text())
                .collect::<String>(),
        )
    };
    document
        .descendants()
        .filter(|node| node.tag_name().name() == "style")
        .map(|style| (style, text(style)))
        .collect()
}

/// The text of all style sheets, one after another.
pub(super) fn whole_sheet(document: &Document<'_>) -> String {
    sheets(document)
        .into_iter()
        .map(|(_, sheet)| sheet)
        .collect()
}

/// Whether a `background` is only a colour, which the renderer draws under its longer name.
pub(super) fn is_plain_background(value: &str) -> bool {
    let plain = value.trim_end_matches("!important").trim();
    plain.parse::<svgtypes::Color>().is_ok() || plain.starts_with("var(")
}

struct Rewriter<'a, 'input> {
    document: &'a Document<'input>,
    /// The custom properties that each element sets.
    custom: HashMap<NodeId, HashMap<String, String>>,
    units: Units,
    matches_left: usize,
    dropped: BTreeSet<String>,
}

impl<'a, 'input> Rewriter<'a, 'input> {
    fn matching(&mut self, selectors: &str) -> Vec<Node<'a, 'input>> {
        let selectors = selectors.replace(":root", "svg");
        let selectors: Vec<Selector<'_>> = split(&selectors, ',')
            .filter_map(|selector| Selector::parse(selector.trim()))
            .collect();
        let elements = self
            .document
            .descendants()
            .filter(Node::is_element)
            .take_while(|_| {
                self.matches_left = self.matches_left.saturating_sub(selectors.len().max(1));
                self.matches_left > 0
            });
        elements
            .filter(|node| {
                selectors
                    .iter()
                    .any(|selector| selector.matches(&Element(*node)))
            })
            .collect()
    }

    fn define(&mut self, element: Node<'_, '_>, block: &str) {
        for (name, value) in declarations(block).filter(|(name, _)| name.starts_with("--")) {
            self.custom.entry(element.id()).or_default().insert(
                name.into(),
                value.trim_end_matches("!important").trim().into(),
            );
        }
    }

    /// What the renderer should get for a property of `element`; `None` to drop it.
    fn value(
        &mut self,
        element: Node<'_, '_>,
        name: &str,
        value: &str,
        has_fallback: bool,
    ) -> Option<String> {
        // Figma writes the same colour twice, and the plain one is what it means for an sRGB
        // screen.
        if has_fallback && value.starts_with("color(") {
            return None;
        }
        let lookup = |name: &str| {
            element
                .ancestors()
                .find_map(|node| self.custom.get(&node.id())?.get(name).cloned())
        };
        let plain = value.trim_end_matches("!important").trim_end();
        let resolved = Resolver {
            lookup: &lookup,
            steps: 0,
        }
        .resolve(plain, 0)
        .filter(|resolved| is_readable(name, resolved.trim()));
        let is_reset = ["", "initial", "unset", "revert"].contains(&plain);
        if resolved.is_none() && !has_fallback && !is_reset {
            self.dropped.insert(format!(
                "{name}: {}",
                plain.chars().take(60).collect::<String>()
            ));
        }
        Some(self.units.in_pixels(name, &resolved?) + &value[plain.len()..])
    }

    /// The declarations for `element`, if any must change.
    fn block(&mut self, element: Node<'_, '_>, block: &str) -> Option<String> {
        let mut kept = String::new();
        let mut seen = BTreeSet::new();
        let mut is_changed = false;
        for (mut name, value) in declarations(block) {
            if name == "background" && is_plain_background(value) {
                name = "background-color";
                is_changed = true;
            }
            let has_fallback = seen.contains(name)
                || element.attribute(name).is_some_and(|plain| {
                    !plain.contains("color(") && !plain.contains("var(") && is_readable(name, plain)
                });
            let new = if name.starts_with("--") {
                None
            } else {
                self.value(element, name, value, has_fallback)
            };
            is_changed |= new.as_deref() != Some(value);
            if let Some(new) = new {
                seen.insert(name);
                kept += &format!("{name}:{new};");
            }
        }
        is_changed.then_some(kept)
    }

    fn rule(&mut self, selectors: &str, block: &str) -> Option<String> {
        let scopes = if block.contains("var(") {
            self.matching(selectors)
        } else {
            vec![self.document.root()]
        };
        let mut results = scopes.into_iter().map(|element| self.block(element, block));
        let first = results.next().unwrap_or(Some(String::new()));
        if results.any(|other| other != first) {
            self.dropped.insert(format!(
                "var() with several values in the rule for {selectors}"
            ));
        }
        first
    }

    fn sheet(&mut self, sheet: &str) -> Option<String> {
        let mut text = String::new();
        let mut is_changed = false;
        for (selectors, block) in rules(sheet)
            .into_iter()
            .filter(|(selectors, _)| !selectors.starts_with('@'))
        {
            let new = self.rule(selectors, block);
            is_changed |= new.is_some() || selectors.contains(":root");
            text += &format!(
                "{}{{{}}}",
                selectors.replace(":root", "svg"),
                new.as_deref().unwrap_or(block)
            );
        }
        is_changed.then_some(text)
    }

    fn attributes(&mut self, element: Node<'_, '_>, edits: &mut Vec<Edit>) {
        for attribute in element.attributes() {
            if attribute.namespace().is_none()
                && let Some(new) = self.attribute(element, attribute.name(), attribute.value())
            {
                edits.push((attribute.range(), new));
            }
        }
    }

    /// The text to put in the place of an attribute, if it must change. It is empty if the
    /// attribute is dropped.
    fn attribute(&mut self, element: Node<'_, '_>, name: &str, value: &str) -> Option<String> {
        let with_value = |new: &str| format!("{name}=\"{}\"", escaped(new));
        if name == "style" {
            return Some(with_value(&self.block(element, &without_comments(value))?));
        }
        let is_free_text = ["id", "href", "class"].contains(&name)
            || name.starts_with("data-")
            || name.starts_with("aria-");
        // Only a property that takes a colour refuses this value.
        let takes_color = !is_readable(name, "?");
        let needs_work =
            takes_color || value.contains("var(") || units::has_relative_unit(name, value);
        if is_free_text || !needs_work {
            return None;
        }
        match self.value(element, name, value.trim(), false) {
            Some(new) if new == value.trim() => None,
            Some(new) => Some(with_value(&new)),
            None => Some(String::new()),
        }
    }
}

/// The document's text with its styles rewritten.
pub(super) fn rewritten(document: &Document<'_>, report: &mut Report) -> String {
    let mut rewriter = Rewriter {
        document,
        custom: HashMap::new(),
        units: Units::of(document),
        matches_left: MOST_MATCHES,
        dropped: BTreeSet::new(),
    };
    let sheets = sheets(document);
    for (selectors, block) in sheets.iter().flat_map(|(_, sheet)| rules(sheet)) {
        if !selectors.starts_with('@')
            && declarations(block).any(|(name, _)| name.starts_with("--"))
        {
            for element in rewriter.matching(selectors) {
                rewriter.define(element, block);
            }
        }
    }
    let own = document.root_element().tag_name().namespace();
    // In an animation, `fill` is no colour.
    let is_drawn = |node: &Node<'_, '_>| {
        let tag = node.tag_name();
        node.is_element()
            && tag.namespace() == own
            && !tag.name().starts_with("animate")
            && tag.name() != "set"
    };
    let mut edits = Vec::new();
    for element in document.descendants().filter(is_drawn) {
        rewriter.define(
            element,
            &without_comments(element.attribute("style").unwrap_or_default()),
        );
        rewriter.attributes(element, &mut edits);
    }
    for (style, sheet) in &sheets {
        if let Some(new) = rewriter.sheet(sheet) {
            edits.push((style.range(), format!("<style>{}</style>", escaped(&new))));
        }
    }
    for what in &rewriter.dropped {
        let message = format!("`{what}` cannot be worked out, so it is left out");
        report.push(Code::LeftOut.warning(message, "write a plain value, such as #22aa77"));
    }
    edits.sort_by_key(|(range, _)| range.start);
    edited(document.input_text(), edits)
}

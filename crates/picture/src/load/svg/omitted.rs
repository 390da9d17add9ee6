//! What a browser or an editor shows of an SVG, and the renderer skips in silence.

use std::collections::{BTreeSet, HashSet};

use dwin_core::{Code, Report};
use roxmltree::{Document, Node};

use super::css::{declarations, rules, sheets};
use super::known;
use super::xml::href;

pub(super) const FLATTEN: &str =
    "turn that part into plain shapes or an embedded picture, or export the drawing as a PNG";
const STILL: &str = "export the frames as a GIF or numbered pictures, if it should move";

/// What is left out, and the advice.
type Omission = (String, &'static str);

/// Where a property is stated.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stated {
    AsAttribute,
    InStyle,
}

/// The properties that an element states, each with its value.
fn properties<'a>(element: Node<'a, '_>) -> Vec<(Stated, &'a str, &'a str)> {
    let mut all = Vec::new();
    for attribute in element.attributes() {
        if attribute.namespace().is_none() {
            all.push((Stated::AsAttribute, attribute.name(), attribute.value()));
        }
    }
    for (name, value) in declarations(element.attribute("style").unwrap_or_default()) {
        // A comment before a declaration is no part of its name.
        let name = name.rsplit("*/").next().unwrap_or(name).trim();
        if !name.starts_with("/*") {
            all.push((Stated::InStyle, name, value));
        }
    }
    all
}

/// A piece of the drawing as a message quotes it.
fn quoted(text: &str) -> String {
    format!("`{}`", text.chars().take(80).collect::<String>())
}

fn of_element(element: Node<'_, '_>, ids: &HashSet<&str>) -> Option<Omission> {
    let name = element.tag_name().name();
    let has_text = || {
        element
            .descendants()
            .filter(Node::is_text)
            .any(|text| text.text().is_some_and(|text| !text.trim().is_empty()))
    };
    let has_stand_in = || {
        let is_in_switch = element
            .parent_element()
            .is_some_and(|parent| parent.tag_name().name() == "switch");
        is_in_switch && element.next_sibling_element().is_some()
    };
    Some(match (name, href(element).map(str::trim)) {
        ("flowRoot", _) if has_text() => (
            "flowed text".into(),
            "in Inkscape, use Text > Convert to Text",
        ),
        ("foreignObject", _)
            if element.children().any(|child| child.is_element()) && !has_stand_in() =>
        {
            (
                "a foreignObject, such as an angular gradient, a background blur or HTML text,"
                    .into(),
                FLATTEN,
            )
        }

        ("animate" | "animateTransform" | "animateMotion" | "set", _) => {
            ("the animation".into(), STILL)
        }
        ("use" | "textPath", Some(link))
            if !link.strip_prefix('#').is_some_and(|id| ids.contains(id)) =>
        {
            (
                format!("`{link}`, which cannot be found,"),
                "check the id, and that its file lies inside the project",
            )
        }
        _ if !known::is_known_element(name) => (format!("the element `{name}`"), FLATTEN),
        _ => return None,
    })
}

fn of_property(stated: Stated, name: &str, value: &str, ids: &HashSet<&str>) -> Option<Omission> {
    let value = value.trim_end_matches("!important").trim();
    let target = value
        .strip_prefix("url(")
        .and_then(|rest| rest.strip_suffix(')'))
        .map(|link| link.trim().trim_matches(['"', '\'']));
    let is_omitted = match (name, target) {
        _ if ["none", "", "inherit", "initial", "unset"].contains(&value)
            || value.contains("var(") =>
        {
            false
        }
        ("fill" | "stroke" | "filter" | "mask" | "clip-path", Some(link)) => {
            !link.contains(')') && !link.strip_prefix('#').is_some_and(|id| ids.contains(id))
        }
        (
            "clip-path" | "mask" | "mask-image" | "backdrop-filter" | "text-shadow"
            | "background-image",
            _,
        ) => true,
        ("transform", _) => value.parse::<svgtypes::Transform>().is_err(),
        ("text-transform", _) => true,
        ("animation" | "animation-name", _) => return Some(("the animation".into(), STILL)),
        _ if name.starts_with("animation-") => false,
        _ if stated == Stated::AsAttribute => !known::is_known_attribute(name, value),
        _ => !known::is_known_property(name, value),
    };
    is_omitted.then(|| (quoted(&format!("{name}: {value}")), FLATTEN))
}

fn of_sheet(sheet: &str, ids: &HashSet<&str>) -> Vec<Omission> {
    let mut omissions = Vec::new();
    if sheet.contains("@import") {
        omissions.push((
            "the style sheet that `@import` names".into(),
            "check that the file exists, and lies inside the project",
        ));
    }
    for (head, block) in rules(sheet) {
        if head.starts_with('@') {
            if !known::is_harmless_at_rule(head) {
                let help = "move the rules that should apply out of it";
                omissions.push((format!("the rule {}", quoted(head)), help));
            }
            continue;
        }
        for selector in known::unknown_selectors(head) {
            let help = "give those elements a class, and select that";
            omissions.push((format!("the rule for {}", quoted(selector)), help));
        }
        for (name, value) in declarations(block) {
            omissions.extend(of_property(Stated::InStyle, name, value, ids));
        }
    }
    omissions
}

pub(super) fn check(document: &Document<'_>, report: &mut Report) {
    let ids: HashSet<&str> = document
        .descendants()
        .filter_map(|node| node.attribute("id"))
        .collect();
    let mut omissions = BTreeSet::new();
    let own_namespace = document.root_element().tag_name().namespace();
    let mut waiting = vec![document.root_element()];
    while let Some(element) = waiting.pop() {
        let properties = properties(element);
        let is_hidden = properties
            .iter()
            .any(|(_, name, value)| (*name, *value) == ("display", "none"));
        // A browser draws nothing of an editor's own elements.
        let is_foreign = element.tag_name().namespace() != own_namespace;
        if is_hidden || is_foreign {
            continue;
        }
        omissions.extend(of_element(element, &ids));
        for (stated, name, value) in properties {
            // The size of the whole drawing in a style only places it in a web page.
            let is_own_size = stated == Stated::InStyle
                && element == document.root_element()
                && ["width", "height"].contains(&name);
            if !is_own_size {
                omissions.extend(of_property(stated, name, value, &ids));
            }
        }
        let name = element.tag_name().name();
        if known::is_known_element(name) && !["foreignObject", "metadata"].contains(&name) {
            waiting.extend(element.children().filter(Node::is_element));
        }
    }
    for (_, sheet) in sheets(document) {
        omissions.extend(of_sheet(&sheet, &ids));
    }
    for (what, help) in omissions {
        report
            .push(Code::LeftOut.warning(format!("{what} cannot be drawn, and is left out"), help));
    }
}

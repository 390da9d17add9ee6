//! What a browser or an editor shows of an SVG, and the renderer skips in silence.

use std::collections::{BTreeSet, HashSet};

use dwin_core::{Code, Report};
use roxmltree::{Document, Node};

use super::css::{declarations, rules, sheets};
use super::xml::href;

const FLATTEN: &str =
    "turn that part into plain shapes or an embedded picture, or export the drawing as a PNG";
const STILL: &str = "export the frames as a GIF or numbered pictures, if it should move";

/// What is left out, and the advice.
type Omission = (String, &'static str);

/// The properties that an element states, as attributes and in its style.
fn properties<'a>(element: Node<'a, '_>) -> impl Iterator<Item = (&'a str, &'a str)> {
    let attributes = element
        .attributes()
        .filter(|attribute| attribute.namespace().is_none());
    attributes
        .map(|attribute| (attribute.name(), attribute.value()))
        .chain(declarations(element.attribute("style").unwrap_or_default()))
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
        (
            "meshgradient" | "meshGradient" | "hatch" | "video" | "iframe" | "canvas" | "script",
            _,
        ) => (format!("the element `{name}`"), FLATTEN),
        ("animate" | "animateTransform" | "animateMotion" | "set", _) => {
            ("the animation".into(), STILL)
        }
        ("use" | "textPath", Some(link))
            if !link.strip_prefix('#').is_some_and(|id| ids.contains(id)) =>
        {
            (
                format!("`{link}`, which is not in this file,"),
                "copy that element into the SVG",
            )
        }
        _ => return None,
    })
}

fn of_property(name: &str, value: &str, ids: &HashSet<&str>) -> Option<Omission> {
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
        _ => false,
    };
    is_omitted.then(|| {
        (
            format!("`{name}: {}`", value.chars().take(60).collect::<String>()),
            FLATTEN,
        )
    })
}

pub(super) fn check(document: &Document<'_>, report: &mut Report) {
    let ids: HashSet<&str> = document
        .descendants()
        .filter_map(|node| node.attribute("id"))
        .collect();
    let mut omissions = BTreeSet::new();
    let mut waiting = vec![document.root_element()];
    while let Some(element) = waiting.pop() {
        if properties(element).any(|property| property == ("display", "none")) {
            continue;
        }
        omissions.extend(of_element(element, &ids));
        omissions
            .extend(properties(element).filter_map(|(name, value)| of_property(name, value, &ids)));
        if !["foreignObject", "metadata"].contains(&element.tag_name().name()) {
            waiting.extend(element.children().filter(Node::is_element));
        }
    }
    for (_, sheet) in sheets(document) {
        if sheet.contains("@import") {
            omissions.insert((
                "the style sheet that `@import` names".into(),
                "copy its rules into the SVG",
            ));
        }
        for (selectors, block) in rules(&sheet) {
            if selectors.starts_with('@') {
                continue;
            }
            for (name, value) in declarations(block) {
                omissions.extend(of_property(name, value, &ids));
            }
        }
    }
    for (what, help) in omissions {
        report
            .push(Code::LeftOut.warning(format!("{what} cannot be drawn, and is left out"), help));
    }
}

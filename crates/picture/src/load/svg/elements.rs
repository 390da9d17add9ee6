//! The named elements of a drawing and where they lie, for controls to refer to.

use std::collections::HashMap;

use dwin_core::{Rect, Report, Result};
use resvg::tiny_skia::{self, Transform};
use resvg::usvg;
use roxmltree::Node;

use super::markup;
use super::xml::{self, edited};
use crate::load::Loading;

/// Whatever lies in a layer of this name only marks a place, and is not drawn.
const MARKERS: &str = "dwin-markers";
/// Finds the place of what is hidden, too.
const SHOW_ALL: &str = "* { display: inline !important }";

/// An element that has a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Element {
    /// Its id, and its layer's name.
    pub names: Vec<String>,
    /// Its box in the picture, with its stroke, to the nearest pixel.
    pub area: Rect,
}

/// Figma exports a layer's name as the id. Inkscape, Illustrator and Affinity keep it in an
/// attribute of their own.
fn names_of(element: Node<'_, '_>) -> Vec<String> {
    let is_name = |attribute: &roxmltree::Attribute<'_, '_>| {
        matches!(attribute.name(), "id" | "label" | "data-name")
    };
    let mut names: Vec<String> = element
        .attributes()
        .filter(is_name)
        .map(|name| name.value().into())
        .collect();
    names.dedup();
    names
}

pub(super) fn without_markers(text: String) -> Result<String> {
    if !text.contains(MARKERS) {
        return Ok(text);
    }
    let document = xml::parse(&text)?;
    let layers = document
        .root_element()
        .descendants()
        .skip(1)
        .filter(|node| names_of(*node).iter().any(|name| name.starts_with(MARKERS)));
    Ok(edited(
        &text,
        layers.map(|layer| (layer.range(), String::new())),
    ))
}

/// The box of a group's content. Those of everything in it that has an id go to `boxes`.
fn measure<'a>(
    group: &'a usvg::Group,
    outer: Transform,
    boxes: &mut HashMap<&'a str, Vec<tiny_skia::Rect>>,
) -> Option<tiny_skia::Rect> {
    let transform = outer.pre_concat(group.transform());
    let of_child = |node: &'a usvg::Node| {
        let found = match node {
            usvg::Node::Group(inner) => measure(inner, transform, boxes),
            usvg::Node::Path(path) if path.stroke().is_some() => {
                path.stroke_bounding_box()?.transform(transform)
            }
            usvg::Node::Path(path) => path
                .data()
                .clone()
                .transform(transform)?
                .compute_tight_bounds(),
            _ => node.bounding_box()?.transform(transform),
        }?;
        boxes.entry(node.id()).or_default().push(found);
        Some(found)
    };
    let join = |a: tiny_skia::Rect, b: tiny_skia::Rect| {
        tiny_skia::Rect::from_ltrb(
            a.left().min(b.left()),
            a.top().min(b.top()),
            a.right().max(b.right()),
            a.bottom().max(b.bottom()),
        )
        .unwrap_or(a)
    };
    group.children().iter().filter_map(of_child).reduce(join)
}

pub(in crate::load) fn find(bytes: &[u8], loading: &Loading<'_>) -> Result<Vec<Element>> {
    super::on_deep_stack(|| located(bytes, loading))
}

/// An element's id, or else one that is made from its place in the text.
fn id_of(node: Node<'_, '_>) -> String {
    match node.attribute("id") {
        Some(id) => id.into(),
        None => format!("dwin-{}", node.range().start),
    }
}

fn to_pixels(area: tiny_skia::Rect) -> Rect {
    Rect {
        x1: area.left().round() as i32,
        y1: area.top().round() as i32,
        x2: area.right().round() as i32,
        y2: area.bottom().round() as i32,
    }
}

fn located(bytes: &[u8], loading: &Loading<'_>) -> Result<Vec<Element>> {
    // Drawing the picture reports what is wrong with it.
    let report = &mut Report::default();
    let text = markup::prepared(bytes, report)?;
    let document = xml::parse(&text)?;
    let named: Vec<_> = document
        .root_element()
        .descendants()
        .skip(1)
        .filter(|node| !names_of(*node).is_empty())
        .collect();

    let lacking = named
        .iter()
        .filter(|node| !node.has_attribute("id"))
        .filter_map(|node| {
            let at = node.attributes().next()?.range().start;
            Some((at..at, format!("id=\"{}\" ", id_of(*node))))
        });
    let text = edited(&text, lacking);
    let mut elements = Vec::new();
    let mut waiting = named;
    for style in [None, Some(SHOW_ALL)] {
        let tree = super::tree_of(&text, style, loading, report)?;
        let mut boxes = HashMap::new();
        measure(tree.root(), super::placing(&tree, loading)?.1, &mut boxes);
        let mut hidden = Vec::new();
        for node in waiting {
            match boxes.get(id_of(node).as_str()).and_then(|all| all.last()) {
                Some(found) => elements.push(Element {
                    names: names_of(node),
                    area: to_pixels(*found),
                }),
                None => hidden.push(node),
            }
        }
        waiting = hidden;
        if waiting.is_empty() || !text.contains("display") {
            break;
        }
    }
    Ok(elements)
}

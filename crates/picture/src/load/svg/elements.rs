//! The named elements of a drawing and where they lie, for controls to refer to.

use std::collections::HashMap;

use dwin_core::{Rect, Report, Result};
use resvg::tiny_skia::{self, Transform};
use resvg::usvg;
use roxmltree::{Attribute, Node};

use super::markup;
use super::xml::{self, edited};
use crate::load::Loading;

/// Finds the place of what is hidden, too.
const SHOW_ALL: &str = "* { display: inline !important }";

/// An element that has a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Element {
    /// Its id, and its layer's name.
    pub names: Vec<String>,
    /// Its box in the picture, with its stroke and after clipping, to the nearest pixel.
    pub area: Rect,
}

fn is_name(attribute: &Attribute<'_, '_>) -> bool {
    matches!(attribute.name(), "id" | "label" | "data-name")
}

/// Figma exports a layer's name as the id. Inkscape, Illustrator and Affinity keep it in an
/// attribute of their own.
pub(super) fn names_of(element: Node<'_, '_>) -> Vec<String> {
    let mut names: Vec<String> = element
        .attributes()
        .filter(is_name)
        .map(|name| name.value().into())
        .collect();
    names.dedup();
    let as_utf8: Vec<String> = names.iter().filter_map(|name| read_as_utf8(name)).collect();
    names.extend(as_utf8);
    names
}

/// Figma writes each byte of a name's UTF-8 as a character of its own. `None` for any other name.
fn read_as_utf8(name: &str) -> Option<String> {
    let bytes: Option<Vec<u8>> = name
        .chars()
        .map(|character| u8::try_from(character).ok())
        .collect();
    String::from_utf8(bytes?).ok().filter(|_| !name.is_ascii())
}

/// A kind of layer that is left out of a page's picture.
#[derive(Clone, Copy)]
pub(super) enum Reserved {
    /// What lies in it only marks a place.
    Markers,
    /// It shows how buttons look while they are pressed.
    Pressed,
}

impl Reserved {
    /// What the name of such a layer starts with.
    fn name(self) -> &'static str {
        match self {
            Reserved::Markers => "dwin-markers",
            Reserved::Pressed => "dwin-pressed",
        }
    }

    /// The attributes that make an element such a layer.
    pub(super) fn names_on<'a, 'input>(
        self,
        node: Node<'a, 'input>,
    ) -> impl Iterator<Item = Attribute<'a, 'input>> {
        let is_inside = node.parent_element().is_some();
        node.attributes()
            .filter(move |name| is_inside && is_name(name) && name.value().starts_with(self.name()))
    }

    pub(super) fn is_layer(self, node: Node<'_, '_>) -> bool {
        self.names_on(node).next().is_some()
    }

    /// Whether a node is such a layer, or lies in one.
    pub(super) fn holds(self, node: Node<'_, '_>) -> bool {
        node.ancestors().any(|around| self.is_layer(around))
    }
}

pub(super) fn without_reserved_layers(text: String) -> Result<String> {
    let kinds = [Reserved::Markers, Reserved::Pressed];
    if !kinds.iter().any(|kind| text.contains(kind.name())) {
        return Ok(text);
    }
    let document = xml::parse(&text)?;
    let layers = document
        .descendants()
        .filter(|node| kinds.iter().any(|kind| kind.is_layer(*node)));
    Ok(edited(
        &text,
        layers.map(|layer| (layer.range(), String::new())),
    ))
}

/// The boxes of the elements that have each id.
type Boxes<'a> = HashMap<&'a str, Vec<tiny_skia::Rect>>;

pub(super) fn joined(a: tiny_skia::Rect, b: tiny_skia::Rect) -> tiny_skia::Rect {
    tiny_skia::Rect::from_ltrb(
        a.left().min(b.left()),
        a.top().min(b.top()),
        a.right().max(b.right()),
        a.bottom().max(b.bottom()),
    )
    .unwrap_or(a)
}

/// The box of a shape with its stroke. It is taken after the transform, so a turn does not widen
/// it.
fn box_of_path(path: &usvg::Path, transform: Transform) -> Option<tiny_skia::Rect> {
    let box_of = |outline: tiny_skia::Path| outline.transform(transform)?.compute_tight_bounds();
    let filled = box_of(path.data().clone())?;
    let scale = tiny_skia::PathStroker::compute_resolution_scale(&transform);
    let outline = path
        .stroke()
        .and_then(|stroke| path.data().stroke(&stroke.to_tiny_skia(), scale));
    Some(
        outline
            .and_then(box_of)
            .map_or(filled, |stroked| joined(filled, stroked)),
    )
}

/// The boxes of a group's clip path and of its mask, outside of which nothing of it is drawn.
pub(super) fn windows_of(group: &usvg::Group, transform: Transform) -> Vec<tiny_skia::Rect> {
    let mut windows = Vec::new();
    if let Some(clip) = group.clip_path() {
        let transform = transform.pre_concat(clip.transform());
        windows.extend(measure(clip.root(), transform, &[], &mut Boxes::new()));
    }
    if let Some(mask) = group.mask() {
        windows.extend(measure(mask.root(), transform, &[], &mut Boxes::new()));
    }
    windows
}

/// The box of what a group draws within `outer_windows`. Those of everything in it that has an id
/// go to `boxes`.
fn measure<'a>(
    group: &'a usvg::Group,
    outer: Transform,
    outer_windows: &[tiny_skia::Rect],
    boxes: &mut Boxes<'a>,
) -> Option<tiny_skia::Rect> {
    let transform = outer.pre_concat(group.transform());
    let mut windows = windows_of(group, transform);
    windows.extend(outer_windows);

    let mut drawn = Vec::new();
    let mut cut_off = Vec::new();
    for node in group.children() {
        let whole = match node {
            usvg::Node::Group(inner) => measure(inner, transform, &windows, boxes),
            usvg::Node::Path(path) => box_of_path(path, transform),
            _ => node.bounding_box().and_then(|own| own.transform(transform)),
        };
        let Some(whole) = whole else {
            continue;
        };
        let shown = windows
            .iter()
            .try_fold(whole, |rest, window| rest.intersect(window));
        // What is cut off altogether keeps its place, as a hidden element does.
        boxes
            .entry(node.id())
            .or_default()
            .push(shown.unwrap_or(whole));
        match shown {
            Some(shown) => drawn.push(shown),
            None => cut_off.push(whole),
        }
    }
    let counted = if drawn.is_empty() { cut_off } else { drawn };
    counted.into_iter().reduce(joined)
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
        .filter(|node| !names_of(*node).is_empty() && !Reserved::Pressed.holds(*node))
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
        measure(
            tree.root(),
            super::placing(&tree, loading)?.1,
            &[],
            &mut boxes,
        );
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

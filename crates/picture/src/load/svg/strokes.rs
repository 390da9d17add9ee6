//! `vector-effect: non-scaling-stroke`. The renderer scales every stroke, so such a one is made
//! thinner by as much as it will be scaled.

use dwin_core::{Code, Report, Result};
use roxmltree::{Document, Node};
use svgtypes::{Transform, ViewBox};

use super::cascade::Property;
use super::{css, omitted, units, xml};

const NON_SCALING: &str = "non-scaling-stroke";

/// A stroke whose widths across and down differ by less than this share looks even.
const UNEVENNESS: f64 = 0.02;

/// By how much a transform enlarges. `None` if that depends on the direction.
fn scale_of(Transform { a, b, c, d, .. }: Transform) -> Option<f64> {
    let area = (a * d - b * c).abs();
    let is_even = |length: f64| (length / area - 1.0).abs() < 2.0 * UNEVENNESS;
    (is_even(a * a + b * b) && is_even(c * c + d * d)).then(|| area.sqrt())
}

/// By how much an `svg` element enlarges its content.
fn scale_of_view(svg: Node<'_, '_>) -> Option<f64> {
    let Some(view) = svg.attribute("viewBox") else {
        return Some(1.0);
    };
    let view: ViewBox = view.parse().ok()?;
    let side = |name, own: f64| match svg.attribute(name).and_then(units::pixels) {
        Some(stated) => Some(stated / own),
        // The whole drawing is as large as its view, unless it says otherwise.
        None => svg.parent_element().is_none().then_some(1.0),
    };
    let across = side("width", view.w)?;
    let down = side("height", view.h)?;
    match svg
        .attribute("preserveAspectRatio")
        .unwrap_or_default()
        .trim()
    {
        "none" => scale_of(Transform::new(across, 0.0, 0.0, down, 0.0, 0.0)),
        fit if fit.ends_with("slice") => Some(across.max(down)),
        _ => Some(across.min(down)),
    }
}

struct Strokes<'a> {
    transform: Property<'a>,
    width: Property<'a>,
    dashes: Property<'a>,
    dash_offset: Property<'a>,
    /// The links of all `use` elements.
    copied: std::collections::HashSet<&'a str>,
}

impl Strokes<'_> {
    /// By how much an element is enlarged. `None` unless that is one number for all of it.
    fn scale(&self, element: Node<'_, '_>) -> Option<f64> {
        let mut scale = 1.0;
        for around in element.ancestors().filter(Node::is_element) {
            let is_copied = around
                .attribute("id")
                .is_some_and(|id| self.copied.contains(id));
            let is_drawn_elsewhere =
                ["marker", "mask", "pattern", "use"].contains(&around.tag_name().name());
            if is_copied || is_drawn_elsewhere {
                return None;
            }
            if xml::is(around, "svg") {
                scale *= scale_of_view(around)?;
            }
            if let Some(transform) = self.transform.stated(around) {
                scale *= scale_of(transform.parse().ok()?)?;
            }
        }
        Some(scale)
    }

    /// The declarations that keep an element's stroke at its width.
    fn style(&self, element: Node<'_, '_>) -> Option<String> {
        let scale = self.scale(element)?;
        let unscaled = |length: &str| Some((units::pixels(length)? / scale).to_string());

        let mut style = format!(
            "stroke-width:{}",
            unscaled(self.width.inherited(element).unwrap_or("1"))?
        );
        if let Some(dashes) = self
            .dashes
            .inherited(element)
            .filter(|dashes| *dashes != "none")
        {
            let lengths = dashes.split([' ', ',']).filter(|length| !length.is_empty());
            let lengths: Option<Vec<String>> = lengths.map(unscaled).collect();
            style += &format!(";stroke-dasharray:{}", lengths?.join(" "));
        }
        if let Some(offset) = self.dash_offset.inherited(element) {
            style += &format!(";stroke-dashoffset:{}", unscaled(offset)?);
        }
        Some(style)
    }
}

fn copied_ids<'a>(document: &'a Document<'_>) -> std::collections::HashSet<&'a str> {
    let copies = document.descendants().filter(|node| xml::is(*node, "use"));
    copies
        .filter_map(|copy| xml::href(copy)?.trim().strip_prefix('#'))
        .collect()
}

/// The drawing with ordinary strokes in the place of those that do not scale.
pub(super) fn rewritten(text: String, report: &mut Report) -> Result<String> {
    if !text.contains(NON_SCALING) {
        return Ok(text);
    }
    let document = xml::parse(&text)?;
    let sheet = css::whole_sheet(&document);
    let property = |name| Property::new(name, &document, &sheet);
    let effect = property("vector-effect");
    let strokes = Strokes {
        transform: property("transform"),
        width: property("stroke-width"),
        dashes: property("stroke-dasharray"),
        dash_offset: property("stroke-dashoffset"),
        copied: copied_ids(&document),
    };

    let mut edits = Vec::new();
    let mut is_any_left = false;
    for element in document.descendants() {
        // The effect is not inherited, so on a group it does nothing.
        let is_group = xml::is(element, "g") || xml::is(element, "svg");
        if effect.stated(element) != Some(NON_SCALING) || is_group {
            continue;
        }
        match strokes.style(element) {
            Some(style) => edits.push(xml::with_style(element, &style)),
            None => is_any_left = true,
        }
    }
    if is_any_left {
        let message = "`non-scaling-stroke` on a shape that is stretched or copied cannot be \
                       drawn, and is left out";
        report.push(Code::LeftOut.warning(message, omitted::FLATTEN));
    }
    Ok(xml::with_edits(&document, edits))
}

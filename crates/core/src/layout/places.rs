//! Areas and positions that name an element of a page's drawing: `"#start"`, or `"keypad#display"`.

use super::pages::page_named;
use super::{Context, Kind};
use crate::text::{Entry, Node, Span, Table, Value};
use crate::{Code, PageId, Point, Rect, Report, Result, suggest};

/// The kinds whose `pos` is their middle.
const CENTERED: [&str; 4] = ["icon_rotation", "rtc_dial", "data_window", "roller"];

/// Whether a key takes an area or a position on a page.
pub fn is_place(key: &str) -> bool {
    matches!(key, "area" | "pos" | "track" | "center")
        || key.ends_with("_area")
        || key.ends_with("_pos")
        || key.starts_with("pos_")
}

/// The page, which may be empty, and the element that a key names.
pub fn element_in(entry: &Entry) -> Option<(&str, &str)> {
    entry
        .node
        .text()
        .ok()
        .filter(|_| is_place(&entry.key))?
        .split_once('#')
}

fn find(page: PageId, name: &str, span: &Span, context: &Context<'_>) -> Result<Rect> {
    let Some(drawing) = context.names.and_then(|names| names.drawings.get(&page)) else {
        let help =
            "only a project's SVG pages have elements: export the page as SVG, or write numbers";
        return Err(Code::UnknownName
            .error(
                format!("page {page} has no drawing to find `#{name}` in"),
                help,
            )
            .at(span));
    };
    match drawing
        .iter()
        .filter(|(other, _)| other == name)
        .map(|(_, area)| *area)
        .collect::<Vec<_>>()[..]
    {
        [area] => Ok(area),
        [] if drawing.is_empty() => {
            let help = "name its layers; in Figma, export with \"Include id attribute\"";
            Err(Code::UnknownName
                .error(
                    format!("page {page} has no `#{name}`, nor any named element"),
                    help,
                )
                .at(span))
        }
        [] => {
            let help = suggest(name, drawing.iter().map(|(name, _)| &**name));
            Err(Code::UnknownName
                .error(format!("the drawing of page {page} has no `#{name}`"), help)
                .at(span))
        }
        ref several => {
            let message = format!(
                "{} elements of page {page} are called `#{name}`",
                several.len()
            );
            Err(Code::DuplicateName
                .error(message, "give each a name of its own")
                .at(span))
        }
    }
}

struct Placer<'a> {
    table: &'a Table,
    kind: &'a Kind,
    page: PageId,
    context: &'a Context<'a>,
}

impl Placer<'_> {
    fn word(&self, key: &str) -> Option<&str> {
        self.table.get(key)?.text().ok()
    }

    /// The top left that a key gives, by numbers or by name.
    fn corner(&self, key: &str) -> Option<Point> {
        let entry = self.table.entries().iter().find(|entry| entry.key == key)?;
        if let Some(name) = element_in(entry) {
            return self.area(entry, name).ok().map(Rect::origin);
        }
        let Value::List(numbers) = &entry.node.value else {
            return None;
        };
        let number = |at: usize| Some(numbers.get(at)?.integer(0, 0xFFFF).ok()? as i32);
        Some(Point {
            x: number(0)?,
            y: number(1)?,
        })
    }

    fn area(&self, entry: &Entry, (page, name): (&str, &str)) -> Result<Rect> {
        let span = &entry.node.span;
        let context = self.context;
        let popup = ["kb_page", "menu_page"]
            .iter()
            .find_map(|key| self.table.get(key))
            .map(|node| page_named(node, u16::MAX, context));
        let on_popup = popup
            .transpose()?
            .map(|popup| find(popup, name, span, context));
        match (&*entry.key, on_popup) {
            _ if !page.is_empty() => find(
                page_named(
                    &Node {
                        value: Value::Text(page.into()),
                        span: span.clone(),
                    },
                    u16::MAX,
                    context,
                )?,
                name,
                span,
                context,
            ),
            ("kb_area" | "menu_area", Some(found)) => found,
            ("kb_pos" | "menu_pos", Some(Ok(found))) => {
                find(self.page, name, span, context).or(Ok(found))
            }
            // The echo lies on the keyboard, but is given in the coordinates of the screen.
            ("echo_pos" | "echo_area", Some(Ok(Rect { x1, y1, x2, y2 }))) => {
                find(self.page, name, span, context).or_else(|_| {
                    let [from, to] =
                        ["kb_area", "kb_pos"].map(|key| self.corner(key).unwrap_or(Point::ORIGIN));
                    let across = to.x - from.x;
                    let down = to.y - from.y;
                    Ok(Rect {
                        x1: x1 + across,
                        y1: y1 + down,
                        x2: x2 + across,
                        y2: y2 + down,
                    })
                })
            }
            _ => find(self.page, name, span, context),
        }
    }

    /// What a key takes of an element's box.
    fn numbers(&self, key: &str, parts: usize, area: Rect) -> Vec<i32> {
        let middle = area.center();
        let is_vertical = matches!(
            self.table.get("vertical").map(|node| &node.value),
            Some(Value::Bool(true))
        );
        match (
            key,
            self.kind.name(),
            self.word("align").or(self.word("anchor")),
        ) {
            // What lies off the screen cannot be touched, and a touch area has no sign.
            _ if parts == 4
                && self
                    .kind
                    .fields()
                    .get(key)
                    .is_some_and(|field| field.bounds().0 == 0) =>
            {
                area.corners().map(|edge| edge.max(0)).into()
            }
            _ if parts == 4 => area.corners().into(),
            _ if parts == 1 => vec![if is_vertical == (key == "pos_cross") {
                area.x1
            } else {
                area.y1
            }],
            ("echo_pos", ..) | (_, "artistic_number", Some("right")) => vec![area.x2, area.y1],
            (_, "artistic_number", Some("center")) => vec![middle.x, area.y1],
            (_, "roller", Some("left")) => vec![area.x1, middle.y],
            (_, "roller", Some("right")) => vec![area.x2, middle.y],
            _ if key == "center" || CENTERED.contains(&self.kind.name()) => {
                vec![middle.x, middle.y]
            }
            _ => vec![area.x1, area.y1],
        }
    }
}

/// A control's table with numbers in place of the elements that it names.
pub(super) fn placed(
    table: &Table,
    kind: &Kind,
    page: PageId,
    context: &Context<'_>,
    report: &mut Report,
) -> Option<Table> {
    if !table
        .entries()
        .iter()
        .any(|entry| element_in(entry).is_some())
    {
        return Some(table.clone());
    }
    let placer = Placer {
        table,
        kind,
        page,
        context,
    };
    report.strictly(|report| {
        Some(table.changed(|entry| {
            let parts = kind.fields().get(&entry.key)?.parts;
            let node = |value| Node {
                value,
                span: entry.node.span.clone(),
            };
            let area = report.take(placer.area(entry, element_in(entry)?))?;
            let mut numbers: Vec<Node> = placer
                .numbers(&entry.key, parts, area)
                .into_iter()
                .map(|number| node(Value::Integer(number.into())))
                .collect();
            if parts == 1 {
                numbers.pop()
            } else {
                Some(node(Value::List(numbers)))
            }
        }))
    })
}

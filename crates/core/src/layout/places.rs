//! Areas and positions that name an element of a page's drawing: `"#start"`, or `"keypad#display"`.
//!
//! Each field declares what it takes from the element ([`Anchor`]), and whether the element may be
//! on the page of a pop-up ([`PopupPart`]).

use super::{Anchor, Context, Field, Kind, PopupPart};
use crate::text::{Node, Span, Table, Value};
use crate::{Code, PageId, Point, Rect, Report, Result, suggest};

/// A value that names an element.
#[derive(Clone, Copy)]
struct ElementName<'a> {
    /// Empty unless the value names a page before the `#`.
    page: &'a str,
    element: &'a str,
    node: &'a Node,
}

impl<'a> ElementName<'a> {
    /// The element that a control's table names for a field, if it names one.
    fn given_for(field: &Field, table: &'a Table) -> Option<Self> {
        if !field.takes_element() {
            return None;
        }
        let node = table.get(field.name)?;
        let (page, element) = node.text().ok()?.split_once('#')?;
        Some(ElementName {
            page,
            element,
            node,
        })
    }
}

/// Whether a control of this kind names any element.
pub(super) fn names_an_element(table: &Table, kind: &Kind) -> bool {
    kind.fields()
        .iter()
        .any(|field| ElementName::given_for(field, table).is_some())
}

/// The box of the one element of a page that has this name.
fn find(page: PageId, name: &str, span: &Span, context: &Context<'_>) -> Result<Rect> {
    let Some(drawing) = context.names.and_then(|names| names.drawings.get(&page)) else {
        let message = format!("page {page} has no drawing to find `#{name}` in");
        let help =
            "only a project's SVG pages have elements: export the page as SVG, or write numbers";
        return Err(Code::UnknownName.error(message, help).at(span));
    };
    let found: Vec<_> = drawing.iter().filter(|(other, _)| other == name).collect();
    let error = match found.as_slice() {
        [(_, area)] => return Ok(*area),
        [] if drawing.is_empty() => Code::UnknownName.error(
            format!("page {page} has no `#{name}`, nor any named element"),
            "name its layers; in Figma, export with \"Include id attribute\"",
        ),
        [] => Code::UnknownName.error(
            format!("the drawing of page {page} has no `#{name}`"),
            suggest(name, drawing.iter().map(|(name, _)| name)),
        ),
        several => Code::DuplicateName.error(
            format!(
                "{} elements of page {page} are called `#{name}`",
                several.len()
            ),
            "give each a name of its own",
        ),
    };
    Err(error.at(span))
}

/// One control on one page, whose elements are to be found.
struct Placer<'a> {
    table: &'a Table,
    kind: &'a Kind,
    page: PageId,
    context: &'a Context<'a>,
}

impl Placer<'_> {
    fn popup_field(&self, part: PopupPart) -> Option<&'static Field> {
        self.kind
            .fields()
            .iter()
            .find(|field| field.popup == Some(part))
    }

    /// The page of the control's keyboard or menu, if the control names one.
    fn popup_page(&self) -> Result<Option<PageId>> {
        let field = self.popup_field(PopupPart::Page);
        match field.and_then(|field| self.table.get(field.name)) {
            Some(node) => self.context.page(node, u16::MAX).map(Some),
            None => Ok(None),
        }
    }

    /// The top left of a part of the pop-up, whether it is given by numbers or by a name.
    fn corner_of(&self, part: PopupPart) -> Option<Point> {
        let field = self.popup_field(part)?;
        if let Some(name) = ElementName::given_for(field, self.table) {
            return Some(self.area(field, name).ok()?.origin());
        }
        let numbers = self.table.get(field.name)?.items()?;
        let x = numbers.first()?.integer(0, 0xFFFF).ok()?;
        let y = numbers.get(1)?.integer(0, 0xFFFF).ok()?;
        Some(Point {
            x: x as i32,
            y: y as i32,
        })
    }

    /// Where a box of the pop-up's page lies on the screen while the pop-up is open.
    fn moved_with_popup(&self, area: Rect) -> Rect {
        let from = self.corner_of(PopupPart::Area).unwrap_or(Point::ORIGIN);
        let to = self.corner_of(PopupPart::Position).unwrap_or(Point::ORIGIN);
        area.moved(to.x - from.x, to.y - from.y)
    }

    /// The box of the element that a field names.
    fn area(&self, field: &Field, name: ElementName<'_>) -> Result<Rect> {
        let find_on = |page| find(page, name.element, &name.node.span, self.context);
        let popup_page = self.popup_page()?;
        if !name.page.is_empty() {
            let page = name.node.with_value(Value::Text(name.page.into()));
            return find_on(self.context.page(&page, u16::MAX)?);
        }
        let Some((part, popup_page)) = field.popup.zip(popup_page) else {
            return find_on(self.page);
        };
        if part == PopupPart::Area {
            return find_on(popup_page);
        }
        match (find_on(self.page), find_on(popup_page)) {
            // An echo lies on the keyboard, but is given in the coordinates of the screen.
            (Err(_), Ok(area)) if part == PopupPart::Echo => Ok(self.moved_with_popup(area)),
            (Err(_), Ok(area)) => Ok(area),
            (on_own_page, _) => on_own_page,
        }
    }

    /// The control's record with the keys that are valid so far. An anchor may depend on them.
    fn draft(&self) -> Vec<u8> {
        let mut record = self.kind.blank().to_vec();
        for field in self.kind.fields().iter() {
            if !field.takes_element()
                && let Some(node) = self.table.get(field.name)
                && let Ok(raw) = field.parse(node, self.context)
            {
                field.write(&mut record, &raw);
            }
        }
        record
    }

    /// The numbers that stand for the element which a field names.
    fn numbers(&self, field: &Field, anchor: Anchor, name: ElementName<'_>) -> Result<Node> {
        let mut numbers = anchor.numbers(self.area(field, name)?);
        if anchor == Anchor::Box && field.bounds().0 == 0 {
            // What lies off the screen cannot be touched, and a touch area has no sign.
            for edge in &mut numbers {
                *edge = (*edge).max(0);
            }
        }
        let node_of = |number: i32| name.node.with_value(Value::Integer(number.into()));
        if let [number] = numbers[..] {
            return Ok(node_of(number));
        }
        let list = numbers.into_iter().map(node_of).collect();
        Ok(name.node.with_value(Value::List(list)))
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
    let placer = Placer {
        table,
        kind,
        page,
        context,
    };
    let draft = placer.draft();
    let mut entries = table.entries().to_vec();
    let mut has_failed = false;
    for entry in &mut entries {
        let Some(field) = kind.fields().get(&entry.key) else {
            continue;
        };
        let Some((rule, name)) = field.anchor.zip(ElementName::given_for(field, table)) else {
            continue;
        };
        match report.take(placer.numbers(field, rule.anchor(&draft), name)) {
            Some(numbers) => entry.node = numbers,
            None => has_failed = true,
        }
    }
    if has_failed {
        return None;
    }
    Some(table.with_entries(entries))
}

impl Context<'_> {
    /// The box that a value gives: four numbers, or the name of an element. Unless the name says
    /// otherwise, the element is on `page`.
    #[doc(hidden)]
    pub fn area(&self, node: &Node, page: PageId) -> Result<Rect> {
        if let Some((other_page, element)) = node.text().ok().and_then(|text| text.split_once('#'))
        {
            let page = match other_page {
                "" => page,
                name => self.page(&node.with_value(Value::Text(name.into())), u16::MAX)?,
            };
            return find(page, element, &node.span, self);
        }
        let Some([x1, y1, x2, y2]) = node.items() else {
            return Err(node.expected("[x1, y1, x2, y2], or an element such as \"#name\""));
        };
        let edge = |number: &Node| {
            number
                .integer(i16::MIN.into(), u16::MAX.into())
                .map(|edge| edge as i32)
        };
        Ok(Rect {
            x1: edge(x1)?,
            y1: edge(y1)?,
            x2: edge(x2)?,
            y2: edge(y2)?,
        })
    }
}

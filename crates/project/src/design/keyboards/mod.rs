//! Keyboards and menus: the built-in ones, and those that are drawn with ids such as `key-7`.
//!
//! A built-in keyboard is a drawing that `art` writes. From there on both kinds are treated alike.

mod art;
mod keys;
mod whole;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use dwin_core::text::Node;
use dwin_core::{Code, PageId, Point, Rect, Report, Result};
use dwin_picture::drawing::TextAnchor;
use dwin_showbin::Variable;

use self::art::Layout;
pub(super) use self::keys::PREFIX as KEY_PREFIX;
use self::keys::Purpose;
use self::whole::WholePages;
use super::control::Control;
use super::drawn::{Look, Shape, TextWish, Wish};
use super::fonts::{self, Fonts};
use super::pages::{Pages, Ticket};
use super::{Brief, lettering};

/// The element that pops up. One with the name of its page serves too.
const WHOLE: &str = "keyboard";
const WHOLE_MENU: &str = "menu";

/// The element in which typed text shows.
const ECHO: &str = "echo";

/// An input that has said `keyboard`.
struct Input {
    /// Its position among the touch controls.
    control: usize,
    keyboard: PageId,
    /// How far the keyboard lies from where it is drawn.
    shift: Point,
}

#[derive(Default)]
pub(super) struct Keyboards {
    built_in: HashMap<Layout, PageId>,
    inputs: Vec<Input>,
    whole: WholePages,
    /// The pages whose keys the user has listed. They keep exactly those.
    with_keys: BTreeSet<PageId>,
}

impl Keyboards {
    pub(super) fn is_built_in(&self, page: PageId) -> bool {
        self.built_in.values().any(|own| *own == page)
    }

    /// Whether a control opens a drawing as a whole page, and not as a pop-up.
    fn opens_whole(
        &self,
        drawing: PageId,
        control: &Control,
        brief: &Brief<'_>,
        pages: &Pages<'_>,
    ) -> bool {
        let is_placed_by_hand = ["kb_area", "kb_source", "menu_area", "next_page", "vp_mode"]
            .iter()
            .any(|key| control.has(key));
        !is_placed_by_hand
            && !self.with_keys.contains(&drawing)
            && whole::has_labels(brief, pages, drawing)
    }

    fn open_menu(
        &mut self,
        control: &mut Control,
        brief: &Brief<'_>,
        pages: &mut Pages<'_>,
    ) -> Result<()> {
        let is_drawn_menu =
            !control.has("menu_area") && control.kind().is_none_or(|kind| kind == "popup_menu");
        let Some(page) = control.get("menu_page").filter(|_| is_drawn_menu) else {
            return Ok(());
        };
        let page = pages.named(page)?;
        if let Some(variable) = brief.variable_of(control)
            && self.opens_whole(page, control, brief, pages)
        {
            let purpose = Purpose::Menu(variable.meaning().choices.to_vec());
            return self.whole.open_menu(control, page, &purpose, pages);
        }
        control.derive("kind", "popup_menu");
        control.derive("menu_area", popup_area(brief, pages, page, WHOLE_MENU)?);
        Ok(())
    }

    /// The page of the keyboard that a control names. A built-in one is added when it is first
    /// used.
    fn page_for(
        &mut self,
        name: &Node,
        control: &Control,
        brief: &Brief<'_>,
        pages: &mut Pages<'_>,
    ) -> Result<PageId> {
        let variable = brief.variable_of(control);
        let layout = match name.text() {
            Ok("qwerty") if control.is("text_input") => Layout::Qwerty,
            Ok("qwerty") => {
                return Err(Code::BadValue.error(
                    "a number cannot be typed on a `qwerty` keyboard",
                    "write \"numeric\"",
                ));
            }
            Ok("numeric") => numeric_layout(control, variable),
            _ => return pages.named(name),
        };
        if let Some(page) = self.built_in.get(&layout) {
            return Ok(*page);
        }
        let Some(screen) = brief.screen else {
            return Err(Code::MissingKey.error(
                "a built-in keyboard needs the size of the screen",
                "add `size` under [panel]",
            ));
        };
        let drawing = art::drawing(layout, screen, brief.manifest.keyboard.as_deref());
        let page = pages.add(control.page, drawing.into_bytes())?;
        self.built_in.insert(layout, page);
        Ok(page)
    }

    /// Derives the keys of an input that says `keyboard`, which is at `index` among the controls.
    fn open(
        &mut self,
        index: usize,
        control: &mut Control,
        brief: &Brief<'_>,
        pages: &mut Pages<'_>,
    ) -> Result<()> {
        let Some(name) = control.take("keyboard") else {
            return Ok(());
        };
        derive_kind(control, brief.variable_of(control))?;
        let keyboard = self.page_for(&name, control, brief, pages)?;
        if self.opens_whole(keyboard, control, brief, pages) {
            let keyboard = self.whole.open_keyboard(control, keyboard, pages)?;
            self.inputs.push(Input {
                control: index,
                keyboard,
                shift: Point::ORIGIN,
            });
            return Ok(());
        }
        let area = match control.get("kb_area") {
            Some(area) => pages.area(area, keyboard)?,
            None => popup_area(brief, pages, keyboard, WHOLE)?,
        };
        let pos = match control.get("kb_pos") {
            Some(pos) => corner(pos, pages, [control.page, keyboard])?,
            None => area.origin(),
        };
        control.derive("kb_page", keyboard);
        control.derive("kb_area", area);
        control.derive("kb_pos", pos);
        self.inputs.push(Input {
            control: index,
            keyboard,
            shift: pos.moved(-area.x1, -area.y1),
        });
        Ok(())
    }
}

/// A number pad has a sign and a point only if the entry can have them.
fn numeric_layout(control: &Control, variable: Option<&Variable>) -> Layout {
    if control.is("text_input") {
        return Layout::Numeric {
            has_sign: false,
            has_point: false,
        };
    }
    let decimals = variable
        .and_then(|variable| variable.meaning().decimals)
        .unwrap_or(0);
    let has_sign = match control.integer("min") {
        Some(min) => min < 0,
        None => variable.is_none_or(Variable::can_be_negative),
    };
    Layout::Numeric {
        has_sign,
        has_point: control.integer("frac_digits").unwrap_or(decimals.into()) > 0,
    }
}

fn derive_kind(control: &mut Control, variable: Option<&Variable>) -> Result<()> {
    let is_text = variable.is_some_and(|variable| variable.text().is_some());
    control.derive("kind", if is_text { "text_input" } else { "data_input" });
    if control.is("data_input") {
        if let Some(variable) = variable {
            control.derive("int_digits", variable.whole_digits() as i32);
        }
        return Ok(());
    }
    if control.is("text_input") {
        return Ok(());
    }
    Err(Code::BadControl.error(
        "only a `data_input` or a `text_input` takes a `keyboard`",
        "leave `kind` out",
    ))
}

/// The part of a page that pops up: the element with the `usual` name or that of the page, or else
/// all of it.
fn popup_area(brief: &Brief<'_>, pages: &Pages<'_>, id: PageId, usual: &str) -> Result<Rect> {
    let Some((page, survey)) = pages.get(id).zip(pages.survey(id)) else {
        let message = format!("page {id} is no drawing, so its keys cannot be found");
        return Err(Code::UnknownName.error(message, "draw it as an SVG, with ids such as `key-7`"));
    };
    let screen = brief.screen.map(|size| Rect::at(Point::ORIGIN, size));
    match (
        survey.area(usual).or(survey.area(&page.source.name)),
        screen,
    ) {
        (Some(area), Some(screen)) => Ok(area.within(screen)),
        (Some(area), None) | (None, Some(area)) => Ok(area),
        (None, None) => {
            let message = format!("the drawing of page {id} has no `#{usual}`");
            Err(Code::UnknownName.error(message, "give that id to the part that pops up"))
        }
    }
}

/// The point that a value gives: two numbers, or the top left of an element on one of two pages.
fn corner(node: &Node, pages: &Pages<'_>, [own, other]: [PageId; 2]) -> Result<Point> {
    if let Some([x, y]) = node.items() {
        return Ok(Point {
            x: x.integer(0, 0xFFFF)? as i32,
            y: y.integer(0, 0xFFFF)? as i32,
        });
    }
    Ok(pages
        .area(node, own)
        .or_else(|_| pages.area(node, other))?
        .origin())
}

/// The page from which a control takes its keys, and what they are for.
fn source_of_keys(
    control: &Control,
    brief: &Brief<'_>,
    pages: &Pages<'_>,
) -> Option<(PageId, Purpose)> {
    if control.is("popup_menu") {
        let choices = brief
            .variable_of(control)
            .map(|variable| variable.meaning().choices.to_vec());
        return Some((
            pages.named(control.get("menu_page")?).ok()?,
            Purpose::Menu(choices.unwrap_or_default()),
        ));
    }
    let purpose = if control.is("text_input") {
        Purpose::Text
    } else {
        Purpose::Number
    };
    let page = pages.named(control.get("kb_page")?).ok()?;
    control.has("kb_area").then_some((page, purpose))
}

/// Completes the inputs and the menus, and adds a button for each key of their pages.
pub(super) fn add(
    brief: &Brief<'_>,
    pages: &mut Pages<'_>,
    controls: &mut Vec<Control>,
    report: &mut Report,
) -> Keyboards {
    let listed_keys = controls.iter().filter(|control| control.has("key"));
    let mut keyboards = Keyboards {
        with_keys: listed_keys.map(|control| control.page).collect(),
        ..Keyboards::default()
    };
    for (index, control) in controls.iter_mut().enumerate() {
        control.attempt(report, |control| {
            keyboards.open(index, control, brief, pages)
        });
        control.attempt(report, |control| keyboards.open_menu(control, brief, pages));
    }

    controls.append(&mut keyboards.whole.keys);
    let mut openers: BTreeMap<PageId, (usize, Purpose)> = BTreeMap::new();
    for (index, control) in controls.iter().enumerate() {
        if let Some((page, purpose)) = source_of_keys(control, brief, pages)
            && !keyboards.with_keys.contains(&page)
        {
            // The codes of a number pad serve a text too.
            let is_first = !openers.contains_key(&page);
            if is_first || purpose == Purpose::Number {
                openers.insert(page, (index, purpose));
            }
        }
    }
    for (page, (opener, purpose)) in openers {
        let buttons = controls[opener].attempt(report, |opener| {
            keys::buttons(pages, page, &purpose, opener)
        });
        controls.extend(buttons.unwrap_or_default());
    }
    keyboards
}

/// Orders the look of each echo that is drawn as a sample text.
pub(super) fn order_echoes(
    brief: &Brief<'_>,
    pages: &mut Pages<'_>,
    keyboards: &Keyboards,
) -> HashMap<PageId, Ticket> {
    let mut tickets = HashMap::new();
    for page in keyboards
        .inputs
        .iter()
        .map(|input| input.keyboard)
        .collect::<BTreeSet<_>>()
    {
        if pages
            .survey(page)
            .is_some_and(|survey| survey.named_texts.iter().any(|name| name == ECHO))
        {
            let wish = Wish::Text(TextWish {
                smooth: fonts::smooth_codes(brief, None),
                anchor: None,
            });
            if let Ok(Some(ticket)) = pages.order(
                page,
                Look {
                    element: ECHO.into(),
                    wish,
                },
            ) {
                tickets.insert(page, ticket);
            }
        }
    }
    tickets
}

fn derive_echo_box(control: &mut Control, area: Rect) {
    if control.is("text_input") {
        control.derive("echo_area", area);
    } else {
        control.derive(
            "echo_pos",
            Point {
                x: area.x2,
                y: area.y1,
            },
        );
    }
}

fn place_echo(
    control: &mut Control,
    input: &Input,
    pages: &Pages<'_>,
    ticket: Option<Ticket>,
    fonts: &mut Fonts,
) -> Result<()> {
    let Point { x, y } = input.shift;
    if let Some(ticket) = ticket
        && let Some(delivery) = pages.delivery(ticket)?
        && let Shape::Text(text) = &delivery.made.shape
    {
        let font = lettering::derive_cell_font(control, text, delivery.files, fonts)?;
        // A panel types a number leftwards from its end, and a text rightwards from its start.
        let anchor = if control.is("text_input") {
            TextAnchor::Left
        } else {
            TextAnchor::Right
        };
        let mut area = lettering::line_box(text, anchor, &font);
        if anchor == TextAnchor::Left && text.anchor == TextAnchor::Right {
            area.x1 = lettering::line_box(text, text.anchor, &font).x1;
        }
        derive_echo_box(control, area.moved(x, y));
        control.derive(
            "cursor_color",
            if text.is_on_dark { "white" } else { "black" },
        );
        return Ok(());
    }

    if let Some(area) = pages
        .survey(input.keyboard)
        .and_then(|survey| survey.area(ECHO))
    {
        if !control.has("font_width") && !fonts::names_own_font(control) {
            control.derive(
                "font_width",
                i32::from(fonts.plain_width(area.size().height / 2)),
            );
        }
        derive_echo_box(control, area.moved(x, y));
    }
    if control.has("echo_pos") || control.has("echo_area") {
        return Ok(());
    }
    let message = format!(
        "the drawing of page {} has no `#{ECHO}`, so nothing shows what is typed",
        input.keyboard
    );
    Err(Code::UnknownName.error(
        message,
        "draw a sample text with the id `echo` on the keyboard",
    ))
}

/// Gives each input the place, the font and the colour of its keyboard's echo.
pub(super) fn place_echoes(
    pages: &Pages<'_>,
    keyboards: &Keyboards,
    tickets: &HashMap<PageId, Ticket>,
    controls: &mut [Control],
    fonts: &mut Fonts,
    report: &mut Report,
) {
    for input in &keyboards.inputs {
        let ticket = tickets.get(&input.keyboard).copied();
        controls[input.control].attempt(report, |control| {
            place_echo(control, input, pages, ticket, fonts)
        });
    }
}

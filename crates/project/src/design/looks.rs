//! What a control with a `look` needs from its page's drawing.

use dwin_core::text::Node;
use dwin_core::{Code, Rect, Report, Result};
use dwin_picture::drawing::TextAnchor;
use dwin_showbin::Variable;
use dwin_showbin::controls::Align;

use super::control::Control;
use super::drawn::{Look, NumberWish, StatesWish, TextWish, Wish};
use super::pages::{Pages, Ticket};
use super::{Brief, fonts};

const KINDS: &str = "artistic_number, variable_icon, text, scroll_text, rtc_text, slider, \
                     progress_bar, curve and qr_code";

/// A display control whose look has been ordered.
pub(super) struct Ordered {
    /// Its position among the display controls.
    pub(super) control: usize,
    pub(super) ticket: Ticket,
    pub(super) track: Option<Rect>,
}

/// The name in a value such as `"#room"`.
fn element_name(node: &Node) -> Result<&str> {
    let name = node.text().ok().and_then(|text| text.strip_prefix('#'));
    name.filter(|name| !name.is_empty())
        .ok_or_else(|| node.expected("an element of this page's drawing, such as \"#room\""))
}

fn stated_anchor(control: &Control) -> Option<TextAnchor> {
    Some(match control.get("align")?.parsed().ok()? {
        Align::Left => TextAnchor::Left,
        Align::Center => TextAnchor::Middle,
        Align::Right => TextAnchor::Right,
    })
}

fn number_wish(control: &Control, variable: Option<&Variable>) -> NumberWish {
    let meaning = variable.map(Variable::meaning);
    let stated = control
        .integer("frac_digits")
        .map(|digits| digits.clamp(0, 20) as usize);
    NumberWish {
        decimals: stated.or(meaning
            .and_then(|meaning| meaning.decimals)
            .map(usize::from)),
        limits: meaning
            .into_iter()
            .flat_map(|meaning| [meaning.min, meaning.max])
            .flatten()
            .collect(),
        anchor: stated_anchor(control),
        may_be_bar: !control.has("kind"),
    }
}

fn states_wish(variable: Option<&Variable>) -> Result<Wish> {
    let Some(variable) = variable.filter(|variable| !variable.meaning().choices.is_empty()) else {
        let message = "a `variable_icon` with a `look` needs a variable that has `values`";
        return Err(Code::BadLook.error(
            message,
            "give it `values = [\"off\", \"on\"]` in the file of variables",
        ));
    };
    if variable.shape().extent(variable.vp()).len() != 2 {
        let message = format!(
            "`{}` is a {}, but a panel picks a picture by one whole word",
            variable.name(),
            variable.shape()
        );
        return Err(Code::BadLook.error(message, "leave its `type` out"));
    }
    Ok(Wish::States(StatesWish {
        variable: variable.name().into(),
        choices: variable.meaning().choices.to_vec(),
        words: Vec::new(),
    }))
}

/// The kind that follows from a control's other keys and from its variable. A number has none,
/// since its element decides between digits and a bar.
fn implied_kind(
    control: &Control,
    variable: Option<&Variable>,
    element: Option<Rect>,
    track: Option<Rect>,
) -> Option<&'static str> {
    if let Some(track) = track {
        // A bar lies within its track, and a knob stands out from it.
        let is_bar = element.is_some_and(|element| track.grown(1).holds(element));
        return Some(if is_bar { "progress_bar" } else { "slider" });
    }
    match variable {
        _ if control.has("format") => Some("rtc_text"),
        _ if control.has("range") => Some("curve"),
        Some(variable) if variable.text().is_some() => Some("text"),
        Some(variable) if !variable.meaning().choices.is_empty() => Some("variable_icon"),
        _ => None,
    }
}

fn wish_of(brief: &Brief<'_>, control: &Control, track: Option<Rect>) -> Result<Wish> {
    let variable = brief.variable_of(control);
    Ok(match control.kind().as_deref() {
        None | Some("artistic_number") => Wish::Number(number_wish(control, variable)),
        Some("variable_icon") => states_wish(variable)?,
        Some("text" | "scroll_text" | "rtc_text") => Wish::Text(TextWish {
            smooth: fonts::smooth_codes(brief, Some(control)),
            anchor: stated_anchor(control),
        }),
        Some("slider") => {
            let help = "add `track = \"#track\"`, the element along which the knob moves";
            Wish::Knob {
                track: track.ok_or_else(|| Code::MissingKey.error("`track` is missing", help))?,
            }
        }
        Some("progress_bar") => Wish::Bar,
        Some("curve") => Wish::Line,
        Some("qr_code") => Wish::Place,
        Some(other) => {
            let message = format!("a control of kind `{other}` takes no `look`");
            return Err(
                Code::BadLook.error(message, format!("leave `kind` out, or use one of {KINDS}"))
            );
        }
    })
}

/// `None` if the control has no look, or if its page is faulty.
fn order_one(
    brief: &Brief<'_>,
    pages: &mut Pages<'_>,
    control: &mut Control,
) -> Result<Option<(Ticket, Option<Rect>)>> {
    let Some(look) = control.take("look") else {
        return Ok(None);
    };
    let element = element_name(&look)?;
    let mut track = None;
    if control
        .kind()
        .is_none_or(|kind| kind == "slider" || kind == "progress_bar")
        && let Some(node) = control.take("track")
    {
        track = Some(pages.area(&node, control.page)?);
    }

    let area = pages
        .survey(control.page)
        .and_then(|survey| survey.area(element));
    if let Some(kind) = implied_kind(control, brief.variable_of(control), area, track) {
        control.derive("kind", kind);
    }
    let look = Look {
        element: element.into(),
        wish: wish_of(brief, control, track)?,
    };
    let ticket = pages.order(control.page, look)?;
    if ticket.is_none() {
        control.fail();
    }
    Ok(ticket.map(|ticket| (ticket, track)))
}

/// Orders the look of each display control that has one.
pub(super) fn order(
    brief: &Brief<'_>,
    pages: &mut Pages<'_>,
    controls: &mut [Control],
    report: &mut Report,
) -> Vec<Ordered> {
    let mut ordered = Vec::new();
    for (index, control) in controls.iter_mut().enumerate() {
        if let Some(Some((ticket, track))) =
            control.attempt(report, |control| order_one(brief, pages, control))
        {
            ordered.push(Ordered {
                control: index,
                ticket,
                track,
            });
        }
    }
    ordered
}

//! Making pictures from one page's drawing. Nothing here knows of TOML, slots or other pages.
//!
//! An [`Order`] says what is wanted, and [`make`] answers with [`Artwork`]. Both are plain data, so
//! the answer for an unchanged page comes from the cache.

mod artwork;
mod cutting;
mod digits;
mod gauges;
mod keying;
mod labels;
mod order;
mod pressed;
mod room;
mod states;
mod text;

use dwin_core::{Rect, Result, suggest};
use dwin_picture::drawing::{Changes, Drawing, Part, Slot, View};

pub(super) use self::artwork::*;
pub(super) use self::gauges::is_upright;
use self::labels::Labels;
pub(super) use self::order::*;
pub(super) use self::pressed::of_plain_picture as press_plain_picture;

/// The result for one look, or why there is none.
type Outcome<T> = std::result::Result<T, Fault>;

/// One page while its pictures are made.
struct Page<'a> {
    drawing: &'a Drawing<'a>,
    order: &'a Order,
    /// The drawing with its samples.
    original: View<'a>,
    labels: Labels<'a>,
    /// What takes the samples out of it, and takes out or translates its labels.
    blanking: Changes,
    /// The drawing without its samples, which is the page's picture.
    base: View<'a>,
}

/// The one part that has a name.
fn find(drawing: &Drawing<'_>, name: &str) -> Outcome<Part> {
    match drawing.named(name) {
        [part] => Ok(*part),
        [] => {
            let help = match drawing.names_in(None) {
                names if names.is_empty() => {
                    "name its layers; in Figma, export with \"Include id attribute\"".into()
                }
                names => suggest(name, names),
            };
            Err(Fault::new(
                Problem::NoSuchName,
                format!("the drawing has no `#{name}`"),
                help,
            ))
        }
        several => {
            let message = format!(
                "{} elements of the drawing are called `#{name}`",
                several.len()
            );
            Err(Fault::new(
                Problem::SeveralNames,
                message,
                "give each a name of its own",
            ))
        }
    }
}

/// Adds what takes a look's element out of the page.
fn blank(drawing: &Drawing<'_>, look: &Look, part: Part, blanking: &mut Changes) {
    let text = drawing.as_text(part);
    match (&look.wish, text) {
        (Wish::Number(_), Some(text))
            if drawing
                .sample(text, Slot::Number)
                .is_some_and(|sample| sample.has_prefix || sample.has_suffix) =>
        {
            blanking.hidden_numbers.push(text);
        }
        // A longer word may move the rest of its text.
        (Wish::States(_), _) => blanking.hidden.push(drawing.whole(part)),
        _ => blanking.hidden.push(part),
    }
}

impl Page<'_> {
    /// The text that a look names.
    fn text_of(&self, look: &Look, part: Part) -> Outcome<Part> {
        self.drawing.as_text(part).ok_or_else(|| {
            let message = format!(
                "`#{}` is no text, so it shows no face and no size",
                look.element
            );
            Fault::new(
                Problem::WrongElement,
                message,
                "name a <text>; in Figma, export without \"Outline text\"",
            )
        })
    }

    /// The pixels that a look's sample draws on.
    fn ink_of(&self, look: &Look, part: Part) -> Outcome<Rect> {
        self.original
            .ink(part)
            .ok_or_else(|| Fault::not_drawn(look))
    }

    /// Whether a pressed look may show beneath a box.
    fn may_be_pressed(&self, area: Rect) -> bool {
        let buttons = self.order.buttons.iter().map(|button| &button.area);
        buttons
            .chain(&self.order.own_pressed_areas)
            .any(|button| button.overlaps(area))
    }

    /// The boxes of the page's shapes, and of its labels in all languages.
    fn shapes(&self) -> Vec<Rect> {
        let mut shapes = self.base.shapes();
        shapes.extend(self.labels.boxes().into_iter().map(|(_, area)| area));
        shapes
    }

    fn make_look(&self, look: &Look, part: Part, files: &mut Files) -> Outcome<Made> {
        match &look.wish {
            Wish::Number(number) if number.may_be_bar && self.drawing.as_text(part).is_none() => {
                self.bar(look, part)
            }
            Wish::Number(number) => self.digits(look, self.text_of(look, part)?, number, files),
            Wish::States(states) => self.states(look, part, states, files),
            Wish::Text(text) => self.text(look, self.text_of(look, part)?, text, files),
            Wish::Knob { track } => self.knob(look, part, *track, files),
            Wish::Bar => self.bar(look, part),
            Wish::Line => self.line(look, part),
            Wish::Place => Ok(Made::new(self.ink_of(look, part)?, Shape::Place)),
        }
    }
}

/// Turns each look that covers an earlier one into a fault.
fn refuse_overlaps(looks: &[Look], outcomes: &mut [Outcome<Made>]) {
    let mut earlier: Vec<(&Look, Rect)> = Vec::new();
    for (look, outcome) in looks.iter().zip(outcomes) {
        let Ok(made) = outcome else {
            continue;
        };
        // A knob rides on its bar, and curves share their chart.
        if matches!(made.shape, Shape::Knob { .. } | Shape::Line { .. }) {
            continue;
        }
        let area = made.area;
        if let Some((other, other_area)) = earlier.iter().find(|(_, other)| other.overlaps(area)) {
            let message = format!(
                "`#{}` in {area} overlaps `#{}` in {other_area}",
                look.element, other.element
            );
            let help = "move them apart; each needs room for its widest value";
            *outcome = Err(Fault::new(Problem::Overlap, message, help));
        }
        earlier.push((look, area));
    }
}

/// Makes all that is ordered from a drawing.
pub(super) fn make(drawing: &Drawing<'_>, order: &Order) -> Result<(Artwork, Files)> {
    let parts: Vec<Outcome<Part>> = order
        .looks
        .iter()
        .map(|look| find(drawing, &look.element))
        .collect();
    let mut blanking = Changes::default();
    for (look, part) in order.looks.iter().zip(&parts) {
        if let Ok(part) = part {
            blank(drawing, look, *part, &mut blanking);
        }
    }
    let original = drawing.view(&Changes::default())?;
    let labels = Labels::fit(drawing, &order.labels, &original, &blanking)?;
    let blanking = if order.is_painted {
        labels.painting(&blanking)
    } else {
        labels.hiding(&blanking)
    };
    let page = Page {
        drawing,
        order,
        original,
        labels,
        base: drawing.view(&blanking)?,
        blanking,
    };

    let mut files = Files::default();
    let mut looks = Vec::new();
    for (look, part) in order.looks.iter().zip(parts) {
        looks.push(part.and_then(|part| page.make_look(look, part, &mut files)));
    }
    refuse_overlaps(&order.looks, &mut looks);

    let mut labels = Vec::new();
    if !order.is_painted {
        let areas: Vec<Rect> = looks.iter().flatten().map(|made| made.area).collect();
        labels = page
            .label_icons(&areas, &mut files)
            .map_err(|fault| fault.to_diagnostic())?;
    }
    let pressed = page.pressed(&mut files)?;
    let is_changed = !order.looks.is_empty() || !order.labels.is_empty();
    let blanked = is_changed.then(|| files.add(drawing.markup(&page.blanking).into_bytes()));
    let misfits = page.labels.misfits;
    Ok((
        Artwork {
            looks,
            labels,
            misfits,
            pressed,
            blanked,
        },
        files,
    ))
}

//! The knob of a slider, the colour of a bar, and the line of a curve.

use dwin_core::{Color, Rect};
use dwin_picture::drawing::Part;

use super::keying::{self, Cut};
use super::{Fault, Files, Look, Made, Outcome, Page, Problem, Run, Shape};

/// Colours of one bar may differ by this much before it counts as shaded.
const EVEN_COLOR: u8 = 24;

/// Whether a track runs up and down.
pub(in crate::design) fn is_upright(track: Rect) -> bool {
    track.height() > track.width()
}

impl Page<'_> {
    /// The colours of a part's solid pixels, as they look on the page.
    fn colors_of(&self, look: &Look, part: Part, area: Rect) -> Outcome<Vec<Color>> {
        let area = area.within(self.base.screen());
        let layer = self
            .original
            .layer(part, area)
            .ok_or_else(|| Fault::not_drawn(look))?;
        let colors = layer.solid_colors(keying::mean(self.base.picture(area).colors()));
        if colors.is_empty() {
            return Err(Fault::not_drawn(look));
        }
        Ok(colors)
    }

    pub(super) fn bar(&self, look: &Look, part: Part) -> Outcome<Made> {
        let area = self.ink_of(look, part)?;
        let colors = self.colors_of(look, part, area)?;
        let color = keying::mean(colors.iter().copied());
        let mut made = Made::new(area, Shape::Bar { color });

        // Slightly rounded corners take less than a quarter of a bar.
        let is_rectangle = 4 * colors.len() >= 3 * area.grown(-1).size().pixels();
        if !is_rectangle
            || colors
                .iter()
                .any(|other| other.distance(color) > EVEN_COLOR)
        {
            let message = format!(
                "a panel draws a bar as a plain box, so `#{}` gets only the colour {color}",
                look.element
            );
            let help =
                "draw a rectangle of one colour; if this is the knob of a slider, add its `track`";
            made.warnings
                .push(Fault::new(Problem::Simplified, message, help));
        }
        Ok(made)
    }

    pub(super) fn line(&self, look: &Look, part: Part) -> Outcome<Made> {
        let area = self.ink_of(look, part)?;
        let Some(width) = self.original.stroke_width(part) else {
            let message = format!("`#{}` has no stroke, so it shows no line", look.element);
            return Err(Fault::new(
                Problem::WrongElement,
                message,
                "name a path or a polyline with a stroke",
            ));
        };
        let color = keying::mean(self.colors_of(look, part, area)?.into_iter());
        Ok(Made::new(area, Shape::Line { color, width }))
    }

    pub(super) fn knob(
        &self,
        look: &Look,
        part: Part,
        track: Rect,
        files: &mut Files,
    ) -> Outcome<Made> {
        // The panel takes the key from the top left, which must be blank.
        let area = self.ink_of(look, part)?.grown(1);
        if !self.base.screen().holds(area.grown(-1)) {
            let message = format!("the knob `#{}` is not wholly on the screen", look.element);
            return Err(Fault::new(
                Problem::OffScreen,
                message,
                "draw it on its track",
            ));
        }
        let layer = self
            .original
            .layer(part, area)
            .ok_or_else(|| Fault::not_drawn(look))?;

        // The knob is blended against the middle of the track, and checked at its quarters too.
        let along = |quarters: i32| {
            if is_upright(track) {
                area.moved(
                    0,
                    track.y1 + track.height() * quarters / 4 - area.center().y,
                )
            } else {
                area.moved(track.x1 + track.width() * quarters / 4 - area.center().x, 0)
            }
        };
        let backgrounds = self.base.pictures(&[along(2), along(1), along(3)]);
        let drawn: Vec<_> = backgrounds
            .iter()
            .map(|beneath| layer.over(beneath))
            .collect();
        let cuts: Vec<Cut<'_>> = drawn
            .iter()
            .zip(&backgrounds)
            .map(|(drawn, beneath)| Cut { drawn, beneath })
            .collect();
        let icon = cuts[0].keyed(keying::choose_key(&cuts));

        let decoded = keying::decoded(&icon, &self.order.encoding)?;
        let fidelity = cuts
            .iter()
            .map(|cut| keying::fidelity(&decoded, *cut))
            .fold(f64::MAX, f64::min);
        let run = Run {
            icons: files.add_icons(&[icon])?,
            is_opaque: false,
        };
        let mut made = Made::new(area, Shape::Knob { run });
        if fidelity < keying::LEAST_FIDELITY {
            let message = format!(
                "the background of `#{}` is so uneven that the knob gets a fringe or holes \
                 ({fidelity:.0} dB)",
                look.element
            );
            made.warnings.push(Fault::new(
                Problem::UnevenBackground,
                message,
                "give the knob no shadow, or the track one colour",
            ));
        }
        Ok(made)
    }
}

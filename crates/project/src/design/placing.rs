//! The keys of the display controls whose looks have been made.

use dwin_core::{Code, PageId, Rect, Report, Result};
use dwin_showbin::Variable;

use super::control::Control;
use super::drawn::{Run, Shape};
use super::fonts::Fonts;
use super::icons::{Icons, Stored};
use super::language::Worded;
use super::looks::Ordered;
use super::pages::{Delivery, Pages};
use super::{Brief, lettering, tracks};

/// A word has up to this many digits.
const WORD_DIGITS: usize = 5;

/// A QR code of up to so many bytes has the fewer modules on each side (TA guide).
const SHORT_QR_BYTES: usize = 154;
const QR_MODULES: [i32; 2] = [45, 73];
const LARGEST_QR_MODULE: i32 = 7;

/// The knob of a slider, for the `drag` on the same track.
pub(super) struct Knob {
    pub(super) page: PageId,
    pub(super) track: Rect,
    pub(super) area: Rect,
}

fn derive_digits(control: &mut Control, variable: Option<&Variable>, decimals: usize) {
    // A variable that states no decimals counts the sample's among its digits.
    let all_digits = match variable {
        Some(variable) => {
            variable.whole_digits() + usize::from(variable.meaning().decimals.unwrap_or(0))
        }
        None => WORD_DIGITS,
    };
    control.derive("kind", "artistic_number");
    control.derive(
        "int_digits",
        all_digits.saturating_sub(decimals).max(1) as i32,
    );
    control.derive("frac_digits", decimals as i32);
}

fn derive_qr_code(control: &mut Control, variable: Option<&Variable>, area: Rect) -> Result<()> {
    let is_short =
        variable.is_none_or(|text| text.shape().extent(text.vp()).len() <= SHORT_QR_BYTES);
    let modules = QR_MODULES[usize::from(!is_short)];
    let side = area.width().min(area.height());
    if side < modules {
        let message =
            format!("the QR code has {modules} modules, but its box is only {side} pixels wide");
        return Err(Code::DoesNotFit.error(message, "draw it larger"));
    }
    let module_size = (side / modules).min(LARGEST_QR_MODULE);
    let half = modules * module_size / 2;
    control.derive("module_size", module_size);
    control.derive("pos", area.center().moved(-half, -half));
    if !is_short {
        control.derive("fixed_size", true);
    }
    Ok(())
}

/// What the placing of the looks leaves for later steps.
#[derive(Default)]
pub(super) struct Placed<'a> {
    pub(super) knobs: Vec<Knob>,
    pub(super) worded: Vec<Worded<'a>>,
}

struct Placer<'a> {
    brief: &'a Brief<'a>,
    icons: &'a mut Icons,
    fonts: &'a mut Fonts,
    knobs: Vec<Knob>,
}

impl Placer<'_> {
    fn store(&mut self, control: &mut Control, run: &Run, delivery: Delivery<'_>) -> Stored {
        control.derive("opaque", run.is_opaque);
        self.icons.store(run, delivery.files, delivery.source)
    }

    fn place(
        &mut self,
        control: &mut Control,
        delivery: Delivery<'_>,
        track: Option<Rect>,
    ) -> Result<()> {
        let variable = self.brief.variable_of(control);
        let area = delivery.made.area;
        match &delivery.made.shape {
            Shape::Digits {
                run,
                pos,
                anchor,
                decimals,
            } => {
                derive_digits(control, variable, *decimals);
                let stored = self.store(control, run, delivery);
                control.derive("icon_zero", stored.name(0).as_str());
                control.derive("pos", *pos);
                control.derive("align", lettering::align_of(*anchor));
            }
            // Their icons are chosen when all such controls are known.
            Shape::States {
                run,
                pos,
                languages: 2..,
            } => {
                control.derive("opaque", run.is_opaque);
                control.derive("pos", *pos);
            }
            Shape::States { run, pos, .. } => {
                let stored = self.store(control, run, delivery);
                control.derive("icon_min", stored.name(0).as_str());
                control.derive("icon_max", stored.name(run.icons.len() - 1).as_str());
                control.derive("pos", *pos);
            }
            Shape::Text(text) if control.is("rtc_text") => {
                lettering::derive_clock(control, text, delivery.files, self.fonts)?;
            }
            Shape::Text(text) => {
                lettering::derive_text(control, variable, text, delivery.files, self.fonts)?;
            }
            Shape::Knob { run } => {
                let stored = self.store(control, run, delivery);
                control.derive("icon", stored.name(0).as_str());
                let track = track.unwrap_or(area);
                tracks::derive_slider(control, variable, area, track);
                self.knobs.push(Knob {
                    page: control.page,
                    track,
                    area,
                });
            }
            Shape::Bar { color } => {
                control.derive("kind", "progress_bar");
                control.derive("fill_color", *color);
                tracks::derive_bar(control, area, track);
            }
            Shape::Line { color, width } => {
                control.derive("color", *color);
                // The record counts the pixels beyond the first.
                control.derive("line_width", (width.round() as i32 - 1).max(0));
            }
            Shape::Place => derive_qr_code(control, variable, area)?,
        }
        Ok(())
    }
}

/// Gives each control the keys for its look.
pub(super) fn apply<'a>(
    brief: &Brief<'_>,
    pages: &'a Pages<'_>,
    ordered: &[Ordered],
    controls: &mut [Control],
    icons: &mut Icons,
    fonts: &mut Fonts,
    report: &mut Report,
) -> Placed<'a> {
    let mut worded = Vec::new();
    let mut placer = Placer {
        brief,
        icons,
        fonts,
        knobs: Vec::new(),
    };
    for order in ordered {
        let control = &mut controls[order.control];
        let Some(delivery) = control
            .attempt(report, |_| pages.delivery(order.ticket))
            .flatten()
        else {
            control.fail();
            continue;
        };
        report.extend(delivery.warnings().map(|warning| control.blame(warning)));
        control.attempt(report, |control| {
            placer.place(control, delivery, order.track)
        });
        if let Shape::States {
            run,
            pos,
            languages: languages @ 2..,
        } = &delivery.made.shape
        {
            worded.push(Worded {
                control: order.control,
                delivery,
                run,
                pos: *pos,
                languages: *languages,
            });
        }
    }
    Placed {
        knobs: placer.knobs,
        worded,
    }
}

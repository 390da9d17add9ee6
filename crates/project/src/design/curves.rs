//! The scale of a curve, from its `range` and its `points`.

use std::collections::{BTreeSet, HashMap};

use dwin_core::Report;
use dwin_core::text::Node;
use dwin_core::{Code, Diagnostic, Rect, Result};
use dwin_driver::Curve;

use super::control::Control;
use super::pages::Pages;

/// The key `y_scale` gives the pixels for this many units.
const SCALE_UNITS: f64 = 256.0;

const CHANNELS: i64 = 8;
/// A curve may end this share of its box away from where its range says.
const MOST_ERROR: f64 = 0.03;

/// The bottom and the top of a range, as the host sends them before any offset.
fn stored_range(range: &Node, decimals: i64) -> Result<[i64; 2]> {
    let wanted = "two ascending numbers, such as [-20, 50]";
    let Some([bottom, top]) = range.items() else {
        return Err(range.expected(wanted));
    };
    let stored = |node: &Node| Ok((node.number()? * 10f64.powi(decimals as i32)).round() as i64);
    let [bottom, top] = [stored(bottom)?, stored(top)?];
    if bottom >= top {
        return Err(range.expected(wanted));
    }
    if top.saturating_sub(bottom.min(0)) > u16::MAX.into() {
        let message = "the range does not fit the 16 bits of a sample";
        return Err(Code::BadValue
            .error(message, "narrow it, or use fewer `decimals`")
            .at(&range.span));
    }
    Ok([bottom, top])
}

/// The element that a curve is called after: its line, or else its box.
fn name_of(control: &Control) -> Option<String> {
    let written = control.given("look").or(control.get("area"))?;
    Some(written.text().ok()?.rsplit('#').next()?.to_owned())
}

/// Gives a free channel to each curve with a `range` that states none. Curves of one name share it.
pub(super) fn choose_channels(controls: &mut [Control], report: &mut Report) {
    let mut by_name: HashMap<String, i64> = HashMap::new();
    let mut taken = BTreeSet::new();
    for control in controls
        .iter()
        .filter(|control| control.is("curve") || control.has("range"))
    {
        let channel = control
            .integer("channel")
            .or((!control.has("range")).then_some(0));
        taken.extend(channel);
        by_name.extend(name_of(control).zip(channel));
    }
    for control in controls
        .iter_mut()
        .filter(|control| control.has("range") && !control.has("channel"))
    {
        let name = name_of(control).unwrap_or_else(|| control.origin().start().to_string());
        control.attempt(report, |control| {
            let Some(channel) = by_name
                .get(&name)
                .copied()
                .or((0..CHANNELS).find(|channel| !taken.contains(channel)))
            else {
                return Err(Code::Limit.error(
                    format!("a panel has only {CHANNELS} curves"),
                    "let some share a `channel`",
                ));
            };
            taken.insert(channel);
            by_name.insert(name, channel);
            control.derive("channel", channel);
            Ok(())
        });
    }
}

fn derive_scale(
    control: &mut Control,
    range: &Node,
    area: Rect,
    findings: &mut Vec<Diagnostic>,
) -> Result<Curve> {
    let decimals = control
        .take("decimals")
        .map_or(Ok(0), |node| node.integer(0, 4))?;
    let [bottom, top] = stored_range(range, decimals)?;

    // A panel's samples have no sign.
    let offset = (-bottom).max(0);
    if offset > 0 {
        let channel = control.integer("channel").unwrap_or(0);
        let message = format!(
            "the host must add {offset} to each sample of channel {channel}, since a panel's \
             samples cannot be negative"
        );
        findings.push(
            Code::SampleOffset
                .note(message, "the generated driver adds it")
                .at(&range.span),
        );
    }

    let exact = SCALE_UNITS * f64::from(area.height()) / (top - bottom) as f64;
    let scale = exact.round().clamp(1.0, u16::MAX.into());
    if (scale / exact - 1.0).abs() > MOST_ERROR {
        let percent = 100.0 * scale / exact;
        let message = format!(
            "a panel's nearest scale puts the top of this range at {percent:.0} % of the box"
        );
        findings.push(
            Code::DoesNotFit
                .warning(message, "change the range or `decimals`")
                .at(&range.span),
        );
    }
    control.derive("y_center", area.y2);
    control.derive("value_center", bottom + offset);
    control.derive("y_scale", scale as i64);
    Ok(Curve {
        name: name_of(control).unwrap_or_default(),
        channel: control.integer("channel").unwrap_or(0) as u8,
        offset: offset as u16,
        decimals: decimals as u8,
    })
}

fn derive_step(control: &mut Control, points: &Node, area: Rect) -> Result<()> {
    let gaps = points.integer(2, 2048)? as i32 - 1;
    if gaps > area.width() {
        let message = format!(
            "{} points do not fit a box of {} pixels",
            gaps + 1,
            area.width()
        );
        return Err(Code::DoesNotFit
            .error(message, "use at most one point for each pixel")
            .at(&points.span));
    }
    control.derive(
        "x_step",
        ((area.width() + gaps / 2) / gaps).min(u8::MAX.into()),
    );
    Ok(())
}

/// Derives the keys of a curve, and gives what there is to say about them. One with a `range` is
/// added to `curves`.
pub(super) fn complete(
    control: &mut Control,
    pages: &Pages<'_>,
    curves: &mut Vec<Curve>,
) -> Result<Vec<Diagnostic>> {
    let mut findings = Vec::new();
    if control.has("range") {
        control.derive("kind", "curve");
    }
    if !control.is("curve") || !(control.has("range") || control.has("points")) {
        return Ok(findings);
    }
    let Some(area) = control.get("area") else {
        return Err(Code::MissingKey.error(
            "`area` is missing",
            "add `area = \"#chart\"`, the box of the curve",
        ));
    };
    let area = pages.area(area, control.page)?;

    if let Some(range) = control.take("range") {
        curves.push(derive_scale(control, &range, area, &mut findings)?);
    }
    if let Some(points) = control.take("points") {
        derive_step(control, &points, area)?;
    }
    Ok(findings)
}

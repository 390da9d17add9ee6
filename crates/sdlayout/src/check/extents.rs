//! Display controls that start on the screen and run off it.

use dwin_core::layout::{IconId, LibraryId, Record};
use dwin_core::{Code, Point, Rect, Report, Size, Slot};
use dwin_picture::Jpeg;
use dwin_showbin::controls::{
    Align, AnimationIcon, Curve, Hex, Number, ProgressBar, RtcText, VariableIcon,
};

use super::Checked;
use crate::Contents;

/// Icons have margins and characters have room around them, so real sets let a little of a control
/// hang over the edge. More than one part in this many is a mistake.
const HARMLESS_OVERHANG: i64 = 4;

fn icon_box(contents: &Contents, library: LibraryId, icon: IconId, at: Point) -> Option<Rect> {
    let entry = contents.libraries.get(&library.0)?.get(icon.0)?;
    let jpeg = Jpeg::parse(&entry.data).ok()?;
    Some(Rect::at(at, jpeg.size()))
}

fn cells_box(at: Point, cells: usize, font_width: u8) -> Rect {
    let width = u16::from(font_width);
    Rect::at(at, Size::new(cells as u16 * width, 2 * width))
}

/// The cells that a number fills whatever its value is.
fn number_box(number: Number<'_>) -> Rect {
    let decimals = usize::from(number.frac_digits());
    let fraction = if decimals > 0 { 1 + decimals } else { 0 };
    let spare_cells = i32::from(number.int_digits().saturating_sub(1));
    let spare = spare_cells * i32::from(number.font_width());
    let indent = match number.align() {
        // Where a narrower pitch puts the digits is unknown.
        _ if number.spacing_flag() => 0,
        Some(Align::Right) => spare,
        Some(Align::Center) => spare / 2,
        Some(Align::Left) | None => 0,
    };
    cells_box(
        number.pos().moved(indent, 0),
        1 + fraction,
        number.font_width(),
    )
}

/// What a control surely draws on. `None` if the files do not tell.
fn drawn_box(record: &Record, contents: &Contents) -> Option<Rect> {
    if let Some(icon) = record.view::<VariableIcon<'_>>() {
        return icon_box(contents, icon.icon_lib(), icon.icon_min(), icon.pos());
    }
    if let Some(icon) = record.view::<AnimationIcon<'_>>() {
        return icon_box(contents, icon.icon_lib(), icon.icon_start(), icon.pos());
    }
    if let Some(number) = record.view::<Number<'_>>() {
        return Some(number_box(number));
    }
    if let Some(clock) = record.view::<RtcText<'_>>() {
        return Some(cells_box(
            clock.pos(),
            clock.characters(),
            clock.font_width(),
        ));
    }
    if let Some(hex) = record.view::<Hex<'_>>() {
        let has_one_line = !hex.separators().0.contains(&b'\r');
        let digits = 2 * usize::from(hex.byte_count());
        return has_one_line.then(|| cells_box(hex.pos(), digits, hex.font_width()));
    }
    if let Some(bar) = record.view::<ProgressBar<'_>>() {
        return Some(bar.area());
    }
    record.view().map(Curve::area)
}

fn pixels(area: Rect) -> i64 {
    i64::from(area.width()) * i64::from(area.height())
}

pub(super) fn check(checked: &Checked, report: &mut Report) {
    let (Some(screen), Some(file)) = (checked.screen, checked.set.data(Slot::DISPLAY)) else {
        return;
    };
    for record in checked.contents.display_controls() {
        let Some(drawn) = drawn_box(record, &checked.contents) else {
            continue;
        };
        let key = if record.get::<Rect>("area").is_some() {
            "area"
        } else {
            "pos"
        };
        // A control that starts beyond the screen has a warning already.
        let start = record.get::<Point>("pos").unwrap_or(drawn.origin());
        if start.x >= screen.width.into() || start.y >= screen.height.into() || drawn.is_empty() {
            continue;
        }

        let shown = drawn.within(Rect::at(Point::ORIGIN, screen));
        let lost = pixels(drawn) - pixels(shown);
        if lost * HARMLESS_OVERHANG > pixels(drawn) {
            let percent = 100 * lost / pixels(drawn);
            let message =
                format!("it draws in {drawn}, and {percent} % of that is off the {screen} screen");
            let warning = Code::OffScreen.warning(message, "move it, or check the rotation");
            report.push(record.blame(key, warning).in_file(file.path()));
        }
    }
}

//! Controls that draw icons and bars.

use dwin_core::layout::{IconId, LibraryId, Record};
use dwin_core::{Color, Point, Rect};
use dwin_picture::Picture;
use dwin_showbin::controls::{
    Align, AnimationIcon, ArtisticNumber, BitIcon, BitState, IconRotation, ProgressBar, Slider, VariableIcon,
};

use crate::canvas::Canvas;
use crate::number::{self, along, clamped};
use crate::page::{Drawn, Scene};

/// How far from the key a pixel may be with a `filter` of 0. The firmware's rule is unknown.
const BASE_TOLERANCE: u8 = 24;

/// An icon, and which of its pixels show.
struct Icon {
    picture: Picture,
    /// The key colour and its tolerance.
    filter: Option<(Color, u8)>,
}

impl Icon {
    fn pixel(&self, x: i32, y: i32) -> Option<Color> {
        self.picture
            .get(x, y)
            .filter(|color| self.filter.is_none_or(|(key, tolerance)| color.distance(key) > tolerance))
    }

    fn width(&self) -> i32 {
        self.picture.size().width.into()
    }

    fn draw(&self, Point { x: left, y: top }: Point, canvas: &mut Canvas) {
        let area = Rect {
            x1: left,
            y1: top,
            x2: left + self.width(),
            y2: top + i32::from(self.picture.size().height),
        };
        canvas.paint(area, |x, y| self.pixel(x - left, y - top));
    }
}

impl Scene<'_> {
    /// An icon of the control's library. One that the library lacks draws nothing on a panel.
    fn icon(&self, record: &Record, IconId(id): IconId) -> Option<Icon> {
        let library = self.checked.contents.libraries.get(&record.get::<LibraryId>("icon_lib")?.0)?;
        let picture = Picture::from_jpeg(&library.get(id)?.data).ok()?;
        let tolerance = BASE_TOLERANCE.saturating_add(record.get("filter").unwrap_or(0));
        let key = picture.get(0, 0).filter(|_| record.get("opaque") != Some(true));
        Some(Icon { picture, filter: key.map(|key| (key, tolerance)) })
    }

    pub(crate) fn draw_icons(&self, record: &Record, canvas: &mut Canvas) -> Drawn {
        let word = number::word(&self.memory, record);
        let signed = i32::from(word as i16);
        let mut placed: Vec<(IconId, Point)> = Vec::new();
        if let Some(control) = record.view::<VariableIcon<'_>>() {
            let icons = (control.icon_min().0.into(), control.icon_max().0.into());
            let id = along(word.into(), (control.value_min().into(), control.value_max().into()), icons);
            placed.extend(id.map(|id| (IconId(id as u16), control.pos())));
        } else if let Some(control) = record.view::<AnimationIcon<'_>>() {
            let states =
                [(control.value_stop(), control.icon_stop()), (control.value_start(), control.icon_start())];
            placed.extend(
                states.into_iter().find(|(value, _)| *value == word).map(|(_, id)| (id, control.pos())),
            );
        } else if let Some(control) = record.view::<Slider<'_>>() {
            let values = (control.value_begin().into(), control.value_end().into());
            let (travel, cross) = (
                clamped(signed, values, (control.pos_begin().into(), control.pos_end().into())),
                control.pos_cross().into(),
            );
            placed.push((
                control.icon(),
                if control.vertical() {
                    Point { x: cross, y: travel }
                } else {
                    Point { x: travel, y: cross }
                },
            ));
        } else if let Some(control) = record.view::<BitIcon<'_>>() {
            placed = bit_icons(control, word);
        } else if let Some(control) = record.view::<ArtisticNumber<'_>>() {
            self.draw_digits(record, control, canvas);
        } else if let Some(control) = record.view::<IconRotation<'_>>() {
            self.icon(record, control.icon()).inspect(|needle| draw_needle(needle, control, signed, canvas));
        } else if let Some(control) = record.view::<ProgressBar<'_>>() {
            draw_bar(control, signed, canvas);
        } else {
            return Drawn::NotMine;
        }
        for (id, at) in placed {
            self.icon(record, id).inspect(|icon| icon.draw(at, canvas));
        }
        match record.get::<LibraryId>("icon_lib") {
            Some(LibraryId(slot)) if !self.checked.contents.libraries.contains_key(&slot) => {
                Drawn::Lacks(format!("library {slot}"))
            }
            _ => Drawn::Done,
        }
    }

    fn draw_digits(&self, record: &Record, control: ArtisticNumber<'_>, canvas: &mut Canvas) {
        let offset = |character| "0123456789-.".find(character).unwrap_or(0) as u16;
        let text = number::spell(&self.memory, record).unwrap_or_default();
        let icons: Vec<Icon> = text
            .chars()
            .filter_map(|c| self.icon(record, IconId(control.icon_zero().0.checked_add(offset(c))?)))
            .collect();
        let width: i32 = icons.iter().map(Icon::width).sum();
        let mut at = control.pos();
        at.x -= crate::text::indent(control.align().unwrap_or(Align::Left), width);
        for icon in icons {
            icon.draw(at, canvas);
            at.x += icon.width();
        }
    }
}

fn bit_icons(control: BitIcon<'_>, word: u16) -> Vec<(IconId, Point)> {
    let (is_column, has_gaps) = (control.arrange() % 2 == 1, control.arrange() >= 2);
    let chosen = (0..16).filter(|bit| control.bit_mask() >> bit & 1 == 1);
    let place = |(index, bit): (i32, i32)| {
        let state = usize::from(word >> bit & 1);
        let (Point { x, y }, step) =
            (control.pos(), i32::from(control.pitch()) * if has_gaps { bit } else { index });
        let at = if is_column { Point { x, y: y + step } } else { Point { x: x + step, y } };
        (control.states()[state] != BitState::Nothing)
            .then_some(([control.icon0_start(), control.icon1_start()][state], at))
    };
    (0..).zip(chosen).filter_map(place).collect()
}

fn draw_needle(needle: &Icon, control: IconRotation<'_>, value: i32, canvas: &mut Canvas) {
    let (begin, end) = (i32::from(control.angle_begin()), i32::from(control.angle_end()));
    let values = (control.value_begin().into(), control.value_end().into());
    let Some(half_degrees) = along(value, values, (begin, if end < begin { end + 720 } else { end })) else {
        return;
    };
    let (sin, cos) = (f64::from(half_degrees) / 2.0).to_radians().sin_cos();
    let (centre, pivot) = (control.pos(), control.pivot());
    canvas.paint(canvas.bounds(), |x, y| {
        let (dx, dy) = (f64::from(x - centre.x), f64::from(y - centre.y));
        needle.pixel(
            pivot.x + (dx * cos + dy * sin).round() as i32,
            pivot.y + (dy * cos - dx * sin).round() as i32,
        )
    });
}

fn draw_bar(control: ProgressBar<'_>, value: i32, canvas: &mut Canvas) {
    let area = control.area();
    let end = clamped(value, (control.value_min().into(), control.value_max().into()), (area.x1, area.x2));
    let back = Some(control.back_color()).filter(|_| !control.no_background());
    canvas.paint(area, |x, _| if x < end { Some(control.fill_color()) } else { back });
    canvas.outline(area, |_, _| Some(control.border_color()).filter(|_| !control.no_border()));
}

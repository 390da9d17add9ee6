//! The controls that draw icons.

use dwin_core::layout::{IconId, LibraryId};
use dwin_core::{Point, Rect, Size};
use dwin_showbin::controls::{
    AnimationIcon, ArtisticNumber, BatchIcon, BitIcon, BitState, IconPan, IconRotation,
    JpegOverlay, RtcDial, Slider, VarType, VariableIcon,
};
use dwin_wire::system;

use super::Scene;
use super::lettering::indent;
use super::numbers::Field;
use crate::choices;
use crate::dgus::memory::after;
use crate::paint::{Blend, Keying, Source};

/// A coordinate pair in memory, which may be negative.
pub(super) fn point(x: u16, y: u16) -> Point {
    Point {
        x: (x as i16).into(),
        y: (y as i16).into(),
    }
}

pub(super) fn window(at: Point, width: i16, height: i16) -> Rect {
    Rect::at(at, Size::new(width.max(0) as u16, height.max(0) as u16))
}

pub(super) fn keying(is_opaque: bool, filter: u8) -> Keying {
    if is_opaque {
        Keying::Opaque
    } else {
        Keying::Corner(choices::KEY_TOLERANCE.saturating_add(filter))
    }
}

fn blend_of(layer_mode: u8, icon: u8, back: u8) -> Blend {
    if matches!(layer_mode, 2 | 3) {
        Blend::Mix([icon.into(), back.into()])
    } else {
        Blend::Replace
    }
}

/// A value from one range to another.
fn mapped(value: i32, [v0, v1]: [i32; 2], [start, end]: [i32; 2]) -> i32 {
    start
        + (i64::from(value - v0) * i64::from(end - start))
            .checked_div((v1 - v0).into())
            .unwrap_or(0) as i32
}

/// How a control's icons meet the page.
macro_rules! look {
    ($control:ident) => {
        (
            keying($control.opaque(), $control.filter()),
            blend_of(
                $control.layer_mode(),
                $control.icon_brightness(),
                $control.back_brightness(),
            ),
        )
    };
}

impl Scene<'_> {
    fn icon(
        &mut self,
        LibraryId(library): LibraryId,
        id: u16,
        at: Point,
        (keying, blend): (Keying, Blend),
    ) -> i32 {
        self.painter
            .icon(Source::Icon(library, id), keying, at, blend)
    }

    pub(super) fn variable_icon(&mut self, control: VariableIcon<'_>) {
        let value = self.memory.word(self.vp).into();
        let values = [control.value_min(), control.value_max()].map(i32::from);
        if (values[0]..=values[1]).contains(&value) {
            let id = mapped(
                value,
                values,
                [control.icon_min().0.into(), control.icon_max().0.into()],
            );
            self.icon(control.icon_lib(), id as u16, control.pos(), look!(control));
        }
    }

    pub(super) fn animation_icon(&mut self, control: AnimationIcon<'_>) {
        if let Some(id) = self
            .motion
            .icon(self.place, control, self.memory.word(self.vp))
        {
            self.icon(control.icon_lib(), id, control.pos(), look!(control));
        }
    }

    pub(super) fn slider(&mut self, control: Slider<'_>) {
        let values @ [v0, v1] = [control.value_begin(), control.value_end()].map(i32::from);
        let value = self
            .memory
            .part(self.vp, control.vp_part())
            .clamp(v0.min(v1), v0.max(v1));
        let along = mapped(
            value,
            values,
            [control.pos_begin(), control.pos_end()].map(i32::from),
        ) - i32::from(control.icon_offset());
        let cross = control.pos_cross().into();
        let at = if control.vertical() {
            Point { x: cross, y: along }
        } else {
            Point { x: along, y: cross }
        };
        self.icon(control.icon_lib(), control.icon().0, at, look!(control));
    }

    pub(super) fn artistic_number(&mut self, control: ArtisticNumber<'_>) {
        let field = Field {
            whole: control.int_digits(),
            decimals: control.frac_digits(),
            has_zeros: control.leading_zeros(),
        };
        let text = self.spelled(
            self.memory
                .number(self.vp, control.var_type().unwrap_or(VarType::I16)),
            field,
        );
        let (keying, blend) = look!(control);
        let ids = text
            .chars()
            .filter_map(|c| "0123456789-.".find(c))
            .map(|at| control.icon_zero().0.wrapping_add(at as u16));
        let icons: Vec<_> = ids
            .filter_map(|id| {
                self.painter
                    .sprite(Source::Icon(control.icon_lib().0, id), keying)
            })
            .collect();
        let mut at = control.pos().moved(
            -indent(
                control.align(),
                icons.iter().map(|icon| icon.bounds().x2).sum(),
            ),
            0,
        );
        for icon in icons {
            self.painter.canvas.sprite(&icon, at, blend);
            at.x += icon.bounds().x2;
        }
    }

    /// An icon turned clockwise by half degrees about its pivot, which lies at `at`.
    fn needle(&mut self, source: Source, keying: Keying, pivot: Point, at: Point, halves: i32) {
        let Some(icon) = self.painter.sprite(source, keying) else {
            return;
        };
        let (sin, cos) = libm::sincos(f64::from(halves).to_radians() / 2.0);
        let turned = |x: i32, y: i32, sin: f64| {
            let x = f64::from(x);
            let y = f64::from(y);
            Point {
                x: (x * cos - y * sin + 0.5).floor() as i32,
                y: (x * sin + y * cos + 0.5).floor() as i32,
            }
        };
        let Rect { x2, y2, .. } = icon.bounds();
        let corners = [(0, 0), (x2, 0), (0, y2), (x2, y2)]
            .map(|(x, y)| turned(x - pivot.x, y - pivot.y, sin).moved(at.x, at.y));
        let span = |of: fn(Point) -> i32| {
            corners
                .map(of)
                .iter()
                .fold([i32::MAX, i32::MIN], |[low, high], n| {
                    [low.min(n - 1), high.max(n + 1)]
                })
        };
        let [x1, x2] = span(|corner| corner.x);
        let [y1, y2] = span(|corner| corner.y);
        self.painter
            .canvas
            .paint(Rect { x1, y1, x2, y2 }, |Point { x, y }, under| {
                icon.get(turned(x - at.x, y - at.y, -sin).moved(pivot.x, pivot.y))
                    .unwrap_or(under)
            });
    }

    pub(super) fn icon_rotation(&mut self, control: IconRotation<'_>) {
        let values @ [v0, v1] = [control.value_begin(), control.value_end()].map(i32::from);
        let value = self.memory.part(self.vp, control.vp_part());
        let begin = control.angle_begin();
        let end = control.angle_end();
        if (v0.min(v1)..=v0.max(v1)).contains(&value) {
            let angle = mapped(
                value,
                values,
                [
                    begin.into(),
                    i32::from(end) + if end < begin { 720 } else { 0 },
                ],
            );
            let source = Source::Icon(control.icon_lib().0, control.icon().0);
            self.needle(
                source,
                keying(control.opaque(), control.filter()),
                control.pivot(),
                control.pos(),
                angle,
            );
        }
    }

    pub(super) fn rtc_dial(&mut self, control: RtcDial<'_>) {
        let [.., hour, minute, second] = self.memory.array::<7>(system::CLOCK.vp).map(i32::from);
        let hands = [
            (
                control.hour_icon(),
                control.hour_pivot(),
                60 * hour + minute,
            ),
            (control.minute_icon(), control.minute_pivot(), 12 * minute),
            (control.second_icon(), control.second_pivot(), 12 * second),
        ];
        for (IconId(id), pivot, halves) in hands.into_iter().filter(|(icon, ..)| icon.0 != 0xFFFF) {
            self.needle(
                Source::Icon(control.icon_lib().0, id),
                keying(false, 0),
                pivot,
                control.pos(),
                halves,
            );
        }
    }

    pub(super) fn bit_icon(&mut self, control: BitIcon<'_>) {
        let value = self.memory.word(self.vp);
        let mask = control.bit_mask();
        let mut steps = 0;
        let runs = [
            [control.icon0_start(), control.icon0_end()],
            [control.icon1_start(), control.icon1_end()],
        ];
        for bit in (0..16).filter(|bit| (mask >> bit) & 1 == 1) {
            let state = usize::from((value >> bit) & 1);
            let along =
                i32::from(control.pitch()) * if control.arrange() >= 2 { bit } else { steps };
            let at = if control.arrange().is_multiple_of(2) {
                control.pos().moved(along, 0)
            } else {
                control.pos().moved(0, along)
            };
            let [IconId(first), IconId(last)] = runs[state];
            let frame = self.now.as_millis() / choices::BIT_FRAME.as_millis()
                % (u128::from(last.saturating_sub(first)) + 1);
            steps += 1;
            let id = match control.states()[state] {
                BitState::Nothing => continue,
                BitState::Still => first,
                BitState::Animated => first + frame as u16,
            };
            self.icon(
                control.icon_lib(),
                id,
                at,
                (keying(control.opaque(), control.filter()), Blend::Replace),
            );
        }
    }

    pub(super) fn icon_pan(&mut self, control: IconPan<'_>) {
        let library = control.icon_lib().0;
        let id = control.icon().0;
        let source = if library.0 == 0 {
            self.picture_of(id)
        } else {
            Source::Icon(library, id)
        };
        let [x, y] = self.memory.words(self.vp).map(i32::from);
        let area = control.area();
        self.painter.canvas.clip_to(area);
        self.painter.icon(
            source,
            keying(control.opaque(), control.filter()),
            area.origin().moved(-x, -y),
            Blend::Replace,
        );
    }

    pub(super) fn jpeg_overlay(&mut self, control: JpegOverlay<'_>) {
        let [0x5AA5, words] = self.memory.words(self.vp) else {
            return;
        };
        let jpeg = self.memory.bytes(after(self.vp, 2), 2 * usize::from(words));
        let Some(sprite) = self
            .painter
            .sprite_in(jpeg, keying(control.opaque(), control.filter()))
        else {
            return;
        };
        let weight = u16::from(control.brightness()) * 256 / 255;
        self.painter
            .canvas
            .clip_to(window(control.pos(), control.width(), control.height()));
        self.painter
            .canvas
            .sprite(&sprite, control.pos(), Blend::Mix([weight, 0]));
    }

    pub(super) fn batch_icon(&mut self, control: BatchIcon<'_>) {
        let source = if control.source() == 0 {
            self.backdrop
        } else {
            Source::Icon(control.icon_lib().0, control.icon().0)
        };
        for item in 0..u32::from(control.count().min(4096)) {
            let [system::GO, cutout, mode, brightness] =
                self.memory.array(after(self.vp, 2 * item))
            else {
                continue;
            };
            let Some(sprite) = self
                .painter
                .sprite(source, keying(mode & 0x80 != 0, mode & 0x3F))
            else {
                return;
            };
            let [x, y] = self.memory.words(after(control.vp_positions(), 2 * item));
            let [left, top, width, height] = self
                .memory
                .words(after(control.vp_cutouts(), 4 * u32::from(cutout)));
            let blend = if brightness == 0xFF {
                Blend::Replace
            } else {
                Blend::Mix([brightness.into(), 256 - u16::from(brightness)])
            };
            self.painter.canvas.copy(
                &sprite,
                Rect::at(point(left, top), Size::new(width, height)),
                point(x, y),
                blend,
            );
        }
    }
}

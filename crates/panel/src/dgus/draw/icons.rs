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
use crate::paint::{Blend, JpegPlace, Keying};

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
        return Keying::Opaque;
    }
    let filter = if filter == 0 {
        choices::USUAL_FILTER
    } else {
        filter
    };
    Keying::Corner(filter - 1)
}

fn blend_of(layer_mode: u8, icon: u8, back: u8) -> Blend {
    if matches!(layer_mode, 2 | 3) {
        Blend::Mix([icon.into(), back.into()])
    } else {
        Blend::Replace
    }
}

/// A value from one range to another.
fn mapped(value: i32, [from, to]: [i32; 2], [start, end]: [i32; 2]) -> i32 {
    if from == to {
        return start;
    }
    let way = i64::from(value - from) * i64::from(end - start) / i64::from(to - from);
    start + way as i32
}

/// The icon that a `variable_icon` shows for a value, if any.
pub(crate) fn icon_of(control: VariableIcon<'_>, value: u16) -> Option<u16> {
    let [min, max] = [control.value_min(), control.value_max()].map(i32::from);
    let icons = [control.icon_min().0, control.icon_max().0].map(i32::from);
    let value = i32::from(value);
    (min..=max)
        .contains(&value)
        .then(|| mapped(value, [min, max], icons) as u16)
}

/// An offset turned clockwise, to the nearest pixel.
fn turned(offset: Point, sin: f64, cos: f64) -> Point {
    let x = f64::from(offset.x);
    let y = f64::from(offset.y);
    Point {
        x: (x * cos - y * sin + 0.5).floor() as i32,
        y: (x * sin + y * cos + 0.5).floor() as i32,
    }
}

/// The mode byte of one item of a `batch_icon`.
#[derive(Clone, Copy)]
struct BatchMode(u8);

impl BatchMode {
    fn is_opaque(self) -> bool {
        self.0 & 0x80 != 0
    }

    fn filter(self) -> u8 {
        self.0 & 0x3F
    }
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
            .icon(JpegPlace::Icon(library, id), keying, at, blend)
    }

    pub(super) fn variable_icon(&mut self, control: VariableIcon<'_>) {
        if let Some(id) = icon_of(control, self.memory.word(self.vp)) {
            self.icon(control.icon_lib(), id, control.pos(), look!(control));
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
        let begin = i32::from(control.value_begin());
        let end = i32::from(control.value_end());
        let value = self
            .memory
            .part(self.vp, control.vp_part())
            .clamp(begin.min(end), begin.max(end));
        let travel = [control.pos_begin(), control.pos_end()].map(i32::from);
        let along = mapped(value, [begin, end], travel) - i32::from(control.icon_offset());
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
        let number = self
            .memory
            .number(self.vp, control.var_type().unwrap_or(VarType::I16));
        let (keying, blend) = look!(control);
        let mut icons = Vec::new();
        for character in self.spelled(number, field).chars() {
            if let Some(index) = "0123456789-.".find(character) {
                let id = control.icon_zero().0.wrapping_add(index as u16);
                icons.extend(
                    self.painter
                        .sprite(JpegPlace::Icon(control.icon_lib().0, id), keying),
                );
            }
        }
        let width = icons.iter().map(|icon| icon.bounds().width()).sum();
        let mut at = control.pos().moved(-indent(control.align(), width), 0);
        for icon in icons {
            self.painter.canvas.sprite(&icon, at, blend);
            at.x += icon.bounds().width();
        }
    }

    /// An icon turned clockwise by half degrees about its pivot, which lies at `at`.
    fn needle(&mut self, source: JpegPlace, keying: Keying, pivot: Point, at: Point, halves: i32) {
        let Some(icon) = self.painter.sprite(source, keying) else {
            return;
        };
        let (sin, cos) = libm::sincos(f64::from(halves).to_radians() / 2.0);

        // The box around the turned corners, with a pixel to spare.
        let mut area = Rect {
            x1: i32::MAX,
            y1: i32::MAX,
            x2: i32::MIN,
            y2: i32::MIN,
        };
        for x in [0, icon.bounds().x2] {
            for y in [0, icon.bounds().y2] {
                let from_pivot = Point { x, y }.moved(-pivot.x, -pivot.y);
                let corner = turned(from_pivot, sin, cos).moved(at.x, at.y);
                area.x1 = area.x1.min(corner.x - 1);
                area.y1 = area.y1.min(corner.y - 1);
                area.x2 = area.x2.max(corner.x + 1);
                area.y2 = area.y2.max(corner.y + 1);
            }
        }
        // Each pixel of the screen is turned back to find its place in the icon.
        self.painter.canvas.paint(area, |on_screen, under| {
            let from_pivot = turned(on_screen.moved(-at.x, -at.y), -sin, cos);
            icon.get(from_pivot.moved(pivot.x, pivot.y))
                .unwrap_or(under)
        });
    }

    pub(super) fn icon_rotation(&mut self, control: IconRotation<'_>) {
        const FULL_TURN: i32 = 720;
        let begin = i32::from(control.value_begin());
        let end = i32::from(control.value_end());
        let value = self.memory.part(self.vp, control.vp_part());
        if value < begin.min(end) || value > begin.max(end) {
            return;
        }
        let first_angle = i32::from(control.angle_begin());
        let mut last_angle = i32::from(control.angle_end());
        if last_angle < first_angle {
            last_angle += FULL_TURN;
        }
        let angle = mapped(value, [begin, end], [first_angle, last_angle]);
        let source = JpegPlace::Icon(control.icon_lib().0, control.icon().0);
        let keying = keying(control.opaque(), control.filter());
        self.needle(source, keying, control.pivot(), control.pos(), angle);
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
                JpegPlace::Icon(control.icon_lib().0, id),
                keying(false, 0),
                pivot,
                control.pos(),
                halves,
            );
        }
    }

    pub(super) fn bit_icon(&mut self, control: BitIcon<'_>) {
        let value = self.memory.word(self.vp);
        let is_set = |word: u16, bit: i32| word & (1 << bit) != 0;
        let [when_clear, when_set] = control.states();
        let shown_bits = (0..16).filter(|bit| is_set(control.bit_mask(), *bit));
        for (count, bit) in (0..).zip(shown_bits) {
            let steps = if control.has_gaps() { bit } else { count };
            let along = i32::from(control.pitch()) * steps;
            let at = if control.is_column() {
                control.pos().moved(0, along)
            } else {
                control.pos().moved(along, 0)
            };
            let (state, [IconId(first), IconId(last)]) = if is_set(value, bit) {
                (when_set, [control.icon1_start(), control.icon1_end()])
            } else {
                (when_clear, [control.icon0_start(), control.icon0_end()])
            };
            let frames = u128::from(last.saturating_sub(first)) + 1;
            let frame = self.now.as_millis() / choices::BIT_FRAME.as_millis() % frames;
            let id = match state {
                BitState::Nothing => continue,
                BitState::Still => first,
                BitState::Animated => first + frame as u16,
            };
            let look = (keying(control.opaque(), control.filter()), Blend::Replace);
            self.icon(control.icon_lib(), id, at, look);
        }
    }

    pub(super) fn icon_pan(&mut self, control: IconPan<'_>) {
        let library = control.icon_lib().0;
        let id = control.icon().0;
        let source = if library.0 == 0 {
            self.picture_of(id)
        } else {
            JpegPlace::Icon(library, id)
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
        let source = if control.copies_screen() {
            self.backdrop
        } else {
            JpegPlace::Icon(control.icon_lib().0, control.icon().0)
        };
        for item in 0..u32::from(control.count().min(4096)) {
            let [system::GO, cutout, mode, brightness] =
                self.memory.array(after(self.vp, 2 * item))
            else {
                continue;
            };
            let mode = BatchMode(mode);
            let Some(sprite) = self
                .painter
                .sprite(source, keying(mode.is_opaque(), mode.filter()))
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

//! The controls that follow a moving finger.

use std::time::Duration;

use dwin_core::layout::Record;
use dwin_core::{PageId, Point, Slot, Vp};
use dwin_showbin::controls::Control as Display;
use dwin_touchbin::controls::{self, Control, Drag, Rotation, SlideAdjust, SlideIcon, WordPart};
use dwin_wire::system;

use super::{Contact, is_swipe};
use crate::dgus::Dgus;
use crate::dgus::memory::after;
use crate::paint::{JpegPlace, Keying};

fn along(at: Point, is_vertical: bool) -> i32 {
    if is_vertical { at.y } else { at.x }
}

/// The value nearest to `part` of `whole` of the way.
fn nearest(part: i32, whole: i32, [start, end]: [i16; 2]) -> i32 {
    let share = if whole == 0 {
        0.0
    } else {
        (f64::from(part) / f64::from(whole)).clamp(0.0, 1.0)
    };
    (f64::from(start) + share * (f64::from(end) - f64::from(start))).round() as i32
}

fn dragged(drag: Drag<'_>, at: Point) -> i32 {
    let track = drag.track();
    let is_vertical = drag.axis() != 0;
    let [first, last] = [
        track.origin(),
        Point {
            x: track.x2,
            y: track.y2,
        },
    ]
    .map(|end| along(end, is_vertical));
    nearest(
        along(at, is_vertical) - first,
        last - first,
        [drag.start_value(), drag.end_value()],
    )
}

fn turned(ring: Rotation<'_>, at: Point) -> Option<i32> {
    let x = f64::from(at.x - ring.center().x);
    let y = f64::from(at.y - ring.center().y);
    let is_on_ring =
        (f64::from(ring.inner_radius())..=ring.outer_radius().into()).contains(&libm::hypot(x, y));
    let start = i32::from(ring.start_angle());
    let end = i32::from(ring.end_angle());
    let halves = ((libm::atan2(x, -y).to_degrees() * 2.0).round() as i32 - start).rem_euclid(720);
    let arc = if end > start {
        end - start
    } else {
        end - start + 720
    };
    (is_on_ring && halves <= arc)
        .then(|| nearest(halves, arc, [ring.start_value(), ring.end_value()]))
}

impl Dgus {
    pub(crate) fn is_tracking(&self) -> bool {
        use Control::{Drag, Rotation, SlideAdjust, SlideIcon};
        self.held().is_some_and(|(record, _)| {
            matches!(
                Control::of(&record),
                Some(Drag(_) | Rotation(_) | SlideAdjust(_) | SlideIcon(_))
            )
        })
    }

    /// Acts on where the finger is now: on the press, at each report, and on release.
    pub(super) fn track(&mut self, record: &Record) {
        let Some((_, contact)) = self.held() else {
            return;
        };
        let (vp, mode, value) = match Control::of(record) {
            Some(Control::Drag(drag)) => {
                (drag.vp(), drag.vp_mode(), Some(dragged(drag, contact.at)))
            }
            Some(Control::Rotation(ring)) => (ring.vp(), ring.vp_mode(), turned(ring, contact.at)),
            Some(Control::SlideAdjust(control)) => return self.adjust(record, control, &contact),
            Some(Control::SlideIcon(control)) => return self.pan(control, &contact),
            _ => return,
        };
        if let Some(value) = value
            && contact.stored != Some(value)
        {
            self.with_contact(|contact| contact.stored = Some(value));
            self.put_part(record, vp, WordPart::of(mode), value as u16);
        }
    }

    fn adjust(&mut self, record: &Record, control: SlideAdjust<'_>, contact: &Contact) {
        let is_vertical = control.axis() != 0;
        let pixels = i32::from(control.step_pixels().max(1));
        let units = ((along(contact.at, is_vertical) - along(contact.anchor, is_vertical))
            / pixels)
            .clamp(-255, 255);
        if units != 0 {
            self.with_contact(|contact| {
                contact.anchor = contact.anchor.moved(units * pixels, units * pixels);
            });
            self.put(
                record,
                after(control.vp(), 1),
                &[if units < 0 { 0xFF } else { 0 }, units.unsigned_abs() as u8],
            );
        }
    }

    /// How far the `icon_pan` of a variable can move along an axis.
    fn pan_room(&mut self, vp: Vp, is_vertical: bool) -> Option<i32> {
        let controls = self.live_controls(self.page);
        let pan = controls
            .iter()
            .find_map(|(_, record)| match Display::of(record) {
                Some(Display::IconPan(pan)) if Display::vp(record) == Some(vp) => Some(pan),
                _ => None,
            })?;
        let source = match pan.icon_lib().0 {
            Slot(0) => self.picture_of(PageId(pan.icon().0)),
            library => JpegPlace::Icon(library, pan.icon().0),
        };
        self.painter.canvas.begin();
        let icon = self.painter.sprite(source, Keying::Opaque);
        self.painter.problem = None;
        let whole = icon?.bounds();
        let room = Point {
            x: whole.width() - pan.area().width(),
            y: whole.height() - pan.area().height(),
        };
        Some(along(room, is_vertical).max(0))
    }

    fn pan(&mut self, control: SlideIcon<'_>, contact: &Contact) {
        let is_vertical = control.axis() != 0;
        let Some(room) = self.pan_room(control.vp(), is_vertical) else {
            return;
        };
        let origin = after(control.vp(), is_vertical.into());
        let way = along(contact.at, is_vertical) - along(contact.anchor, is_vertical);
        self.memory.set_word(
            origin,
            (i32::from(self.memory.word(origin)) - way).clamp(0, room) as u16,
        );
        self.with_contact(|contact| contact.anchor = contact.at);
    }

    /// A page may have one swipe for each axis over the same area.
    pub(super) fn swipe(&mut self, record: &Record, contact: &Contact) {
        if !matches!(Control::of(record), Some(Control::PageSlide(_))) {
            return;
        }
        let is_under = |control: &crate::Touchable| {
            is_swipe(control) && control.area.with_edges().contains(contact.start)
        };
        for control in self.responding().into_iter().filter(is_under) {
            let Some(Control::PageSlide(slide)) = Control::of(&control.record) else {
                continue;
            };
            let way = along(contact.at, slide.vertical()) - along(contact.start, slide.vertical());
            let is_quick =
                self.now - contact.since <= Duration::from_millis(40) * slide.max_time_ms().into();
            let target = controls::page(if way < 0 {
                slide.following_page()
            } else {
                slide.prev_page()
            });
            let is_far = way.abs() >= slide.min_distance().max(1).into();
            if is_quick
                && is_far
                && let Some(page) = target
            {
                self.cancel_touch();
                self.go_to(page);
                if slide.upload_page() && self.page == page {
                    self.upload(system::PAGE.vp, &page.0.to_be_bytes());
                }
                return;
            }
        }
        self.out
            .remark("the swipe was too short or too slow, or has no page in that direction");
    }
}

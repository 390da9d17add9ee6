//! Controls that follow a moving finger.

use dwin_core::layout::{Anchor, Context, Raw, Syntax, View};
use dwin_core::{PageId, Point, Rect, Vp};

use super::{Area, VP_PARTS};

/// How far the vendor's editor grows a drag's area beyond its track.
const DRAG_MARGIN: i32 = 32;
const PART: Syntax = Syntax::Words(VP_PARTS.split_at(3).0);
const AXIS: Syntax = Syntax::Words(&["horizontal", "vertical"]);

/// The spelling of "none" in the kinds that slide.
fn no_page_ffff(_: &[u8], _: &Context<'_>) -> Raw {
    vec![0xFFFF]
}

fn drag_area(record: &[u8], context: &Context<'_>) -> Raw {
    let drag = Drag::of(record);
    let screen = context.screen;
    let mut corners = drag.track().corners();
    let axis = usize::from(drag.axis() != 0);
    let edge = match screen {
        Some(screen) => [screen.width, screen.height][axis].into(),
        None => i32::MAX,
    };
    corners[axis] -= DRAG_MARGIN;
    corners[axis + 2] = (corners[axis + 2] + DRAG_MARGIN).min(edge);
    corners.map(i64::from).into()
}

fn slide_band(record: &[u8], context: &Context<'_>) -> Raw {
    let corners = Area::of(record).area().corners();
    let across = usize::from(!PageSlide::of(record).vertical());
    let last = match context.screen {
        Some(screen) => i32::from([screen.width, screen.height][across]) - 1,
        None => i32::MAX,
    };
    vec![corners[across].into(), corners[across + 2].min(last).into()]
}

dwin_core::layout! {
    /// Sets a variable by where a finger is along a track.
    pub struct Drag {
        /// Where it can be touched.
        area: Rect = at(0x02)
            .derived(drag_area, "`track`, 32 longer at each end, within the screen");
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).bits(4, 7).syntax(PART);
        /// The direction of the track.
        axis: u8 = at(0x13).bits(0, 3).syntax(AXIS).unconfirmed();
        /// The stretch of screen that maps to the values.
        track: Rect = at(0x14).required();
        /// The value at the left or top.
        start_value: i16 = at(0x1C);
        /// The value at the right or bottom.
        end_value: i16 = at(0x1E).required();
    }

    /// Sets a variable by where a finger is around a ring.
    pub struct Rotation {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).syntax(PART);
        /// The ring's centre.
        center: Point = at(0x14).anchor(Anchor::Middle).required();
        /// Its inner radius.
        inner_radius: u16 = at(0x18);
        /// Its outer radius.
        outer_radius: u16 = at(0x1A).required();
        /// Degrees at which the range starts. Where zero lies is unknown.
        start_angle: u16 = at(0x1C).scaled(0.5).range(0, 720);
        /// The value there.
        start_value: i16 = at(0x1E);
        /// Degrees at which it ends.
        end_angle: u16 = at(0x21).scaled(0.5).range(0, 720).required();
        /// The value there.
        end_value: i16 = at(0x23).required();
    }

    /// Reports how far a finger slides, at `vp` + 1.
    pub struct SlideAdjust {
        /// Two words.
        vp: Vp = at(0x11).required();
        /// The direction.
        axis: u8 = at(0x13).syntax(AXIS);
        /// Pixels for one step.
        step_pixels: u8 = at(0x14).default(1);
    }

    /// Changes page with a swipe. It may lie over other controls.
    pub struct PageSlide {
        /// The page on one side.
        prev_page: PageId = at(0x11).derived(no_page_ffff, "no page");
        /// The page on the other.
        following_page: PageId = at(0x13).derived(no_page_ffff, "no page");
        /// The strip that moves: y1 and y2, or x1 and x2 when vertical.
        band: [u16; 2] = at(0x15).derived(slide_band, "that of `area`, within the screen");
        /// The longest gesture.
        max_time_ms: u8 = at(0x19).scaled(40.0).default(25);
        /// The shortest gesture, in pixels.
        min_distance: u16 = at(0x1A).default(50);
        /// Swipe up and down.
        vertical: bool = at(0x1C).bit(7).unconfirmed();
        /// Send the new page's id to the host.
        upload_page: bool = at(0x1C).bits(0, 6);
        /// Pixels a cycle after release; 0 for no animation.
        end_animation: u8 = at(0x1D);
    }

    /// Drives an `icon_pan` display over the same area.
    pub struct SlideIcon {
        /// The page to switch to.
        next_page: PageId = at(0x0A).derived(no_page_ffff, "no page");
        /// The page shown while pressed.
        press_page: PageId = at(0x0C).derived(no_page_ffff, "no page");
        /// That of the display; four words.
        vp: Vp = at(0x11).required();
        /// The direction.
        axis: u8 = at(0x13).syntax(AXIS);
        /// Probably a page with controls for the icons; 0 for none.
        icon_page: PageId = at(0x14);
        /// Written by the vendor's editor, though its guide reserves the byte.
        speed: u8 = at(0x16);
    }
}

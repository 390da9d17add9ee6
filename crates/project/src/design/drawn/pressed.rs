//! The picture from which a panel takes a button's area while the button is pressed.

use dwin_core::{Color, Point, Rect, Result};
use dwin_picture::Picture;

use super::{Artwork, Button, Files, Order, Page, PressedPage, Pressing, keying};

/// A JPEG's blocks have at most this side. A button's surroundings are kept up to their edges, so
/// that the blank rest does not bleed into it.
const BLOCK: i32 = 16;

const BLANK: Color = Color([128; 3]);

/// A pressed button moves this many 256ths of the way to black, or to white.
const DARKENING: u32 = 64;
const LIGHTENING: u32 = 36;

/// A button that is brighter than this gets darker, and any other gets lighter.
const BRIGHT: u8 = 100;

/// An element that covers less of its box than one part in this many is an outline or a symbol.
const LEAST_FILL: usize = 2;

fn whole_blocks(area: Rect) -> Rect {
    let down = |edge: i32| edge.div_euclid(BLOCK) * BLOCK;
    Rect {
        x1: down(area.x1),
        y1: down(area.y1),
        x2: down(area.x2) + BLOCK,
        y2: down(area.y2) + BLOCK,
    }
}

/// How much a rounded rectangle that fills a box covers each of its pixels.
fn rounded_coverage(area: Rect) -> Vec<u8> {
    let radius = (area.width().min(area.height()) as f32 / 5.0).max(1.0);
    let beyond = |at: i32, length: i32| {
        ((at as f32 + 0.5 - length as f32 / 2.0).abs() - (length as f32 / 2.0 - radius)).max(0.0)
    };
    let mut coverage = Vec::new();
    for y in 0..area.height() {
        for x in 0..area.width() {
            let across = beyond(x, area.width());
            let down = beyond(y, area.height());
            let inside = radius + 0.5 - (across * across + down * down).sqrt();
            coverage.push((255.0 * inside.clamp(0.0, 1.0)) as u8);
        }
    }
    coverage
}

/// A button that is lighter or darker wherever its shape covers it.
fn tinted(button: &Picture, coverage: &[u8]) -> Picture {
    let covered = button
        .colors()
        .zip(coverage)
        .filter(|(_, level)| **level >= 128);
    let is_bright = keying::brightness(keying::mean(covered.map(|(color, _)| color))) > BRIGHT;
    let (towards, tint) = if is_bright {
        (0, DARKENING)
    } else {
        (255, LIGHTENING)
    };

    let mut pressed = button.clone();
    for (pixel, level) in pressed.rgb_mut().chunks_mut(3).zip(coverage) {
        let share = tint * u32::from(*level) / 255;
        for channel in pixel {
            *channel = ((u32::from(*channel) * (256 - share) + towards * share) / 256) as u8;
        }
    }
    pressed
}

/// The two pictures of a page.
struct Pictures {
    usual: Picture,
    /// With the pressed looks that the drawing itself has, if it has any.
    own: Option<Picture>,
}

impl Pictures {
    fn screen(&self) -> Rect {
        Rect::at(Point::ORIGIN, self.usual.size())
    }

    /// The pressed look of one area. `shape` gives how much the button covers each pixel of it.
    fn pressed(
        &self,
        area: Rect,
        pressing: Pressing,
        shape: impl FnOnce() -> Option<Vec<u8>>,
    ) -> Option<Picture> {
        let usual = self.usual.cropped(area);
        let own = self.own.as_ref().map(|own| own.cropped(area));
        if own.as_ref().is_some_and(|own| *own != usual) {
            return own;
        }
        if pressing != Pressing::Auto || area.is_empty() {
            return None;
        }
        let is_filled = |coverage: &Vec<u8>| {
            LEAST_FILL * coverage.iter().filter(|level| **level >= 128).count() >= coverage.len()
        };
        let coverage = shape()
            .filter(is_filled)
            .unwrap_or_else(|| rounded_coverage(area));
        Some(tinted(&usual, &coverage))
    }

    fn page(
        &self,
        order: &Order,
        shape: impl Fn(&Button, Rect) -> Option<Vec<u8>>,
        files: &mut Files,
    ) -> Result<Option<PressedPage>> {
        let mut looks = Vec::new();
        let mut has_button = Vec::new();
        for button in &order.buttons {
            let area = button.area.within(self.screen());
            let look = self.pressed(area, order.pressing, || shape(button, area));
            has_button.push(look.is_some());
            looks.extend(look.map(|look| (area, look)));
        }
        if looks.is_empty() {
            return Ok(None);
        }

        let mut picture = Picture::plain(self.usual.size(), BLANK);
        for (area, _) in &looks {
            let blocks = whole_blocks(*area).within(self.screen());
            picture.paste(&self.usual.cropped(blocks), blocks.origin());
        }
        // Where areas overlap, the earlier control gets the touch, so it is pasted last.
        for (area, look) in looks.iter().rev() {
            picture.paste(look, area.origin());
        }
        Ok(Some(PressedPage {
            picture: files.add(picture.to_png()?),
            has_button,
        }))
    }
}

/// The pressed looks of a page that is no drawing.
pub(in crate::design) fn of_plain_picture(
    usual: Picture,
    order: &Order,
) -> Result<(Artwork, Files)> {
    let mut files = Files::default();
    let pressed = Pictures { usual, own: None }.page(order, |_, _| None, &mut files)?;
    Ok((
        Artwork {
            pressed,
            ..Artwork::default()
        },
        files,
    ))
}

impl Page<'_> {
    pub(super) fn pressed(&self, files: &mut Files) -> Result<Option<PressedPage>> {
        if self.order.buttons.is_empty() {
            return Ok(None);
        }
        let part_of = |button: &Button| {
            self.drawing
                .named(button.element.as_ref()?)
                .first()
                .copied()
        };
        let screen = self.base.screen();

        let mut own = None;
        let follows_rules =
            self.order.pressing >= Pressing::Rules && self.drawing.has_active_rules();
        if follows_rules || self.drawing.has_pressed_layer() {
            let mut changes = self.blanking.clone();
            let active = self
                .order
                .buttons
                .iter()
                .filter(|_| follows_rules)
                .filter_map(part_of);
            changes.pressed = Some(active.collect());
            own = Some(self.drawing.view(&changes)?.picture(screen));
        }

        let shape =
            |button: &Button, area: Rect| Some(self.base.layer(part_of(button)?, area)?.coverage());
        Pictures {
            usual: self.base.picture(screen),
            own,
        }
        .page(self.order, shape, files)
    }
}

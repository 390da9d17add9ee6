//! Icons that are cut from the page itself, and so are right on any background.

use dwin_core::{Rect, Result};
use dwin_picture::Picture;

use super::keying::{self, Cut};
use super::{Files, Run};

/// The box from which a run of icons is cut.
#[derive(Clone, Copy)]
pub(super) struct Cutout {
    pub(super) area: Rect,
    /// If not, the icons are keyed, so that a pressed look or a value shows through them.
    is_opaque: bool,
}

impl Cutout {
    pub(super) fn of(ink: Rect, is_opaque: bool) -> Self {
        let mut area = ink;
        if !is_opaque {
            // The panel takes the key from the top left, so the top row must be blank.
            area.y1 -= 1;
        }
        Cutout { area, is_opaque }
    }

    /// The run for some pictures of the box. `beneath` is the box without what they draw.
    pub(super) fn run(
        self,
        mut icons: Vec<Picture>,
        beneath: &Picture,
        files: &mut Files,
    ) -> Result<Run> {
        if !self.is_opaque {
            let cuts: Vec<Cut<'_>> = icons.iter().map(|drawn| Cut { drawn, beneath }).collect();
            let key = keying::choose_key(&cuts);
            icons = cuts.into_iter().map(|cut| cut.keyed(key)).collect();
        }
        Ok(Run {
            icons: files.add_icons(&icons)?,
            is_opaque: self.is_opaque,
        })
    }
}

//! One page: its background, then its controls in order.

use std::collections::BTreeSet;

use dwin_core::layout::Record;
use dwin_core::{Color, Platform, Point, Rect, Report, Rotation, Severity, Size, Slot};
use dwin_picture::Picture;
use dwin_sdlayout::{Checked, FileKind};
use dwin_showbin::Memory;

use crate::canvas::Canvas;
use crate::text::Fonts;

/// For pages whose picture is not in the set.
const NO_PICTURE: Color = Color([40, 40, 40]);
const FALLBACK_SCREEN: Size = Size::new(800, 480);
const MARKER: Color = Color([255, 0, 255]);

/// Everything that drawing a page needs.
pub(crate) struct Scene<'a> {
    pub(crate) checked: &'a Checked,
    pub(crate) memory: Memory,
    pub(crate) fonts: Fonts<'a>,
    /// How far to turn stored pages counter-clockwise.
    turn: Rotation,
}

/// What became of a control.
pub(crate) enum Drawn {
    Done,
    /// An icon or a font is not in the set.
    Lacks(String),
    /// It is of another kind.
    NotMine,
}

fn opposite(rotation: Rotation) -> Rotation {
    match rotation {
        Rotation::R90 => Rotation::R270,
        Rotation::R270 => Rotation::R90,
        same => same,
    }
}

impl<'a> Scene<'a> {
    pub(crate) fn new(checked: &'a Checked) -> Self {
        let contents = &checked.contents;
        let is_loaded = contents.config.as_ref().is_none_or(|config| config.loads_vars());
        let memory = contents.memory.clone().filter(|_| is_loaded).unwrap_or_default();
        // A T5UIC1's pictures are stored turned. So are the pages of a few other sets, which their touch areas give away.
        let areas =
            || contents.touch.iter().flat_map(|touch| touch.records()).filter_map(dwin_touchbin::area);
        let stored = contents
            .background()
            .and_then(|pages| dwin_picture::Jpeg::parse(&pages.entries.first()?.data).ok())
            .map(|jpeg| jpeg.size());
        let only_fits_turned = |size: Size| {
            areas().any(|area| area.passes(size))
                && !areas().any(|area| area.passes(size.turned(contents.rotation())))
        };
        let turn = match checked.set.target().platform() {
            Platform::T5uic1 => opposite(contents.rotation()),
            _ if stored.is_some_and(only_fits_turned) => contents.rotation(),
            _ => Rotation::R0,
        };
        Scene { checked, memory, fonts: Fonts::new(&checked.set), turn }
    }

    fn controls(&self) -> &[Record] {
        self.checked.contents.display.as_ref().map_or(&[], |display| display.records())
    }

    /// Every page that has a picture or a control.
    pub(crate) fn page_ids(&self) -> Vec<u16> {
        let contents = &self.checked.contents;
        let touch = contents.touch.iter().flat_map(|touch| touch.records());
        let mut ids: BTreeSet<u16> =
            self.controls().iter().chain(touch).map(|record| record.page().0).collect();
        ids.extend(contents.background().iter().flat_map(|pages| &pages.entries).map(|entry| entry.id));
        ids.extend(self.checked.set.loaded().filter_map(|(kind, _)| {
            if let FileKind::Picture(slot) = kind { u16::try_from(slot.0).ok() } else { None }
        }));
        ids.into_iter().collect()
    }

    fn background(&self, id: u16, report: &mut Report) -> Option<Picture> {
        let contents = &self.checked.contents;
        let replacement =
            contents.config.as_ref().and_then(|config| contents.libraries.get(&config.replacement()?));
        let decoded =
            match replacement.into_iter().chain(contents.background()).find_map(|pages| pages.get(id)) {
                Some(entry) => Picture::from_jpeg(&entry.data),
                None => self
                    .checked
                    .set
                    .find(FileKind::Picture(Slot(id.into())))?
                    .bytes()
                    .and_then(|bytes| Picture::from_jpeg(&bytes)),
            };
        let picture = report.take(
            decoded.map_err(|error| error.about(format_args!("page {id}")).at_most(Severity::Warning)),
        )?;
        Some(if self.turn == Rotation::R0 { picture } else { picture.turned(self.turn) })
    }

    pub(crate) fn draw(&self, id: u16, report: &mut Report) -> Picture {
        let blank = || {
            let screen = self
                .checked
                .screen
                .filter(|size| dwin_core::limits::picture(size.width.into(), size.height.into()).is_ok());
            Picture::from_fn(screen.unwrap_or(FALLBACK_SCREEN), |_, _| NO_PICTURE)
        };
        let mut canvas = Canvas(self.background(id, report).unwrap_or_else(blank));
        for record in self.controls().iter().filter(|record| record.page().0 == id) {
            if record.get::<dwin_core::Vp>("vp").is_some_and(|vp| vp.0 >= 0xFF00) {
                continue;
            }
            let drawn = match self.draw_icons(record, &mut canvas) {
                Drawn::NotMine => self.draw_text(record, &mut canvas),
                drawn => drawn,
            };
            match drawn {
                Drawn::Done => {}
                Drawn::Lacks(what) => self.mark(record, &format!("no {what}"), &mut canvas),
                Drawn::NotMine => self.mark(record, record.kind_name(), &mut canvas),
            }
        }
        canvas.0
    }

    /// A labelled, dashed outline for what cannot be drawn.
    fn mark(&self, record: &Record, label: &str, canvas: &mut Canvas) {
        let around = |Point { x, y }| Rect { x1: x, y1: y, x2: x + 6 * label.len() as i32 + 4, y2: y + 16 };
        let Some(area) = record.get::<Rect>("area").or(record.get::<Point>("pos").map(around)) else {
            return;
        };
        canvas.outline(area, |x, y| ((x + y) / 3 % 2 == 0).then_some(MARKER));
        self.fonts.label(label, Point { x: area.x1 + 2, y: area.y1 + 2 }, MARKER, canvas);
    }
}

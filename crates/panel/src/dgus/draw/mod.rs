//! The picture, which is a function of the page, the memory and a few counters.

mod figures;
mod graphics;
mod icons;
mod lettering;
mod numbers;
mod remarks;
mod text;

use std::time::Duration;

use dwin_core::layout::View;
use dwin_core::{Code, Color, PageId, Point, Rect, Rotation, Size, Vp};

use dwin_showbin::controls::{Control, Head};
use dwin_wire::system;

pub(crate) use self::icons::icon_of;
pub(super) use self::lettering::{Line, Paragraph, Pitch};
use super::Dgus;
use super::memory::{Memory, RecordBytes, as_record};
use super::motion::{ControlId, Motion};
use crate::Shown;
use crate::paint::{Blend, Canvas, JpegPlace, Keying, Marks, NO_PICTURE, Painter};

const MARKER: Color = Color([255, 0, 255]);
/// The filter of the pointer icon.
const POINTER_FILTER: u8 = 8;

/// What drawing one control needs.
struct Scene<'a> {
    painter: &'a mut Painter,
    memory: &'a Memory,
    motion: &'a Motion,
    now: Duration,
    place: ControlId,
    vp: Vp,
    /// Where the picture of any page is, given that of the page shown.
    backdrop: JpegPlace,
}

impl Scene<'_> {
    fn picture_of(&self, page: u16) -> JpegPlace {
        match self.backdrop {
            JpegPlace::Page(library, _, turn) => JpegPlace::Page(library, page, turn),
            other => other,
        }
    }

    /// A labelled, dashed outline for a kind whose drawing is unknown.
    fn outline(&mut self, area: Rect, kind: &str) {
        let is_dash = |Point { x, y }| {
            (x == area.x1 || y == area.y1 || x == area.x2 - 1 || y == area.y2 - 1)
                && (x + y) / 3 % 2 == 0
        };
        self.painter
            .canvas
            .paint(area, |at, under| if is_dash(at) { MARKER } else { under });
        self.painter
            .label(kind, area.origin().moved(2, 2), 6, MARKER);
        self.painter.complain(|| {
            Code::NotDrawn.note("only its outline is drawn", "look at it on a real panel")
        });
    }

    fn draw(&mut self, control: Control<'_>) {
        match control {
            Control::VariableIcon(control) => self.variable_icon(control),
            Control::AnimationIcon(control) => self.animation_icon(control),
            Control::Slider(control) => self.slider(control),
            Control::ArtisticNumber(control) => self.artistic_number(control),
            Control::IconRotation(control) => self.icon_rotation(control),
            Control::BitIcon(control) => self.bit_icon(control),
            Control::IconPan(control) => self.icon_pan(control),
            Control::JpegOverlay(control) => self.jpeg_overlay(control),
            Control::BatchIcon(control) => self.batch_icon(control),
            Control::RtcDial(control) => self.rtc_dial(control),
            Control::Number(control) => self.number(control),
            Control::Hex(control) => self.hex(control),
            Control::RtcText(control) => self.rtc_text(control),
            Control::DataWindow(control) => self.data_window(control),
            Control::Roller(control) => self.roller(control),
            Control::Text(control) => self.text(control),
            Control::ScalableText(control) => self.scalable_text(control),
            Control::ScrollText(control) => self.scroll_text(control),
            Control::Curve(control) => self.curve(control),
            Control::Graphics(control) => self.graphics(control),
            Control::ProgressBar(control) => self.progress_bar(control),
            Control::AreaScroll(control) => self.area_scroll(control),
            Control::QrCode(control) => self.qr_code(control),
            Control::AreaBrightness(control) => self.area_brightness(control),
            Control::GtfText(text) => self.outline(text.area(), control.name()),
            Control::Video(video) => self.outline(
                icons::window(video.pos(), video.width(), video.height()),
                control.name(),
            ),
            _ => {}
        }
    }
}

/// Where a control that drew nothing would draw, as far as its record tells.
fn room_of(page: PageId, record: &RecordBytes) -> Option<Rect> {
    let record = as_record(page, record)?;
    record
        .get("area")
        .or_else(|| Some(Rect::at(record.get("pos")?, Size::new(24, 24))))
}

/// What tells one problem of a picture from another: its control and its cause.
fn problem_key(shown: &Shown) -> Option<(ControlId, &str)> {
    let problem = shown.problem.as_ref()?;
    Some((
        (shown.page, shown.index),
        problem.cause().unwrap_or(&problem.message),
    ))
}

impl Dgus {
    /// Draws the screen, unless that is stopped, and tells of problems that the last picture did
    /// not have.
    pub(super) fn redraw(&mut self) {
        if self.is_frozen {
            return;
        }
        let turn = self.turn();
        let before = std::mem::take(&mut self.shown);
        if self.painter.canvas.picture.size() != self.setup.screen.turned(turn) {
            self.painter.canvas = Canvas::new(self.setup.screen.turned(turn));
        }
        self.painter.canvas.begin();
        self.compose();
        if self.painter.canvas.is_spent() {
            self.painter.complain(|| {
                Code::Limit.warning(
                    "the page is too much to draw",
                    "check the values behind its controls",
                )
            });
            self.note_rest();
        }
        self.turned = (turn != Rotation::R0).then(|| self.painter.canvas.picture.turned(turn));
        let known: Vec<_> = before.iter().filter_map(problem_key).collect();
        for shown in &self.shown {
            if let Some(problem) = &shown.problem
                && problem_key(shown).is_some_and(|key| !known.contains(&key))
            {
                self.out.find(problem.clone());
            }
        }
    }

    /// Keeps a problem that is no control's.
    fn note_rest(&mut self) {
        self.painter.canvas.take_marks();
        if let problem @ Some(_) = self.painter.problem.take() {
            self.shown.push(Shown {
                page: self.page,
                index: usize::MAX,
                area: None,
                is_drawn: false,
                problem,
            });
        }
    }

    /// Draws the picture of the page, or the frame that a slideshow shows in its place.
    fn draw_backdrop(&mut self) -> JpegPlace {
        let backdrop = match self.slideshow.and_then(|show| show.backdrop()) {
            Some((library, id)) => JpegPlace::Page(library, id, self.setup.turn),
            None => self.picture_of(self.page),
        };
        let screen = self.painter.canvas.bounds();
        match self.painter.sprite(backdrop, Keying::Opaque) {
            Some(picture) => {
                if picture.bounds().within(screen) != screen {
                    self.painter.canvas.fill(screen, Color::BLACK);
                }
                self.painter
                    .canvas
                    .sprite(&picture, Point::ORIGIN, Blend::Replace);
            }
            None => self.painter.canvas.fill(screen, NO_PICTURE),
        }
        if self.lacks_pages() {
            self.painter.problem = None;
        }
        backdrop
    }

    fn compose(&mut self) {
        let backdrop = self.draw_backdrop();
        self.draw_pressed_control();
        self.note_rest();

        let controls = self.live_controls(self.page);
        let is_on_top =
            |(_, record): &&(usize, RecordBytes)| self.has_popup() && Head::of(record).on_popup();
        let (above, below): (Vec<&(usize, RecordBytes)>, Vec<_>) =
            controls.iter().partition(is_on_top);
        for (index, record) in below {
            self.draw_control((self.page, *index), record, backdrop);
        }
        self.draw_popup();
        self.note_rest();
        for (index, record) in above {
            self.draw_control((self.page, *index), record, backdrop);
        }
        self.draw_echo();
        self.note_rest();

        if let Some(page) = self.overlaid_page() {
            for (index, record) in &self.live_controls(page) {
                self.draw_control((page, *index), record, backdrop);
            }
        }
        if let Some([library]) = self.in_force(system::POINTER) {
            let [_, icon, x, y] = self.memory.words(system::POINTER.vp);
            let keying = icons::keying(false, POINTER_FILTER);
            self.painter.icon(
                JpegPlace::Icon(dwin_core::Slot(library.into()), icon),
                keying,
                icons::point(x, y),
                Blend::Replace,
            );
            self.note_rest();
        }
    }

    /// Tells of ignored keys the first time that a control is drawn, and of drawing off the screen.
    fn remark_on(
        &mut self,
        place @ (page, index): ControlId,
        record: &RecordBytes,
        wanted: Option<Rect>,
    ) {
        if self.drawn_controls.insert(place)
            && let Some(record) = as_record(page, record)
        {
            for note in remarks::ignored_keys(&record) {
                self.note_once(note);
            }
        }
        let screen = self.painter.canvas.bounds();
        // Real projects end their boxes one past the screen.
        if wanted.is_some_and(|wanted| wanted.within(screen.with_edges()) != wanted)
            && let Some(control) = Control::of(record)
            && let Some(stored) = as_record(page, &self.displays[&page][index])
            && let Some(live) = as_record(page, record)
            && let Some(warning) = remarks::off_screen(control, &stored, &live, screen)
        {
            self.painter.complain(|| warning);
        }
    }

    fn draw_control(
        &mut self,
        place @ (page, index): ControlId,
        record: &RecordBytes,
        backdrop: JpegPlace,
    ) {
        let Some(control) = Control::of(record) else {
            return;
        };
        let vp = Control::vp(record);
        let memory = &self.memory;
        let motion = &self.motion;
        let mut scene = Scene {
            painter: &mut self.painter,
            memory,
            motion,
            now: self.now,
            place,
            vp: vp.unwrap_or(Vp(0)),
            backdrop,
        };
        scene.draw(control);
        let Marks { drawn, wanted } = self.painter.canvas.take_marks();
        self.remark_on(place, record, wanted);
        let area = drawn.or_else(|| room_of(page, record));
        let problem = self.painter.problem.take().map(|problem| match vp {
            Some(vp) => problem.about(format_args!("{} of {vp} on page {page}", control.name())),
            None => problem.about(format_args!("{} on page {page}", control.name())),
        });
        self.shown.push(Shown {
            page,
            index,
            area,
            is_drawn: drawn.is_some(),
            problem,
        });
    }
}

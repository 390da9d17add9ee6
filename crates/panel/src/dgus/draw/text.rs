//! The controls that show stored text.

use dwin_core::{Code, Color, Encoding, Point, Size, count};
use dwin_showbin::controls::{RunState, ScalableText, ScrollText, Text};

use super::Scene;
use super::lettering::{Line, Paragraph, Pitch, codes, faces, indent};
use crate::dgus::motion::scroll_bytes;

/// A text takes at most 2 K words.
const MOST_BYTES: usize = 4096;

/// The values of `direction` with which a `scroll_text` does not move leftwards.
const RIGHTWARDS: u8 = 1;
const UPWARDS: u8 = 2;

/// How far moving content has come into a box, which it enters at one side and leaves at the other.
fn scroll_offset(travelled: u64, room: i32, content: i32) -> i32 {
    (travelled % (room + content).max(1) as u64) as i32
}

impl Scene<'_> {
    pub(super) fn text(&mut self, control: Text<'_>) {
        let encoding = control.encoding().unwrap_or(Encoding::Gbk);
        let cell = Size::new(control.font_width().into(), control.font_height().into());
        let codes = codes(
            self.memory
                .bytes(self.vp, MOST_BYTES.min(control.max_bytes().into())),
            encoding,
        );
        let pitch = if control.spacing_flag() {
            Pitch::Proportional
        } else {
            Pitch::Fixed
        };
        let line = Line::new(
            self.painter,
            &codes,
            faces([control.font0().0, control.font1().0], encoding, cell),
            pitch,
        );
        let style = Paragraph {
            area: control.area(),
            start: control.pos(),
            height: cell.height.into(),
            line_gap: control.line_gap(),
            align: control.align(),
            is_centered_down: control.v_center(),
        };
        self.paragraph(
            &line.styled(16, control.char_gap()),
            &style,
            control.color(),
        );
    }

    /// Draws lines in a box, and tells of characters for which the box has no room.
    fn paragraph(&mut self, line: &Line, style: &Paragraph, color: Color) {
        let left_out = line.paragraph(&mut self.painter.canvas, style, color);
        if left_out > 0 {
            let message = format!(
                "the box has no room for the last {}",
                count(left_out, "character")
            );
            let help = "make the `area` larger or the font smaller, or shorten the text";
            self.painter
                .complain(|| Code::TextCut.warning(message, help).because("a small box"));
        }
    }

    pub(super) fn scalable_text(&mut self, control: ScalableText<'_>) {
        let bytes = self
            .memory
            .bytes(self.vp, MOST_BYTES.min(control.max_bytes().into()));
        let font = control.font().0;
        if [Encoding::EightBit, Encoding::Unicode]
            .iter()
            .all(|encoding| codes(bytes, *encoding).is_empty())
        {
            return;
        }
        let Some(face) = self.painter.gray_face(font) else {
            let message = format!("there is no grey font {font}");
            return self
                .painter
                .complain(|| Code::MissingFont.warning(message, "add a font of the kind `gray`"));
        };
        let line = Line::new(
            self.painter,
            &codes(bytes, face.encoding),
            |_| face,
            Pitch::Fixed,
        );
        let scale = control.scale().into();
        let style = Paragraph {
            area: control.area(),
            start: control.pos(),
            height: i32::from(face.cell.height) * scale / 16,
            line_gap: control.line_gap(),
            align: control.align(),
            is_centered_down: false,
        };
        self.paragraph(
            &line.styled(scale, control.char_gap()),
            &style,
            control.color(),
        );
    }

    pub(super) fn scroll_text(&mut self, control: ScrollText<'_>) {
        let encoding = control.encoding().unwrap_or(Encoding::Gbk);
        let area = control.area();
        let cell = Size::new(control.font_width().into(), control.font_height().into());
        let codes = codes(scroll_bytes(self.memory, self.vp), encoding);
        let pitch = if control.spacing_flag() {
            Pitch::Fixed
        } else {
            Pitch::Proportional
        };
        let line = Line::new(
            self.painter,
            &codes,
            faces([control.font0().0, control.font1().0], encoding, cell),
            pitch,
        );
        let line = line.styled(16, control.char_gap());
        let travelled = self.motion.travelled(self.place);
        let room = area.width();
        let width = line.width();
        let is_moving = match control.state() {
            Some(RunState::Off) => return,
            _ if self.motion.is_posed => false,
            Some(RunState::Normal) => width > room,
            Some(RunState::Paused) => width > room && travelled > 0,
            Some(RunState::Always) => true,
            Some(RunState::Static) | None => false,
        };
        let at = match control.direction() {
            _ if !is_moving => area
                .origin()
                .moved(indent(control.align(), (room - width).max(0)), 0),
            RIGHTWARDS => area
                .origin()
                .moved(scroll_offset(travelled, room, width) - width, 0),
            UPWARDS => Point {
                x: area.x1,
                y: area.y2 - scroll_offset(travelled, area.height(), cell.height.into()),
            },
            _ => Point {
                x: area.x2 - scroll_offset(travelled, room, width),
                y: area.y1,
            },
        };
        // Real boxes are often lower than their font.
        let bottom = if control.direction() == UPWARDS {
            area.y2
        } else {
            area.y2.max(area.y1 + i32::from(cell.height))
        };
        self.painter
            .canvas
            .clip_to(dwin_core::Rect { y2: bottom, ..area });
        line.draw(&mut self.painter.canvas, at, control.color());
    }
}

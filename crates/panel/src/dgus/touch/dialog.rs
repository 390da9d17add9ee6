//! An open menu or entry, and what its keys do.

use dwin_core::layout::Record;
use dwin_core::{PageId, Point, Rect, Vp};
use dwin_touchbin::controls::Control;

use super::direct::Part;
use super::entry::{Outcome, TextField, Typed};
use crate::dgus::Dgus;

const POPUP: u8 = 0x01;
const BUILT_IN: u8 = 0x0F;

/// A part of another page that lies on this one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Popup {
    pub(super) page: PageId,
    pub(super) area: Rect,
    pub(super) at: Point,
    pub(super) transparency: u8,
}

impl Popup {
    /// Where an area of its page lies on the screen, if it shows.
    pub(super) fn place(self, area: Rect) -> Option<Rect> {
        let part = area.within(self.area);
        let across = self.at.x - self.area.x1;
        let down = self.at.y - self.area.y1;
        (!part.is_empty()).then_some(Rect {
            x1: part.x1 + across,
            y1: part.y1 + down,
            x2: part.x2 + across,
            y2: part.y2 + down,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Dialog {
    /// The control that opened it.
    pub(super) record: Record,
    source: u8,
    popup: Popup,
    pub(super) typed: Typed,
    /// A word to put back at the end.
    busy: Option<(Vp, u16)>,
}

impl Dialog {
    pub(super) fn popup(&self) -> Option<Popup> {
        (self.source != 0 && !self.is_built_in()).then_some(self.popup)
    }

    pub(super) fn is_built_in(&self) -> bool {
        self.source == BUILT_IN
    }
}

impl Dgus {
    pub(crate) fn has_popup(&self) -> bool {
        self.dialog
            .as_ref()
            .is_some_and(|dialog| dialog.source != 0)
    }

    /// Opens a control's menu or entry, if it has one.
    pub(super) fn open(&mut self, record: &Record) {
        let popup = |page, area, at, transparency| Popup {
            page,
            area,
            at,
            transparency,
        };
        let (source, popup, busy) = match Control::of(record) {
            Some(Control::PopupMenu(menu)) => (
                POPUP,
                popup(
                    menu.menu_page(),
                    menu.menu_area(),
                    menu.menu_pos(),
                    menu.transparency(),
                ),
                None,
            ),
            Some(Control::DataInput(input)) => {
                let busy = input
                    .busy_enable()
                    .then(|| (input.busy_vp(), input.busy_value()));
                (
                    input.kb_source(),
                    popup(
                        input.kb_page(),
                        input.kb_area(),
                        input.kb_pos(),
                        input.kb_transparency(),
                    ),
                    busy,
                )
            }
            Some(Control::TextInput(input)) => (
                input.kb_source(),
                popup(
                    input.kb_page(),
                    input.kb_area(),
                    input.kb_pos(),
                    input.kb_transparency(),
                ),
                None,
            ),
            Some(Control::GbkInput(input)) => (
                input.kb_source(),
                popup(input.kb_page(), input.kb_area(), input.kb_pos(), 0),
                None,
            ),
            _ => return,
        };
        let field = TextField::of(record);
        let existing = field
            .filter(|field| field.edits)
            .map(|field| self.memory.bytes(field.vp, field.most));
        let old = busy.map(|(vp, _)| (vp, self.memory.word(vp)));
        self.dialog = Some(Dialog {
            record: record.clone(),
            source,
            popup,
            typed: Typed::new(existing.unwrap_or_default()),
            busy: old,
        });
        if let Some(status) = field.and_then(|field| field.status) {
            self.store(status, &[0]);
        }
        if let Some((vp, value)) = busy {
            self.store(vp, &value.to_be_bytes());
        }
    }

    pub(super) fn close(&mut self) {
        if let Some((vp, old)) = self.dialog.take().and_then(|dialog| dialog.busy) {
            self.store(vp, &old.to_be_bytes());
        }
    }

    /// Gives a key to the open dialog, if there is one.
    pub(super) fn key(&mut self, code: u16) {
        let Some(Dialog { record, typed, .. }) = &mut self.dialog else {
            return;
        };
        let (record, field) = (record.clone(), TextField::of(record));
        let outcome = match (Control::of(&record), field) {
            (Some(Control::PopupMenu(menu)), _) => match code {
                0..=0xFE => Outcome::Part(menu.vp(), Part::of(menu.vp_mode()), code),
                0xFF => Outcome::Cancel,
                _ => Outcome::Open,
            },
            (Some(Control::DataInput(input)), _) => typed.number_key(input, code),
            (_, Some(field)) => typed.text_key(field, code),
            _ => Outcome::Cancel,
        };
        let length = if matches!(outcome, Outcome::Words(..)) {
            typed.text.len() as u8
        } else {
            0
        };
        if matches!(outcome, Outcome::Open) {
            return;
        }
        self.close();
        match outcome {
            Outcome::Part(vp, part, value) => self.put_part(&record, vp, part, value),
            Outcome::Words(vp, bytes) => self.put(&record, vp, &bytes),
            Outcome::Open | Outcome::Cancel => {}
        }
        if let Some(status) = field.and_then(|field| field.status) {
            self.store(status, &[0x5A, length]);
        }
    }
}

//! An open menu or entry, and what its keys do.

use dwin_core::layout::Record;
use dwin_core::{PageId, Point, Rect, Vp};
use dwin_touchbin::controls::{Control, KeyboardSource, WordPart};
use dwin_wire::system::GO;

use super::entry::{Outcome, TextField, Typed, cancelled};
use crate::OpenDialog;
use crate::dgus::Dgus;

/// The key of a menu that closes it and stores nothing.
const MENU_CANCEL: u16 = 0xFF;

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
        if part.is_empty() {
            return None;
        }
        Some(part.moved(self.at.x - self.area.x1, self.at.y - self.area.y1))
    }
}

/// Where the keys of a dialog are.
#[derive(Clone, Copy, Debug)]
enum Keys {
    OnPage,
    OnPopup(Popup),
    BuiltIn,
}

impl Keys {
    /// Those of an input control. A `kb_source` that has no meaning is taken for a pop-up.
    fn of_input(source: u8, popup: Popup) -> Self {
        match KeyboardSource::of(source) {
            Some(KeyboardSource::Page) => Keys::OnPage,
            Some(KeyboardSource::BuiltIn) => Keys::BuiltIn,
            _ => Keys::OnPopup(popup),
        }
    }

    /// `None` if the control opens no dialog.
    fn of(control: Control<'_>) -> Option<Self> {
        let popup = |page, area, at, transparency| Popup {
            page,
            area,
            at,
            transparency,
        };
        let keys = match control {
            Control::PopupMenu(menu) => Keys::OnPopup(popup(
                menu.menu_page(),
                menu.menu_area(),
                menu.menu_pos(),
                menu.transparency(),
            )),
            Control::DataInput(input) => Keys::of_input(
                input.kb_source(),
                popup(
                    input.kb_page(),
                    input.kb_area(),
                    input.kb_pos(),
                    input.kb_transparency(),
                ),
            ),
            Control::TextInput(input) => Keys::of_input(
                input.kb_source(),
                popup(
                    input.kb_page(),
                    input.kb_area(),
                    input.kb_pos(),
                    input.kb_transparency(),
                ),
            ),
            Control::GbkInput(input) => Keys::of_input(
                input.kb_source(),
                popup(input.kb_page(), input.kb_area(), input.kb_pos(), 0),
            ),
            _ => return None,
        };
        Some(keys)
    }
}

/// Whether a control opens a keyboard or a menu.
pub(super) fn is_opened_by(record: &Record) -> bool {
    Control::of(record).and_then(Keys::of).is_some()
}

#[derive(Clone, Debug)]
pub(crate) struct Dialog {
    /// The control that opened it.
    pub(super) record: Record,
    keys: Keys,
    pub(super) typed: Typed,
    /// A word to put back at the end.
    busy: Option<(Vp, u16)>,
}

impl Dialog {
    pub(super) fn popup(&self) -> Option<Popup> {
        match self.keys {
            Keys::OnPopup(popup) => Some(popup),
            Keys::OnPage | Keys::BuiltIn => None,
        }
    }

    pub(super) fn is_built_in(&self) -> bool {
        matches!(self.keys, Keys::BuiltIn)
    }

    fn take_key(&mut self, code: u16) -> Outcome {
        if let Some(field) = TextField::of(&self.record) {
            return self.typed.text_key(field, code);
        }
        match Control::of(&self.record) {
            Some(Control::PopupMenu(menu)) => match code {
                ..MENU_CANCEL => Outcome::Part(menu.vp(), WordPart::of(menu.vp_mode()), code),
                MENU_CANCEL => cancelled(),
                _ => Outcome::Open,
            },
            Some(Control::DataInput(input)) => self.typed.number_key(input, code),
            _ => cancelled(),
        }
    }

    pub(super) fn is_menu(&self) -> bool {
        matches!(Control::of(&self.record), Some(Control::PopupMenu(_)))
    }

    /// What has been typed, as the echo shows it.
    pub(super) fn echo(&self) -> Vec<u8> {
        let is_masked = match Control::of(&self.record) {
            Some(Control::DataInput(input)) => input.mask(),
            _ => TextField::of(&self.record).is_some_and(|field| field.is_masked),
        };
        if is_masked {
            vec![b'*'; self.typed.text.len()]
        } else {
            self.typed.text.clone()
        }
    }

    pub(crate) fn as_open(&self) -> OpenDialog {
        OpenDialog {
            record: self.record.clone(),
            is_menu: self.is_menu(),
            typed: String::from_utf8_lossy(&self.echo()).into(),
            has_caps: self.typed.has_caps,
        }
    }
}

impl Dgus {
    pub(crate) fn has_popup(&self) -> bool {
        self.dialog
            .as_ref()
            .is_some_and(|dialog| !matches!(dialog.keys, Keys::OnPage))
    }

    /// Opens a control's menu or entry, if it has one.
    pub(super) fn open(&mut self, record: &Record) {
        let Some(control) = Control::of(record) else {
            return;
        };
        let Some(keys) = Keys::of(control) else {
            return;
        };
        let field = TextField::of(record);
        let existing = match field {
            Some(field) if field.edits => self.memory.bytes(field.vp, field.most),
            _ => &[],
        };
        let busy = match control {
            Control::DataInput(input) if input.busy_enable() => {
                Some((input.busy_vp(), input.busy_value()))
            }
            _ => None,
        };
        self.dialog = Some(Dialog {
            record: record.clone(),
            keys,
            typed: Typed::new(existing),
            busy: busy.map(|(vp, _)| (vp, self.memory.word(vp))),
        });
        if let Some(status) = field.and_then(|field| field.status) {
            self.store(status, &[0]);
        }
        if let Some((vp, value)) = busy {
            self.store(vp, &value.to_be_bytes());
        }
    }

    pub(super) fn close(&mut self) {
        if let Some(dialog) = self.dialog.take()
            && let Some((vp, old)) = dialog.busy
        {
            self.store(vp, &old.to_be_bytes());
        }
    }

    /// Gives a key to the open dialog, if there is one.
    pub(crate) fn key(&mut self, code: u16) {
        let Some(dialog) = &mut self.dialog else {
            return;
        };
        let outcome = dialog.take_key(code);
        if matches!(outcome, Outcome::Open) {
            return;
        }
        let record = dialog.record.clone();
        let text = dialog.typed.text.clone();
        self.close();
        match outcome {
            Outcome::Part(vp, part, value) => self.put_part(&record, vp, part, value),
            Outcome::Words(vp, bytes) => self.put(&record, vp, &bytes),
            Outcome::Text(field) => self.confirm_text(&record, field, &text),
            Outcome::Cancel(reason) => {
                self.out.remark(format!("{reason}, so nothing is sent"));
                if let Some(status) = TextField::of(&record).and_then(|field| field.status) {
                    self.store(status, &[GO, 0]);
                }
            }
            Outcome::Open => {}
        }
    }

    /// Stores a text and its terminator, and sends the words that hold them. With a status word,
    /// the frame starts there, as the records of real hosts show.
    fn confirm_text(&mut self, record: &Record, field: TextField, text: &[u8]) {
        let mut bytes = self
            .memory
            .read(field.vp, text.len().next_multiple_of(2) + 2);
        bytes[..text.len()].copy_from_slice(text);
        bytes[text.len()..][..2].fill(0xFF);
        match field.status {
            Some(status) => self.put(
                record,
                status,
                &[&[GO, text.len() as u8], &bytes[..]].concat(),
            ),
            None => self.put(record, field.vp, &bytes),
        }
    }
}

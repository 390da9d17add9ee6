//! SP blocks, icons and touch controls in words.

use dwin_core::layout::{Field, Record, Role, View};
use dwin_core::{Color, Point, Slot, Vp};
use dwin_showbin::controls::{Head, VariableIcon};
use dwin_touchbin::controls::keys::{BACKSPACE, CANCEL, CAPS_LOCK, CONFIRM, DELETE, LEFT, RIGHT};
use dwin_touchbin::controls::{self, Head as TouchHead};

use crate::{Glossary, Touched};

/// An SP block holds its control's record from this byte on.
const BLOCK_AT: usize = 6;

pub(super) fn key_words(code: u16) -> String {
    let name = match code.to_be_bytes() {
        [_, CANCEL] => "cancel".into(),
        [_, CONFIRM] => "confirm".into(),
        [_, BACKSPACE] => "backspace".into(),
        [_, DELETE] => "delete".into(),
        [_, CAPS_LOCK] => "caps_lock".into(),
        [_, LEFT] => "left".into(),
        [_, RIGHT] => "right".into(),
        [_, character @ b' '..=b'~'] => format!("{:?}", char::from(character)),
        _ => code.to_string(),
    };
    format!("key {name}")
}

/// A field of a display control, as the record now has it.
fn field_words(field: &Field, record: &[u8]) -> String {
    let name = field.name();
    let value = match field.read(record)[..] {
        [0xFF00..=0xFFFF] if name == "vp" => "hidden".into(),
        [vp] if field.role() == Some(Role::Variable) => Vp(vp as u32).to_string(),
        [color] if name.ends_with("color") => Color::from_rgb565(color as u16).to_string(),
        [number] => number.to_string(),
        ref numbers => format!("{numbers:?}"),
    };
    format!("{name} = {value}")
}

/// Whether a control is a plain button of DGUS II that is no key of a keyboard or a menu.
fn is_silent_button(record: &Record) -> bool {
    record.view().map(controls::Button::key) == Some(0)
}

fn place(at: Point) -> String {
    format!("touch at [{}, {}]", at.x, at.y)
}

impl Glossary {
    /// A control by its kind and its variable.
    fn title(&self, record: &Record) -> String {
        match self.term_of(record) {
            Some(term) => format!("{} of {}", record.kind_name(), term.name),
            None => record.kind_name().into(),
        }
    }

    /// The fields of a control that a write to its SP block sets.
    pub(super) fn block_words(&self, vp: Vp, bytes: &[u8]) -> Option<String> {
        let (sp, control) = self.blocks.range(..=vp).next_back()?;
        let first = BLOCK_AT + vp.offset() - sp.offset();
        let written = first..first + bytes.len();
        let block_end = BLOCK_AT + 2 * usize::from(Head::of(control.bytes()).desc_len());
        if written.end > block_end || self.starting_at(vp.offset()).is_some() {
            return None;
        }
        let mut record = control.bytes().to_vec();
        record.get_mut(written.clone())?.copy_from_slice(bytes);

        let mut fields = Vec::new();
        for field in control.kind()?.fields().iter() {
            let is_changed = field.read(&record) != field.read(control.bytes());
            if written.contains(&field.offset()) || is_changed {
                fields.push(field_words(field, &record));
            }
        }
        let page = self.page_name(control.page());
        let title = self.title(control);
        (!fields.is_empty())
            .then(|| format!("{} for the {title} on page {page}", fields.join(", ")))
    }

    /// An icon by the project's name for it, or else by its numbers.
    pub(super) fn icon_words(&self, library: u32, id: u16) -> String {
        let prefix = format!("{}.", self.name_of(Role::Library, library));
        let mut names = self.names.iter();
        let named = names.find(|(role, name, number)| {
            let is_word = |own: &str| own.parse::<u16>().is_err();
            *role == Role::Icon
                && *number == u32::from(id)
                && name.strip_prefix(&prefix).is_some_and(is_word)
        });
        match named {
            Some((_, name, _)) => format!("icon {name}"),
            None => format!(
                "icon {id} of library {}",
                self.name_of(Role::Library, library)
            ),
        }
    }

    /// The icon that a word picks, if it is written to the variable of a `variable_icon`.
    pub(super) fn icon_for(&self, vp: Vp, bytes: &[u8]) -> Option<String> {
        let control: VariableIcon<'_> = self.icons.get(&vp)?.view()?;
        let value = u16::from_be_bytes(bytes.try_into().ok()?);
        let Slot(library) = control.icon_lib().0;
        Some(match crate::dgus::icon_of(control, value) {
            Some(id) => self.icon_words(library, id),
            None => "no icon".into(),
        })
    }

    /// What a touch control is, and where it leads.
    pub fn control_words(&self, record: &Record) -> String {
        let mut words = match record.get::<u16>("key") {
            Some(code @ 1..0xFF00) => key_words(code),
            _ => self.title(record),
        };
        if let Some(page) = controls::page(TouchHead::of(record.bytes()).next_page()) {
            words += &format!(", to page {}", self.page_name(page));
        }
        words
    }

    /// What came of a touch, such as `touch at [10, 20]: increment of target`.
    pub fn touch_words(&self, touched: &Touched) -> String {
        match touched {
            Touched::Taken(at, record) if is_silent_button(record) => {
                format!(
                    "{}: {}; a button sends nothing",
                    place(*at),
                    self.control_words(record)
                )
            }
            Touched::Taken(at, record) => format!("{}: {}", place(*at), self.control_words(record)),
            Touched::Missed(at, reason) => format!("{}: {reason}", place(*at)),
            Touched::StandInKey(at, code) => format!("{}: {}", place(*at), key_words(*code)),
            Touched::NotSent(vp, bytes, reason) => {
                format!("{}, not sent: {reason}", self.values(*vp, bytes))
            }
            Touched::Remark(words) => words.clone(),
        }
    }
}

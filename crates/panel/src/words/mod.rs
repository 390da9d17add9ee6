//! Frames and touches in words. `system` has the system variables, and `controls` SP blocks, icons
//! and touch controls.

mod controls;
mod system;

use dwin_core::PageId;
use dwin_core::layout::Role;
use dwin_core::layout::{Context, Record, Reference};
use dwin_core::text::hex_bytes;
use dwin_core::{Vp, count};
use dwin_showbin::Shape;
use dwin_wire::dgus::{Reply, Request};

use crate::{Glossary, Meaning};

/// How many values of one frame are spelled out.
const MOST_SPELLED: usize = 6;

/// Bytes that no variable describes.
fn plain_words(at: Vp, bytes: &[u8]) -> String {
    match bytes.len() {
        2 => format!("{at} = {}", Shape::words(1).show(bytes)),
        ..=8 => format!("{at}: {}", hex_bytes(bytes)),
        length => format!("{at}: {length} bytes"),
    }
}

impl Glossary {
    /// What the project calls the library or the sound with a number, or else that number.
    fn name_of(&self, wanted: Role, number: u32) -> String {
        let mut names = self.names.iter();
        match names.find(|(role, _, id)| *role == wanted && *id == number) {
            Some((_, name, _)) => name.clone(),
            None => number.to_string(),
        }
    }

    /// The keys of a control with their values as TOML, with the project's names in the place of
    /// numbers. Those from which others were derived, such as `look`, come first.
    pub fn settings(&self, record: &Record) -> Vec<(String, String)> {
        let mut settings = record.derived_from();
        for (key, value) in record.settings(&Context::default()).unwrap_or_default() {
            let reference = record.references().find(|reference| reference.key == key);
            let name = match reference {
                Some(Reference {
                    role: Role::Variable,
                    id,
                    ..
                }) => self.at(Vp(id)).name,
                Some(Reference {
                    role: Role::Page,
                    id,
                    ..
                }) => self.page_name(PageId(id as u16)),
                Some(Reference {
                    role: role @ (Role::Library | Role::Font | Role::Sound),
                    id,
                    ..
                }) => self.name_of(role, id),
                _ => String::new(),
            };
            let is_named =
                !name.is_empty() && name.parse::<u32>().is_err() && !name.starts_with("0x");
            settings.push((
                key.into(),
                if is_named {
                    dwin_core::text::quote(&name)
                } else {
                    value
                },
            ));
        }
        settings
    }

    /// A clip's name, or else its number.
    pub fn sound_name(&self, clip: u8) -> String {
        self.name_of(Role::Sound, clip.into())
    }

    /// `target = 55, mode = 1` for bytes from an address on.
    fn values(&self, vp: Vp, bytes: &[u8]) -> String {
        let mut spelled = Vec::new();
        let mut done = 0;
        while done < bytes.len() && spelled.len() < MOST_SPELLED {
            let offset = vp.offset() + done;
            let rest = &bytes[done..];
            let fitting = self
                .starting_at(offset)
                .filter(|term| term.shape.is_text() || term.extent().len() <= rest.len());
            if let Some(term) = fitting {
                spelled.push(term.equation(rest));
                done += term.extent().len().max(1);
            } else if offset % 2 == 1 || self.starting_at(offset + 1).is_some() && rest.len() > 1 {
                // This is the other half of a word that holds a byte.
                done += 1;
            } else {
                let terms = self.terms();
                let length =
                    match terms.get(terms.partition_point(|term| term.extent().start <= offset)) {
                        Some(next) => (next.vp.offset() - offset).clamp(1, rest.len()),
                        None => rest.len(),
                    };
                spelled.push(plain_words(Vp(offset as u32 / 2), &rest[..length]));
                done += length;
            }
        }
        spelled.join(", ") + if done < bytes.len() { ", ..." } else { "" }
    }

    /// What the host writes or is answered, which may be a system variable or an SP block.
    fn contents(&self, vp: Vp, bytes: &[u8]) -> String {
        self.system_words(vp, bytes)
            .or_else(|| self.block_words(vp, bytes))
            .unwrap_or_else(|| self.values(vp, bytes))
    }

    fn written(&self, vp: Vp, bytes: &[u8]) -> String {
        let words = self.contents(vp, bytes);
        match self.icon_for(vp, bytes) {
            Some(icon) => format!("{words} ({icon})"),
            None => words,
        }
    }

    fn read_of(&self, vp: Vp, words: usize) -> String {
        let name = match dwin_wire::system::at(vp) {
            Some(variable) => variable.name.into(),
            None => self.at(vp).name,
        };
        format!("read {name}, {}", count(words, "word"))
    }

    /// A frame that the panel has sent unasked. It holds a control's variable, whatever its
    /// address.
    pub fn upload_words(&self, meaning: &Meaning) -> String {
        match meaning {
            Meaning::Reply(Reply::Data(vp, bytes)) => self.values(*vp, bytes),
            other => self.words(other),
        }
    }

    /// A frame in words, such as `target = 55` or `show page settings`.
    pub fn words(&self, meaning: &Meaning) -> String {
        match meaning {
            Meaning::Request(Request::Write(vp, bytes)) => self.written(*vp, bytes),
            Meaning::Request(Request::WriteDoubles(at, bytes)) => self.written(at.vp(), bytes),
            Meaning::Reply(Reply::Data(vp, bytes)) => self.contents(*vp, bytes),
            Meaning::Reply(Reply::Doubles(at, bytes)) => self.contents(at.vp(), bytes),
            Meaning::Request(Request::Read(vp, words)) => self.read_of(*vp, (*words).into()),
            Meaning::Request(Request::ReadDoubles(at, doubles)) => {
                self.read_of(at.vp(), 2 * usize::from(*doubles))
            }
            Meaning::Request(Request::WriteRegisters(at, bytes))
            | Meaning::Reply(Reply::Registers(at, bytes)) => {
                format!(
                    "register {} of page {}: {}",
                    at.number,
                    at.page,
                    hex_bytes(bytes)
                )
            }
            Meaning::Request(Request::ReadRegisters(at, bytes)) => {
                let bytes = count((*bytes).into(), "byte");
                format!("read register {} of page {}, {bytes}", at.number, at.page)
            }
            Meaning::Request(Request::Curves(mask, words)) => {
                let channels = (0..8_u16).filter(|channel| (mask >> channel) & 1 == 1);
                let samples = count(words.len(), "sample");
                format!("add {samples} to curve {}", dwin_core::id_ranges(channels))
            }
            Meaning::Reply(Reply::Ack(_)) => "ok".into(),
            Meaning::Words(words) => words.clone(),
            Meaning::Fault(fault) => fault.to_string(),
            other => format!("{other:?}"),
        }
    }
}

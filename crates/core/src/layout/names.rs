//! The names that a project gives to ids.

use std::collections::BTreeMap;
use std::fmt;

use crate::text::{Span, Value};
use crate::{Cells, Charset, Code, CodePage, Encoding, Result, Slot, suggest};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A page.
    Page,
    /// An icon library.
    Library,
    /// An icon, named `library.icon`.
    Icon,
    /// A font.
    Font,
    /// A sound library.
    SoundLibrary,
    /// A clip in the sound library.
    Sound,
    /// A variable.
    Variable,
    /// A character that a font keeps in an ASCII cell, named `font.U00B0`.
    Character,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Role::Page => "page",
            Role::Library => "library",
            Role::Icon => "icon",
            Role::Font => "font",
            Role::SoundLibrary => "sound library",
            Role::Sound => "sound",
            Role::Variable => "variable",
            Role::Character => "char",
        })
    }
}

/// What a name resolves to.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// The id or address.
    pub id: u32,
    /// Defaults for other keys of a control that uses the name: an icon's library, a variable's
    /// type.
    pub implies: Vec<(&'static str, Value)>,
}

/// The keys that start a run of pictures, each with the key that ends it.
const RUNS: [(&str, &str); 5] = [
    ("icon_start", "icon_end"),
    ("icon_min", "icon_max"),
    ("icon0_start", "icon0_end"),
    ("icon1_start", "icon1_end"),
    ("page_begin", "page_end"),
];

impl Symbol {
    /// Among what an animation's name implies, the id of its last frame.
    pub const LAST_FRAME: &'static str = "last frame";

    /// The id that the name stands for under `key`: an animation's last frame, if the key ends a
    /// run.
    pub(super) fn id_for(&self, key: &str) -> i64 {
        match self
            .implies
            .iter()
            .find(|(implied, _)| *implied == Symbol::LAST_FRAME)
        {
            Some((_, Value::Integer(last))) if RUNS.iter().any(|(_, end)| *end == key) => *last,
            _ => self.id.into(),
        }
    }

    /// What the name implies under `key`. An animation gives its end and its pace only where it
    /// starts a run.
    pub(super) fn implied_by(&self, key: &str) -> impl Iterator<Item = (&'static str, &Value)> {
        let end = RUNS
            .iter()
            .find(|(start, _)| *start == key)
            .map(|(_, end)| *end);
        self.implies
            .iter()
            .filter_map(move |(implied, value)| match *implied {
                Symbol::LAST_FRAME => Some((end?, value)),
                "frame_time" | "frame_ms" => end.map(|_| (*implied, value)),
                _ => Some((*implied, value)),
            })
    }
}

impl From<u32> for Symbol {
    fn from(id: u32) -> Self {
        Symbol {
            id,
            implies: Vec::new(),
        }
    }
}

/// Every name of a project.
#[derive(Clone, Debug, Default)]
pub struct Names {
    symbols: BTreeMap<(Role, String), Vec<Symbol>>,
    /// How one-byte text is stored for each font.
    fonts: BTreeMap<Slot, Charset>,
    /// The named elements of each page that is an SVG.
    pub(super) drawings: BTreeMap<crate::PageId, std::sync::Arc<[(String, crate::Rect)]>>,
}

impl Names {
    /// Adds a name. Real folders repeat names (`02_PrintFile`, `03_PrintFile`), so only using one
    /// is an error.
    pub fn insert(&mut self, role: Role, name: impl Into<String>, symbol: impl Into<Symbol>) {
        self.symbols
            .entry((role, name.into()))
            .or_default()
            .push(symbol.into());
    }

    /// Says where the named elements of a page's drawing lie.
    pub fn describe_drawing(&mut self, page: crate::PageId, elements: Vec<(String, crate::Rect)>) {
        self.drawings.insert(page, elements.into());
    }

    /// Says how units and other literals are stored for the font in a slot.
    pub fn describe_font(&mut self, slot: Slot, charset: Charset) {
        self.fonts.insert(slot, charset);
    }

    /// How literals are stored for a font; plain ASCII unless it is described.
    pub(super) fn charset(names: Option<&Names>, font: Slot) -> Charset {
        let described = names.and_then(|names| names.fonts.get(&font)).cloned();
        described
            .unwrap_or_else(|| Charset::new(Encoding::EightBit, CodePage::ASCII, Cells::default()))
    }

    /// The name and symbol that have this id.
    pub(super) fn by_id(&self, role: Role, id: u32) -> Option<(&str, &Symbol)> {
        let of_role = self
            .symbols
            .range((role, String::new())..)
            .take_while(|((other, _), _)| *other == role);
        of_role
            .flat_map(|((_, name), all)| all.iter().map(move |symbol| (&**name, symbol)))
            .find(|(_, symbol)| symbol.id == id)
    }

    /// Every name with its id, sorted by role and name.
    pub fn iter(&self) -> impl Iterator<Item = (Role, &str, u32)> {
        self.symbols.iter().flat_map(|((role, name), all)| {
            all.iter().map(|symbol| (*role, name.as_str(), symbol.id))
        })
    }

    pub(super) fn resolve<'a>(
        names: Option<&'a Names>,
        role: Role,
        name: &str,
        span: &Span,
    ) -> Result<&'a Symbol> {
        let Some(names) = names else {
            let help = "write its number, or name this file in a dwin.toml and run `dwin build`";
            return Err(Code::UnknownName
                .error(format!("the {role} name `{name}` needs a project"), help)
                .at(span));
        };
        match names
            .symbols
            .get(&(role, name.to_owned()))
            .map(Vec::as_slice)
        {
            Some([symbol]) => Ok(symbol),
            Some(several) => {
                let ids = crate::id_ranges(several.iter().map(|symbol| symbol.id));
                let message = format!("several {role}s are called `{name}`: {ids}");
                Err(Code::DuplicateName
                    .error(message, "rename their files, or write the number")
                    .at(span))
            }
            None => {
                let known = names
                    .iter()
                    .filter(|(other, ..)| *other == role)
                    .map(|(_, name, _)| name);
                Err(Code::UnknownName
                    .error(
                        format!("no {role} is called `{name}`"),
                        suggest(name, known),
                    )
                    .at(span))
            }
        }
    }
}

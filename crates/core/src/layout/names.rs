//! The names that a project gives to ids.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::text::{Span, Value};
use crate::{
    Cells, Charset, Code, CodePage, Encoding, PageId, Rect, Result, Slot, id_ranges, suggest,
};

/// The nearest name is sought for only so many unknown ones, since each search reads all names.
const MOST_SUGGESTIONS: usize = 100;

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

impl Symbol {
    /// Among what an animation's name implies, the id of its last frame.
    pub const LAST_FRAME: &'static str = "last frame";

    /// The id of an animation's last frame. Any other name has only its own id.
    pub(super) fn last_frame(&self) -> i64 {
        match self
            .implies
            .iter()
            .find(|(key, _)| *key == Symbol::LAST_FRAME)
        {
            Some((_, Value::Integer(last))) => *last,
            _ => self.id.into(),
        }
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
    /// The names that a project has made up. They resolve, but are never listed.
    unlisted: BTreeMap<(Role, String), Symbol>,
    /// How one-byte text is stored for each font.
    fonts: BTreeMap<Slot, Charset>,
    /// The named elements of each page that is an SVG.
    pub(super) drawings: BTreeMap<PageId, Arc<[(String, Rect)]>>,
    /// The help for the first unknown names that were asked for.
    suggestions: Arc<Mutex<BTreeMap<(Role, String), String>>>,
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

    /// Adds a name that a project has made up, and that its user never sees.
    #[doc(hidden)]
    pub fn insert_unlisted(&mut self, role: Role, name: String, symbol: Symbol) {
        self.unlisted.insert((role, name), symbol);
    }

    /// The named elements of each page that is an SVG.
    #[doc(hidden)]
    pub fn drawings(&self) -> &BTreeMap<PageId, Arc<[(String, Rect)]>> {
        &self.drawings
    }

    /// Says where the named elements of a page's drawing lie.
    pub fn describe_drawing(&mut self, page: PageId, elements: Vec<(String, Rect)>) {
        self.drawings.insert(page, elements.into());
    }

    /// Says how units and other literals are stored for the font in a slot.
    pub fn describe_font(&mut self, slot: Slot, charset: Charset) {
        self.fonts.insert(slot, charset);
    }

    /// How literals are stored for a font; plain ASCII unless it is described.
    pub(super) fn charset(names: Option<&Names>, font: Slot) -> Charset {
        match names.and_then(|names| names.fonts.get(&font)) {
            Some(charset) => charset.clone(),
            None => Charset::new(Encoding::EightBit, CodePage::ASCII, Cells::default()),
        }
    }

    /// The names of one role in order, each with the symbols that have it.
    fn of_role(&self, role: Role) -> impl Iterator<Item = (&str, &[Symbol])> {
        self.symbols
            .range((role, String::new())..)
            .take_while(move |((other, _), _)| *other == role)
            .map(|((_, name), symbols)| (name.as_str(), symbols.as_slice()))
    }

    fn help_for_unknown(&self, role: Role, name: &str) -> String {
        let mut given = self
            .suggestions
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let unknown = (role, name.to_owned());
        if given.len() >= MOST_SUGGESTIONS && !given.contains_key(&unknown) {
            return "declare it, or correct its spelling".into();
        }
        let search = || suggest(name, self.of_role(role).map(|(known, _)| known));
        given.entry(unknown).or_insert_with(search).clone()
    }

    /// The name and symbol that have this id.
    pub(super) fn by_id(&self, role: Role, id: u32) -> Option<(&str, &Symbol)> {
        for (name, symbols) in self.of_role(role) {
            if let Some(symbol) = symbols.iter().find(|symbol| symbol.id == id) {
                return Some((name, symbol));
            }
        }
        None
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
            let message = format!("the {role} name `{name}` needs a project");
            let help = "write its number, or name this file in a dwin.toml and run `dwin build`";
            return Err(Code::UnknownName.error(message, help).at(span));
        };
        let key = (role, name.to_owned());
        if let Some(symbol) = names.unlisted.get(&key) {
            return Ok(symbol);
        }
        let Some(symbols) = names.symbols.get(&key) else {
            let message = format!("no {role} is called `{name}`");
            return Err(Code::UnknownName
                .error(message, names.help_for_unknown(role, name))
                .at(span));
        };
        if let [symbol] = symbols.as_slice() {
            return Ok(symbol);
        }
        let ids = id_ranges(symbols.iter().map(|symbol| symbol.id));
        let message = format!("several {role}s are called `{name}`: {ids}");
        let help = "rename their files, or write the number";
        Err(Code::DuplicateName.error(message, help).at(span))
    }
}

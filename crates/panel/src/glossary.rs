//! What pages and variables are called, and how the variables are stored.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use dwin_core::layout::{Names, Record, Role};
use dwin_showbin::Follower;
use dwin_wire::dgus::Reply;

use dwin_core::{Code, Encoding, PageId, Rect, Result, Vp, suggest};
use dwin_showbin::controls::{Hex, ScalableText, ScrollText, Text, VarType, VariableIcon, VpPart};
use dwin_showbin::{Shape, Variable};
use dwin_touchbin::controls::DataInput;

use crate::{Event, Meaning};

/// The bytes of variable memory that frames can reach.
const MEMORY_BYTES: usize = 0x2_0000;

/// A variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Term {
    /// Its name, or else its address in hex.
    pub name: String,
    /// Its address.
    pub vp: Vp,
    /// How it is stored: as declared, or as its controls imply.
    pub shape: Shape,
    /// Whether anything says so.
    is_known: bool,
    followers: Vec<Follower>,
}

/// A value for a variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The byte of variable memory at which it starts. It is odd for a word's low byte.
    pub offset: usize,
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// What a host must write with it. The words of states follow the language in this way.
    pub followers: Vec<Assignment>,
}

impl Assignment {
    /// Bytes as they are.
    pub fn raw(offset: usize, bytes: &[u8]) -> Self {
        Assignment {
            offset,
            bytes: bytes.into(),
            followers: Vec::new(),
        }
    }

    /// This write and those of its followers, each by itself.
    pub fn writes(&self) -> Vec<Assignment> {
        let mut writes = vec![Assignment::raw(self.offset, &self.bytes)];
        writes.extend_from_slice(&self.followers);
        writes
    }
}

impl Term {
    /// The bytes of variable memory that it takes.
    pub fn extent(&self) -> Range<usize> {
        self.shape.extent(self.vp)
    }

    /// What a host must write when this variable has got these bytes.
    fn followers_for(&self, bytes: &[u8]) -> Vec<Assignment> {
        let mut writes = Vec::new();
        if let Some(value) = bytes.first_chunk() {
            for follower in &self.followers {
                writes.push(Assignment::raw(
                    follower.vp().offset(),
                    &follower.bytes(u16::from_be_bytes(*value)),
                ));
            }
        }
        writes
    }

    /// A value as people type it. An address that nothing describes takes words, or else text.
    pub fn assignment(&self, typed: &str) -> Result<Assignment> {
        let is_numeric = typed
            .trim_start_matches(['[', '-', '+', ' '])
            .starts_with(|c: char| c.is_ascii_digit());
        let room = MEMORY_BYTES.saturating_sub(self.vp.offset());
        let bytes = match (self.is_known, is_numeric) {
            (true, _) => self.shape.parse(typed),
            (false, true) => Shape::words(room / 2).parse(typed),
            (false, false) => Shape::text(room, Encoding::Gbk.into()).parse(typed),
        };
        let bytes = bytes.map_err(|error| error.about(format_args!("`{}`", self.name)))?;
        if self.extent().start + bytes.len() > MEMORY_BYTES {
            return Err(Code::BadValue.error(
                format!("`{}` runs past VP 0xFFFF", self.name),
                "use a lower address",
            ));
        }
        Ok(Assignment {
            offset: self.extent().start,
            followers: self.followers_for(&bytes),
            bytes,
        })
    }

    /// Its value as a number, a list of words, or text.
    pub fn json(&self, bytes: &[u8]) -> serde_json::Value {
        let shown = self.shape.show(bytes);
        match serde_json::from_str(&shown) {
            // The name of a value may look like JSON, as `true` does.
            Ok(numbers @ (serde_json::Value::Number(_) | serde_json::Value::Array(_)))
                if !self.shape.is_text() =>
            {
                numbers
            }
            _ => shown.into(),
        }
    }

    /// `name = value`, with text in quotes.
    pub fn equation(&self, bytes: &[u8]) -> String {
        let value = self.shape.show(bytes);
        format!(
            "{} = {}",
            self.name,
            if self.shape.is_text() {
                dwin_core::text::quote(&value)
            } else {
                value
            }
        )
    }
}

/// The bytes that are set aside for a `scroll_text`, whose record does not give a length.
const SCROLL_TEXT_BYTES: u16 = 256;

fn text_shape(bytes: u16, encoding: Option<Encoding>) -> Shape {
    Shape::text(bytes.into(), encoding.unwrap_or(Encoding::Gbk).into())
}

/// How a control stores its variable, if it says so.
fn shape_of(record: &Record) -> Option<Shape> {
    let shape = if let Some(input) = record.view::<DataInput<'_>>() {
        Shape::number(dwin_sdlayout::entered_type(input))
    } else if let Some(words) = record.get::<u8>("max_words") {
        // An input stores a terminator after its text.
        text_shape(2 * u16::from(words) + 2, None)
    } else if let Some(text) = record.view::<Text<'_>>() {
        text_shape(text.max_bytes(), text.encoding())
    } else if let Some(text) = record.view::<ScalableText<'_>>() {
        text_shape(text.max_bytes(), None)
    } else if let Some(hex) = record.view::<Hex<'_>>() {
        Shape::words(usize::from(hex.byte_count()).div_ceil(2))
    } else if let Some(stored) = record.get::<Option<VarType>>("var_type") {
        Shape::number(stored?)
    } else {
        Shape::number(match record.get::<Option<VpPart>>("vp_part")? {
            Some(VpPart::HighByte) => VarType::HighByte,
            Some(VpPart::LowByte) => VarType::LowByte,
            _ => VarType::I16,
        })
    };
    Some(shape)
}

/// The variable that a control shows or changes, with its shape if the control gives that.
fn implied(record: &Record) -> Option<(Vp, Option<Shape>)> {
    let vp: Vp = record.get("vp")?;
    if let Some(control) = record.view::<ScrollText<'_>>() {
        let shape = text_shape(SCROLL_TEXT_BYTES, control.encoding());
        return Some((Vp(vp.0 + ScrollText::OWN_WORDS), Some(shape)));
    }
    Some((vp, shape_of(record)))
}

/// The names of a project, or what the controls of a set give away.
#[derive(Clone, Debug, Default)]
pub struct Glossary {
    pages: Vec<(PageId, String)>,
    /// The names of libraries, icons and sounds, each with its number.
    pub(crate) names: Vec<(Role, String, u32)>,
    /// The display controls that have an SP block, by the block's address.
    pub(crate) blocks: BTreeMap<Vp, Record>,
    /// A `variable_icon` for each address that one shows.
    pub(crate) icons: BTreeMap<Vp, Record>,
    /// By the byte at which they start.
    terms: Vec<Term>,
    /// The named elements of each page's drawing.
    drawings: BTreeMap<PageId, Arc<[(String, Rect)]>>,
}

impl Glossary {
    /// From the controls, and from a project's names and variables if there are any.
    pub fn new<'a>(
        controls: impl Iterator<Item = &'a Record>,
        names: &Names,
        variables: &[Variable],
    ) -> Self {
        let controls: Vec<&Record> = controls.collect();
        let mut found: BTreeMap<Vp, Option<Shape>> = BTreeMap::new();
        for (vp, shape) in controls
            .iter()
            .copied()
            .filter_map(implied)
            .filter(|(vp, _)| (1..0xFF00).contains(&vp.0))
        {
            // Display controls come last, and know more than inputs do.
            let known = found.entry(vp).or_default();
            *known = shape.or(known.take());
        }
        // A dump calls every stretch of words by its address, which says nothing about its type.
        let is_dumped = |variable: &&Variable| {
            variable
                .name()
                .eq_ignore_ascii_case(&format!("vp_{:04X}", variable.vp().0))
        };
        let mut terms = Vec::new();
        for variable in variables {
            if !is_dumped(&variable) || !found.contains_key(&variable.vp()) {
                terms.push(Term {
                    name: variable.name().into(),
                    vp: variable.vp(),
                    shape: variable.shape(),
                    is_known: true,
                    followers: variable.followers().into(),
                });
            }
        }
        for term in &terms {
            found.remove(&term.vp);
        }
        terms.extend(found.into_iter().map(|(vp, shape)| Term {
            name: vp.to_string(),
            vp,
            is_known: shape.is_some(),
            followers: Vec::new(),
            shape: shape.unwrap_or(Shape::words(1)),
        }));
        terms.sort_by_key(|term| term.extent().start);
        let mut glossary = Glossary {
            terms,
            drawings: names.drawings().clone(),
            ..Glossary::default()
        };
        for (role, name, id) in names.iter() {
            match role {
                Role::Page => glossary.pages.push((PageId(id as u16), name.into())),
                _ => glossary.names.push((role, name.into(), id)),
            }
        }
        for record in controls {
            glossary.learn_display(record);
        }
        glossary
    }

    fn learn_display(&mut self, record: &Record) {
        if let Some(sp @ Vp(..0xFF00)) = record.get("sp") {
            self.blocks.insert(sp, record.clone());
        }
        if record.is::<VariableIcon<'_>>()
            && let Some(vp) = record.get("vp")
        {
            self.icons.entry(vp).or_insert_with(|| record.clone());
        }
    }

    /// Every variable, by address.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The variable that picks the language, if the project has several.
    pub fn language(&self) -> Option<&Term> {
        self.terms
            .iter()
            .find(|term| term.name == "language" && term.shape.meaning().choices.len() > 1)
    }

    /// What the generated driver writes when the panel has told it of this event.
    pub fn followers_of(&self, event: &Event) -> Vec<Assignment> {
        if let Event::Uploaded(_, Meaning::Reply(Reply::Data(vp, bytes))) = event
            && let Some(term) = self.starting_at(vp.offset())
        {
            return term.followers_for(bytes);
        }
        Vec::new()
    }

    pub(crate) fn starting_at(&self, offset: usize) -> Option<&Term> {
        self.terms
            .get(
                self.terms
                    .partition_point(|term| term.extent().start < offset),
            )
            .filter(|term| term.extent().start == offset)
    }

    /// The variable at an address. One that nothing describes is a word.
    pub fn at(&self, vp: Vp) -> Term {
        let known = self
            .starting_at(vp.offset())
            .or_else(|| self.starting_at(vp.offset() + 1));
        known.cloned().unwrap_or_else(|| Term {
            name: vp.to_string(),
            vp,
            shape: Shape::words(1),
            is_known: false,
            followers: Vec::new(),
        })
    }

    /// The variable that a control shows or changes.
    pub fn term_of(&self, record: &Record) -> Option<Term> {
        let (vp, shape) = implied(record)?;
        let exact = shape.and_then(|shape| self.starting_at(shape.extent(vp).start));
        Some(exact.cloned().unwrap_or_else(|| self.at(vp)))
    }

    /// The variable with a name, or with an address such as `0x1000`.
    pub fn term(&self, typed: &str) -> Result<Term> {
        let typed = typed.trim();
        let address = match typed.to_ascii_lowercase().strip_prefix("0x") {
            Some(hex) => u16::from_str_radix(hex, 16),
            None => typed.parse(),
        };
        match (self.terms.iter().find(|term| term.name == typed), address) {
            (Some(term), _) => Ok(term.clone()),
            (None, Ok(vp)) => Ok(self.at(Vp(vp.into()))),
            _ if self.terms.iter().all(|term| term.name.starts_with("0x"))
                || typed.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                let help =
                    "write an address from 0x0000 to 0xFFFF; names come from a project's vars.toml";
                Err(Code::UnknownName.error(format!("no variable is called `{typed}`"), help))
            }
            _ => Err(Code::UnknownName.error(
                format!("no variable is called `{typed}`"),
                suggest(typed, self.terms.iter().map(|term| &*term.name)),
            )),
        }
    }

    /// Reads `VAR=VALUE`.
    pub fn assignment(&self, typed: &str) -> Result<Assignment> {
        let shapeless = || {
            Code::Usage.error(
                format!("`{typed}` has no value"),
                "write VAR=VALUE, such as 0x1000=25",
            )
        };
        let (name, value) = typed.split_once('=').ok_or_else(shapeless)?;
        self.term(name)?.assignment(value)
    }

    /// The page with a name or a number.
    pub fn page(&self, typed: &str) -> Result<PageId> {
        let named: Vec<PageId> = self
            .pages
            .iter()
            .filter(|(_, name)| name == typed)
            .map(|(id, _)| *id)
            .collect();
        match (typed.parse(), &named[..]) {
            (Ok(id), _) | (_, &[PageId(id)]) => Ok(PageId(id)),
            (_, []) => {
                let names = self.pages.iter().map(|(_, name)| &**name);
                let help = if self.pages.is_empty() {
                    "write its number".into()
                } else {
                    suggest(typed, names)
                };
                Err(Code::UnknownName.error(format!("no page is called `{typed}`"), help))
            }
            _ => Err(Code::DuplicateName.error(
                format!("several pages are called `{typed}`"),
                "write the number",
            )),
        }
    }

    /// The box of the element with this name in a page's drawing.
    pub fn element(&self, page: PageId, name: &str) -> Result<Rect> {
        let elements = self
            .drawings
            .get(&page)
            .map_or(&[][..], |elements| elements);
        if let Some((_, area)) = elements.iter().find(|(other, _)| other == name) {
            return Ok(*area);
        }
        let help = match elements {
            [] => "only the SVG pages of a project have elements: give [x, y]".into(),
            _ => suggest(name, elements.iter().map(|(other, _)| other)),
        };
        Err(Code::UnknownName.error(
            format!("page {} has no `#{name}`", self.page_name(page)),
            help,
        ))
    }

    /// The clip with a name or a number.
    pub fn sound(&self, typed: &str) -> Result<u8> {
        let sounds = self.names.iter().filter(|(role, ..)| *role == Role::Sound);
        let named = sounds
            .clone()
            .find(|(_, name, _)| name == typed)
            .map(|(.., id)| *id as u8);
        named.or(typed.parse().ok()).ok_or_else(|| {
            let help = suggest(typed, sounds.map(|(_, name, _)| name));
            Code::UnknownName.error(format!("no sound is called `{typed}`"), help)
        })
    }

    /// A page's name, or else its number.
    pub fn page_name(&self, page: PageId) -> String {
        match self.pages.iter().find(|(id, _)| *id == page) {
            Some((_, name)) => name.clone(),
            None => page.to_string(),
        }
    }
}

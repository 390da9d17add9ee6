//! The firmware's side of the wire: a typed driver for one project, in C, Rust and Python.
//!
//! An [`Interface`] says what the project has, and [`Interface::driver`] writes a driver for it.
//!
//! | Module | Job |
//! |---|---|
//! | `model` | All that the templates are filled with |
//! | `variables`, `charsets`, `places` | Each variable, its text's codes, and what a parser finds at each address |
//! | `storage` | The steps that save and load the persistent variables |
//! | `names` | Identifiers that differ from each other |
//!
//! The templates are in the folder `templates`. No text of a project reaches them but identifiers
//! of ASCII letters, digits and `_`, so none can break out of the code.

mod charsets;
mod model;
mod names;
mod places;
mod storage;
mod variables;

use std::collections::BTreeSet;
use std::ops::Range;

use dwin_core::{Code, Result, Vp};
use dwin_showbin::Variable;
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, Error};

#[doc(hidden)]
pub use self::names::in_capitals;
pub use self::storage::check_storage;

/// The words of variable memory that a driver may use for itself.
pub const OWN_WORDS: Range<u32> = 0x7040..0x7044;
/// The two words that mark saved values.
const MARK_VP: Vp = Vp(OWN_WORDS.start);
/// The two words in which the initial values hold the [`fingerprint`].
pub const FINGERPRINT_VP: Vp = Vp(OWN_WORDS.start + 2);

/// A language in which a driver is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// C99, which is also C++.
    C,
    /// Rust without the standard library.
    Rust,
    /// Python and MicroPython.
    Python,
}

impl Language {
    /// Every one.
    pub const ALL: &[Language] = &[Language::C, Language::Rust, Language::Python];

    /// The name of its driver's file.
    pub fn file_name(self) -> &'static str {
        match self {
            Language::C => "dwin_panel.h",
            Language::Rust => "dwin_panel.rs",
            Language::Python => "dwin_panel.py",
        }
    }

    fn template(self) -> &'static str {
        match self {
            Language::C => include_str!("../templates/dwin_panel.h.jinja"),
            Language::Rust => include_str!("../templates/dwin_panel.rs.jinja"),
            Language::Python => include_str!("../templates/dwin_panel.py.jinja"),
        }
    }
}

/// A curve to which firmware adds samples.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Curve {
    /// Any text.
    pub name: String,
    /// From 0 to 7.
    pub channel: u8,
    /// What is added to each sample, so that none is negative.
    pub offset: u16,
    /// How many digits a sample has after the point.
    pub decimals: u8,
}

/// A display control that has an SP block.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Style {
    /// Any text.
    pub name: String,
    /// Where its block starts.
    pub sp: Vp,
    /// Its variable, if the block starts with that.
    pub vp: Option<Vp>,
    /// The word of the block that holds its colour.
    pub color: Option<Vp>,
}

/// What a project offers to its firmware.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct Interface<'a> {
    /// Every constant of the id headers, such as `PAGE_HOME`, with its number.
    pub ids: Vec<(String, u32)>,
    /// Each variable, with its constant among the ids.
    pub variables: Vec<(String, &'a Variable)>,
    /// The addresses of the texts that only font 0 draws. They are ASCII, whatever their encoding.
    pub ascii_texts: BTreeSet<Vp>,
    /// Variable memory at power-on.
    pub initial_values: &'a [u8],
    /// Whether frames carry a CRC.
    pub has_crc: bool,
    /// The curves.
    pub curves: Vec<Curve>,
    /// The controls that firmware can hide or recolour.
    pub styles: Vec<Style>,
    /// What the initial values hold at [`FINGERPRINT_VP`], if anything.
    pub fingerprint: Option<u32>,
}

fn render(template: &str, model: &model::Model) -> std::result::Result<String, Error> {
    let mut environment = Environment::new();
    let mut syntax = SyntaxConfig::builder();
    environment.set_syntax(
        syntax
            .trim_blocks(true)
            .keep_trailing_newline(true)
            .build()?,
    );
    // A checkout on Windows may have given the template other line ends.
    environment.render_str(&template.replace("\r\n", "\n"), Serde(model))
}

impl Interface<'_> {
    /// The text of the driver in a language.
    pub fn driver(&self, language: Language) -> Result<String> {
        render(language.template(), &model::Model::of(self)).map_err(|error| {
            let message = format!("{} cannot be written: {error}", language.file_name());
            Code::BadValue.error(message, "this is a fault of dwin; please report it")
        })
    }
}

/// A checksum that is neither of the two numbers which blank memory holds.
fn checksum(text: &str) -> u32 {
    crc32fast::hash(text.as_bytes()).clamp(1, u32::MAX - 1)
}

/// How a variable is stored and what its numbers mean, as text for a [`checksum`].
fn description(variable: &Variable) -> String {
    let shape = variable.shape();
    let meaning = variable.meaning();
    let values: Vec<&str> = meaning
        .choices
        .iter()
        .map(|choice| choice.name.as_str())
        .collect();
    let bytes = shape.extent(variable.vp()).len();
    format!(
        "{} {shape} {bytes} {} {}\n",
        variable.name(),
        meaning.decimals.unwrap_or(0),
        values.join(" ")
    )
}

/// A number that changes with the names, the addresses and the types of the variables, and with
/// the names and the numbers of the pages.
pub fn fingerprint<'a>(variables: &[Variable], pages: impl Iterator<Item = (&'a str, u32)>) -> u32 {
    let mut text = String::new();
    for variable in variables {
        text += &format!("{} {}", variable.vp().0, description(variable));
    }
    for (name, number) in pages {
        text += &format!("{number} {name}\n");
    }
    checksum(&text)
}

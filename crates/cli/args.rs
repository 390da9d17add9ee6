//! The arguments that several commands share.

use std::ffi::OsStr;
use std::marker::PhantomData;
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use dwin_core::layout::Words;
use dwin_core::{ByteSize, Mode, Platform, Size};
use dwin_sdlayout::{Asked, Flash, Options};

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Options for every command")]
pub(crate) struct Common {
    /// The panel's chip [default: from the TOML or the files, else t5l1]
    #[arg(long, global = true, value_parser = word::<Platform>())]
    platform: Option<Platform>,
    /// The kernel of a T5L [default: from the TOML or the files, else dgus]
    #[arg(long, global = true, value_parser = word::<Mode>())]
    mode: Option<Mode>,
    /// Take this variant of the project
    #[arg(long, global = true, value_name = "NAME")]
    pub(crate) variant: Option<String>,
    /// Build only this language of the project, painted into its pages
    #[arg(long, global = true, value_name = "TAG")]
    pub(crate) language: Option<String>,
    /// Print the result and the diagnostics as one JSON object
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Print no summary, notes or progress
    #[arg(long, short, global = true)]
    pub(crate) quiet: bool,
    /// Print every diagnostic in full instead of folding repeats
    #[arg(long, short, global = true, conflicts_with = "quiet")]
    pub(crate) verbose: bool,
    /// Fail, and write nothing, if there is a warning
    #[arg(long, global = true)]
    pub(crate) deny_warnings: bool,
}

impl Common {
    pub(crate) fn asked(&self) -> Asked {
        Asked {
            platform: self.platform,
            mode: self.mode,
        }
    }
}

/// What the checks of a set may assume and allow.
#[derive(Debug, Args)]
pub(crate) struct CheckArgs {
    /// The panel's NOR flash, such as 8MB or 32MB [default: 16MB, with a warning beyond it]
    #[arg(long, value_name = "SIZE")]
    flash: Option<ByteSize>,
    /// The panel's NAND flash, such as 128MB
    #[arg(long, value_name = "SIZE")]
    nand: Option<ByteSize>,
    /// The id of the library that holds the pages [default: by the CFG, else the one with
    /// full-screen pictures]
    #[arg(long, value_name = "ID", value_parser = clap::value_parser!(u32).range(..=255))]
    pages: Option<u32>,
    /// Go on although a file runs into the next one's slot
    #[arg(long)]
    allow_overlap: bool,
    /// Accept CFG settings that erase or lock the panel
    #[arg(long)]
    allow_destructive: bool,
}

impl CheckArgs {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.pages = self.pages.map(dwin_core::Slot);
        options.flash = Flash {
            nor: self.flash,
            nand: self.nand,
        };
        options.allow_overlap = self.allow_overlap;
        options.allow_destructive = self.allow_destructive;
        options
    }
}

/// [`CheckArgs`] for a command that also needs to know the screen.
#[derive(Debug, Args)]
pub(crate) struct ScreenArgs {
    /// The screen as the viewer sees it [default: by the CFG, else by the pages]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    #[command(flatten)]
    checks: CheckArgs,
}

impl ScreenArgs {
    pub(crate) fn options(&self) -> Options {
        let mut options = self.checks.options();
        options.screen = self.size;
        options
    }
}

/// A number in decimal, as `0x4FF` or as `U+04FF`.
pub(crate) fn code_point(text: &str) -> Result<u16, String> {
    let lower = text.to_ascii_lowercase();
    let code = match lower.strip_prefix("0x").or(lower.strip_prefix("u+")) {
        Some(digits) => u16::from_str_radix(digits, 16),
        None => text.parse(),
    };
    code.map_err(|_| "write a code up to 0xFFFF, such as 0x4FF".into())
}

/// Parses one of an enum's words in any letter case, and lists them in help and completions.
pub(crate) fn word<T>() -> WordParser<T> {
    WordParser(PhantomData)
}

#[derive(Clone)]
pub(crate) struct WordParser<T>(PhantomData<T>);

impl<T: Words + FromStr<Err = String> + Send + Sync> TypedValueParser for WordParser<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<T, clap::Error> {
        StringValueParser::new()
            .try_map(|text| text.parse::<T>())
            .parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(T::WORDS.iter().map(PossibleValue::new)))
    }
}

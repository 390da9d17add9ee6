//! What the user may choose about the encoding.

use std::fmt;
use std::str::FromStr;

use dwin_core::text::{FromToml, Node, Within};
use dwin_core::{Platform, Report, Size, serde_json};
use serde::{Deserialize, Serialize};

/// A quality on libjpeg's scale, within the 10 to 100 that real libraries use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Quality(pub(crate) u8);

impl Quality {
    /// The lowest that real libraries use.
    pub const LOWEST: Quality = Quality(10);
    /// What the vendor's tool usually uses.
    pub const USUAL: Quality = Quality(90);
    /// The highest there is.
    pub const HIGHEST: Quality = Quality(100);
}

impl FromStr for Quality {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let allowed = |quality: &Quality| (Quality::LOWEST..=Quality::HIGHEST).contains(quality);
        text.parse()
            .ok()
            .map(Quality)
            .filter(allowed)
            .ok_or_else(|| "give a quality from 10 to 100".into())
    }
}

impl fmt::Display for Quality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromToml for Quality {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        report.take(node.parsed())
    }

    fn schema() -> serde_json::Value {
        Within::<10, 100>::schema()
    }
}

dwin_core::words! {
    /// How finely colour is stored against brightness.
    pub enum Sampling {
        /// One colour sample for four pixels; DWIN calls this 4:1:1.
        S420 = "420",
        /// One for each pixel, which keeps coloured text sharp.
        S444 = "444",
        /// Whichever suits the picture.
        Auto = "auto",
    }
}

impl Sampling {
    /// The samplings that this choice leaves open, the finer first.
    pub(crate) fn options(self) -> &'static [Sampling] {
        match self {
            Sampling::S420 => &[Sampling::S420],
            Sampling::S444 => &[Sampling::S444],
            Sampling::Auto => &[Sampling::S444, Sampling::S420],
        }
    }
}

/// How far the encoder may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Profile {
    /// Only what real libraries for the platform hold.
    Proven,
    /// Also flat quantisation tables, and optimised Huffman tables in every picture.
    Untested,
}

/// The choices for a library's pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Settings {
    /// The chip, which sets the size limit and the proven profile.
    pub platform: Platform,
    /// The quality, or with a budget the highest to use.
    pub quality: Option<Quality>,
    /// The sampling.
    pub sampling: Sampling,
    /// How far the encoder may go.
    pub profile: Profile,
}

impl Settings {
    /// The defaults for a platform.
    pub fn new(platform: Platform) -> Self {
        Settings {
            platform,
            quality: None,
            sampling: Sampling::Auto,
            profile: Profile::Proven,
        }
    }

    /// Whether any Huffman and quantisation tables may be used. Creality's T5UIC1 icons have their
    /// own.
    pub(crate) fn any_tables(&self) -> bool {
        self.profile == Profile::Untested || self.platform == Platform::T5uic1
    }

    /// Whether the encoder may optimise the Huffman tables. Real ICLs have such tables only at
    /// 4:4:4, and nearly always with both sides 54 pixels or more.
    pub(crate) fn allows_optimised_huffman(&self, sampling: Sampling, size: Size) -> bool {
        self.any_tables() || sampling == Sampling::S444 && size.width.min(size.height) >= 54
    }

    pub(crate) fn byte_limit(&self) -> usize {
        self.platform.limits().safe_jpeg
    }
}

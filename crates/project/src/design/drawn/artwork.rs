//! What has been made from one page's drawing.

use dwin_core::{Code, Color, Diagnostic, Point, Rect, Severity};
use dwin_picture::Picture;
use dwin_picture::drawing::TextAnchor;
use serde::{Deserialize, Serialize};

use super::Look;

/// One of the [`Files`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::design) struct FileId(usize);

/// The pictures and other bytes that belong to an [`Artwork`].
#[derive(Debug, Default)]
pub(in crate::design) struct Files(pub(in crate::design) Vec<Vec<u8>>);

impl Files {
    pub(super) fn add(&mut self, bytes: Vec<u8>) -> FileId {
        self.0.push(bytes);
        FileId(self.0.len() - 1)
    }

    /// Adds each picture as a BMP file.
    pub(super) fn add_icons(&mut self, pictures: &[Picture]) -> dwin_core::Result<Vec<FileId>> {
        pictures
            .iter()
            .map(|picture| Ok(self.add(picture.to_bmp()?)))
            .collect()
    }

    pub(in crate::design) fn get(&self, FileId(index): FileId) -> &[u8] {
        self.0.get(index).map_or(&[], Vec::as_slice)
    }
}

/// The answer to an order.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(in crate::design) struct Artwork {
    /// One for each look of the order.
    pub(in crate::design) looks: Vec<Result<Made, Fault>>,
    /// The labels that have become icons.
    pub(in crate::design) labels: Vec<LabelIcons>,
    /// The faults of the labels of the order.
    pub(in crate::design) misfits: Vec<Misfit>,
    pub(in crate::design) pressed: Option<PressedPage>,
    /// The drawing without its samples, if it has any.
    pub(in crate::design) blanked: Option<FileId>,
}

/// One icon for each language.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) struct LabelIcons {
    /// Its position among the labels of the order.
    pub(in crate::design) label: usize,
    pub(in crate::design) run: Run,
    pub(in crate::design) pos: Point,
}

/// A translation that does not look right.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) struct Misfit {
    /// The position of its label in the order, or of its value in the variable.
    pub(in crate::design) item: usize,
    /// The position of its language among those of the order.
    pub(in crate::design) language: usize,
    pub(in crate::design) cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::design) enum Cause {
    LeavesScreen,
    LeavesShape,
    MeetsNeighbour,
    LacksGlyphs,
}

/// A page on which the buttons are pressed, and all else is blank.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) struct PressedPage {
    /// A PNG file.
    pub(in crate::design) picture: FileId,
    /// For each button of the order, whether it looks pressed there.
    pub(in crate::design) has_button: Vec<bool>,
}

/// What has been made of one look.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) struct Made {
    /// The pixels that its widest value covers.
    pub(in crate::design) area: Rect,
    pub(in crate::design) shape: Shape,
    pub(in crate::design) warnings: Vec<Fault>,
    /// The faults of the translations of its words.
    pub(in crate::design) misfits: Vec<Misfit>,
}

impl Made {
    pub(super) fn new(area: Rect, shape: Shape) -> Self {
        Made {
            area,
            shape,
            warnings: Vec::new(),
            misfits: Vec::new(),
        }
    }
}

/// Pictures that a control needs one after another in a library.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) struct Run {
    pub(in crate::design) icons: Vec<FileId>,
    /// If not, the panel drops the pixels that have the colour of an icon's top left.
    pub(in crate::design) is_opaque: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) enum Shape {
    /// The ten digits, the minus and the point. `pos` is the anchor, at their top.
    Digits {
        run: Run,
        pos: Point,
        anchor: TextAnchor,
        decimals: usize,
    },
    /// One icon for each value, with its top left at `pos`. If the words are translated, the run
    /// has all values for the first language, then all for the next.
    States {
        languages: usize,
        run: Run,
        pos: Point,
    },
    Text(SetText),
    /// An icon that covers `area` where the sample is drawn.
    Knob {
        run: Run,
    },
    Bar {
        color: Color,
    },
    Line {
        color: Color,
        width: f32,
    },
    Place,
}

/// How a sample text is set.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) struct SetText {
    pub(in crate::design) sample: String,
    pub(in crate::design) anchor: TextAnchor,
    /// The left and the right end of the sample.
    pub(in crate::design) ends: [f32; 2],
    pub(in crate::design) baseline: i32,
    /// The box in which a longer text meets nothing.
    pub(in crate::design) room: Rect,
    pub(in crate::design) color: Color,
    /// Whether what lies beneath it is dark.
    pub(in crate::design) is_on_dark: bool,
    /// The height of a capital letter.
    pub(in crate::design) cap_height: f32,
    pub(in crate::design) lettering: Lettering,
}

/// What the font for a text is made from.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) enum Lettering {
    /// Anti-aliased glyphs.
    Smooth(SmoothGlyphs),
    /// A typeface, from which a font of 1 bit a pixel is drawn.
    Typeface {
        file: FileId,
        index: u32,
        weight: u16,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub(in crate::design) struct SmoothGlyphs {
    /// The rows above the baseline.
    pub(in crate::design) ascent: u16,
    /// The rows of each glyph.
    pub(in crate::design) rows: u16,
    pub(in crate::design) digit_width: u16,
    pub(in crate::design) space: u16,
    /// The code and the width of each glyph.
    pub(in crate::design) widths: Vec<(u8, u16)>,
    /// The ink of all glyphs, one after another.
    pub(in crate::design) ink: FileId,
}

/// A kind of [`Fault`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Problem {
    NoSuchName,
    SeveralNames,
    WrongElement,
    Overlap,
    OffScreen,
    Crowded,
    UnevenBackground,
    Simplified,
    MissingGlyph,
}

/// A finding that does not yet point at a place.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::design) struct Fault {
    problem: Problem,
    message: String,
    help: String,
}

impl Fault {
    pub(super) fn new(problem: Problem, message: String, help: impl Into<String>) -> Self {
        Fault {
            problem,
            message,
            help: help.into(),
        }
    }

    pub(super) fn not_drawn(look: &Look) -> Self {
        let message = format!("`#{}` draws nothing", look.element);
        Fault::new(
            Problem::WrongElement,
            message,
            "make it visible, with a sample value, outside the layer `dwin-markers`",
        )
    }

    pub(in crate::design) fn to_diagnostic(&self) -> Diagnostic {
        let (code, severity) = match self.problem {
            Problem::NoSuchName => (Code::UnknownName, Severity::Error),
            Problem::SeveralNames => (Code::DuplicateName, Severity::Error),
            Problem::WrongElement => (Code::BadLook, Severity::Error),
            Problem::Overlap => (Code::AreaOverlap, Severity::Error),
            Problem::OffScreen => (Code::DoesNotFit, Severity::Error),
            Problem::Crowded => (Code::DoesNotFit, Severity::Warning),
            Problem::UnevenBackground => (Code::KeyColor, Severity::Warning),
            Problem::Simplified => (Code::LeftOut, Severity::Warning),
            Problem::MissingGlyph => (Code::MissingGlyph, Severity::Warning),
        };
        code.at_level(severity, &self.message, &self.help)
    }
}

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Self {
        Fault::new(Problem::WrongElement, error.message.into(), error.help)
    }
}

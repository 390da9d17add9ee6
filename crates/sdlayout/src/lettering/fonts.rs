//! What the fonts of a set hold.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::{File, FileKind, Verdict, classify};
use dwin_core::layout::Names;
use dwin_core::{Charset, CodePage, Encoding, Size, Slot, Target};
use dwin_font::{Font, Hints, Kind, Spec};

/// One font of the set.
pub(super) struct Known<'a> {
    /// What findings call it.
    pub(super) title: String,
    pub(super) kind: Kind,
    /// The cell of a font with one size.
    pub(super) cell: Option<Size>,
    pub(super) charset: Charset,
    /// Whether the project builds it. Of a copied file, kind and cell are a guess and the code page
    /// is unknown.
    pub(super) is_built: bool,
    file: Cow<'a, [u8]>,
}

impl<'a> Known<'a> {
    /// `file` is `None` if building the font failed.
    fn built(font: &BuiltFont, file: Option<&'a File>) -> Self {
        Known {
            title: format!("font `{}`", font.name),
            kind: font.spec.kind,
            cell: font.spec.size,
            charset: font.spec.charset(),
            is_built: true,
            file: file.and_then(|file| file.bytes().ok()).unwrap_or_default(),
        }
    }

    /// `None` if the file is no font.
    fn copied(file: &'a File) -> Option<Self> {
        let bytes = file.bytes().ok()?;
        let font = Font::identify(&bytes, &Hints::named(file.name())).ok()?;
        let has_one_size = font.kind().encoding().is_some();
        Some(Known {
            title: file.name().into(),
            kind: font.kind(),
            cell: if has_one_size {
                font.sizes().pop()
            } else {
                None
            },
            charset: font.encoding().into(),
            is_built: false,
            file: bytes,
        })
    }
    pub(super) fn font(&self) -> Option<Font<'_>> {
        let mut hints = Hints::default();
        hints.kind = Some(self.kind);
        hints.size = self.cell;
        Font::identify(&self.file, &hints).ok()
    }
}

/// A font that the project builds.
pub struct BuiltFont {
    /// Its name in the project.
    pub name: String,
    /// What it is built to.
    pub spec: Spec,
}

/// The fonts by their slots.
pub struct Fonts<'a>(BTreeMap<Slot, Known<'a>>);

impl<'a> Fonts<'a> {
    /// The fonts that the project builds, and those among the other `files`.
    pub fn new(built: &BTreeMap<Slot, BuiltFont>, files: &'a [File], target: Target) -> Self {
        let mut data_files = BTreeMap::new();
        for file in files {
            if let Verdict::Loaded(FileKind::Data(slot)) = classify(file.name(), target) {
                data_files.insert(slot, file);
            }
        }
        let mut fonts = BTreeMap::new();
        for (slot, font) in built {
            fonts.insert(*slot, Known::built(font, data_files.remove(slot)));
        }
        for (slot, file) in data_files {
            if let Some(font) = Known::copied(file) {
                fonts.insert(slot, font);
            }
        }
        Fonts(fonts)
    }

    /// Tells `names` how units and other one-byte literals are stored for each font.
    pub fn describe(&self, names: &mut Names) {
        for (slot, font) in self.0.iter().filter(|(_, font)| font.is_built) {
            let page = if matches!(font.kind, Kind::EightBit | Kind::Unicode | Kind::Gray) {
                font.charset.page
            } else {
                CodePage::ASCII
            };
            names.describe_font(
                *slot,
                Charset::new(Encoding::EightBit, page, font.charset.cells.clone()),
            );
        }
    }

    pub(super) fn get(&self, slot: Slot) -> Option<&Known<'a>> {
        self.0.get(&slot).filter(|font| !font.file.is_empty())
    }

    /// What the codes of a font stand for, even if building it failed.
    pub(super) fn charset(&self, slot: Slot) -> Option<&Charset> {
        self.0.get(&slot).map(|font| &font.charset)
    }
}

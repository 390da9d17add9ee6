//! What the fonts of a project hold.

use std::borrow::Cow;
use std::collections::BTreeMap;

use dwin_core::layout::Names;
use dwin_core::{Charset, CodePage, Encoding, Size, Slot, Target};
use dwin_font::{Font, Hints, Kind, Spec};
use dwin_sdlayout::{File, FileKind, Verdict, classify};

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

impl Known<'_> {
    pub(super) fn font(&self) -> Option<Font<'_>> {
        let mut hints = Hints::default();
        hints.kind = Some(self.kind);
        hints.size = self.cell;
        Font::identify(&self.file, &hints).ok()
    }
}

/// The fonts by their slots.
pub(in crate::build) struct Fonts<'a>(BTreeMap<Slot, Known<'a>>);

impl<'a> Fonts<'a> {
    /// `built` has the name and the spec of each font that the project builds. One that failed has
    /// no file.
    pub(in crate::build) fn new(
        built: &BTreeMap<Slot, (String, Spec)>,
        files: &'a [File],
        target: Target,
    ) -> Self {
        let data = files
            .iter()
            .filter_map(|file| match classify(file.name(), target) {
                Verdict::Loaded(FileKind::Data(slot)) => Some((slot, file)),
                _ => None,
            });
        let data: BTreeMap<Slot, &File> = data.collect();
        let copied = data
            .iter()
            .filter(|(slot, _)| !built.contains_key(slot))
            .filter_map(|(slot, file)| {
                let bytes = file.bytes().ok()?;
                let font = Font::identify(&bytes, &Hints::named(file.name())).ok()?;
                let kind = font.kind();
                let charset = font.encoding().into();
                let cell = font.kind().encoding().and(font.sizes().pop());
                Some((
                    *slot,
                    Known {
                        title: file.name().into(),
                        kind,
                        cell,
                        charset,
                        is_built: false,
                        file: bytes,
                    },
                ))
            });
        let own = built.iter().map(|(slot, (name, spec))| {
            let file = data
                .get(slot)
                .and_then(|file| file.bytes().ok())
                .unwrap_or_default();
            (
                *slot,
                Known {
                    title: format!("font `{name}`"),
                    kind: spec.kind,
                    cell: spec.size,
                    charset: spec.charset(),
                    is_built: true,
                    file,
                },
            )
        });
        Fonts(copied.chain(own).collect())
    }

    /// Tells `names` how units and other one-byte literals are stored for each font.
    pub(in crate::build) fn describe(&self, names: &mut Names) {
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

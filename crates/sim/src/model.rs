//! What a panel is started from.

use std::collections::BTreeMap;
use std::path::PathBuf;

use dwin_core::layout::Record;
use dwin_core::{PageId, Report, files};
use dwin_panel::{Glossary, Setup};
use dwin_sdlayout::{Checked, FileKind};

/// A set in flash, with what its sources say about it.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) setup: Setup,
    pub(crate) glossary: Glossary,
    /// The project file and the paths that it names, or the set's folder.
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) pages: Vec<PageId>,
    /// The touch and the display controls of each page, which know where they were written.
    pub(crate) controls: BTreeMap<PageId, [Vec<Record>; 2]>,
}

impl Model {
    /// `inputs` are the project file followed by the paths that it names, or else the set's folder.
    pub fn new(
        checked: &Checked,
        glossary: Glossary,
        inputs: Vec<PathBuf>,
        report: &mut Report,
    ) -> Self {
        let contents = &checked.contents;
        let mut controls = BTreeMap::<_, [Vec<Record>; 2]>::new();
        let files = [
            contents.touch.as_ref().map(|touch| touch.records()),
            contents.display.as_ref().map(|display| display.records()),
        ];
        for (side, record) in files.into_iter().enumerate().flat_map(|(side, all)| {
            all.unwrap_or_default()
                .iter()
                .map(move |record| (side, record))
        }) {
            controls.entry(record.page()).or_default()[side].push(record.clone());
        }
        let pictures = checked.set.loaded().filter_map(|(kind, _)| {
            if let FileKind::Picture(slot) = kind {
                u16::try_from(slot.0).ok()
            } else {
                None
            }
        });
        let mut pages: Vec<PageId> = contents
            .background()
            .iter()
            .flat_map(|pages| &pages.entries)
            .map(|page| page.id)
            .chain(pictures)
            .map(PageId)
            .collect();
        pages.sort();
        Model {
            setup: Setup::of(checked, report),
            glossary,
            inputs,
            pages,
            controls,
        }
    }

    /// Refuses an output that is one of the inputs, or would replace a file in one of their
    /// folders.
    pub fn protect(&self, output: &std::path::Path) -> dwin_core::Result<()> {
        let folders = self.inputs.iter().filter(|input| {
            output.exists() && input.is_dir() && files::is_same(input, files::parent_of(output))
        });
        files::protect(
            output,
            self.inputs
                .iter()
                .cloned()
                .chain(folders.map(|_| output.into())),
        )
    }

    /// The folder of the project or the set.
    pub fn folder(&self) -> PathBuf {
        match self.inputs.first() {
            Some(path) if path.is_dir() => path.clone(),
            path => path.map_or(".".into(), |path| files::parent_of(path).into()),
        }
    }
}

//! What a panel is started from.

use std::collections::BTreeMap;
use std::path::PathBuf;

use dwin_core::layout::Record;
use dwin_core::{PageId, Report, files};
use dwin_panel::{Faults, Glossary, Setup};
use dwin_sdlayout::Checked;

/// A set in flash, with what its sources say about it.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) setup: Setup,
    pub(crate) glossary: Glossary,
    /// The project file and the inputs of its build, or the set's folder.
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) pages: Vec<PageId>,
    /// The touch and the display controls of each page, which know where they were written.
    pub(crate) controls: BTreeMap<PageId, PageControls>,
}

/// The controls of one page, in the order of their files.
#[derive(Clone, Debug, Default)]
pub(crate) struct PageControls {
    pub(crate) touch: Vec<Record>,
    pub(crate) display: Vec<Record>,
}

impl Model {
    /// `inputs` are the project file followed by the inputs of its build, or else the set's folder.
    pub fn new(
        checked: &Checked,
        glossary: Glossary,
        inputs: Vec<PathBuf>,
        report: &mut Report,
    ) -> Self {
        let mut controls: BTreeMap<PageId, PageControls> = BTreeMap::new();
        for record in checked.contents.touch_controls() {
            controls
                .entry(record.page())
                .or_default()
                .touch
                .push(record.clone());
        }
        for record in checked.contents.display_controls() {
            controls
                .entry(record.page())
                .or_default()
                .display
                .push(record.clone());
        }
        Model {
            setup: Setup::of(checked, report),
            glossary,
            inputs,
            pages: checked.pages(),
            controls,
        }
    }

    /// The same model for a panel with these faults.
    pub fn with_faults(mut self, faults: Faults) -> Self {
        self.setup = self.setup.with_faults(faults);
        self
    }

    /// Refuses an output that is one of the inputs, or would replace a file in one of their
    /// folders.
    pub fn protect(&self, output: &std::path::Path) -> dwin_core::Result<()> {
        let folder = files::parent_of(output);
        if output.exists()
            && self
                .inputs
                .iter()
                .any(|input| files::is_same(input, folder))
        {
            return files::protect(output, [output]);
        }
        files::protect(output, &self.inputs)
    }

    /// The folder of the project or the set.
    pub fn folder(&self) -> PathBuf {
        crate::saves::folder_of(&self.inputs)
    }
}

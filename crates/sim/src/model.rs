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
    pub(crate) edition: Edition,
}

/// Which of a project's variants and painted languages a set is.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Edition {
    /// The name of the variant and the tag of the language, as far as there are any.
    pub names: Vec<String>,
    /// The folder of its build, which has the files for firmware.
    pub output: Option<PathBuf>,
    /// From the screen that scripts are written for to this one.
    pub scale: Option<dwin_core::Scale>,
}

impl Edition {
    /// The name of its own screenshot: `home.png` becomes `home.small.png`.
    pub(crate) fn screenshot(&self, name: &str) -> String {
        let Some((stem, extension)) = name.rsplit_once('.') else {
            return name.into();
        };
        let mut parts = vec![stem];
        parts.extend(self.names.iter().map(String::as_str));
        parts.push(extension);
        parts.join(".")
    }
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
        Model::with_setup(checked, Setup::of(checked, report), glossary, inputs)
    }

    /// The same as [`Model::new`], for a panel that has been set up from the set already.
    pub fn with_setup(
        checked: &Checked,
        setup: Setup,
        glossary: Glossary,
        inputs: Vec<PathBuf>,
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
            setup,
            glossary,
            inputs,
            pages: checked.pages(),
            edition: Edition::default(),
            controls,
        }
    }

    /// The same model for a panel with these faults.
    pub fn with_faults(mut self, faults: Faults) -> Self {
        self.setup = self.setup.with_faults(faults);
        self
    }

    /// The same model as one edition of its project.
    #[doc(hidden)]
    pub fn with_edition(mut self, edition: Edition) -> Self {
        self.edition = edition;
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

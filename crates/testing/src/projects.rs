//! Projects and sets, without the command line.

use std::path::Path;

use dwin_core::{Report, Size, Target};
use dwin_panel::Setup;
use dwin_project::{Attempt, Build, BuildOptions, Project};
use dwin_sdlayout::{Asked, Checked, Compiled, Folder};

use crate::{Desk, Findings};

/// Builds the project in a folder into a temporary one. `None` if nothing was written.
pub fn try_build(project: &Path, report: &mut Report) -> Option<Build> {
    let output = Desk::new();
    let mut options = BuildOptions::default();
    options.output = Some(output.path(""));
    let project = Project::load(&project.join("dwin.toml"), report)?;
    project
        .build(&options, &(), report)
        .filter(|build| build.is_written)
}

/// Builds the project in a folder into a temporary one. It must have no errors.
pub fn build(project: &Path) -> Build {
    let mut report = Report::default();
    try_build(project, &mut report).unwrap_or_else(|| panic!("{report:?}"))
}

/// A panel that has loaded the project in a folder.
pub fn setup_of(project: &Path) -> Setup {
    Setup::of(&build(project).checked, &mut Report::default())
}

/// A ready-made set, as a panel or an upload takes it.
pub fn set_in(folder: &Path) -> Checked {
    let folder = Folder::open(folder).expect("a folder");
    let report = &mut Report::default();
    let target = folder.target(Asked::default(), report).expect("a target");
    let set = folder.into_set(target).expect("a set");
    dwin_sdlayout::check(set, &Default::default(), Compiled::default(), report)
}

impl Desk {
    /// A folder with the starter project for a panel.
    pub fn starter(target: Target, screen: Size) -> Self {
        let desk = Desk::new();
        dwin_project::init(&desk.path(""), target, screen, None, &mut Report::default())
            .expect("a starter");
        desk
    }

    /// A folder with a small DGUS II project that has no font, and so builds quickly.
    pub fn small_project() -> Self {
        let desk = Desk::new();
        desk.copy(&crate::in_checkout("fixtures/plain"), ".");
        desk
    }

    /// Builds the project that is here into its folder `build`. `None` if its project file is
    /// faulty.
    pub fn attempt(&self, report: &mut Report) -> Option<Attempt> {
        let project = Project::load(&self.path("dwin.toml"), report)?;
        Some(project.attempt(&BuildOptions::default(), &(), report))
    }

    /// Builds the project that is here, which must have no errors.
    #[track_caller]
    pub fn builds(&self) -> Build {
        let mut report = Report::default();
        let attempt = self.attempt(&mut report);
        Findings::of(&report).has_no_error();
        let build = attempt.and_then(|attempt| attempt.build).expect("a build");
        assert!(build.is_written);
        build
    }

    /// Builds the project that is here, which must report an error with this code and write
    /// nothing.
    #[track_caller]
    pub fn fails_to_build(&self, code: &str) -> Findings {
        let mut report = Report::default();
        let build = self.attempt(&mut report).and_then(|attempt| attempt.build);
        assert!(build.is_none_or(|build| !build.is_written));
        let findings = Findings::of(&report);
        findings.has_error(code);
        findings
    }
}

//! Building a project.
//!
//! # How to run a build
//!
//! [`Project::load`] reads `dwin.toml`. [`Project::build`] then makes the set, checks it, and
//! writes it if there is no error. Problems go to a [`Report`], and a build goes on past a problem
//! as far as it can, so that one run reports them all.
//!
//! There are three outcomes:
//!
//! | Result | Meaning |
//! |---|---|
//! | `None` | A source has an error, so there is no set. |
//! | A [`Build`] that is not written | There is a set, but it fails its checks. The last good one stays on disk. |
//! | A [`Build`] that is written | `DWIN_SET` and the headers are up to date. |
//!
//! A program that builds again when a file changes calls [`Project::attempt`], which lists the
//! files to watch whatever the outcome is.
//!
//! # How a build works
//!
//! `pipeline::run` calls every stage in order, so start to read there. A stage is a method of
//! `BuildContext`, which holds only what does not change during a build. Each stage takes the
//! results of earlier stages as arguments, and returns its own.

mod context;
mod controls;
mod derived;
mod driver;
mod headers;
mod inputs;
mod languages;
mod strings;
mod variants;

pub(crate) mod needs;
mod part;
mod parts;
mod pictures;
mod pipeline;
mod program;
mod settings;
mod slots;

use std::path::PathBuf;

use dwin_core::files::{During, FolderLock};
use dwin_core::layout::Names;
use dwin_core::{Code, Diagnostic, Report, Result, Target};
use dwin_sdlayout::{Asked, Checked, Flash, Options, SET_NAME};
use dwin_showbin::Variable;

use self::context::BuildContext;
use self::inputs::Inputs;
pub use self::program::check_program;
use crate::assets::{Library, SourceFile};
use crate::cache::Cache;
use crate::{Progress, Project};

/// What the command line adds to a project.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The platform and mode, which win over the project's.
    pub asked: Asked,
    /// The folder for `DWIN_SET`. Unless given, `build` in the project, or for a variant the
    /// folder with its name in that.
    pub output: Option<PathBuf>,
    /// For the checks. A declared flash wins over the project's.
    pub checks: Options,
    /// Write nothing if there is a warning.
    pub deny_warnings: bool,
    /// The variant to build in the place of the project itself.
    pub variant: Option<String>,
    /// The tag of the one language to paint into the pages.
    pub language: Option<String>,
}

/// The result of a build.
#[derive(Debug)]
#[non_exhaustive]
pub struct Build {
    /// The set, with its contents and flash map.
    pub checked: Checked,
    /// Each library by its file name.
    pub libraries: Vec<(String, Library)>,
    /// Whether it passed the checks and was written.
    pub is_written: bool,
    /// What the project calls its pages, icons and the rest.
    pub names: Names,
    /// Its variables.
    pub variables: Vec<Variable>,
    /// Every file and folder that the build read or looked for, except the project file.
    pub inputs: Vec<PathBuf>,
    /// The name of its variant and the tag of its painted language, as far as it has them.
    pub edition: Vec<String>,
    /// The UART that hosts reach, if the project has a `[program]`.
    pub hosts_uart: Option<dwin_program::Uart>,
    /// The folder that has `DWIN_SET` and the files for firmware.
    pub output: PathBuf,
    /// From the project's screen to that of its variant.
    #[doc(hidden)]
    pub scale: Option<dwin_core::Scale>,
    /// The source of each page and icon.
    pub(crate) picture_sources: Vec<PictureSources>,
}

/// A build that may have failed, with the files that its outcome depends on.
#[derive(Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// The build, unless a source has an error.
    pub build: Option<Build>,
    /// The same as [`Build::inputs`]. A file that is missing is listed too.
    pub inputs: Vec<PathBuf>,
}

/// The source files of the pages, or of one icon library.
#[derive(Debug)]
pub(crate) struct PictureSources {
    /// The name of the icon library; `None` for the pages.
    pub(crate) library: Option<String>,
    pub(crate) sources: Vec<SourceFile>,
}

impl Project {
    /// Builds and checks the set. It is written only if it has no error; otherwise the last good
    /// one stays.
    pub fn build(
        &self,
        options: &BuildOptions,
        progress: &dyn Progress,
        report: &mut Report,
    ) -> Option<Build> {
        self.attempt(options, progress, report).build
    }

    /// Does the same as [`Project::build`], and lists the inputs also if the build fails.
    pub fn attempt(
        &self,
        options: &BuildOptions,
        progress: &dyn Progress,
        report: &mut Report,
    ) -> Attempt {
        if let Some(name) = &options.variant
            && self.variant.is_none()
        {
            return match self.in_variant(name, report) {
                Some(variant) => variant.attempt(options, progress, report),
                None => Attempt {
                    build: None,
                    inputs: Vec::new(),
                },
            };
        }
        let mut inputs = Inputs::named_by(self);
        let mut build = None;
        if let Some(hardware) = report.take(self.hardware(options)) {
            build = self.build_for(hardware, options, progress, &mut inputs, report);
            report.extend(self.assumption(hardware.target, options, build.as_ref()));
        }
        Attempt {
            build,
            inputs: inputs.into_paths(),
        }
    }

    /// The platform and mode, as far as the command line and the project state them.
    fn asked(&self, options: &BuildOptions) -> Asked {
        let Some(panel) = &self.manifest.panel else {
            return options.asked;
        };
        options.asked.or(Asked {
            platform: panel.platform,
            mode: panel.mode,
        })
    }

    fn hardware(&self, options: &BuildOptions) -> Result<Hardware> {
        let mut flash = options.checks.flash;
        if let Some(panel) = &self.manifest.panel {
            flash.nor = flash.nor.or(panel.flash);
            flash.nand = flash.nand.or(panel.nand);
        }
        let target = self
            .asked(options)
            .target()
            .map_err(|error| self.blame_panel(error))?;
        let flash = flash
            .verify(target.platform())
            .map_err(|error| self.blame_panel(error))?;
        Ok(Hardware { target, flash })
    }

    /// Makes an error point at the table `[panel]`.
    fn blame_panel(&self, mut error: Diagnostic) -> Diagnostic {
        error.code = Code::BadValue;
        match &self.manifest.panel {
            Some(panel) => error.at(&panel.span),
            None => error,
        }
    }

    /// Locks the output folder, and runs the stages.
    fn build_for(
        &self,
        hardware: Hardware,
        options: &BuildOptions,
        progress: &dyn Progress,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Build> {
        let output = match (&options.output, &self.variant) {
            (Some(folder), _) => folder.clone(),
            (None, Some(variant)) => self.root.join("build").join(&variant.name.value),
            (None, None) => self.root.join("build"),
        };
        report.take(std::fs::create_dir_all(&output).during("create", &output))?;
        let _lock = report.take(FolderLock::wait(&output))?;

        let cache = Cache::in_folder(output.join(".dwin-cache"));
        let context = BuildContext {
            cache,
            ..self.context(hardware, options, progress, output)
        };
        pipeline::run(&context, inputs, report)
    }

    /// What the stages share, with no cache.
    fn context<'a>(
        &'a self,
        hardware: Hardware,
        options: &'a BuildOptions,
        progress: &'a dyn Progress,
        output: PathBuf,
    ) -> BuildContext<'a> {
        let stated_screen = self.manifest.panel.as_ref().and_then(|panel| panel.size);
        BuildContext {
            project: self,
            target: hardware.target,
            flash: hardware.flash,
            screen: options.checks.screen.or(stated_screen),
            options,
            cache: Cache::default(),
            progress,
            set: output.join(SET_NAME),
            output,
        }
    }

    /// The baud rate that the project's `[config]` gives the panel. Nothing is built or written.
    ///
    /// The result is `None` if the project has no `[config]`, or a faulty one.
    pub fn baud(&self, options: &BuildOptions) -> Option<u32> {
        if let Some(name) = &options.variant
            && self.variant.is_none()
        {
            return self.in_variant(name, &mut Report::default())?.baud(options);
        }
        let hardware = self.hardware(options).ok()?;
        let context = self.context(hardware, options, &(), self.root.join("build"));
        let settings = context.settings(&mut Report::default())?;
        Some(settings.config.behaviour().baud)
    }

    /// The note that the chip was assumed, if another chip could have given another result.
    fn assumption(
        &self,
        target: Target,
        options: &BuildOptions,
        build: Option<&Build>,
    ) -> Option<Diagnostic> {
        let mut asked = self.asked(options);
        if asked.platform.is_some() {
            return None;
        }
        // A project's mode is DGUS II unless it says otherwise, so only its chip can be open.
        asked.mode = Some(target.mode());
        if let Some(build) = build {
            let mut libraries = build.libraries.iter();
            let pictures_depend = libraries.any(|(_, library)| library.rests_on(target.platform()));
            if !pictures_depend && !build.checked.rests_on_assumption(asked, &options.checks) {
                return None;
            }
        }
        Some(Code::Assumed.note(format!("assuming {target}"), "set `platform` under [panel]"))
    }
}

/// The panel that a build is for.
#[derive(Clone, Copy)]
struct Hardware {
    target: Target,
    flash: Flash,
}

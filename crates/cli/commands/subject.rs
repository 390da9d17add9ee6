//! The project or set that a command works on.

use std::path::{Path, PathBuf};

use dwin_core::layout::Names;
use dwin_core::{Code, Report, count};
use dwin_panel::Glossary;
use dwin_project::{Build, BuildOptions, Project};
use dwin_sdlayout::{Checked, Compiled, Folder, Options, Set};
use dwin_sim::Edition;
use serde_json::{Value as Json, json};

use super::shown;
use crate::job::Job;
use crate::render;

/// The project file that `path` names; with no path, the nearest one. `Ok(None)` means that `path`
/// is no project.
fn project_file(path: Option<&Path>) -> dwin_core::Result<Option<PathBuf>> {
    match path {
        Some(path) => Ok(Project::file_at(path)),
        None => Project::nearest_file().map(Some),
    }
}

/// The file of a project, which `path` must be, with what the command line adds to it.
pub(super) fn project(
    path: Option<&Path>,
    checks: Options,
    job: &mut Job,
) -> Option<(PathBuf, BuildOptions)> {
    let Some(file) = job.take(project_file(path))? else {
        let help = "start one with `dwin init`, or make one from a set with `dwin import`";
        return job.report.fail(
            Code::Io
                .error("there is no dwin.toml here", help)
                .in_file(path?),
        );
    };
    Some((file, build_options(checks, job)))
}

pub(super) fn build_options(checks: Options, job: &mut Job) -> BuildOptions {
    job.has_built_project = true;
    let mut options = BuildOptions::default();
    options.asked = job.asked();
    options.checks = checks;
    options.deny_warnings = job.denies_warnings();
    options.variant = job.common.variant.clone();
    options.language = job.common.language.clone();
    options
}

pub(super) fn build(
    path: Option<&Path>,
    output: Option<PathBuf>,
    checks: Options,
    job: &mut Job,
) -> Option<Build> {
    let (file, mut options) = project(path, checks, job)?;
    options.output = output;
    Project::load(&file, &mut job.report)?.build(&options, &job.bar, &mut job.report)
}

/// Builds and checks a project, or checks a set. The result may have errors.
pub(super) fn checked(path: Option<&Path>, checks: Options, job: &mut Job) -> Option<Checked> {
    open(path, checks, job).map(|subject| subject.checked)
}

/// A checked set, with what its project says about it.
pub(super) struct Subject {
    pub(super) checked: Checked,
    pub(super) glossary: Glossary,
    pub(super) edition: Edition,
    /// The UART that hosts reach, if it is a project with a `[program]`.
    pub(super) hosts_uart: Option<dwin_program::Uart>,
}

/// The outcome of opening a project or a set.
#[derive(Default)]
pub(super) struct Opened {
    /// `None` if there is no set, even a faulty one.
    pub(super) subject: Option<Subject>,
    /// The project file and the inputs of its build, or the set's folder.
    pub(super) inputs: Vec<PathBuf>,
}

/// As [`checked`], with names.
pub(super) fn open(path: Option<&Path>, checks: Options, job: &mut Job) -> Option<Subject> {
    open_with_inputs(path, checks, job).subject
}

pub(super) fn open_folder(path: &Path, job: &mut Job) -> Option<Folder> {
    if path.is_file() {
        let help = "name the folder that holds it; `dwin info` looks at single files";
        return job.report.fail(
            Code::Usage
                .error("this is a file, not a set or a project", help)
                .in_file(path),
        );
    }
    job.take(Folder::open(path))
}

/// As [`open`], with the files that the outcome depends on.
pub(super) fn open_with_inputs(path: Option<&Path>, checks: Options, job: &mut Job) -> Opened {
    match (job.take(project_file(path)), path) {
        (Some(Some(file)), _) => open_project(file, checks, job),
        (Some(None), Some(path)) => open_set(path, checks, job),
        _ => Opened::default(),
    }
}

fn open_project(file: PathBuf, checks: Options, job: &mut Job) -> Opened {
    let project = Project::load(&file, &mut job.report);
    let mut opened = Opened {
        subject: None,
        inputs: vec![file],
    };
    let Some(project) = project else {
        return opened;
    };
    let options = build_options(checks, job);
    let attempt = project.attempt(&options, &job.bar, &mut job.report);
    opened.inputs.extend(attempt.inputs);
    if let Some(build) = attempt.build {
        let controls = build.checked.contents.controls();
        let glossary = Glossary::new(controls, &build.names, &build.variables);
        opened.subject = Some(Subject {
            checked: build.checked,
            hosts_uart: build.hosts_uart,
            edition: Edition {
                names: build.edition,
                output: Some(build.output),
                scale: build.scale,
            },
            glossary,
        });
    }
    opened
}

fn open_set(path: &Path, checks: Options, job: &mut Job) -> Opened {
    job.warn_of_project_flags();
    let folder = open_folder(path, job);
    let Some(checked) = folder.and_then(|folder| check_folder(folder, checks, job)) else {
        return Opened {
            subject: None,
            inputs: vec![path.into()],
        };
    };
    let glossary = Glossary::new(checked.contents.controls(), &Names::default(), &[]);
    let inputs = vec![checked.set.path().into()];
    Opened {
        subject: Some(Subject {
            checked,
            glossary,
            edition: Edition::default(),
            hosts_uart: None,
        }),
        inputs,
    }
}

/// The set for a command that does the same whichever panel it is for.
pub(super) fn into_set(folder: Folder, job: &mut Job) -> Option<Set> {
    let target = job.take(folder.target(job.asked(), &mut Report::default()))?;
    job.take(folder.into_set(target))
}

pub(super) fn check_folder(folder: Folder, checks: Options, job: &mut Job) -> Option<Checked> {
    let mut assumed = Report::default();
    let target = job.take(folder.target(job.asked(), &mut assumed))?;
    let set = job.take(folder.into_set(target))?;
    if let Err(error) = checks.flash.verify(target.platform()) {
        job.report.push(as_usage(error));
        job.report.extend(assumed);
        return None;
    }
    dwin_project::check_program(&set, &mut job.report);
    let checked = dwin_sdlayout::check(set, &checks, Compiled::default(), &mut job.report);
    if assumed.has(Code::Assumed) && checked.rests_on_assumption(job.asked(), &checks) {
        job.report.extend(assumed);
    }
    Some(checked)
}

/// The same error, for a value that came from the command line.
pub(super) fn as_usage(mut error: dwin_core::Diagnostic) -> dwin_core::Diagnostic {
    error.code = Code::Usage;
    error
}

/// The flash map, with a line on the set above it.
pub(super) fn describe(checked: &Checked) -> (String, Json) {
    let set = &checked.set;
    let target = checked.set.target();
    let screen = match checked.screen {
        Some(size) => format!(", {size}"),
        None => String::new(),
    };
    let head = format!(
        "{}: {} for {target}{screen}",
        set.path().display(),
        count(set.loaded().count(), "file")
    );
    let json = json!({
        "set": shown(set.path()),
        "platform": target.platform(),
        "mode": target.mode(),
        "screen": checked.screen,
        "files": set.loaded().map(|(_, file)| json!({
            "name": file.name(),
            "bytes": file.length(),
        })).collect::<Vec<_>>(),
        "flash": render::flash_json(&checked.map),
    });
    (
        format!(
            "{}\n{}",
            render::plain(&head),
            render::flash_map(&checked.map)
        ),
        json,
    )
}

/// `0 errors, 2 warnings`, with folded repeats counted once.
pub(super) fn verdict(job: &Job) -> String {
    let folded = job.report.folded();
    let tally = |severity: dwin_core::Severity| {
        count(
            folded
                .iter()
                .filter(|finding| finding.severity == severity)
                .count(),
            &severity.to_string(),
        )
    };
    format!(
        "{}, {}\n",
        tally(dwin_core::Severity::Error),
        tally(dwin_core::Severity::Warning)
    )
}

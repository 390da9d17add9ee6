//! `info` and `diff`.

use std::path::{Path, PathBuf};

use clap::Args;
use dwin_core::Code;
use dwin_project::inspect;
use dwin_sdlayout::{Set, Verdict};
use serde_json::json;

use super::{shown, subject};
use crate::job::{Job, Output};
use crate::render;

/// Say what DWIN files are and hold
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  dwin info DWIN_SET/32.icl DWIN_SET/T5LCFG.CFG")]
pub(crate) struct Info {
    /// Files, or a set for all its panel files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Info {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let mut text = String::new();
        let mut all = Vec::new();
        let mut paths = Vec::new();
        for path in &self.files {
            paths.extend(files_of(path, job));
        }
        for path in paths {
            let Some(info) = inspect::info(&path, job.asked(), &mut job.report) else {
                continue;
            };
            text += &render::plain(&format!(
                "{}: {}; {} bytes",
                path.display(),
                info.summary,
                info.bytes
            ));
            text += "\n";
            for line in &info.details {
                text += &format!("  {line}\n");
            }
            let mut json = json!(info);
            json["file"] = shown(&path);
            all.push(json);
        }
        Some(Output::product(text, json!({ "files": all })))
    }
}

fn open_set(path: &Path, job: &mut Job) -> Option<Set> {
    let folder = subject::open_folder(path, job)?;
    subject::into_set(folder, job)
}

/// The file itself, or the panel files of a set.
fn files_of(path: &Path, job: &mut Job) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.into()];
    }
    let Some(set) = open_set(path, job) else {
        return Vec::new();
    };
    let panel_files = set
        .files()
        .filter(|(verdict, _)| *verdict != Verdict::Stray);
    panel_files.map(|(_, file)| file.path().into()).collect()
}

fn set_to_compare(path: &Path, job: &mut Job) -> Option<Set> {
    let set = open_set(path, job)?;
    if set.loaded().next().is_none() {
        let help = "name a DWIN_SET; for a project, its build/DWIN_SET";
        return job.report.fail(
            Code::Usage
                .error("the folder holds no panel file", help)
                .in_file(path),
        );
    }
    Some(set)
}

/// Compare two files or two sets by meaning; exits with 1 if they differ
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  dwin diff old/DWIN_SET build/DWIN_SET")]
pub(crate) struct Diff {
    /// The old file or set
    a: PathBuf,
    /// The new file or set
    b: PathBuf,
}

impl Diff {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let differences = match (self.a.is_dir(), self.b.is_dir()) {
            (true, true) => {
                let old = set_to_compare(&self.a, job);
                let new = set_to_compare(&self.b, job);
                inspect::diff_sets([&old?, &new?], &mut job.report)?
            }
            (a, b) if a != b && self.a.exists() && self.b.exists() => {
                return job.report.fail(Code::Usage.error(
                    "a file cannot be compared with a folder",
                    "name two files or two sets",
                ));
            }
            _ => inspect::diff_files([&self.a, &self.b], job.asked(), &mut job.report)?,
        };
        let json = json!({ "differences": differences });
        let mut output = if differences.is_empty() {
            Output::summary("No differences.\n".into(), json)
        } else {
            Output::product(render::differences(&differences), json)
        };
        output.differs = !differences.is_empty();
        Some(output)
    }
}

//! `test`.

use std::path::PathBuf;

use clap::Args;
use dwin_core::{Code, Report, Result, count, files};
use dwin_sim::script::{self, Screenshots};
use serde_json::json;

use super::{shown, sim};
use crate::args::CheckArgs;
use crate::job::{Job, Output};

/// Run scripts of taps, frames and expectations on the virtual panel
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  dwin test\n  dwin test tests/keypad.toml --bless")]
pub(crate) struct Test {
    /// Scripts, or folders of them [default: tests/*.toml of the project]
    #[arg(value_name = "SCRIPT")]
    scripts: Vec<PathBuf>,
    /// A project, which is built first, or a DWIN_SET folder [default: the project at or above the
    /// current folder]
    #[arg(long, value_name = "PROJECT|SET")]
    from: Option<PathBuf>,
    /// Write the screenshots instead of comparing them
    #[arg(long)]
    bless: bool,
    #[command(flatten)]
    checks: CheckArgs,
}

fn scripts_at(path: &std::path::Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() && path.extension().is_some() {
        return Ok(vec![path.into()]);
    }
    let is_script = |path: &PathBuf| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
            && !files::is_litter(&files::name_of(path))
    };
    let found: Vec<PathBuf> = if path.is_file() {
        vec![path.into()]
    } else {
        files::list(path)
            .unwrap_or_default()
            .into_iter()
            .filter(is_script)
            .collect()
    };
    let none = || {
        Code::NoSources
            .error(
                "there is no test script here",
                "write one such as tests/start.toml; `dwin init` makes an example",
            )
            .in_file(path)
    };
    Some(found)
        .filter(|found| !found.is_empty())
        .ok_or_else(none)
}

impl Test {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let model = sim::model(self.from.as_deref(), self.checks.options(), job)
            .filter(|_| !job.report.has_errors())?;
        let places = if self.scripts.is_empty() {
            vec![files::resolve(&model.folder(), "tests")]
        } else {
            self.scripts
        };
        let scripts = job
            .take(
                places
                    .iter()
                    .map(|place| scripts_at(place))
                    .collect::<Result<Vec<_>>>(),
            )?
            .concat();
        let screenshots = if self.bless {
            Screenshots::Bless
        } else {
            Screenshots::Compare
        };
        let mut text = String::new();
        let mut results = Vec::new();
        let mut failed = 0;
        for path in &scripts {
            let mut report = Report::default();
            let mut outcome = script::run(path, &model, screenshots, &mut report);
            let is_ok = !(report.has_errors() || job.denies_warnings() && report.has_warnings());
            job.report.extend(report);
            outcome
                .blessed
                .retain(|(path, png)| is_ok && job.take(files::write(path, png)).is_some());
            let verdict = if is_ok { "ok" } else { "FAILED" };
            let name = crate::render::plain(&path.to_string_lossy());
            text += &format!(
                "{verdict:6}  {name} ({} of {})\n",
                outcome.passed,
                count(outcome.steps, "step")
            );
            text.extend(
                outcome
                    .blessed
                    .iter()
                    .map(|(path, _)| format!("        wrote {}\n", path.display())),
            );
            let blessed: Vec<_> = outcome
                .blessed
                .iter()
                .map(|(path, _)| shown(path))
                .collect();
            results.push(json!({
                "script": shown(path),
                "ok": is_ok,
                "steps": outcome.steps,
                "passed": outcome.passed,
                "blessed": blessed,
            }));
            failed += usize::from(!is_ok);
        }
        Some(Output::summary(
            format!("{text}{} passed, {failed} failed\n", scripts.len() - failed),
            json!({ "scripts": results }),
        ))
    }
}

//! `test`.

use std::path::PathBuf;

use clap::Args;
use dwin_core::{Code, Report, Result, count, files};
use dwin_sim::script::{self, Screenshots};
use serde_json::json;

use super::variants::VariantArgs;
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
    variants: VariantArgs,
    #[command(flatten)]
    checks: CheckArgs,
}

fn scripts_at(path: &std::path::Path) -> Result<Vec<PathBuf>> {
    // A script that is missing is reported when it is read.
    if path.is_file() || (!path.is_dir() && path.extension().is_some()) {
        return Ok(vec![path.into()]);
    }
    let mut scripts = files::list(path).unwrap_or_default();
    scripts.retain(|path| {
        let is_toml = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        is_toml && !files::is_litter(&files::name_of(path))
    });
    if scripts.is_empty() {
        let help = "write one such as tests/start.toml; `dwin init` makes an example";
        return Err(Code::NoSources
            .error("there is no test script here", help)
            .in_file(path));
    }
    Ok(scripts)
}

/// What became of one script.
struct Verdict {
    is_ok: bool,
    text: String,
    json: serde_json::Value,
}

fn run_script(
    path: &std::path::Path,
    model: &dwin_sim::Model,
    screenshots: Screenshots,
    job: &mut Job,
) -> Verdict {
    let mut report = Report::default();
    let outcome = script::run(path, model, screenshots, &mut report);
    let is_ok = !(report.has_errors() || (job.denies_warnings() && report.has_warnings()));
    job.report.extend(report);

    let word = if is_ok { "ok" } else { "FAILED" };
    let name = crate::render::plain(&path.to_string_lossy());
    let mut text = format!(
        "{word:6}  {name} ({} of {})\n",
        outcome.passed,
        count(outcome.steps, "step")
    );
    let mut blessed = Vec::new();
    for (screenshot, png) in &outcome.blessed {
        if is_ok && job.take(files::write(screenshot, png)).is_some() {
            text += &format!("        wrote {}\n", screenshot.display());
            blessed.push(shown(screenshot));
        }
    }
    let json = json!({
        "script": shown(path),
        "ok": is_ok,
        "steps": outcome.steps,
        "passed": outcome.passed,
        "blessed": blessed,
    });
    Verdict { is_ok, text, json }
}

impl Test {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        self.variants
            .run(self.from.as_deref(), job, |job, _| self.test(job))
    }

    fn test(&self, job: &mut Job) -> Option<Output> {
        let model = sim::model(self.from.as_deref(), self.checks.options(), job)?;
        if job.report.has_errors() {
            return None;
        }
        let mut places = self.scripts.clone();
        if places.is_empty() {
            places.push(files::resolve(&model.folder(), "tests"));
        }
        let mut scripts = Vec::new();
        for place in &places {
            scripts.extend(job.take(scripts_at(place))?);
        }

        let screenshots = if self.bless {
            Screenshots::Bless
        } else {
            Screenshots::Compare
        };
        let mut text = String::new();
        let mut results = Vec::new();
        let mut failed = 0;
        for path in &scripts {
            let verdict = run_script(path, &model, screenshots, job);
            text += &verdict.text;
            results.push(verdict.json);
            if !verdict.is_ok {
                failed += 1;
            }
        }
        text += &format!("{} passed, {failed} failed\n", scripts.len() - failed);
        Some(Output::summary(text, json!({ "scripts": results })))
    }
}

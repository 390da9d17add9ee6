//! `test`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use dwin_core::{Code, Report, Result, Severity, count, files};
use dwin_sim::script::{self, Firmware, Screenshots};
use serde_json::json;

use super::junit::{self, Case};
use super::program::ProgramArgs;
use super::variants::VariantArgs;
use super::{shown, sim};
use crate::args::CheckArgs;
use crate::job::{Job, Output};
use crate::{render, stream};

/// Run scripts of taps, frames and expectations on the virtual panel
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  \
                        dwin test\n  \
                        dwin test tests/keypad.toml --bless\n  \
                        dwin test --host ./firmware")]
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
    /// Start this firmware for each script. It finds the panel's port in DWIN_PORT, and the
    /// build's folder in DWIN_BUILD. Time is then real
    #[arg(long, value_name = "COMMAND")]
    host: Option<String>,
    /// How many seconds the firmware may take to connect, and to meet an expectation
    #[arg(
        long,
        value_name = "SECONDS",
        default_value_t = 10,
        requires = "host",
        value_parser = clap::value_parser!(u64).range(1..=3600)
    )]
    timeout: u64,
    /// Write the results as JUnit XML too
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    variants: VariantArgs,
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    checks: CheckArgs,
}

fn scripts_at(path: &Path) -> Result<Vec<PathBuf>> {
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
    text: String,
    json: serde_json::Value,
    case: Case,
}

/// The findings that make a run fail, as text.
fn failures_in(report: &Report, job: &Job) -> Vec<String> {
    let least = if job.denies_warnings() {
        Severity::Warning
    } else {
        Severity::Error
    };
    report
        .iter()
        .filter(|finding| finding.severity >= least)
        .map(ToString::to_string)
        .collect()
}

fn case_for(name: String, job: &Job) -> Case {
    let edition: Vec<&str> = [&job.common.variant, &job.common.language]
        .into_iter()
        .flatten()
        .map(String::as_str)
        .collect();
    let group = if edition.is_empty() {
        "dwin".into()
    } else {
        edition.join(".")
    };
    Case {
        group,
        name,
        time: Duration::ZERO,
        failures: Vec::new(),
        output: String::new(),
    }
}

impl Test {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        if let Some(file) = &self.junit {
            let is_input = |extension: &OsStr| extension.eq_ignore_ascii_case("toml");
            if file.extension().is_some_and(is_input) {
                let help = "name a file such as results.xml, and give the scripts before `--junit`";
                return job.report.fail(
                    Code::Usage
                        .error("`--junit` would write over a TOML file", help)
                        .in_file(file),
                );
            }
        }
        if self.host.is_some() {
            // A signal must not end this program before it has stopped the host.
            stream::catch_signals();
        }

        let mut cases = Vec::new();
        let output = self.variants.run(self.from.as_deref(), job, |job, _| {
            let output = self.test(&mut cases, job);
            if output.is_none() {
                cases.push(Case {
                    failures: failures_in(&job.report, job),
                    ..case_for("build".into(), job)
                });
            }
            output
        });
        if let Some(file) = &self.junit {
            job.take(files::write(file, junit::document(&cases).as_bytes()))?;
        }
        output
    }

    fn run_script(&self, path: &Path, model: &dwin_sim::Model, job: &mut Job) -> Verdict {
        let screenshots = if self.bless {
            Screenshots::Bless
        } else {
            Screenshots::Compare
        };
        let patience = Duration::from_secs(self.timeout);
        let firmware = self
            .host
            .as_deref()
            .map(|command| Firmware::new(command, patience, &stream::STOP));
        let mut report = Report::default();
        let start = Instant::now();
        let outcome = script::run_with(path, model, screenshots, firmware.as_ref(), &mut report);
        let name = render::plain(&path.to_string_lossy());
        let case = Case {
            time: start.elapsed(),
            failures: failures_in(&report, job),
            output: outcome.host_output,
            ..case_for(name, job)
        };
        let is_ok = case.failures.is_empty();
        job.report.extend(report);

        let word = if is_ok { "ok" } else { "FAILED" };
        let mut text = format!(
            "{word:6}  {} ({} of {})\n",
            case.name,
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
        if !is_ok && !case.output.is_empty() {
            let lines: String = case
                .output
                .lines()
                .map(|line| format!("  | {}\n", render::plain(line)))
                .collect();
            render::to_stderr(&format!("The host of {} has printed:\n{lines}", case.name));
        }

        let mut json = json!({
            "script": shown(path),
            "ok": is_ok,
            "steps": outcome.steps,
            "passed": outcome.passed,
            "blessed": blessed,
        });
        if firmware.is_some() {
            json["host_output"] = json!(case.output);
        }
        Verdict { text, json, case }
    }

    /// Runs the scripts on one variant, and adds a case for each.
    fn test(&self, cases: &mut Vec<Case>, job: &mut Job) -> Option<Output> {
        let model = sim::model(
            self.from.as_deref(),
            self.checks.options(),
            self.program,
            job,
        )?;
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

        let mut text = String::new();
        let mut results = Vec::new();
        let mut failed = 0;
        for path in &scripts {
            if stream::is_stopped() {
                return job
                    .report
                    .fail(Code::TestFailed.error("the run was stopped", "run it again"));
            }
            let verdict = self.run_script(path, &model, job);
            text += &verdict.text;
            results.push(verdict.json);
            if !verdict.case.failures.is_empty() {
                failed += 1;
            }
            cases.push(verdict.case);
        }
        text += &format!("{} passed, {failed} failed\n", scripts.len() - failed);
        Some(Output::summary(text, json!({ "scripts": results })))
    }
}

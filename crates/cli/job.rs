//! One run: its findings, its progress bar, and how it ends.

use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use dwin_core::{Code, Diagnostic, Report, Result, Severity, Target, files};
use dwin_project::Progress;
use dwin_sdlayout::Asked;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value as Json, json};

use crate::args::Common;
use crate::render;

// The exit codes.
const DONE: u8 = 0;
const WRONG_INPUT: u8 = 1;
/// The usage is wrong, or a file could not be read or written.
const CANNOT_RUN: u8 = 2;

/// What a command has to say on stdout.
#[derive(Debug)]
pub(crate) struct Output {
    text: String,
    json: Json,
    /// Whether the text is what was asked for, so that `--quiet` keeps it.
    is_product: bool,
    /// Whether to exit with 1 although nothing is wrong, as `diff` does.
    pub(crate) differs: bool,
}

impl Output {
    /// An account of work done.
    pub(crate) fn summary(text: String, json: Json) -> Self {
        Output {
            text,
            json,
            is_product: false,
            differs: false,
        }
    }

    /// A listing or a dump.
    pub(crate) fn product(text: String, json: Json) -> Self {
        Output {
            is_product: true,
            ..Output::summary(text, json)
        }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn into_json(self) -> Json {
        self.json
    }
}

/// A progress bar on stderr, if that is a terminal.
pub(crate) struct Bar(ProgressBar);

impl Progress for Bar {
    fn start(&self, task: &str, steps: usize) {
        self.0.reset();
        self.0.set_length(steps as u64);
        self.0.set_message(task.to_owned());
    }

    fn step(&self) {
        self.0.inc(1);
    }
}

impl Bar {
    /// Shows bytes that go over a line, with the time left.
    pub(crate) fn sending(&self, done: usize, total: usize) {
        if self.0.message() != "sending" {
            self.start("sending", total);
            let style = ProgressStyle::with_template(
                "{msg:>10} [{bar:40}] {bytes}/{total_bytes}, {eta} left",
            );
            if let Ok(style) = style {
                self.0.set_style(style.progress_chars("=> "));
            }
        }
        self.0.set_length(total as u64);
        self.0.set_position(done as u64);
    }
}

/// One run of a command.
pub(crate) struct Job {
    pub(crate) common: Common,
    /// Whether stdout has one JSON object a line.
    pub(crate) is_stream: bool,
    /// Whether the command has built a project, and so has used `--variant` and `--language`.
    pub(crate) has_built_project: bool,
    pub(crate) report: Report,
    pub(crate) bar: Bar,
    /// The findings that were printed before the work was done, as they were printed.
    printed_early: Vec<String>,
}

impl Job {
    pub(crate) fn new(common: Common) -> Self {
        let bar = if common.quiet || common.json {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(0)
        };
        let style = ProgressStyle::with_template("{msg:>10} [{bar:40}] {pos}/{len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Job {
            common,
            is_stream: false,
            has_built_project: false,
            report: Report::default(),
            printed_early: Vec::new(),
            bar: Bar(bar.with_style(style.progress_chars("=> "))),
        }
    }

    pub(crate) fn asked(&self) -> Asked {
        self.common.asked()
    }

    pub(crate) fn denies_warnings(&self) -> bool {
        self.common.deny_warnings
    }

    /// The value, or `None` after recording the error.
    pub(crate) fn take<T>(&mut self, result: Result<T>) -> Option<T> {
        self.report.take(result)
    }

    /// Warns that a flag changes nothing. `reason` says what the input lacks.
    pub(crate) fn no_effect(&mut self, flag: &str, reason: &str) {
        let message = format!("`{flag}` has no effect: {reason}");
        self.report
            .push(Code::NoEffect.warning(message, format!("leave `{flag}` out")));
    }

    /// Warns of the flags for a project, since the command has none.
    pub(crate) fn warn_of_project_flags(&mut self) {
        if self.common.variant.take().is_some() {
            self.no_effect("--variant", "no project is built");
        }
        if self.common.language.take().is_some() {
            self.no_effect("--language", "no project is built");
        }
    }

    /// The panel by the flags, else by `stated`, else by default with a note on `what_depends`.
    pub(crate) fn target(&mut self, stated: Asked, what_depends: &str) -> Option<Target> {
        let asked = self.asked().or(stated);
        let target = self.take(asked.target())?;
        if asked.platform.is_none() {
            self.report.push(Code::Assumed.note(
                format!("assuming {target} for {what_depends}"),
                "pass `--platform` and `--mode` to say otherwise",
            ));
        }
        Some(target)
    }

    /// Whether there is an error, or a warning that `--deny-warnings` makes one.
    pub(crate) fn has_failed(&self) -> bool {
        self.report.has_errors() || (self.common.deny_warnings && self.report.has_warnings())
    }

    /// `None` if nothing may be written any more.
    pub(crate) fn gate(&self) -> Option<()> {
        (!self.has_failed()).then_some(())
    }

    /// Writes an output file, unless the run has failed or the file is one of its inputs.
    pub(crate) fn write(
        &mut self,
        path: &Path,
        bytes: &[u8],
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Option<()> {
        self.gate()?;
        self.take(files::protect(path, inputs))?;
        self.take(files::write(path, bytes))
    }

    /// A job with the same flags and no bar, for work that prints nothing.
    pub(crate) fn silent(&self) -> Self {
        Job {
            bar: Bar(ProgressBar::hidden()),
            ..Job::new(self.common.clone())
        }
    }

    /// A job with the same flags and no findings, for one round of a command that keeps running.
    pub(crate) fn next_round(&self) -> Self {
        Job::new(self.common.clone())
    }

    /// The findings so far, with repeats folded unless all are wanted.
    pub(crate) fn findings(&self) -> Vec<Diagnostic> {
        if self.common.verbose {
            self.report.iter().cloned().collect()
        } else {
            self.report.folded()
        }
    }

    /// The text of each finding that is to be printed, and has not been yet.
    fn unprinted(&self, findings: &[Diagnostic]) -> Vec<String> {
        let least = if self.common.quiet {
            Severity::Warning
        } else {
            Severity::Note
        };
        let mut texts = Vec::new();
        for finding in findings {
            let text = render::diagnostic(finding);
            if finding.severity >= least && !self.printed_early.contains(&text) {
                texts.push(text);
            }
        }
        texts
    }

    /// Prints the findings so far, before work that takes long. They are not printed again.
    pub(crate) fn print_findings_early(&mut self) {
        self.bar.0.finish_and_clear();
        let texts = self.unprinted(&self.findings());
        render::to_stderr(&texts.concat());
        self.printed_early.extend(texts);
    }

    /// Clears the bar, and prints the findings so far.
    pub(crate) fn print_findings(&self) -> Vec<Diagnostic> {
        self.bar.0.finish_and_clear();
        let findings = self.findings();
        let mut stderr = self.unprinted(&findings).concat();
        if self.has_failed() && !self.report.has_errors() {
            stderr += "error: there are warnings, and `--deny-warnings` was given\n";
        }
        render::to_stderr(&stderr);
        findings
    }

    fn exit_code(&self, output: Option<&Output>) -> u8 {
        let mut errors = self
            .report
            .iter()
            .filter(|finding| finding.severity == Severity::Error);
        if errors.any(|error| matches!(error.code, Code::Io | Code::Usage)) {
            return CANNOT_RUN;
        }
        match output {
            Some(output) if !output.differs && !self.has_failed() => DONE,
            _ => WRONG_INPUT,
        }
    }

    fn print_json(
        &self,
        output: Option<Output>,
        is_ok: bool,
        findings: &[Diagnostic],
    ) -> std::io::Result<()> {
        let mut object = output.map_or(json!({}), |output| output.json);
        object["ok"] = json!(is_ok);
        object["diagnostics"] = json!(findings);
        let text = if self.is_stream {
            object["event"] = "end".into();
            format!("{object}\n")
        } else {
            format!("{object:#}\n")
        };
        std::io::stdout().write_all(text.as_bytes())
    }

    fn print_text(&self, output: Option<Output>) -> std::io::Result<()> {
        match output {
            Some(output) if output.is_product => {
                std::io::stdout().write_all(output.text.as_bytes())
            }
            Some(output) if !self.common.quiet => {
                anstream::stdout().write_all(output.text.as_bytes())
            }
            _ => Ok(()),
        }
    }

    /// Prints the findings and the output, and gives the exit code.
    pub(crate) fn finish(mut self, output: Option<Output>) -> ExitCode {
        if output.is_some() && !self.has_built_project {
            self.warn_of_project_flags();
        }
        let findings = self.print_findings();
        let code = self.exit_code(output.as_ref());
        let printed = if self.common.json {
            self.print_json(output, code == DONE, &findings)
        } else {
            self.print_text(output)
        };
        if let Err(error) = printed.and_then(|()| std::io::stdout().flush())
            && error.kind() != ErrorKind::BrokenPipe
        {
            let failure = files::io_error("write", Path::new("standard output"), &error);
            render::to_stderr(&render::diagnostic(&failure));
            return CANNOT_RUN.into();
        }
        code.into()
    }
}

//! `schema`, `completions` and `man`: what editors, shells and packagers need.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, CommandFactory};
use clap_complete::Shell;
use dwin_core::files::During;
use dwin_core::layout::Words;
use dwin_project::TomlKind;
use serde_json::json;

use super::Cli;
use super::shown;
use crate::job::{Job, Output};

/// Print the JSON Schema of a TOML file, with which editors complete and check it
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  \
                        dwin schema touch > touch.schema.json\n\
                        Then start touch.toml with the line: #:schema touch.schema.json")]
pub(crate) struct Schema {
    /// The kind of file
    #[arg(
        ignore_case = true,
        value_parser = PossibleValuesParser::new(TomlKind::WORDS.iter().copied().chain(["test"]))
    )]
    kind: String,
}

impl Schema {
    pub(super) fn run(self) -> Output {
        let schema = match self.kind.parse::<TomlKind>() {
            Ok(kind) => kind.schema(),
            // The only other word that clap lets through is `test`.
            Err(_) => dwin_sim::script::schema(),
        };
        Output::product(format!("{schema:#}\n"), json!({ "schema": schema }))
    }
}

/// Print a shell's completion script
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  \
                        dwin completions bash > ~/.local/share/bash-completion/completions/dwin")]
pub(crate) struct Completions {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Output {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "dwin", &mut script);
        let script = String::from_utf8_lossy(&script).into_owned();
        Output::product(script.clone(), json!({ "script": script }))
    }
}

/// Write a man page for each command
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  dwin man -o ~/.local/share/man/man1")]
pub(crate) struct Man {
    /// The folder for the pages
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Man {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        let mut waiting = vec![root];
        let mut written = 0;
        while let Some(command) = waiting.pop() {
            waiting.extend(command.get_subcommands().cloned());
            let page = clap_mangen::Man::new(command);
            let mut text = Vec::new();
            let path = self.output.join(page.get_filename());
            job.take(page.render(&mut text).during("write", &path))?;
            job.write(&path, &text, None::<PathBuf>)?;
            written += 1;
        }
        Some(Output::summary(
            format!("Wrote {written} man pages to {}\n", self.output.display()),
            json!({ "output": shown(&self.output) }),
        ))
    }
}

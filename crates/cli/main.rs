//! The `dwin` command: arguments, the terminal and exit codes. Formats are the libraries' business.
//!
//! `args` has what all commands share, `commands` one module for each, and `job`, `render` and
//! `stream` everything that is printed.

mod args;
mod commands;
mod job;
mod render;
mod stream;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let commands::Cli { common, command } = commands::Cli::parse();
    dwin_picture::listen_to_renderer();
    let mut job = job::Job::new(common);
    let output = command.run(&mut job);
    job.finish(output)
}

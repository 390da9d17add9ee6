//! The port, and the project around it.

use std::path::{Path, PathBuf};

use clap::Args;
use dwin_cfg::Config;
use dwin_core::{Code, Diagnostic, Report, Result};
use dwin_link::upload::Record;
use dwin_link::{Link, Port, Search};
use dwin_panel::Glossary;
use dwin_project::{BuildOptions, Project};
use dwin_sdlayout::{FileKind, Folder, Options};

use crate::commands::subject;
use crate::job::Job;
use crate::stream;

/// The rate at which a panel leaves the factory.
pub(super) const FACTORY_BAUD: u32 = 115_200;

#[derive(Debug, Args)]
pub(crate) struct PortArgs {
    /// A serial device such as /dev/ttyUSB0 or COM3, or tcp://HOST:PORT
    #[arg(long, required = true)]
    port: Option<String>,
    /// The baud rate [default: found by trying, the project's first]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(50..))]
    pub(super) baud: Option<u32>,
    /// Whether frames carry a CRC [default: found by trying]
    #[arg(
        long,
        value_name = "on|off",
        value_parser = clap::builder::BoolishValueParser::new(),
        hide_possible_values = true
    )]
    crc: Option<bool>,
    /// The project or DWIN_SET folder [default: the project at or above the current folder, if any]
    #[arg(long, value_name = "PROJECT|SET")]
    pub(super) from: Option<PathBuf>,
}

fn baud_of_project(file: &Path, job: &Job) -> Option<u32> {
    let mut options = BuildOptions::default();
    options.asked = job.asked();
    options.variant = job.common.variant.clone();
    options.checks.allow_destructive = true;
    Project::load(file, &mut Report::default())?.baud(&options)
}

fn baud_of_set(folder: &Path, job: &Job) -> Option<u32> {
    let set = subject::into_set(Folder::open(folder).ok()?, &mut job.silent())?;
    let file = set.find(FileKind::Config)?.bytes().ok()?;
    Some(Config::read(&file, set.target()).ok()?.behaviour().baud)
}

/// Names the port in an error, and any other program that may have taken the panel's answers.
fn blame_port(mut error: Diagnostic, port: &str) -> Diagnostic {
    if error.code == Code::NoAnswer && !stream::is_stopped() {
        let users = dwin_link::other_users(port);
        if !users.is_empty() {
            let message = format!(
                "{}, and another program is using the port: {}",
                error.message,
                users.join(", ")
            );
            error = Code::NoAnswer.error(message, "close it, since it takes the panel's answers");
        }
    }
    if error.file.is_none() {
        error = error.in_file(port);
    }
    error
}

impl PortArgs {
    /// The rate in the CFG of the project or the set, if there is one. Nothing is built.
    pub(super) fn own_baud(&self, job: &Job) -> Option<u32> {
        let Some(path) = &self.from else {
            return baud_of_project(&Project::nearest_file().ok()?, job);
        };
        match Project::file_at(path) {
            Some(file) => baud_of_project(&file, job),
            None => baud_of_set(path, job),
        }
    }

    /// How to look for the panel.
    pub(super) fn search(&self, likely_baud: Option<u32>) -> Search {
        let mut search = Search::default();
        search.baud = self.baud;
        search.likely_baud = likely_baud;
        search.crc = self.crc.map(Into::into);
        search
    }

    /// What was last sent through the port. With no port, nothing was.
    pub(super) fn record(&self) -> Record {
        match &self.port {
            Some(port) => Record::of_port(port),
            None => Record::default(),
        }
    }

    /// Finds the panel, at the project's rate first, and talks to it.
    pub(super) fn with<T>(
        &self,
        job: &mut Job,
        talk: impl FnOnce(&mut Link<'_>, &mut Job) -> Result<T>,
    ) -> Option<T> {
        self.with_search(self.search(self.own_baud(job)), job, talk)
    }

    /// Finds the panel by a search, and talks to it.
    pub(super) fn with_search<T>(
        &self,
        search: Search,
        job: &mut Job,
        talk: impl FnOnce(&mut Link<'_>, &mut Job) -> Result<T>,
    ) -> Option<T> {
        // Only a dry run may lack a port, and it opens none.
        let name = self.port.as_deref().unwrap_or_default();
        let mut port = job.take(Port::open(name, self.baud.unwrap_or(FACTORY_BAUD)))?;
        let result = Link::find(&mut port, search, &stream::STOP).and_then(|mut link| {
            stream::catch_signals();
            talk(&mut link, job)
        });
        job.take(result.map_err(|error| blame_port(error, name)))
    }

    /// The names of the project. One that does not build is an error only if `needs_names`, or if
    /// it was named.
    pub(super) fn glossary(&self, needs_names: bool, job: &mut Job) -> Option<Glossary> {
        if self.from.is_none() && Project::nearest_file().is_err() {
            return Some(Glossary::default());
        }
        let mut build = job.silent();
        let found = subject::open(self.from.as_deref(), Options::default(), &mut build);
        if found.is_none() && (needs_names || self.from.is_some()) {
            job.report.extend(build.report);
            return None;
        }
        Some(found.map(|subject| subject.glossary).unwrap_or_default())
    }
}

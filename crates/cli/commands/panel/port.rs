//! The port, and the project around it.

use std::path::PathBuf;

use clap::Args;
use dwin_core::Result;
use dwin_link::{Link, Port, Search};
use dwin_panel::Glossary;
use dwin_project::Project;
use dwin_sdlayout::Options;

use crate::commands::subject;
use crate::job::Job;
use crate::stream;

#[derive(Debug, Args)]
pub(crate) struct PortArgs {
    /// A serial device such as /dev/ttyUSB0 or COM3, or tcp://HOST:PORT
    #[arg(long)]
    pub(super) port: String,
    /// The baud rate [default: found by trying]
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

impl PortArgs {
    /// Finds the panel, and talks to it.
    pub(super) fn with<T>(
        &self,
        likely_baud: Option<u32>,
        job: &mut Job,
        talk: impl FnOnce(&mut Link<'_>, &mut Job) -> Result<T>,
    ) -> Option<T> {
        let mut search = Search::default();
        search.baud = self.baud;
        search.likely_baud = likely_baud;
        search.crc = self.crc.map(Into::into);
        let mut port = job.take(Port::open(&self.port, self.baud.unwrap_or(115_200)))?;
        let found = Link::find(&mut port, search, &stream::STOP);
        let result = found.and_then(|mut link| {
            stream::catch_signals();
            talk(&mut link, job)
        });
        job.take(result.map_err(|error| {
            if error.file.is_none() {
                error.in_file(&self.port)
            } else {
                error
            }
        }))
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

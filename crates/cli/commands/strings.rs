//! `strings`.

use std::path::PathBuf;

use clap::Subcommand;
use dwin_core::count;
use dwin_project::Project;
use serde_json::json;

use super::{shown, subject};
use crate::job::{Job, Output};

#[derive(Debug, Subcommand)]
pub(crate) enum Strings {
    /// Add the new texts of the drawings to the translations, and mark those that are no longer
    /// used
    #[command(after_help = "Example:\n  dwin strings update --add de --add pt-BR")]
    Update {
        /// The project's folder or its dwin.toml [default: the one at or above the current folder]
        project: Option<PathBuf>,
        /// Add a column or a PO file for this language
        #[arg(long, value_name = "TAG")]
        add: Vec<String>,
    },
}

impl Strings {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let Strings::Update { project, add } = self;
        // The table serves every variant and every language.
        job.warn_of_project_flags();
        let (file, options) = subject::project(project.as_deref(), Default::default(), job)?;
        let project = Project::load(&file, &mut job.report)?;
        job.gate()?;
        let updated = project.update_strings(&add, &options, &mut job.report)?;

        let mut text = String::new();
        for file in &updated.written {
            text += &format!("Wrote {}\n", file.display());
        }
        text += &format!(
            "{}: {} new, and {} no longer used\n",
            count(updated.texts, "text"),
            updated.added,
            count(updated.unused, "row")
        );
        let files: Vec<_> = updated.written.iter().map(|file| shown(file)).collect();
        let json = json!({
            "texts": updated.texts,
            "added": updated.added,
            "unused": updated.unused,
            "files": files,
        });
        Some(Output::summary(text, json))
    }
}

//! Writing the files of a new project.

use std::path::{Path, PathBuf};

use dwin_core::{Code, Report, files};

use crate::manifest::{FILE_NAME, FORMAT};

/// The files of a new project, by their path within it.
#[derive(Debug, Default)]
pub(crate) struct Scaffold(Vec<(String, Vec<u8>)>);

impl Scaffold {
    pub(crate) fn add(&mut self, path: impl Into<String>, content: impl Into<Vec<u8>>) {
        self.0.push((path.into(), content.into()));
    }

    /// Writes the files and last the project file, whose `tables` are given. Returns their paths.
    ///
    /// Nothing is overwritten. Files from a run that was cut short are the same, so they are no
    /// obstacle.
    pub(crate) fn write(
        mut self,
        folder: &Path,
        tables: &str,
        report: &mut Report,
    ) -> Option<Vec<PathBuf>> {
        if let Some(existing) = files::find(folder, FILE_NAME) {
            return report.fail(
                Code::WouldOverwrite
                    .error(
                        "there is a project here already",
                        "name a new or empty folder",
                    )
                    .in_file(existing),
            );
        }
        if !folder.join(".gitignore").exists() {
            self.add(".gitignore", "/build\n*.actual.png\n*.diff.png\n");
        }
        self.add(FILE_NAME, format!("format = {FORMAT}\n{tables}"));
        let mut is_blocked = false;
        for (path, content) in &self.0 {
            let path = folder.join(path);
            if path.exists() && !files::holds(&path, content).unwrap_or(false) {
                let message = "the project would replace this file";
                report.push(
                    Code::WouldOverwrite
                        .error(message, "name a new or empty folder")
                        .in_file(path),
                );
                is_blocked = true;
            }
        }
        if is_blocked {
            return None;
        }

        let mut written = Vec::new();
        for (path, content) in &self.0 {
            let path = folder.join(path);
            report.take(files::write(&path, content))?;
            written.push(path);
        }
        Some(written)
    }
}

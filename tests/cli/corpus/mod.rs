//! Real vendor-made files, in the folder that `DWIN_CORPUS` names, with the independent checkers in
//! `tools` beside it.

mod controls;
mod fonts;
mod panel;
mod pictures;
mod sets;

use std::path::{Path, PathBuf};

use crate::support::{Desk, Run, Shell};

/// The path of something in the corpus, which must exist.
fn real(name: &str) -> String {
    let path =
        Path::new(&std::env::var("DWIN_CORPUS").expect("DWIN_CORPUS names the corpus")).join(name);
    path.canonicalize()
        .unwrap_or_else(|error| panic!("{}: {error}", path.display()))
        .to_string_lossy()
        .into()
}

/// Every file of the corpus whose lower-case name passes `test`. There must be at least `least`.
fn all(least: usize, test: impl Fn(&str) -> bool) -> Vec<String> {
    let mut waiting = vec![PathBuf::from(real(""))];
    let mut found = Vec::new();
    while let Some(path) = waiting.pop() {
        match path.is_dir() {
            true => waiting.extend(dwin_core::files::list(&path).expect("a folder")),
            false if test(&dwin_core::files::name_of(&path).to_lowercase()) => {
                found.push(path.to_string_lossy().into_owned());
            }
            false => {}
        }
    }
    assert!(found.len() >= least, "only {} files", found.len());
    found
}

fn python(desk: &Desk, script: &str, line: &str) -> Run {
    desk.tool(
        "python3",
        &format!("'{}' {line}", real(&format!("../tools/{script}"))),
    )
}

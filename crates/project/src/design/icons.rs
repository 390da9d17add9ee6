//! The libraries of derived icons.

use std::collections::HashMap;

use super::drawn::{Files, Run};
use crate::assets::SourceFile;
use crate::cache::Hash;

/// The largest real libraries have about this many icons.
const MOST_ICONS: usize = 1000;

/// A library that the project file does not list.
#[derive(Debug)]
pub(crate) struct DerivedLibrary {
    pub(crate) name: String,
    pub(crate) sources: Vec<SourceFile>,
}

/// Where a run of icons has been put.
#[derive(Clone, Copy)]
pub(super) struct Stored {
    library: usize,
    first: usize,
}

fn library_name(index: usize) -> String {
    match index {
        0 => "dwin-looks".into(),
        _ => format!("dwin-looks-{}", index + 1),
    }
}

impl Stored {
    /// The name of the icon at this position of the run.
    pub(super) fn name(self, position: usize) -> String {
        format!("{}.{}", library_name(self.library), self.first + position)
    }
}

#[derive(Default)]
pub(super) struct Icons {
    libraries: Vec<Vec<SourceFile>>,
    known: HashMap<Hash, Stored>,
}

impl Icons {
    /// Puts a run in a library, unless an equal one is there. `drawing` is the page that it comes
    /// from.
    pub(super) fn store(&mut self, run: &Run, files: &Files, drawing: &SourceFile) -> Stored {
        let hashes: Vec<Hash> = run
            .icons
            .iter()
            .map(|icon| Hash::of(files.get(*icon)))
            .collect();
        let key = Hash::key(hashes);
        if let Some(stored) = self.known.get(&key) {
            return *stored;
        }

        if self
            .libraries
            .last()
            .is_none_or(|last| last.len() + run.icons.len() > MOST_ICONS)
        {
            self.libraries.push(Vec::new());
        }
        let library = self.libraries.len() - 1;
        let sources = &mut self.libraries[library];
        let stored = Stored {
            library,
            first: sources.len(),
        };
        for icon in &run.icons {
            sources.push(drawing.derived(sources.len() as u16, files.get(*icon).into()));
        }
        self.known.insert(key, stored);
        stored
    }

    pub(super) fn into_libraries(self) -> Vec<DerivedLibrary> {
        let numbered = self.libraries.into_iter().enumerate();
        numbered
            .map(|(index, sources)| DerivedLibrary {
                name: library_name(index),
                sources,
            })
            .collect()
    }
}

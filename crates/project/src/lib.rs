//! From source files to panel files, and back.
//!
//! | Job | Items |
//! |---|---|
//! | One panel file from its sources | [`assets`] |
//! | A whole `DWIN_SET` from `dwin.toml` | [`Project`], [`Build`] |
//! | A new project, from nothing or from a vendor-made set | [`init`], [`Import`] |
//! | The table of translations | [`Project::update_strings`] |
//! | What a file holds, and how two differ | [`inspect`] |
//! | JSON Schemas and reference pages | [`TomlKind`] |

pub mod assets;
mod build;
mod cache;
mod design;
mod import;
mod init;
pub mod inspect;
mod manifest;
mod names;
mod project;
mod rename;
mod scaffold;
mod schema;
mod strings;
mod variant;

#[doc(hidden)]
pub use build::check_program;
pub use build::{Attempt, Build, BuildOptions};
pub use import::{Artwork, Import};
pub use init::init;
pub use project::Project;
pub use rename::{Renamed, rename};
pub use schema::TomlKind;
#[doc(hidden)]
pub use schema::reference_of;
pub use strings::Updated;

/// Told how long work is going. It is called from many threads.
pub trait Progress: Sync {
    /// A task of `steps` steps starts, and any earlier one is over.
    fn start(&self, _task: &str, _steps: usize) {}

    /// One step is done.
    fn step(&self) {}
}

/// No progress is shown.
impl Progress for () {}

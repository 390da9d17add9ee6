//! A virtual panel that runs.
//!
//! | Item | Job |
//! |---|---|
//! | [`Model`] | A checked set with its names: what a panel is started from |
//! | [`Simulator`] | The panel on the wall clock (`running`), with its `hosts`, its `web` page and its `watch` on the project |
//! | [`Saves`] | The saves of a project's sources, as they happen |
//! | [`replay`] | A host's recorded bytes, drawn |
//! | [`script`] | Test scripts, on virtual time |

mod hosts;
mod log;
mod model;
#[cfg(unix)]
mod pty;
mod replay;
mod running;
mod saves;
pub mod script;
mod simulator;
mod watch;
mod web;

pub use log::{Entry, Kind};
pub use model::Model;
pub use replay::replay;
pub use saves::Saves;
pub use simulator::{Options, Rebuild, Simulator};
pub use watch::Rebuilt;

//! A virtual panel that runs.
//!
//! | Item | Job |
//! |---|---|
//! | [`Model`] | A checked set with its names: what a panel is started from |
//! | [`Simulator`] | The panel on the wall clock (`running`), with its `hosts`, its `web` page and its `watch` on the project |
//! | [`Saves`] | The saves of a project's sources, as they happen |
//! | [`replay`] | A `recording`, played back |
//! | [`script`] | Test scripts, on virtual time |
//!
//! A live run and a replay give the panel the same inputs through one `session`, and count its
//! findings in one kind of `tally`, so that they come to the same result.

mod database;
mod hosts;
mod log;
mod model;
#[cfg(unix)]
mod pty;
mod recording;
mod replay;
mod running;
mod saves;
pub mod script;
mod session;
mod simulator;
mod successor;
mod tally;
mod typing;
mod watch;
mod web;

pub use log::{Entry, Kind};
pub use model::{Edition, Model};
pub use recording::is_timed_recording;
pub use replay::replay;
pub use saves::Saves;
pub use simulator::{Options, PauseLimit, Rebuild, Simulator};
pub use watch::Rebuilt;

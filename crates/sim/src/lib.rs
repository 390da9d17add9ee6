//! A virtual panel that runs.
//!
//! | Item | Job |
//! |---|---|
//! | [`Model`] | A checked set with its names: what a panel is started from |
//! | [`Simulator`] | The panel on the wall clock (`station`), with its `hosts`, its `web` page and its `watch` on the project |
//! | [`replay`] | A host's recorded bytes, drawn |
//! | [`script`] | Test scripts, on virtual time |

mod model;
mod replay;
pub mod script;

pub use model::Model;
pub use replay::replay;

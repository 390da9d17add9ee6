//! A real panel at the end of a cable.
//!
//! | Item | Job |
//! |---|---|
//! | [`Line`], [`Port`] | Bytes and time: a serial device, a TCP connection, or a model of either |
//! | [`Link`] | A panel that has been found by harmless reads, and the requests to it |
//! | [`upload`] | A set's blocks, the record of those last sent, and sending and verifying them |
//! | [`selftest`] | The questions that only a real panel can answer |
//!
//! It follows guides and other people's reports. It was never tried on a real panel.

mod command;
mod dgus;
mod diagnosis;
mod drawing;
mod flash;
mod identify;
mod line;
mod link;
mod port;
mod restart;
pub mod selftest;
mod settings;
pub mod upload;

pub use dgus::Description;
pub use identify::Search;
pub use line::Line;
pub use link::{Heard, Identity, Link, Protocol, Said};
pub use port::{Device, Port, devices, other_users};
pub use settings::Greeting;

//! What the tests of several crates share. It is not published.
//!
//! | Item | Job |
//! |---|---|
//! | [`Desk`] | A temporary folder, with short calls to fill it and to read it |
//! | [`page`], [`png`], [`wav`], [`assert_same_picture`] and others | Inputs, and checks of pictures |
//! | [`build`], [`set_in`] | A project or a set, without the command line |
//! | [`Findings`] | Checks of what was reported |
//! | [`rig`] | A virtual panel that is driven in hex |
//! | [`cable`] | A model of a cable with a virtual panel at its end |
//! | [`driver`] | A virtual panel under arbitrary input |
//!
//! Every function panics where a test should fail.

pub mod cable;
mod desk;
pub mod driver;
mod findings;
mod inputs;
mod pictures;
mod projects;
pub mod rig;

pub use desk::{Desk, in_checkout};
pub use findings::Findings;
pub use inputs::{hex, noise, page, png, saved, seeded, source, wav};
pub use pictures::{assert_color, assert_same_picture, decoded, pictures, psnr};
pub use projects::{build, set_in, setup_of, try_build};

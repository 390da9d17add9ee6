//! The image and the core. The ignored tests need SDCC and its simulator, `s51`.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod devices;
mod faults;
mod image;
mod reference;
mod support;

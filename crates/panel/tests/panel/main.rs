//! The virtual panel, driven as a library.

mod choices;
mod display;
mod drawing;
mod host;
mod robust;
mod touch;

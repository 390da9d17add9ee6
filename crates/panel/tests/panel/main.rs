//! The virtual panel, driven as a library.

mod choices;
mod commands;
mod display;
mod drawing;
mod explaining;
mod host;
mod mistakes;
mod robust;
mod told;
mod touch;

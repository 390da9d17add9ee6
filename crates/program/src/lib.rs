//! The programs on a T5L's second core, which is an 8051.
//!
//! | Item | Job |
//! |---|---|
//! | [`image`] | Intel HEX to `T5L51.bin`, and what can be wrong with such a file |
//! | [`Core`] | The processor with its devices. It has no I/O and no wall clock |
//!
//! The facts are from DWIN's T5L ASIC Development Guide and from published programs. Nothing was
//! compared with a real chip.

mod calendar;
mod chip;
pub mod image;

#[doc(hidden)]
pub use self::calendar::{Moment, POWER_ON, tick};
pub use self::chip::{CLOCK_HZ, Core, Event, Pin, PinState, Uart};

//! A virtual panel. Bytes from the host, touches and elapsed time go in; bytes to the host, events
//! and a picture come out. It has no files, threads or clock, so the same inputs give the same
//! outputs.
//!
//! | Module | Job |
//! |---|---|
//! | top level | [`Panel`], which boots from a [`Setup`]: an image of [`Flash`] and a CFG |
//! | `dgus` | DGUS II: memory, system variables, display controls and touch controls |
//! | `drawing` | TA mode and T5UIC1, on which the host draws |
//! | `paint` | Pixels, glyphs and icons, for every family |
//! | [`Faults`] | What a test can make wrong with a panel |
//! | [`choices`] | Each rule that no evidence settles |
//! | [`Glossary`] | Names and types, which turn frames into words and typed values into bytes |
//!
//! It follows guides, photos and real files. It was not compared with a running panel.

pub mod choices;
mod dgus;
mod drawing;
mod event;
mod faults;
mod flash;
mod glossary;
mod machine;
mod outbox;
mod paint;
mod panel;
mod setup;
mod words;

pub use event::{Event, Meaning, Touched};
pub use faults::{Faults, Service};
pub use flash::Flash;
pub use glossary::{Assignment, Glossary, Term};
pub use machine::{Finger, Key, OpenDialog, Shown, Touchable};
pub use panel::Panel;
pub use setup::Setup;

//! End-to-end tests: each runs the real `dwin` in a fresh folder.
//!
//! Those in `corpus` need real vendor-made files, and those in `tools` need outside programs. They
//! are ignored by default, fail if what they need is missing, and are run by `.ci/run`.

mod artwork;
mod audio;
mod cable;
mod cards;
mod cfg;
mod check;
mod controls;
mod conventions;
mod corpus;
mod damaged;
mod debugging;
mod docs;
mod editions;
mod fit;
mod fonts;
mod icl;
mod naming;
mod odd_sets;
mod odd_sources;
mod preview;
mod programs;
mod project;
mod promises;
mod readers;
mod rules;
mod saved;
mod scripts;
mod server;
mod sets;
mod sim;
mod support;
mod svg;
mod t5uic1;
mod text;
mod tools;
mod touch_chip;
mod typefaces;

//! Coverage-guided fuzzing of the reader or the virtual panel that `DWIN_READER` names. See `run`.
#![no_main]

#[path = "../cli/readers.rs"]
mod readers;

use std::sync::LazyLock;

use dwin_testing::driver;

const PANELS: [&str; 3] = ["dgus", "ta", "t5uic1"];

static NAME: LazyLock<String> =
    LazyLock::new(|| std::env::var("DWIN_READER").expect("DWIN_READER names a reader"));

fn run(bytes: &[u8]) {
    if let Some(family) = PANELS.iter().position(|name| *name == *NAME) {
        driver::drive(&driver::SETUPS[family], bytes);
        return;
    }
    let found = readers::READERS.iter().find(|(name, _)| *name == *NAME);
    let (_, reader) = found.expect("a reader of tests/cli/readers.rs");
    readers::run(*reader, bytes);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(bytes));

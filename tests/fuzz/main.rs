//! Coverage-guided fuzzing of the reader or the virtual panel that `DWIN_READER` names. See `run`.
#![no_main]

#[path = "../cli/driver.rs"]
mod driver;
#[path = "../cli/readers.rs"]
mod readers;

use std::sync::LazyLock;

const PANELS: [&str; 3] = ["dgus", "ta", "t5uic1"];

static NAME: LazyLock<String> =
    LazyLock::new(|| std::env::var("DWIN_READER").expect("DWIN_READER names a reader"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match (
        PANELS.iter().position(|name| *name == *NAME),
        readers::READERS.iter().find(|(name, _)| *name == *NAME),
    ) {
        (Some(family), _) => driver::drive(&driver::SETUPS[family], bytes),
        (_, reader) => { readers::run(
            reader.expect("a reader of tests/cli/readers.rs").1,
            bytes,
        ); },
    }
});

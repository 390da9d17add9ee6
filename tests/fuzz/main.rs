//! Coverage-guided fuzzing of the reader that `DWIN_READER` names. See `run`.
#![no_main]

#[path = "../cli/readers.rs"]
mod readers;

use std::sync::LazyLock;

static READER: LazyLock<readers::Reader> = LazyLock::new(|| {
    let name = std::env::var("DWIN_READER").expect("DWIN_READER names a reader");
    readers::READERS.iter().find(|(other, _)| *other == name).expect("a reader of tests/cli/readers.rs").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    readers::run(*READER, bytes);
});

//! `cargo bench [-- PART...]`: times `dwin` beside libjpeg-turbo, and fails if a target is missed.
//!
//! It needs Python with Pillow, GNU time, SDCC, 4 GB of temporary space, the corpus that
//! `DWIN_CORPUS` names, and a Chinese typeface: Debian's fonts-wqy-microhei, or the one that
//! `DWIN_CJK_FACE` names.

mod building;
mod drawings;
#[allow(dead_code, reason = "the tests use the rest")]
mod measure;
mod pages;
mod programs;
mod running;

use std::path::Path;
use std::process::ExitCode;

use self::measure::Table;

/// Measures something in an empty folder.
type Part = fn(&Path, &mut Table);

const PARTS: [(&str, Part); 11] = [
    ("drawn", building::drawn),
    ("real", building::real_pages),
    ("refit", building::refit),
    ("scale", building::scale),
    ("fonts", building::fonts),
    ("looks", drawings::looks),
    ("languages", drawings::languages),
    ("panel", running::panel),
    ("wire", running::wire),
    ("sim", running::sim),
    ("program", programs::program),
];

fn main() -> ExitCode {
    let (flags, named): (Vec<String>, Vec<String>) = std::env::args()
        .skip(1)
        .partition(|argument| argument.starts_with('-'));
    // `cargo test --all-targets` runs this too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    let names = PARTS.map(|(name, _)| name);
    assert!(
        named.iter().all(|name| names.contains(&name.as_str())),
        "the parts are {names:?}"
    );
    // Pillow's releases differ in speed, so a ratio means little without its version.
    println!(
        "Baseline: Pillow {}",
        measure::python("import PIL; print(PIL.__version__)")
    );
    println!("| Work | Seconds | Ratio | Target | Peak MiB |\n|---|---|---|---|---|");
    let mut table = Table::default();
    for (_, part) in PARTS
        .iter()
        .filter(|(name, _)| named.is_empty() || named.iter().any(|other| other == name))
    {
        part(
            tempfile::tempdir().expect("a temporary folder").path(),
            &mut table,
        );
    }
    if table.has_missed {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    }
}

//! The 8051 core, against the time that the real one takes.

use std::path::Path;
use std::time::Duration;

use dwin_core::text::Source;
use dwin_program::{Core, image};

use crate::measure::{Cost, Table, median, once, timed};

const HEADER: &str = include_str!("../../fixtures/modbus/program/t5l.h");
const BUSY: &str = "
void main(void) {
  for (uint32_t seed = 1;; seed = seed * 1664525 + 1013904223) write_vp(0x1000, seed % 1000);
}";
const WAITING: &str = include_str!("../../fixtures/modbus/program/main.c");

/// What one second of a program costs, in the steps in which the virtual panel runs it.
fn one_second(root: &Path, source: &str) -> Cost {
    std::fs::write(root.join("t5l.h"), HEADER).expect("it is written");
    std::fs::write(root.join("main.c"), format!("#include \"t5l.h\"\n{source}"))
        .expect("it is written");
    once(
        root,
        "sdcc",
        "-mmcs51 --model-large --xram-loc 0x8000 --xram-size 0x8000 main.c",
    );
    let hex = Source::load(&root.join("main.ihx")).expect("it is compiled");
    let mut core = Core::new(&image::from_hex(&hex).expect("an image"));
    let mut variables = vec![0; 0x2_0000];
    median(5, |_| {
        timed(|| {
            for _ in 0..50 {
                core.run(Duration::from_millis(20), &mut variables);
            }
        })
    })
}

pub(crate) fn program(root: &Path, table: &mut Table) {
    let real = (1.0, "x the real core");
    table.row(
        "An 8051 program that never idles",
        one_second(root, BUSY),
        real,
        0.5,
    );
    table.row(
        "One that waits for its timer",
        one_second(root, WAITING),
        real,
        0.1,
    );
}

//! Compiling a program, and a core with the variables that a panel would lend it.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use dwin_core::text::Source;
use dwin_program::{Core, Event, Uart, image};

/// The example's header, and the registers that only the tests use.
const HEADER: &str = concat!(
    include_str!("../../../../fixtures/modbus/program/t5l.h"),
    include_str!("registers.h")
);

/// A seeded source of bytes.
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    pub(crate) fn byte(&mut self) -> u8 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 56) as u8
    }

    pub(crate) fn one_of(&mut self, choices: &[u8]) -> u8 {
        choices[usize::from(self.byte()) % choices.len()]
    }

    pub(crate) fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.byte()).collect()
    }
}

/// One line of Intel HEX.
pub(crate) fn record(kind: u8, address: u16, data: &[u8]) -> String {
    let mut bytes = [
        &[data.len() as u8][..],
        &address.to_be_bytes(),
        &[kind],
        data,
    ]
    .concat();
    bytes.push(
        bytes
            .iter()
            .fold(0, |sum: u8, byte| sum.wrapping_sub(*byte)),
    );
    let digits: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    format!(":{}\n", digits.concat())
}

pub(crate) fn hex_of(image: &[u8]) -> String {
    let mut text = String::new();
    for (index, line) in image.chunks(16).enumerate() {
        text += &record(0, 16 * index as u16, line);
    }
    text + &record(1, 0, &[])
}

pub(crate) fn run_tool(folder: &Path, command: &mut Command) {
    let output = command
        .current_dir(folder)
        .output()
        .expect("the tool is installed");
    let said = [output.stdout, output.stderr].concat();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&said)
    );
}

/// The image of a program in C.
pub(crate) fn compiled(source: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.c"), format!("{HEADER}{source}")).unwrap();
    let flags = "-mmcs51 --model-large --xram-loc 0x8000 --xram-size 0x8000 main.c";
    run_tool(folder.path(), Command::new("sdcc").args(flags.split(' ')));
    image::from_hex(&Source::load(&folder.path().join("main.ihx")).unwrap()).unwrap()
}

pub(crate) struct Board {
    pub(crate) core: Core,
    pub(crate) variables: Vec<u8>,
    pub(crate) events: Vec<Event>,
}

impl Board {
    pub(crate) fn new(image: &[u8]) -> Self {
        Board {
            core: Core::new(image),
            variables: vec![0; 0x2_0000],
            events: Vec::new(),
        }
    }

    pub(crate) fn running(source: &str) -> Self {
        Board::new(&compiled(source))
    }

    pub(crate) fn run_ms(&mut self, milliseconds: u64) -> &mut Self {
        self.core
            .run(Duration::from_millis(milliseconds), &mut self.variables);
        self.events.extend(self.core.take_events());
        self
    }

    /// The words from VP 0x1000 on.
    pub(crate) fn words<const COUNT: usize>(&self) -> [u16; COUNT] {
        let bytes = &self.variables[0x2000..];
        std::array::from_fn(|index| u16::from_be_bytes([bytes[2 * index], bytes[2 * index + 1]]))
    }

    pub(crate) fn sent(&self, uart: Uart) -> Vec<u8> {
        let mut sent = Vec::new();
        for event in &self.events {
            if let Event::Sent(own, bytes) = event
                && *own == uart
            {
                sent.extend(bytes);
            }
        }
        sent
    }

    pub(crate) fn findings(&self) -> Vec<String> {
        let mut findings = Vec::new();
        for event in &self.events {
            if let Event::Finding(finding) = event {
                findings.push(finding.to_string());
            }
        }
        findings
    }
}

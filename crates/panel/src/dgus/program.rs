//! The 8051 program on the panel's second core. It has the serial port, and keeps the clock.

use std::time::Duration;

use dwin_core::Vp;
use dwin_core::text::hex_bytes;
use dwin_program::{Core, Uart};
use dwin_wire::dgus::{FromHost, FromPanel, Reply};
use dwin_wire::{Crc, Parser, Protocol, system};

use super::Dgus;
use crate::setup::Program;
use crate::{Event, Meaning};

/// What an analogue input reads until someone sets it: the middle of 12 bits.
const USUAL_ADC: u16 = 2048;

pub(super) struct RunningProgram {
    pub(super) core: Box<Core>,
    /// The UART that hosts reach.
    pub(super) uart: Uart,
}

impl RunningProgram {
    pub(super) fn of(program: &Program) -> Self {
        RunningProgram {
            core: Box::new(Core::new(&program.image)),
            uart: program.uart,
        }
    }
}

/// Bytes as text if they are text, and otherwise in hex.
fn text_or_hex(bytes: &[u8]) -> String {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || b" \r\n\t".contains(byte);
    if bytes.iter().all(is_text) {
        format!("{:?}", String::from_utf8_lossy(bytes))
    } else {
        hex_bytes(bytes)
    }
}

/// The frames that bytes consist of, if they are nothing but frames of the usual protocol.
fn frames_in<P: Protocol>(
    bytes: &[u8],
    protocol: fn(Crc) -> P,
) -> Option<Vec<(Vec<u8>, P::Frame)>> {
    [Crc::On, Crc::Off].into_iter().find_map(|crc| {
        let mut parser = Parser::new(protocol(crc));
        parser.push(bytes);
        parser.fall_silent();
        parser
            .map(|parsed| Some((parsed.bytes, parsed.frame.ok()?)))
            .collect()
    })
}

impl Dgus {
    pub(super) fn start_analogue_inputs(&mut self) {
        for channel in 0..system::ADC.words {
            self.memory
                .set_word(Vp(system::ADC.vp.0 + channel), USUAL_ADC);
        }
    }

    /// Takes over the core and the inputs of the panel before a restart.
    pub(super) fn keep_program(&mut self, program: Option<RunningProgram>, analogue_inputs: &[u8]) {
        if let Some(mut program) = program {
            program.core.restart();
            self.program = Some(program);
            self.memory.write(system::ADC.vp.offset(), analogue_inputs);
        }
    }

    /// Gives a host's bytes to the program. The result is false if there is none.
    pub(super) fn pass_to_program(&mut self, bytes: &[u8]) -> bool {
        let Some(RunningProgram { core, uart }) = &mut self.program else {
            return false;
        };
        core.receive(*uart, bytes);
        match frames_in(bytes, FromHost) {
            Some(frames) => {
                for (frame, request) in frames {
                    self.out
                        .tell(Event::Received(frame, Meaning::Request(request), None));
                }
            }
            None => {
                let words = format!("{uart}: {}", text_or_hex(bytes));
                self.out
                    .tell(Event::Received(bytes.into(), Meaning::Words(words), None));
            }
        }
        true
    }

    fn pass_to_hosts(&mut self, uart: Uart, bytes: Vec<u8>) {
        let Some(frames) = frames_in(&bytes, FromPanel) else {
            let words = format!("{uart}: {}", text_or_hex(&bytes));
            return self.out.tell(Event::Uploaded(bytes, Meaning::Words(words)));
        };
        for (frame, reply) in frames {
            let event = if matches!(reply, Reply::Ack(_)) {
                Event::Answered
            } else {
                Event::Uploaded
            };
            self.out.tell(event(frame, Meaning::Reply(reply)));
        }
    }

    /// Lets the program run for some time, and tells what it has done.
    pub(super) fn run_program(&mut self, time: Duration) {
        let Some(program) = &mut self.program else {
            return;
        };
        program.core.run(time, self.memory.lend());
        let hosts_uart = program.uart;
        for event in program.core.take_events() {
            match event {
                dwin_program::Event::Sent(uart, bytes) if uart == hosts_uart => {
                    self.pass_to_hosts(uart, bytes);
                }
                dwin_program::Event::Sent(uart, bytes) => self.out.tell(Event::Program(format!(
                    "{uart} sends {}",
                    text_or_hex(&bytes)
                ))),
                dwin_program::Event::Can { id, data } => self.out.tell(Event::Program(format!(
                    "CAN sends id {id:#X}: {}",
                    hex_bytes(&data)
                ))),
                dwin_program::Event::Restarted => self.wants_reset = true,
                dwin_program::Event::Finding(finding) => self.out.find(finding),
                _ => {}
            }
        }
    }

    /// Carries out the commands that the program has written since the last cycle. The result is
    /// false if it holds variable memory, so that the display must wait.
    pub(super) fn serve_program(&mut self) -> bool {
        let Some(program) = &mut self.program else {
            return true;
        };
        if program.core.holds_variables() {
            return false;
        }
        let written = program.core.take_written();
        for vp in &written {
            self.host.note_written(vp.offset()..vp.offset() + 2);
        }
        for variable in system::ALL {
            if let Some(start) = written
                .iter()
                .take_while(|vp| **vp < Vp::FIRST_USER)
                .find(|vp| variable.is_touched_by(**vp, 1))
            {
                self.after_write(*variable, *start);
            }
        }
        true
    }
}

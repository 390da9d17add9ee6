//! The steps for an 8051 program: raw bytes, pins and analogue inputs.

use dwin_core::text::{self, At, hex_bytes};
use dwin_core::{Code, Diagnostic, Result, Vp};
use dwin_panel::Assignment;
use dwin_program::{Pin, PinState};
use dwin_wire::system;

use super::Run;
use super::expect::mismatch;
use super::steps::{Level, Step};

/// A failure shows at most so many of the bytes that were sent.
const MOST_SHOWN: usize = 48;

fn bytes_of(hex: &At<String>) -> Result<Vec<u8>> {
    let fault = || {
        Code::BadValue
            .error(
                "this is not pairs of hex digits",
                "write bytes such as 01 03 02",
            )
            .at(&hex.span)
    };
    text::parse_hex(hex).ok_or_else(fault)
}

impl Run<'_> {
    fn pin(&self, name: &At<String>) -> Result<PinState> {
        let pin: Pin = name.parse().map_err(|help: String| {
            Code::BadValue
                .error(format!("`{}` is no pin", name.value), help)
                .at(&name.span)
        })?;
        let state = self.panel.pins().into_iter().find(|state| state.pin == pin);
        state.ok_or_else(|| {
            Code::TestFailed
                .error(
                    "no 8051 program runs, so there are no pins",
                    "pass `--with-program`",
                )
                .at(&name.span)
        })
    }

    /// Does the actions of a step that work on wires.
    pub(super) fn drive_wires(&mut self, step: &Step) -> Result<()> {
        if let Some(hex) = &step.send_bytes {
            self.panel.receive(&bytes_of(hex)?);
        }
        for (name, level) in step.pins.iter().flat_map(|pins| &pins.0) {
            self.panel.set_pin(self.pin(name)?.pin, level.0 == 1);
        }
        for (name, value) in step.adc.iter().flat_map(|inputs| &inputs.0) {
            let Some(channel) = name
                .parse()
                .ok()
                .filter(|channel: &u32| *channel < system::ADC.words)
            else {
                return Err(Code::BadValue
                    .error(
                        format!("`{}` is no analogue input", name.value),
                        "write 0 to 7",
                    )
                    .at(&name.span));
            };
            self.panel.assign(&Assignment::raw(
                Vp(system::ADC.vp.0 + channel).offset(),
                &(value.0 as u16).to_be_bytes(),
            ));
        }
        Ok(())
    }

    fn expect_bytes(&self, hex: &At<String>) -> Result<()> {
        let expected = bytes_of(hex)?;
        let is_met = match expected.len() {
            0 => self.bytes.is_empty(),
            length => self.bytes.windows(length).any(|sent| sent == expected),
        };
        if is_met {
            return Ok(());
        }
        let shown = |bytes: &[u8]| match bytes.len() {
            0 => "no bytes".into(),
            1..=MOST_SHOWN => hex_bytes(bytes),
            _ => format!("{} ...", hex_bytes(&bytes[..MOST_SHOWN])),
        };
        Err(mismatch(&shown(&expected), &shown(&self.bytes)).at(&hex.span))
    }

    fn expect_level(&self, name: &At<String>, level: Level) -> Result<()> {
        let PinState { pin, is_high, .. } = self.pin(name)?;
        if i32::from(is_high) == level.0 {
            return Ok(());
        }
        Err(mismatch(
            &format!("{pin} = {}", level.0),
            &format!("{pin} = {}", u8::from(is_high)),
        )
        .at(&name.span))
    }

    /// The expectations of a step about wires that are not met.
    pub(super) fn expect_wires(&self, step: &Step) -> Vec<Diagnostic> {
        let bytes = step.expect_bytes.iter().map(|hex| self.expect_bytes(hex));
        let pins = step
            .expect_pins
            .iter()
            .flat_map(|pins| &pins.0)
            .map(|(name, level)| self.expect_level(name, *level));
        bytes.chain(pins).filter_map(Result::err).collect()
    }
}

//! `T5L51.bin`: code memory from address 0, with no length, checksum or padding.

use std::sync::Arc;

use dwin_core::text::Source;
use dwin_core::{Code, Diagnostic, Report, Result};
use ihex::{ReaderError, Record};

/// The usual name of the file.
pub const FILE_NAME: &str = "T5L51.bin";
/// The size of code memory.
pub const MOST_BYTES: usize = 0x1_0000;
/// Without these bytes at this address, the core does not run.
const SIGNATURE: &[u8] = b"DWINT5";
const SIGNATURE_AT: usize = 0xFA;
/// The instruction LJMP, with which every real program starts.
const LONG_JUMP: u8 = 0x02;
const HOW_TO_SIGN: &str = "for SDCC, add this line of C: __code __at(0xF8) const unsigned char \
                           signature[8] = {0xFF, 0xFF, 'D', 'W', 'I', 'N', 'T', '5'}; for Keil, \
                           link DWIN's start-up file";

/// Whether an image has the signature that lets the core run.
pub fn is_signed(image: &[u8]) -> bool {
    image
        .get(SIGNATURE_AT..)
        .is_some_and(|rest| rest.starts_with(SIGNATURE))
}

/// Whether a file starts like Intel HEX, in any encoding.
pub fn is_hex(file: &[u8]) -> bool {
    let start = &file[..file.len().min(64)];
    dwin_core::text::decode(start).is_ok_and(|text| text.trim_start().starts_with(':'))
}

fn damage(error: &ReaderError) -> String {
    match error {
        ReaderError::MissingStartCode => {
            "this line does not start with a colon, so it is no Intel HEX".into()
        }
        ReaderError::ChecksumMismatch(right, stated) => {
            format!("the record's checksum is {stated:02X}, but its bytes give {right:02X}")
        }
        other => format!("the record is damaged: {other}"),
    }
}

/// Code memory while the records are read. Each byte has the line that set it.
#[derive(Default)]
struct Memory(Vec<Option<(u8, usize)>>);

impl Memory {
    fn store(&mut self, address: usize, bytes: &[u8], line: usize) -> Result<()> {
        let end = address + bytes.len();
        if bytes.is_empty() {
            return Ok(());
        }
        if end > MOST_BYTES {
            let message = format!(
                "the record reaches address {:#X}, but code memory ends at 0xFFFF",
                end - 1
            );
            return Err(Code::FileTooLarge.error(
                message,
                "make the program smaller, and link it without code banks",
            ));
        }
        self.0.resize(self.0.len().max(end), None);
        for (address, byte) in (address..).zip(bytes) {
            if let Some((earlier, earlier_line)) = self.0[address].replace((*byte, line))
                && earlier != *byte
            {
                let message = format!(
                    "the record puts {byte:02X} at {address:#06X}, where line {earlier_line} has \
                     put {earlier:02X}"
                );
                return Err(Code::Damaged.error(
                    message,
                    "link again, so that no two parts of the program share an address",
                ));
            }
        }
        Ok(())
    }
}

fn read_records(source: &Arc<Source>) -> Result<Memory> {
    let mut memory = Memory::default();
    let mut base = 0;
    let mut has_ended = false;
    let mut last_line = 1;
    for (number, line) in (1..)
        .zip(source.text().lines())
        .filter(|(_, line)| !line.trim().is_empty())
    {
        let at_line = |error: Diagnostic| error.at(&source.line(number));
        last_line = number;
        if has_ended {
            return Err(at_line(Code::Damaged.error(
                "a line follows the end record",
                "compile the program again",
            )));
        }
        match Record::from_record_string(line.trim()) {
            Ok(Record::Data { offset, value }) => memory
                .store(base + usize::from(offset), &value, number)
                .map_err(at_line)?,
            Ok(Record::EndOfFile) => has_ended = true,
            Ok(Record::ExtendedSegmentAddress(segment)) => base = usize::from(segment) << 4,
            Ok(Record::ExtendedLinearAddress(high)) => base = usize::from(high.min(0x7FFF)) << 16,
            // An 8051 always starts at address 0.
            Ok(Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_)) => {}
            Err(error) => {
                return Err(at_line(
                    Code::Damaged.error(damage(&error), "compile the program again"),
                ));
            }
        }
    }
    if !has_ended {
        let message = "the file has no end record, so it may have been cut short";
        return Err(Code::Damaged
            .error(message, "compile the program again")
            .at(&source.line(last_line)));
    }
    Ok(memory)
}

/// The image for a file of Intel HEX. As in the vendor's converter, it ends at the highest address,
/// and its gaps are zeros.
pub fn from_hex(source: &Arc<Source>) -> Result<Vec<u8>> {
    let Memory(memory) = read_records(source)?;
    let whole_file = |error: Diagnostic| error.in_file(source.line(1).path());
    if memory.first().is_none_or(Option::is_none) {
        let message = "the program has nothing at address 0, where the core starts";
        return Err(whole_file(
            Code::WrongFormat.error(message, "link it for address 0, with its start-up code"),
        ));
    }
    let image: Vec<u8> = memory
        .iter()
        .map(|set| set.map_or(0, |(byte, _)| byte))
        .collect();
    if !is_signed(&image) {
        return Err(whole_file(Code::WrongFormat.error(
            "the program lacks the signature DWINT5 at 0xFA, so a panel would not run it",
            HOW_TO_SIGN,
        )));
    }
    Ok(image)
}

/// Where the jump at an address leads, if there is one.
fn jump_at(image: &[u8], address: usize) -> Option<usize> {
    match image.get(address..)? {
        [LONG_JUMP, high, low, ..] => Some(u16::from_be_bytes([*high, *low]).into()),
        _ => None,
    }
}

/// The warning for an image that has no signature. It may be encrypted.
pub fn unsigned(image: &[u8]) -> Option<Diagnostic> {
    let help = format!("that is right if it is encrypted; otherwise, {HOW_TO_SIGN}");
    (!is_signed(image))
        .then(|| Code::WrongFormat.warning("the program lacks the signature DWINT5 at 0xFA", help))
}

/// Reports what is wrong with an image, apart from its size and its signature.
pub fn check(image: &[u8], report: &mut Report) {
    if is_hex(image) {
        report.push(Code::WrongFormat.warning(
            "this is Intel HEX, which a panel cannot run",
            "convert it with `dwin program build`",
        ));
    }
    if is_signed(image)
        && let Some(start) = jump_at(image, 0).filter(|start| *start >= image.len())
    {
        let message = format!(
            "the program starts at {start:#06X}, but the file ends after {} bytes",
            image.len()
        );
        report.push(
            Code::Damaged
                .warning(message, "it may have been cut short: build it again")
                .at_offset(0),
        );
    }
}

/// A few facts about an image, one to a line.
pub fn facts(image: &[u8]) -> Vec<String> {
    let mut facts = vec![format!(
        "code memory: {} % used",
        (100 * image.len()).div_ceil(MOST_BYTES)
    )];
    if is_signed(image) {
        facts.push("signature: DWINT5".into());
        facts.extend(jump_at(image, 0).map(|start| format!("starts at: {start:#06X}")));
    }
    facts
}

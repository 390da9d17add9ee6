//! LIB files and programs, which go to the chip's own memory and not to blocks of flash.

use dwin_core::{Code, Report, Result, Slot};
use dwin_wire::system::{Command, Transfer};

use super::{BUFFER, repair};
use crate::Link;
use crate::upload::UploadPlan;

const LIB_BYTES: usize = Slot::LIB_BYTES as usize;
/// How often a piece that reads back wrong is written.
const WRITES: usize = 3;

/// Writes one id of the database, and says whether it reads back.
fn send_piece(link: &mut Link<'_>, offset: usize, piece: &[u8]) -> Result<bool> {
    let transfer = Transfer {
        offset,
        vp: BUFFER,
        words: LIB_BYTES as u16 / 2,
    };
    for _ in 0..WRITES {
        link.write(BUFFER, piece)?;
        repair(link, piece)?;
        link.command(Command::WriteDatabase(transfer))?;
        // A read that does nothing must not look like a success.
        link.write_surely(BUFFER, &[!piece[0], !piece[1]])?;
        link.command(Command::ReadDatabase(transfer))?;
        if link.read(BUFFER, LIB_BYTES)? == piece {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) fn send_libs(link: &mut Link<'_>, plan: &UploadPlan) -> Result<()> {
    for lib in &plan.libs {
        for (index, piece) in lib.bytes.chunks(LIB_BYTES).enumerate() {
            if !send_piece(link, lib.address + index * LIB_BYTES, piece)? {
                let message = format!("{} reads back wrong", lib.file);
                return Err(Code::UploadFailed.error(message, "load it from a card"));
            }
        }
    }
    Ok(())
}

pub(super) fn send_programs(
    link: &mut Link<'_>,
    plan: &UploadPlan,
    report: &mut Report,
) -> Result<()> {
    for program in &plan.programs {
        let name = &program.file;
        link.write(BUFFER, &program.bytes)?;
        repair(link, &program.bytes)?;
        let message = format!("{name} was right in RAM, but a stored program cannot be read");
        report.push(Code::NotVerified.warning(message, "try it"));
        link.command(Command::StoreProgram(program.kind, BUFFER))
            .map_err(|error| error.about(format_args!("{name} may have taken over the port")))?;
    }
    Ok(())
}

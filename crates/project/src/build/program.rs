//! `[program]`.

use dwin_core::text::Source;
use dwin_core::{Code, Report, Result, files};
use dwin_program::{Uart, image};
use dwin_sdlayout::{File, FileKind, Set};

use super::context::BuildContext;

/// Reports what is wrong inside the 8051 program of a set, if it has one.
pub fn check_program(set: &Set, report: &mut Report) {
    // A file that cannot be read has been reported with the set.
    if let Some(file) = set.find(FileKind::Program)
        && let Ok(bytes) = file.bytes()
    {
        report.in_file(file.path(), |report| image::check(&bytes, report));
    }
}

impl BuildContext<'_> {
    pub(super) fn program(&self) -> Result<Option<File>> {
        let Some(table) = &self.project.manifest.program else {
            return Ok(None);
        };
        if !self.target.is_dgus() || !self.target.platform().is_t5l() {
            let message = format!(
                "[program] needs a T5L in DGUS II mode, but the project is for {}",
                self.target
            );
            return Err(Code::OtherDialect
                .error(
                    message,
                    "remove the table; `copy` under [card] takes a ready-made program",
                )
                .at(&table.span));
        }
        let path = self.existing(&table.source)?;
        let mut bytes = files::read(&path)?;
        if !image::is_signed(&bytes) {
            bytes = image::from_hex(&Source::load(&path)?)?;
        }
        Ok(Some(File::in_memory(
            self.set.join(image::FILE_NAME),
            bytes,
        )))
    }

    /// The UART that hosts reach, if the project has a program.
    pub(super) fn hosts_uart(&self) -> Option<Uart> {
        let stated = self.project.manifest.program.as_ref()?.uart;
        stated
            .and_then(|number| Uart::new(number.0 as u8))
            .or(Some(Uart::USUAL))
    }
}

//! The bytes of a touch map: records back to back, then `FF FF`.

use dwin_core::container::slice_at;
use dwin_core::layout::{Field, Kind, Record, View};
use dwin_core::{Code, Diagnostic, Mode, PageId, Report, Result, Slot};

use crate::TouchMap;
use crate::kinds::entry::GbkInput;
use crate::kinds::{BLOCK, CODE_AT, MARKER, NO_PAGE, Paged, UPLOAD_AT, starts_long_record};

pub(crate) const TERMINATOR: [u8; 2] = [0xFF, 0xFF];

/// Where a record's first word keeps its page. TA mode has no sound bits.
pub(crate) fn page_field(mode: Mode) -> Field {
    if mode == Mode::Ta {
        Paged::FIELDS[0].bits(0, 15).range(0, 0xFEFF)
    } else {
        Paged::FIELDS[0]
    }
}

/// The kind of the record that starts `rest`, whose markers are checked. It lies at `offset`.
pub(crate) fn kind_of(rest: &[u8], mode: Mode, offset: usize) -> Result<&'static Kind> {
    let cut = || {
        Diagnostic::damaged(
            offset,
            "the file is cut off: a record or the terminator FF FF is missing",
        )
    };
    let kinds = TouchMap::kinds(mode);
    let head = rest.get(..BLOCK).ok_or_else(cut)?;
    if mode == Mode::Ta || !starts_long_record(head[UPLOAD_AT]) {
        return Ok(&kinds[0]);
    }
    let code = head[CODE_AT];
    let mut coded = kinds[1..]
        .iter()
        .filter(|kind| kind.blank()[CODE_AT] == code);
    let ta_hint = "if this is a map for TA mode, pass `--mode ta`";
    // Two kinds share code 06; the second has an input method.
    let kind = match (coded.next(), coded.next()) {
        (_, Some(chinese)) if GbkInput::of(rest).input_method() != 0 => chinese,
        (Some(kind), _) => kind,
        (None, _) => {
            return Err(Code::Damaged
                .error(format!("no control has the code {code:02X}"), ta_hint)
                .at_offset(offset + CODE_AT));
        }
    };
    let record = rest.get(..kind.blank().len()).ok_or_else(cut)?;
    match (BLOCK..record.len())
        .step_by(BLOCK)
        .find(|at| record[*at] != MARKER)
    {
        Some(at) => Err(Code::Damaged
            .error(format!("a {} lacks its marker FE", kind.name()), ta_hint)
            .at_offset(offset + at)),
        None => Ok(kind),
    }
}

impl TouchMap {
    /// Splits a file into its records.
    pub fn read(file: &[u8], mode: Mode, report: &mut Report) -> Option<Self> {
        if file.len() as u64 > Slot::BYTES {
            let message = format!(
                "the file has {} bytes; a touch map has at most {}",
                file.len(),
                Slot::BYTES
            );
            return report.fail(Code::FileTooLarge.error(message, "check that this is a 13.bin"));
        }
        // The editor's scrambling keeps the length, but leaves no terminator anywhere.
        let terminated = file
            .chunks(BLOCK)
            .any(|block| block.starts_with(&TERMINATOR));
        if !terminated && file.len() % BLOCK == TERMINATOR.len() {
            let message = "the file has the length of a touch map but no terminator, so it is \
                           probably scrambled";
            return report.fail(Code::Scrambled.error(
                message,
                "ask its maker for a plain file; dwin can only copy this one",
            ));
        }
        let mut records = Vec::new();
        let mut offset = 0;
        while slice_at(file, offset, 2) != Some(&TERMINATOR) {
            if offset == file.len() && !records.is_empty() {
                return Some(TouchMap {
                    mode,
                    records,
                    has_terminator: false,
                    trailing: Vec::new(),
                });
            }
            let kind = report.take(kind_of(&file[offset..], mode, offset))?;
            let mut bytes = file[offset..][..kind.blank().len()].to_vec();
            let page: PageId = page_field(mode).get(&bytes);
            if page.0 >= NO_PAGE {
                let message = format!(
                    "a control lies on page {:#06X}, which means \"no page\"",
                    page.0
                );
                return report.fail(Diagnostic::damaged(offset, message));
            }
            page_field(mode).write(&mut bytes, &[0]);
            records.push(Record::found(page, Some(kind), &bytes, offset));
            offset += bytes.len();
        }
        let trailing = file[offset + TERMINATOR.len()..].to_vec();
        // A card with a CRC file pads the map with FF.
        if trailing.iter().any(|byte| *byte != 0xFF) {
            let message = format!("{} bytes follow the terminator", trailing.len());
            report.push(
                Code::OddControl
                    .warning(message, "the panel ignores them; they are kept")
                    .at_offset(offset + 2),
            );
        }
        Some(TouchMap {
            mode,
            records,
            has_terminator: true,
            trailing,
        })
    }

    /// One control as the file has it.
    pub fn stored(record: &Record, mode: Mode) -> Vec<u8> {
        let mut bytes = record.bytes().to_vec();
        page_field(mode).write(&mut bytes, &[record.page().0.into()]);
        bytes
    }

    /// The file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = Vec::new();
        for record in &self.records {
            file.extend(TouchMap::stored(record, self.mode));
        }
        if self.has_terminator {
            file.extend(TERMINATOR);
            file.extend(&self.trailing);
        }
        file
    }
}

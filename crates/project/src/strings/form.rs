//! How a text file was saved, so that it can be written back in the same way.

use std::path::Path;
use std::sync::Arc;

use dwin_core::text::{self, Source};
use dwin_core::{Result, files, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    encoding: Encoding,
    has_byte_order_mark: bool,
    line_end: &'static str,
}

impl Form {
    /// For a new PO file.
    pub(super) const PLAIN: Form = Form {
        encoding: Encoding::Utf8,
        has_byte_order_mark: false,
        line_end: "\n",
    };
    /// For a new table. Without the mark, Excel takes UTF-8 for a legacy code page.
    pub(super) const FOR_SPREADSHEETS: Form = Form {
        has_byte_order_mark: true,
        ..Form::PLAIN
    };

    /// A file's text with LF line ends, and its form.
    pub(super) fn read(path: &Path) -> Result<(Arc<Source>, Form)> {
        let bytes = files::read_at_most(path, limits::TEXT_BYTES)?;
        let text = text::decode(&bytes).map_err(|error| error.in_file(path))?;
        let (encoding, has_byte_order_mark) = match bytes[..] {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, true),
            [0xFF, 0xFE, ..] => (Encoding::Utf16LittleEndian, true),
            [0xFE, 0xFF, ..] => (Encoding::Utf16BigEndian, true),
            [_, 0, ..] => (Encoding::Utf16LittleEndian, false),
            [0, ..] => (Encoding::Utf16BigEndian, false),
            _ => (Encoding::Utf8, false),
        };
        let line_end = ["\r\n", "\n", "\r"]
            .into_iter()
            .find(|end| text.contains(end))
            .unwrap_or("\n");
        Ok((
            Source::new(path, &text),
            Form {
                encoding,
                has_byte_order_mark,
                line_end,
            },
        ))
    }

    /// What ends a line of the file.
    pub(super) fn line_end(self) -> &'static str {
        self.line_end
    }

    /// The bytes of a text that has its line ends already.
    pub(super) fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.has_byte_order_mark {
            "\u{FEFF}"
        } else {
            ""
        };
        let text = format!("{mark}{text}");
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf16LittleEndian => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16BigEndian => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

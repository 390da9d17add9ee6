//! Text files and positions in them.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Code, Result, files, limits};

/// The text of a file saved as UTF-8 or UTF-16, with or without a byte-order mark.
///
/// A legacy code page is refused: its bytes do not say which one it is.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let help = "save the file as UTF-8";
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(Code::TextEncoding.error("the file is UTF-32", help));
    }
    // Without a mark, UTF-16 shows itself by the zero byte in its first character.
    let unmarked = match bytes {
        [1..=0x7F, 0, _, _, ..] => encoding_rs::UTF_16LE,
        [0, 1..=0x7F, _, _, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    let (encoding, mark) = encoding_rs::Encoding::for_bom(bytes).unwrap_or((unmarked, 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\0') {
        return Err(Code::WrongFormat.error(
            "this is a binary file, not text",
            "name the text file that you meant",
        ));
    }
    if malformed {
        let line = text
            .chars()
            .take_while(|c| *c != char::REPLACEMENT_CHARACTER)
            .filter(|c| *c == '\n')
            .count()
            + 1;
        let message = format!(
            "line {line} is not valid {}; the file may be in a legacy code page such as GBK or \
             Windows-1252",
            encoding.name()
        );
        return Err(Code::TextEncoding.error(message, help));
    }
    Ok(text)
}

/// A decoded text file.
#[derive(Debug)]
pub struct Source {
    path: PathBuf,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Text that findings will call `path`.
    pub fn new(path: impl Into<PathBuf>, text: &str) -> Arc<Self> {
        // Some tools end a file with Ctrl-Z, and old Mac editors end lines with CR alone.
        let text = text
            .trim_end_matches('\x1A')
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let line_starts = [0]
            .into_iter()
            .chain(text.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        Arc::new(Source {
            path: path.into(),
            text,
            line_starts,
        })
    }

    /// Reads and decodes a text file.
    pub fn load(path: &Path) -> Result<Arc<Self>> {
        let bytes = files::read_at_most(path, limits::TEXT_BYTES)?;
        Ok(Source::new(
            path,
            &decode(&bytes).map_err(|error| error.in_file(path))?,
        ))
    }

    /// The text, with LF line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line with this number, from 1, without the spaces around it.
    pub fn line(self: &Arc<Self>, number: usize) -> Span {
        let start = self
            .line_starts
            .get(number.saturating_sub(1))
            .copied()
            .unwrap_or(self.text.len());
        let line = self.text[start..].split('\n').next().unwrap_or_default();
        let indent = line.len() - line.trim_start().len();
        Span::new(self, start + indent..start + line.trim_end().len())
    }
}

/// A stretch of a [`Source`].
#[derive(Clone)]
pub struct Span {
    source: Arc<Source>,
    start: u32,
    end: u32,
}

impl Span {
    pub(super) fn new(source: &Arc<Source>, range: Range<usize>) -> Self {
        let floor = |at: usize| {
            let mut at = at.min(source.text.len());
            while !source.text.is_char_boundary(at) {
                at -= 1;
            }
            at as u32
        };
        Span {
            source: source.clone(),
            start: floor(range.start),
            end: floor(range.end.max(range.start)),
        }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The byte at which the span starts.
    pub fn start(&self) -> usize {
        self.start as usize
    }

    /// The line at which the span starts, from 1.
    pub fn line(&self) -> usize {
        self.source
            .line_starts
            .partition_point(|start| *start <= self.start())
    }

    /// The character in that line at which the span starts, from 1.
    pub fn column(&self) -> usize {
        self.source.text[self.source.line_starts[self.line() - 1]..self.start()]
            .chars()
            .count()
            + 1
    }

    /// The first line of the span, and the bytes of it that the span covers.
    pub fn excerpt(&self) -> (&str, Range<usize>) {
        let line_start = self.source.line_starts[self.line() - 1];
        let line = self.source.text[line_start..]
            .split('\n')
            .next()
            .unwrap_or_default();
        (
            line,
            self.start() - line_start..(self.end as usize - line_start).min(line.len()),
        )
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.path().display(), self.line())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        let text = "a = \"温\"\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = [
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [&[0xFF, 0xFE], &little[..]].concat(),
        ];
        for bytes in marked.iter().chain([&little, &big]) {
            assert_eq!(decode(bytes).unwrap(), text);
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_at_its_line() {
        let error = decode(b"a = 1\nb = \"\xCE\xC2\"\n").unwrap_err();
        assert!(error.message.starts_with("line 2 "));
        assert!(error.message.contains("code page"));
    }
}

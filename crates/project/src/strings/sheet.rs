//! A CSV file, as a spreadsheet saves it.

use std::path::Path;
use std::sync::Arc;

use dwin_core::text::{Source, Span};
use dwin_core::{Code, Result};

use super::form::Form;

const DELIMITERS: [char; 3] = [',', ';', '\t'];
/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];
/// Before such a character, this keeps the cell text.
const TEXT_MARK: char = '\'';

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    cells: Vec<String>,
    /// Its number in a spreadsheet.
    number: usize,
    /// The line of the file on which it starts.
    line: usize,
}

#[derive(Debug)]
pub(super) struct Sheet {
    source: Arc<Source>,
    form: Form,
    delimiter: char,
    /// Whether the file starts with a line such as `sep=;`, which tells Excel the delimiter.
    names_delimiter: bool,
    /// The first is the heading.
    rows: Vec<Row>,
}

impl Row {
    pub(super) fn width(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell.trim())
    }

    pub(super) fn set(&mut self, column: usize, words: &str) {
        if self.cells.len() <= column {
            self.cells.resize(column + 1, String::new());
        }
        self.cells[column] = words.into();
    }

    /// What a spreadsheet calls a cell, such as `C12`.
    pub(super) fn name_of(&self, column: usize) -> String {
        let mut letters = String::new();
        let mut rest = column + 1;
        while rest > 0 {
            letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
        format!("{letters}{}", self.number)
    }

    fn is_empty(&self) -> bool {
        self.cells.iter().all(|cell| cell.trim().is_empty())
    }
}

/// The delimiter that the heading uses most.
fn delimiter_of(text: &str) -> char {
    let heading = text
        .lines()
        .find(|line| !line.trim().is_empty())
        .unwrap_or_default();
    let outside_quotes: String = heading.split('"').step_by(2).collect();
    // Of equally frequent ones, the last is taken.
    let most_used = DELIMITERS
        .into_iter()
        .rev()
        .max_by_key(|delimiter| outside_quotes.matches(*delimiter).count());
    most_used.unwrap_or(',')
}

/// The text without the spaces before quoted cells, which would make their quotes ordinary
/// characters. The error is the line of a quote that is never closed.
fn without_padding(text: &str, delimiter: char) -> std::result::Result<String, usize> {
    let mut tidy = String::with_capacity(text.len());
    let mut rest = text;
    while !rest.is_empty() {
        let unpadded = rest.trim_start_matches(' ');
        if unpadded.starts_with('"') {
            let Some(length) = quoted_length(unpadded) else {
                return Err(1 + tidy.matches('\n').count());
            };
            tidy += &unpadded[..length];
            rest = unpadded[length..].trim_start_matches(' ');
        }
        let end = rest.find([delimiter, '\n']).map_or(rest.len(), |at| at + 1);
        tidy += &rest[..end];
        rest = &rest[end..];
    }
    Ok(tidy)
}

/// The bytes of the quoted cell at the start of a text, with its quotes.
fn quoted_length(text: &str) -> Option<usize> {
    let mut length = 1;
    loop {
        length += text[length..].find('"')? + 1;
        if !text[length..].starts_with('"') {
            return Some(length);
        }
        length += 1;
    }
}

fn without_text_mark(cell: &str) -> String {
    match cell.strip_prefix(TEXT_MARK) {
        Some(rest) if rest.trim_start().starts_with(FORMULA_STARTS) => rest.into(),
        _ => cell.into(),
    }
}

fn with_text_mark(cell: &str) -> String {
    if cell.trim_start().starts_with(FORMULA_STARTS) {
        format!("{TEXT_MARK}{cell}")
    } else {
        cell.into()
    }
}

/// The rows of a text that starts on this line of its file. An empty line is an empty row.
fn rows_of(text: &str, delimiter: char, first_line: usize) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter as u8)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows: Vec<Row> = Vec::new();
    let mut line = first_line;
    // Text in memory that is UTF-8 cannot fail to be read.
    for record in reader.records().flatten() {
        let start = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let empty_lines = text[start..]
            .bytes()
            .take_while(|byte| *byte == b'\n')
            .count();
        rows.resize(rows.len() + empty_lines, Row::default());
        line += empty_lines;

        let cells = record.iter().map(without_text_mark).collect();
        rows.push(Row {
            cells,
            number: rows.len() + 1,
            line,
        });
        line += 1 + record.as_slice().matches('\n').count();
    }
    rows
}

impl Sheet {
    /// A table that has only a heading.
    pub(super) fn new(path: &Path, heading: Vec<String>) -> Self {
        Sheet {
            source: Source::new(path, ""),
            form: Form::FOR_SPREADSHEETS,
            delimiter: ',',
            names_delimiter: false,
            rows: vec![Row {
                cells: heading,
                number: 1,
                line: 1,
            }],
        }
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        let (source, form) = Form::read(path).map_err(|mut error| {
            if matches!(error.code, Code::TextEncoding | Code::WrongFormat) {
                error.help = "in the spreadsheet, save it as \"CSV UTF-8\"".into();
            }
            error
        })?;
        let mut text = source.text();
        let named = DELIMITERS
            .into_iter()
            .find(|delimiter| text.starts_with(&format!("sep={delimiter}\n")));
        if named.is_some() {
            text = text.split_once('\n').map_or("", |(_, rest)| rest);
        }
        let lines_before = usize::from(named.is_some());
        let delimiter = named.unwrap_or_else(|| delimiter_of(text));

        let text = without_padding(text, delimiter).map_err(|line| {
            let help = "close it; a quote inside a quoted cell is written twice";
            Code::BadValue
                .error("a quote on this line is never closed", help)
                .at(&source.line(lines_before + line))
        })?;
        let mut rows = rows_of(&text, delimiter, lines_before + 1);
        let Some(heading) = rows.iter().position(|row| !row.is_empty()) else {
            let help = "delete it, and run `dwin strings update`";
            return Err(Code::NoSources
                .error("the table is empty", help)
                .in_file(path));
        };
        rows.drain(..heading);

        let sheet = Sheet {
            source,
            form,
            delimiter,
            names_delimiter: named.is_some(),
            rows,
        };
        sheet.refuse_surplus_cells()?;
        Ok(sheet)
    }

    /// A row that is wider than the heading has had a translation split at a delimiter.
    fn refuse_surplus_cells(&self) -> Result<()> {
        for row in self.body() {
            if let Some(column) =
                (self.heading().width()..row.width()).find(|column| !row.cell(*column).is_empty())
            {
                let message = format!("cell {} lies beyond the last column", row.name_of(column));
                let help = format!(
                    "put a text with {:?} in it in quotes, or give the column a heading",
                    self.delimiter
                );
                return Err(Code::BadValue.error(message, help).at(&self.span_of(row)));
            }
        }
        Ok(())
    }

    pub(super) fn heading(&self) -> &Row {
        &self.rows[0]
    }

    pub(super) fn body(&self) -> &[Row] {
        &self.rows[1..]
    }

    pub(super) fn body_mut(&mut self) -> &mut [Row] {
        &mut self.rows[1..]
    }

    pub(super) fn span_of(&self, row: &Row) -> Span {
        self.source.line(row.line)
    }

    /// Adds a column at the right, and gives its position.
    pub(super) fn add_column(&mut self, heading: &str) -> usize {
        let column = self.heading().width();
        self.rows[0].set(column, heading);
        column
    }

    pub(super) fn add_row(&mut self, first_cell: &str) {
        self.rows.push(Row {
            cells: vec![first_cell.into()],
            ..Row::default()
        });
    }

    /// The file, in the form in which it was read.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut text = String::new();
        if self.names_delimiter {
            text += &format!("sep={}{}", self.delimiter, self.form.line_end());
        }
        for row in &self.rows {
            if row.width() > 0 {
                text += &self.line_of(row);
            }
            text += self.form.line_end();
        }
        self.form.encode(&text)
    }

    fn line_of(&self, row: &Row) -> String {
        let mut cells = Vec::new();
        for column in 0..self.heading().width().max(row.width()) {
            let cell = with_text_mark(row.cells.get(column).map_or("", String::as_str));
            // LibreOffice splits at any of the delimiters unless it is told otherwise.
            if cell.contains(DELIMITERS) || cell.contains(['"', '\n']) {
                cells.push(format!("\"{}\"", cell.replace('"', "\"\"")));
            } else {
                cells.push(cell);
            }
        }
        cells.join(&self.delimiter.to_string())
    }
}

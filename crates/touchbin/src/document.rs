//! A touch map as TOML.

use std::collections::HashMap;

use dwin_core::layout::{
    Context, Fields, Kind, Record, View, pages_schema, read_controls, shared_schema, write_pages,
};
use dwin_core::text::{At, FromToml, Table, hex_bytes, parse_hex, quote};
use dwin_core::{Code, Mode, Report, Size, Slot};
use serde_json::Value as Json;

use crate::file::{TERMINATOR, kind_of, page_field};
use crate::kinds::{Area, CODE_AT, Head};
use crate::{TouchMap, check};

dwin_core::table! {
    /// The top level of the TOML.
    struct Document {
        /// The kernel that the map is for; `dgus` unless given.
        mode: Option<At<Mode>>,
        /// The screen as the viewer sees it, for checks and defaults. A project supplies it.
        screen: Option<Size>,
        /// Keep controls in the order of this file, even where that splits a page.
        keep_order: bool,
        /// Leave out the closing FF FF, as the vendor's editor V8 does.
        no_terminator: bool,
        /// Bytes after the terminator, in hex.
        trailing: Option<At<String>>,
        /// The controls.
        page: Option<Table>,
        /// Those that several pages have.
        shared: Vec<Table>,
    }
}

impl TouchMap {
    /// Compiles and checks TOML. `mode`, if given, wins over the file's own.
    pub fn from_toml(
        table: &Table,
        mode: Option<Mode>,
        context: &Context<'_>,
        report: &mut Report,
    ) -> Option<Self> {
        report.strictly(|report| TouchMap::compile(table, mode, context, report))
    }

    fn compile(
        table: &Table,
        asked: Option<Mode>,
        context: &Context<'_>,
        report: &mut Report,
    ) -> Option<Self> {
        let document = Document::from_toml(&table.to_node(), report)?;
        let mode = document.mode(asked, report);
        let context = Context {
            screen: document.screen.or(context.screen),
            ..*context
        };
        let records = document.records(mode, &context, report);
        let trailing = document.trailing(report);
        if document.no_terminator && (trailing.is_some() || records.is_empty()) {
            let message = "a map with `trailing` bytes or without controls needs its terminator";
            report.push(
                Code::BadValue
                    .error(message, "remove the key")
                    .at(table.span_of("no_terminator")),
            );
        }
        let map = TouchMap {
            mode,
            records,
            has_terminator: !document.no_terminator,
            trailing: trailing.unwrap_or_default(),
        };
        let length = map.to_bytes().len();
        if length as u64 > Slot::BYTES {
            let message = format!("the map takes {length} bytes; the limit is {}", Slot::BYTES);
            report.push(
                Code::FileTooLarge
                    .error(message, "remove controls")
                    .at(table.span()),
            );
        }
        map.check(context.screen, report);
        Some(map)
    }

    /// TOML that builds to the same bytes, given the same `context`.
    pub fn to_toml(&self, context: &Context<'_>) -> String {
        let mut text = format!("mode = \"{}\"\n", self.mode);
        if self.first_stray().is_some() {
            text += "keep_order = true\n";
        }
        if !self.has_terminator {
            text += "no_terminator = true\n";
        }
        if !self.trailing.is_empty() {
            text += &format!("trailing = {}\n", quote(&hex_bytes(&self.trailing)));
        }
        // Named keys would refuse a faulty control.
        let buildable = |record: &Record| {
            if check::has_no_errors(record, self.mode) {
                record.clone()
            } else {
                record.clone().into_raw()
            }
        };
        text + &write_pages(
            &self.records.iter().map(buildable).collect::<Vec<_>>(),
            context,
        )
    }

    /// The JSON Schema of the TOML.
    pub fn schema() -> Json {
        let mut schema = Document::schema();
        schema["properties"]["page"] = pages_schema(
            TouchMap::kinds(Mode::Dgus)
                .iter()
                .chain(TouchMap::kinds(Mode::Ta)),
        );
        schema["properties"]["shared"] = shared_schema(&schema["properties"]["page"]);
        schema
    }

    /// Markdown tables of every kind and key.
    pub fn reference() -> String {
        let shared = Area::FIELDS
            .iter()
            .chain(Head::FIELDS)
            .collect::<Fields>()
            .reference();
        let code = |kind: &Kind| match kind.name() {
            "button" => "No code".into(),
            _ => format!("Code {:02X}", kind.blank()[CODE_AT]),
        };
        let sections = |mode| {
            TouchMap::kinds(mode)
                .iter()
                .map(|kind| kind.reference(&code(kind)))
                .collect::<String>()
        };
        format!(
            "## Shared keys\n\n{}\n\n{shared}\n## DGUS II kinds\n\n{}## TA mode\n\n{}",
            Head::DOC.trim(),
            sections(Mode::Dgus),
            sections(Mode::Ta)
        )
    }
}

impl Document {
    /// The mode that was asked for, or else the file's own.
    fn mode(&self, asked: Option<Mode>, report: &mut Report) -> Mode {
        let Some(stated) = &self.mode else {
            return asked.unwrap_or(Mode::Dgus);
        };
        let mode = asked.unwrap_or(stated.value);
        if mode != stated.value {
            let message = format!(
                "the file is for {} mode, but is built for {mode}",
                stated.value
            );
            report.push(
                Code::OtherDialect
                    .warning(message, "remove one of the two")
                    .at(&stated.span),
            );
        }
        mode
    }

    /// The controls in the order of the map.
    fn records(&self, mode: Mode, context: &Context<'_>, report: &mut Report) -> Vec<Record> {
        let last_page = page_field(mode).bounds().1 as u16;
        let kinds = TouchMap::kinds(mode);
        let mut records = read_controls(
            self.page.as_ref(),
            &self.shared,
            kinds,
            last_page,
            context,
            report,
        );
        if !self.keep_order {
            let mut first_seen = HashMap::new();
            for (index, record) in records.iter().enumerate() {
                first_seen.entry(record.page()).or_insert(index);
            }
            records.sort_by_key(|record| first_seen[&record.page()]);
        }
        records.retain(|record| {
            let is_whole = record.kind().is_some() || is_one_record(record, mode);
            if !is_whole {
                let error = Code::BadControl.error(
                    "these bytes are not one whole record",
                    "copy them from a dump, or use named keys",
                );
                report.push(record.blame("raw", error));
            }
            is_whole
        });
        records
    }

    fn trailing(&self, report: &mut Report) -> Option<Vec<u8>> {
        let hex = self.trailing.as_ref()?;
        let bytes = parse_hex(hex);
        if bytes.is_none() {
            report.push(
                Code::BadValue
                    .error("`trailing` is not hex", "write bytes like \"FF 00\"")
                    .at(&hex.span),
            );
        }
        bytes
    }
}

/// A `raw` control must be exactly one record, or the panel would misread all that follow.
fn is_one_record(record: &Record, mode: Mode) -> bool {
    let Ok(kind) = kind_of(record.bytes(), mode, 0) else {
        return false;
    };
    kind.blank().len() == record.bytes().len()
        && !TouchMap::stored(record, mode).starts_with(&TERMINATOR)
}

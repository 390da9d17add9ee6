//! Controls grouped by page: the `[[page.N]]` tables of touch and display TOML.

use std::collections::HashSet;

use serde_json::{Value as Json, json};

use super::places::{names_an_element, placed};
use super::{Context, Kind, Record};
use crate::text::{
    Entry, Node, Table, Value, choose, describe, hex_bytes, object_schema, parse_hex, quote,
    read_key,
};
use crate::{Code, PageId, Report, Result, limits};

/// Reads the controls under `page`, in the order of the file.
///
/// A `raw` control has no kind; its length is the caller's to check. A table without `kind` is of
/// the only kind, where there is just one.
pub fn read_pages(
    pages: &Table,
    kinds: &'static [Kind],
    last_page: u16,
    context: &Context<'_>,
    report: &mut Report,
) -> Vec<Record> {
    read_controls(Some(pages), &[], kinds, last_page, context, report)
}

/// The TOML of one control, and the pages that have it.
struct Written {
    /// `None` stands for a page whose name was refused. The control is checked all the same.
    pages: Vec<Option<PageId>>,
    table: Table,
}

/// The controls under one key of the `page` table.
fn controls_of_page(
    entry: &Entry,
    last_page: u16,
    context: &Context<'_>,
    report: &mut Report,
) -> Vec<Written> {
    let name = Node {
        value: Value::Text(entry.key.clone()),
        span: entry.span.clone(),
    };
    let page = report.take(context.page(&name, last_page));
    let Some(items) = entry.node.items() else {
        let help = format!(
            "start each control with [[page.{}]], in double brackets",
            entry.key
        );
        report.push(
            Code::BadValue
                .error("a page is a list of controls", help)
                .at(&entry.span),
        );
        return Vec::new();
    };
    let mut controls = Vec::new();
    for item in items {
        if let Some(table) = report.take(item.table()) {
            controls.push(Written {
                pages: vec![page],
                table: table.clone(),
            });
        }
    }
    controls
}

/// The pages of a `[[shared]]` control.
fn pages_of(
    control: &Table,
    last_page: u16,
    context: &Context<'_>,
    report: &mut Report,
) -> Vec<Option<PageId>> {
    let Some(node) = control.get("pages") else {
        report.push(control.missing("pages", "The pages that have this control."));
        return Vec::new();
    };
    let items = node.items().unwrap_or_default();
    if items.is_empty() {
        report.push(node.expected("a list of pages, such as [\"home\", 3]"));
    }
    let mut seen = HashSet::new();
    let mut pages = Vec::new();
    for item in items {
        match report.take(context.page(item, last_page)) {
            Some(page) if !seen.insert(page) => {
                let message = format!("page {page} is listed twice");
                report.push(Code::BadValue.error(message, "remove one").at(&item.span));
                pages.push(None);
            }
            page => pages.push(page),
        }
    }
    pages
}

/// The controls of a file as they are written, in its order.
fn written(
    pages: Option<&Table>,
    shared: &[Table],
    last_page: u16,
    context: &Context<'_>,
    report: &mut Report,
) -> Vec<Written> {
    let mut controls = Vec::new();
    for entry in pages.map(Table::entries).unwrap_or_default() {
        controls.extend(controls_of_page(entry, last_page, context, report));
    }
    for table in shared {
        controls.push(Written {
            pages: pages_of(table, last_page, context, report),
            table: table.without(&["pages"]),
        });
    }
    let Some(first) = pages.or(shared.first()) else {
        return controls;
    };

    let count: usize = controls.iter().map(|control| control.pages.len()).sum();
    if count > limits::CONTROLS {
        let message = format!("{count} controls; the limit is {}", limits::CONTROLS);
        let help = "no panel takes this many: remove some";
        report.push(Code::Limit.error(message, help).at(first.span()));
        return Vec::new();
    }

    // One list is in its order already. Those that a project has derived stand in other places.
    if pages.is_some() {
        controls.sort_by_key(|control| control.table.span().start());
    }
    controls
}

/// The table of each control of a file with its page. A shared control is listed for each page.
pub fn controls_by_page(
    file: &Table,
    context: &Context<'_>,
    report: &mut Report,
) -> Option<Vec<(PageId, Table)>> {
    report.strictly(|report| {
        let pages = read_key::<Option<Table>>(file, "page", "", report);
        let shared = read_key::<Vec<Table>>(file, "shared", "", report)?;
        let mut controls = Vec::new();
        for Written { pages, table } in written(pages?.as_ref(), &shared, u16::MAX, context, report)
        {
            controls.extend(
                pages
                    .into_iter()
                    .flatten()
                    .map(|page| (page, table.clone())),
            );
        }
        Some(controls)
    })
}

/// As [`read_pages`], with `[[shared]]` controls. On each of its pages, one takes the place that it
/// has in the file.
pub fn read_controls(
    pages: Option<&Table>,
    shared: &[Table],
    kinds: &'static [Kind],
    last_page: u16,
    context: &Context<'_>,
    report: &mut Report,
) -> Vec<Record> {
    let mut records = Vec::new();
    for Written { pages, table } in &written(pages, shared, last_page, context, report) {
        for page in pages {
            match report.strictly(|report| control(table, *page, kinds, context, report)) {
                Some(record) => records.push(record),
                // A fault is told once, not for each page.
                None => break,
            }
        }
    }
    records
}

fn kind_of(table: &Table, kinds: &'static [Kind]) -> Result<&'static Kind> {
    let Some(node) = table.get("kind") else {
        if let [only] = kinds {
            return Ok(only);
        }
        return Err(table.missing("kind", &format!("Such as \"{}\".", kinds[0].name())));
    };
    let typed = node.text()?;
    match choose(typed, kinds.iter().map(Kind::name)) {
        Ok(index) => Ok(&kinds[index]),
        Err(help) => {
            let message = format!("no control here is of kind `{typed}`");
            Err(Code::BadValue.error(message, help).at(&node.span))
        }
    }
}

/// Compiles one control. Without a page it is only checked.
fn control(
    table: &Table,
    page: Option<PageId>,
    kinds: &'static [Kind],
    context: &Context<'_>,
    report: &mut Report,
) -> Option<Record> {
    if let Some(raw) = table.get("raw") {
        table.reject_unknown(&["raw"], report);
        let Some(bytes) = raw.text().ok().and_then(parse_hex) else {
            return report.fail(raw.expected("the record's bytes in hex"));
        };
        return Some(Record::written(page?, None, bytes, table));
    }
    let kind = report.take(kind_of(table, kinds))?;
    table
        .without(&["kind"])
        .reject_unknown(&kind.fields().keys(), report);
    let with_numbers = if names_an_element(table, kind) {
        placed(table, kind, page?, context, report)?
    } else {
        table.clone()
    };
    let mut bytes = kind.blank().to_vec();
    kind.fields()
        .fill(&mut bytes, &with_numbers, context, report);
    Some(Record::written(page?, Some(kind), bytes, table))
}

/// The `[[page.N]]` tables for `records`, in their order.
pub fn write_pages<'a>(
    records: impl IntoIterator<Item = &'a Record>,
    context: &Context<'_>,
) -> String {
    let mut text = String::new();
    for record in records {
        text += &format!("\n[[page.{}]]\n", record.page());
        let Some(settings) = record.settings(context) else {
            text += &format!("raw = {}\n", quote(&hex_bytes(record.bytes())));
            continue;
        };
        text += &format!("kind = {}\n", quote(record.kind_name()));
        for (key, value) in settings {
            text += &format!("{key} = {value}\n");
        }
    }
    text
}

/// The schema of `shared`, given that of `page`.
pub fn shared_schema(pages: &Json) -> Json {
    let mut list = pages["additionalProperties"].clone();
    for control in list["items"]["anyOf"].as_array_mut().into_iter().flatten() {
        control["properties"]["pages"] =
            json!({ "type": "array", "items": { "type": ["string", "integer"] }, "minItems": 1 });
    }
    list["title"] = "controls".into();
    describe(
        list,
        "Controls that several pages have, each with a list of `pages`.",
    )
}

/// The schema of the `page` table.
pub fn pages_schema<'a>(kinds: impl IntoIterator<Item = &'a Kind>) -> Json {
    let mut controls = Vec::new();
    for kind in kinds {
        let schema = kind
            .fields()
            .schema([("kind", json!({ "const": kind.name() }))]);
        controls.push(describe(schema, kind.doc()));
    }
    let raw = describe(
        json!({ "type": "string" }),
        "The record's bytes in hex, where named keys cannot give them.",
    );
    controls.push(object_schema([("raw", raw, true)]));

    let page = json!({ "type": "array", "items": { "anyOf": controls } });
    describe(
        json!({ "type": "object", "additionalProperties": page }),
        "The controls of each page, by its id or name.",
    )
}

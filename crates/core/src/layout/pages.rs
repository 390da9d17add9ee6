//! Controls grouped by page: the `[[page.N]]` tables of touch and display TOML.

use serde_json::{Value as Json, json};

use super::{Context, Kind, Names, Record, Role};
use crate::text::{Entry, Node, Table, Value, choose, describe, hex_bytes, object_schema, parse_hex, quote};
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
    let mut tables = Vec::new();
    for entry in pages.entries() {
        let page = report.take(page_id(entry, last_page, context));
        match &entry.node.value {
            Value::List(items) => {
                tables.extend(items.iter().filter_map(|item| Some((page, report.take(item.table())?))))
            }
            _ => {
                let help = format!("start each control with [[page.{}]], in double brackets", entry.key);
                report.push(Code::BadValue.error("a page is a list of controls", help).at(&entry.span));
            }
        }
    }
    if tables.len() > limits::CONTROLS {
        let message = format!("{} controls; the limit is {}", tables.len(), limits::CONTROLS);
        report.push(Code::Limit.error(message, "no panel takes this many: remove some").at(pages.span()));
        return Vec::new();
    }
    tables.sort_by_key(|(_, table)| table.span().start());
    let record = |(page, table): (Option<PageId>, &Table)| {
        let (kind, bytes) = report.strictly(|report| control(table, kinds, context, report))?;
        Some(Record::written(page?, kind, bytes, table))
    };
    tables.into_iter().filter_map(record).collect()
}

fn page_id(entry: &Entry, last_page: u16, context: &Context<'_>) -> Result<PageId> {
    let id = match entry.key.parse::<i64>() {
        Ok(id) => id,
        Err(_) => Names::resolve(context.names, Role::Page, &entry.key, &entry.span)?.id.into(),
    };
    let node = Node { value: Value::Integer(id), span: entry.span.clone() };
    node.integer(0, last_page.into()).map(|id| PageId(id as u16)).map_err(|error| error.about("page"))
}

fn control(
    table: &Table,
    kinds: &'static [Kind],
    context: &Context<'_>,
    report: &mut Report,
) -> Option<(Option<&'static Kind>, Vec<u8>)> {
    if let Some(raw) = table.get("raw") {
        table.reject_unknown(&["raw"], report);
        let bytes =
            raw.text().ok().and_then(parse_hex).ok_or_else(|| raw.expected("the record's bytes in hex"));
        return Some((None, report.take(bytes)?));
    }
    let names = kinds.iter().map(Kind::name);
    let kind = match (table.get("kind"), kinds) {
        (None, [only]) => only,
        (None, _) => return report.fail(table.missing("kind", &format!("Such as \"{}\".", kinds[0].name()))),
        (Some(node), _) => {
            let typed = report.take(node.text())?;
            let unknown = |help| {
                Code::BadValue.error(format!("no control here is of kind `{typed}`"), help).at(&node.span)
            };
            &kinds[report.take(choose(typed, names).map_err(unknown))?]
        }
    };
    table.without(&["kind"]).reject_unknown(&kind.fields().keys(), report);
    let mut bytes = kind.blank().to_vec();
    kind.fields().fill(&mut bytes, table, context, report);
    Some((Some(kind), bytes))
}

/// The `[[page.N]]` tables for `records`, in their order.
pub fn write_pages<'a>(records: impl IntoIterator<Item = &'a Record>, context: &Context<'_>) -> String {
    let mut text = String::new();
    for record in records {
        text += &format!("\n[[page.{}]]\n", record.page());
        match record.settings(context) {
            Some(settings) => {
                text += &format!("kind = {}\n", quote(record.kind_name()));
                text.extend(settings.iter().map(|(key, value)| format!("{key} = {value}\n")));
            }
            None => text += &format!("raw = {}\n", quote(&hex_bytes(record.bytes()))),
        }
    }
    text
}

/// The schema of the `page` table.
pub fn pages_schema<'a>(kinds: impl IntoIterator<Item = &'a Kind>) -> Json {
    let raw = describe(
        json!({ "type": "string" }),
        "The record's bytes in hex, where named keys cannot give them.",
    );
    let kind_schema =
        |kind: &Kind| describe(kind.fields().schema([("kind", json!({ "const": kind.name() }))]), kind.doc());
    let controls: Vec<Json> =
        kinds.into_iter().map(kind_schema).chain([object_schema([("raw", raw, true)])]).collect();
    let page = json!({ "type": "array", "items": { "anyOf": controls } });
    describe(
        json!({ "type": "object", "additionalProperties": page }),
        "The controls of each page, by its id or name.",
    )
}

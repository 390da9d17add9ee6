//! Controls grouped by page: the `[[page.N]]` tables of touch and display TOML.

use serde_json::{Value as Json, json};

use super::{Context, Kind, Names, Record, Role};
use crate::text::{
    Entry, Node, Table, Value, choose, describe, hex_bytes, object_schema, parse_hex, quote,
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

/// Every control of a touch or display file. Faults are left for [`read_controls`].
pub fn controls_in(file: &Table) -> Vec<&Table> {
    let pages = file
        .get("page")
        .and_then(|pages| pages.table().ok())
        .into_iter()
        .flat_map(Table::entries);
    let lists = pages.map(|page| &page.node).chain(file.get("shared"));
    let items = lists.filter_map(|node| {
        if let Value::List(list) = &node.value {
            Some(list)
        } else {
            None
        }
    });
    items
        .flatten()
        .filter_map(|control| control.table().ok())
        .collect()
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
    let Some(items) = (if let Value::List(items) = &node.value {
        Some(items)
    } else {
        None
    })
    .filter(|items| !items.is_empty()) else {
        report.push(node.expected("a list of pages, such as [\"home\", 3]"));
        return Vec::new();
    };
    let mut seen = std::collections::HashSet::new();
    let mut once = |node: &Node, page: PageId| {
        let twice = || {
            Code::BadValue
                .error(format!("page {page} is listed twice"), "remove one")
                .at(&node.span)
        };
        seen.insert(page).then_some(page).ok_or_else(twice)
    };
    items
        .iter()
        .map(|item| {
            report.take(page_named(item, last_page, context).and_then(|page| once(item, page)))
        })
        .collect()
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
    let mut tables: Vec<(Vec<Option<PageId>>, Table)> = Vec::new();
    for entry in pages.into_iter().flat_map(Table::entries) {
        let page = report.take(page_id(entry, last_page, context));
        match &entry.node.value {
            Value::List(items) => tables.extend(
                items
                    .iter()
                    .filter_map(|item| Some((vec![page], report.take(item.table())?.clone()))),
            ),
            _ => {
                let help = format!(
                    "start each control with [[page.{}]], in double brackets",
                    entry.key
                );
                report.push(
                    Code::BadValue
                        .error("a page is a list of controls", help)
                        .at(&entry.span),
                );
            }
        }
    }
    tables.extend(shared.iter().map(|table| {
        (
            pages_of(table, last_page, context, report),
            table.without(&["pages"]),
        )
    }));
    let count: usize = tables.iter().map(|(pages, _)| pages.len()).sum();
    if let Some(all) = pages
        .or(shared.first())
        .filter(|_| count > limits::CONTROLS)
    {
        let message = format!("{count} controls; the limit is {}", limits::CONTROLS);
        report.push(
            Code::Limit
                .error(message, "no panel takes this many: remove some")
                .at(all.span()),
        );
        return Vec::new();
    }
    tables.sort_by_key(|(_, table)| table.span().start());
    let mut records = Vec::new();
    for (pages, table) in &tables {
        // A fault is told once, not for each page.
        records.extend(pages.iter().map_while(|page| {
            let (kind, bytes) =
                report.strictly(|report| control(table, *page, kinds, context, report))?;
            Some(Record::written((*page)?, kind, bytes, table))
        }));
    }
    records
}

fn page_id(entry: &Entry, last_page: u16, context: &Context<'_>) -> Result<PageId> {
    page_named(
        &Node {
            value: Value::Text(entry.key.clone()),
            span: entry.span.clone(),
        },
        last_page,
        context,
    )
}

pub(super) fn page_named(node: &Node, last_page: u16, context: &Context<'_>) -> Result<PageId> {
    let value = match node.text().map(|name| (name, name.parse::<i64>())) {
        Ok((_, Ok(id))) => Value::Integer(id),
        Ok((name, _)) => Value::Integer(
            Names::resolve(context.names, Role::Page, name, &node.span)?
                .id
                .into(),
        ),
        Err(_) => node.value.clone(),
    };
    let node = Node {
        value,
        span: node.span.clone(),
    };
    node.integer(0, last_page.into())
        .map(|id| PageId(id as u16))
        .map_err(|error| error.about("page"))
}

fn control(
    table: &Table,
    page: Option<PageId>,
    kinds: &'static [Kind],
    context: &Context<'_>,
    report: &mut Report,
) -> Option<(Option<&'static Kind>, Vec<u8>)> {
    if let Some(raw) = table.get("raw") {
        table.reject_unknown(&["raw"], report);
        let bytes = raw
            .text()
            .ok()
            .and_then(parse_hex)
            .ok_or_else(|| raw.expected("the record's bytes in hex"));
        return Some((None, report.take(bytes)?));
    }
    let names = kinds.iter().map(Kind::name);
    let kind = match (table.get("kind"), kinds) {
        (None, [only]) => only,
        (None, _) => {
            return report
                .fail(table.missing("kind", &format!("Such as \"{}\".", kinds[0].name())));
        }
        (Some(node), _) => {
            let typed = report.take(node.text())?;
            let unknown = |help| {
                Code::BadValue
                    .error(format!("no control here is of kind `{typed}`"), help)
                    .at(&node.span)
            };
            &kinds[report.take(choose(typed, names).map_err(unknown))?]
        }
    };
    table
        .without(&["kind"])
        .reject_unknown(&kind.fields().keys(), report);
    let mut bytes = kind.blank().to_vec();
    let table = match page {
        Some(page) => super::places::placed(table, kind, page, context, report)?,
        None if table
            .entries()
            .iter()
            .any(|entry| super::element_in(entry).is_some()) =>
        {
            return None;
        }
        None => table.clone(),
    };
    kind.fields().fill(&mut bytes, &table, context, report);
    Some((Some(kind), bytes))
}

/// The `[[page.N]]` tables for `records`, in their order.
pub fn write_pages<'a>(
    records: impl IntoIterator<Item = &'a Record>,
    context: &Context<'_>,
) -> String {
    let mut text = String::new();
    for record in records {
        text += &format!("\n[[page.{}]]\n", record.page());
        match record.settings(context) {
            Some(settings) => {
                text += &format!("kind = {}\n", quote(record.kind_name()));
                text.extend(
                    settings
                        .iter()
                        .map(|(key, value)| format!("{key} = {value}\n")),
                );
            }
            None => text += &format!("raw = {}\n", quote(&hex_bytes(record.bytes()))),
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
    let raw = describe(
        json!({ "type": "string" }),
        "The record's bytes in hex, where named keys cannot give them.",
    );
    let kind_schema = |kind: &Kind| {
        describe(
            kind.fields()
                .schema([("kind", json!({ "const": kind.name() }))]),
            kind.doc(),
        )
    };
    let controls: Vec<Json> = kinds
        .into_iter()
        .map(kind_schema)
        .chain([object_schema([("raw", raw, true)])])
        .collect();
    let page = json!({ "type": "array", "items": { "anyOf": controls } });
    describe(
        json!({ "type": "object", "additionalProperties": page }),
        "The controls of each page, by its id or name.",
    )
}

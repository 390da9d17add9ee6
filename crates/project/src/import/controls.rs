//! Controls written with names.

use std::collections::HashMap;

use dwin_core::Report;
use dwin_core::layout::{Context, LibraryId, Record, Role, write_pages};
use dwin_core::text::{self, Source, key, quote};

/// The keys that a name can imply.
const IMPLIED: [&str; 8] = [
    "icon_lib",
    "var_type",
    "value_type",
    "vp_mode",
    "vp_part",
    "max_bytes",
    "max_words",
    "encoding",
];

type Settings = Vec<(&'static str, String)>;

pub(super) struct Namer<'a> {
    context: Context<'a>,
    /// Icons go by their library's name too.
    by_id: HashMap<(Role, &'a str, u32), &'a str>,
}

fn lines(settings: &Settings) -> String {
    settings
        .iter()
        .map(|(key, value)| format!("{key} = {value}\n"))
        .collect()
}

impl<'a> Namer<'a> {
    pub(super) fn new(context: Context<'a>) -> Self {
        let entry = |(role, name, id): (Role, &'a str, u32)| {
            (
                (
                    role,
                    name.split_once('.')
                        .filter(|_| role == Role::Icon)
                        .map_or("", |(library, _)| library),
                    id,
                ),
                name,
            )
        };
        Namer {
            by_id: context
                .names
                .into_iter()
                .flat_map(|names| names.iter())
                .map(entry)
                .collect(),
            context,
        }
    }

    /// The keys that must be added to give a record's bytes; `None` if these do not build at all.
    fn lacking(&self, record: &Record, settings: &Settings) -> Option<Settings> {
        let kind = record.kind()?;
        let report = &mut Report::default();
        let table = text::parse(&Source::new("", &lines(settings)), report)?;
        let mut bytes = kind.blank().to_vec();
        kind.fields()
            .fill(&mut bytes, &table, &self.context, report);
        let differing = kind
            .fields()
            .iter()
            .filter(|field| field.read(&bytes) != field.read(record.bytes()));
        let lacking: Settings = differing
            .map(|field| Some((field.name(), field.show(&field.read(record.bytes()))?)))
            .collect::<Option<_>>()?;
        Some(lacking).filter(|lacking| !lacking.is_empty() || !report.has_errors())
    }

    fn named(&self, record: &Record, plain: &Settings) -> Option<Settings> {
        let library = record
            .get::<LibraryId>("icon_lib")
            .and_then(|id| self.by_id.get(&(Role::Library, "", id.0.0)))
            .copied();
        let name = |key: &str, value: &String| {
            let reference = record.references().find(|reference| reference.key == key);
            let found = reference.and_then(|to| {
                self.by_id.get(&(
                    to.role,
                    if to.role == Role::Icon { library? } else { "" },
                    to.id,
                ))
            });
            match found {
                Some(name) => quote(name),
                None => value.clone(),
            }
        };
        let order = record.kind()?.fields().keys();
        [&IMPLIED[..], &[]].into_iter().find_map(|dropped| {
            let mut settings: Settings = plain
                .iter()
                .filter(|(key, _)| !dropped.contains(key))
                .map(|(key, value)| (*key, name(key, value)))
                .collect();
            for _ in 0..3 {
                // A field that is derived from another may be right once that one is.
                let lacking = self.lacking(record, &settings)?;
                let is_cause = |(key, _): &&(&str, String)| {
                    IMPLIED.contains(key) || !lacking.iter().any(|(key, _)| IMPLIED.contains(key))
                };
                if lacking.is_empty() {
                    return Some(settings);
                }
                settings.extend(
                    lacking
                        .iter()
                        .filter(is_cause)
                        .map(|(key, value)| (*key, name(key, value))),
                );
                settings.sort_by_key(|(key, _)| order.iter().position(|other| other == key));
            }
            None
        })
    }

    /// A dump of `records`, with names wherever they give the same bytes.
    pub(super) fn rewrite(
        &self,
        dump: &str,
        records: &[Record],
        dumped_with: &Context<'_>,
    ) -> String {
        let start = dump.find("[[page.").unwrap_or(dump.len());
        let mut text = dump[..start].trim_end().to_owned() + "\n";
        for (record, table) in records.iter().zip(dump[start..].split("\n\n")) {
            let page = match self.by_id.get(&(Role::Page, "", record.page().0.into())) {
                Some(name) => key(name),
                None => record.page().to_string(),
            };
            let is_plain = write_pages([record], dumped_with).trim() == table.trim();
            let named = record
                .settings(dumped_with)
                .filter(|_| is_plain)
                .and_then(|plain| self.named(record, &plain));
            let body = named.map(|settings| {
                format!("kind = {}\n{}", quote(record.kind_name()), lines(&settings))
            });
            text += &format!(
                "\n[[page.{page}]]\n{}\n",
                body.as_deref()
                    .unwrap_or(table.split_once('\n').unwrap_or_default().1)
                    .trim_end()
            );
        }
        text.trim_start().into()
    }
}

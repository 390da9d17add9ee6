//! Controls written with names.

use std::collections::HashMap;

use dwin_core::Report;
use dwin_core::layout::{Context, LibraryId, Names, Record, Role, write_pages};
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

/// How often the keys that a name gets wrong are added, before the name is given up.
const MOST_CORRECTIONS: usize = 3;

/// The keys of a control, each with its value as TOML.
type Settings = Vec<(&'static str, String)>;

/// Puts names in the place of ids.
pub(super) struct Namer<'a> {
    context: Context<'a>,
    by_id: HashMap<Id<'a>, &'a str>,
}

/// What a name stands for.
#[derive(PartialEq, Eq, Hash)]
struct Id<'a> {
    role: Role,
    /// The name of the library, for an icon. Otherwise it is empty.
    library: &'a str,
    number: u32,
}

fn lines(settings: &Settings) -> String {
    settings
        .iter()
        .map(|(key, value)| format!("{key} = {value}\n"))
        .collect()
}

impl<'a> Namer<'a> {
    pub(super) fn new(context: Context<'a>) -> Self {
        let mut by_id = HashMap::new();
        for (role, name, number) in context.names.into_iter().flat_map(Names::iter) {
            let library = match name.split_once('.') {
                Some((library, _)) if role == Role::Icon => library,
                _ => "",
            };
            by_id.insert(
                Id {
                    role,
                    library,
                    number,
                },
                name,
            );
        }
        Namer { context, by_id }
    }

    fn name(&self, role: Role, library: &'a str, number: u32) -> Option<&'a str> {
        self.by_id
            .get(&Id {
                role,
                library,
                number,
            })
            .copied()
    }

    /// The name of what a record refers to under `key`.
    fn name_under(&self, record: &Record, key: &str) -> Option<&'a str> {
        let reference = record.references().find(|reference| reference.key == key)?;
        let mut library = "";
        if reference.role == Role::Icon {
            let LibraryId(slot) = record.get("icon_lib")?;
            library = self.name(Role::Library, "", slot.0)?;
        }
        self.name(reference.role, library, reference.id)
    }

    /// A setting, with a name for its value if there is one.
    fn with_name(&self, record: &Record, key: &'static str, value: &str) -> (&'static str, String) {
        match self.name_under(record, key) {
            Some(name) => (key, quote(name)),
            None => (key, value.into()),
        }
    }

    /// The keys that must be added to give a record's bytes; `None` if these do not build at all.
    fn lacking(&self, record: &Record, settings: &Settings) -> Option<Settings> {
        let kind = record.kind()?;
        let mut report = Report::default();
        let table = text::parse(&Source::new("", &lines(settings)), &mut report)?;
        let mut bytes = kind.blank().to_vec();
        kind.fields()
            .fill(&mut bytes, &table, &self.context, &mut report);

        let mut lacking = Settings::new();
        for field in kind.fields().iter() {
            let wanted = field.read(record.bytes());
            if field.read(&bytes) != wanted {
                lacking.push((field.name(), field.show(&wanted)?));
            }
        }
        if lacking.is_empty() && report.has_errors() {
            return None;
        }
        Some(lacking)
    }

    /// The `plain` settings with names, and if possible without the keys that those imply.
    fn named(&self, record: &Record, plain: &Settings) -> Option<Settings> {
        let all: Settings = plain
            .iter()
            .map(|(key, value)| self.with_name(record, key, value))
            .collect();
        let mut short = all.clone();
        short.retain(|(key, _)| !IMPLIED.contains(key));
        self.corrected(record, short)
            .or_else(|| self.corrected(record, all))
    }

    /// Adds keys to `settings` until they give the record's bytes.
    fn corrected(&self, record: &Record, mut settings: Settings) -> Option<Settings> {
        let order = record.kind()?.fields().keys();
        for _ in 0..MOST_CORRECTIONS {
            let mut lacking = self.lacking(record, &settings)?;
            if lacking.is_empty() {
                return Some(settings);
            }
            // A field that is derived from an implied one may be right once that one is.
            if lacking.iter().any(|(key, _)| IMPLIED.contains(key)) {
                lacking.retain(|(key, _)| IMPLIED.contains(key));
            }
            for (key, value) in &lacking {
                settings.push(self.with_name(record, key, value));
            }
            settings.sort_by_key(|(key, _)| order.iter().position(|other| other == key));
        }
        None
    }

    /// A dump of `records`, with names wherever they give the same bytes.
    pub(super) fn rewrite(
        &self,
        dump: &str,
        records: &[Record],
        dumped_with: &Context<'_>,
    ) -> String {
        let (preamble, tables) = dump.split_at(dump.find("[[page.").unwrap_or(dump.len()));
        let mut text = format!("{}\n", preamble.trim_end());
        for (record, table) in records.iter().zip(tables.split("\n\n")) {
            let page = match self.name(Role::Page, "", record.page().0.into()) {
                Some(name) => key(name),
                None => record.page().to_string(),
            };
            let body = self.body(record, table, dumped_with);
            text += &format!("\n[[page.{page}]]\n{}\n", body.trim_end());
        }
        text.trim_start().into()
    }

    /// The lines below the heading of a dumped `table`.
    fn body(&self, record: &Record, table: &str, dumped_with: &Context<'_>) -> String {
        let has_only_settings = write_pages([record], dumped_with).trim() == table.trim();
        if has_only_settings
            && let Some(plain) = record.settings(dumped_with)
            && let Some(settings) = self.named(record, &plain)
        {
            return format!("kind = {}\n{}", quote(record.kind_name()), lines(&settings));
        }
        let (_heading, body) = table.split_once('\n').unwrap_or_default();
        body.into()
    }
}

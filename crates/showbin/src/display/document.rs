//! Display controls as TOML.

use dwin_core::layout::{
    Context, Fields, Kind, Record, View, pages_schema, read_controls, shared_schema, write_pages,
};
use dwin_core::text::{At, FromToml, Table, Within};
use dwin_core::{Code, PageId, Report, Size};
use serde_json::Value as Json;

use super::file::LAST_PAGE;
use super::kinds::{CODE_AT, Head, RECORD_BYTES, Shown};
use super::{Display, check};

dwin_core::table! {
    /// The top level of the TOML.
    struct Document {
        /// The screen as the viewer sees it, for checks. A project supplies it.
        screen: Option<Size>,
        /// The highest page, if that has no controls. The vendor's editor records it.
        last_page: Option<At<Within<0, 0xFFFF>>>,
        /// The controls.
        page: Option<Table>,
        /// Those that several pages have.
        shared: Vec<Table>,
    }
}

impl Display {
    /// Compiles and checks TOML.
    pub fn from_toml(table: &Table, context: &Context<'_>, report: &mut Report) -> Option<Self> {
        report.strictly(|report| Display::compile(table, context, report))
    }

    fn compile(table: &Table, context: &Context<'_>, report: &mut Report) -> Option<Self> {
        let document = Document::from_toml(&table.to_node(), report)?;
        let context = Context {
            screen: document.screen.or(context.screen),
            ..*context
        };
        let pages = document.page.as_ref();
        let mut records = read_controls(
            pages,
            &document.shared,
            Display::kinds(),
            LAST_PAGE,
            &context,
            report,
        );
        records.sort_by_key(Record::page);
        for record in &records {
            let length = record.bytes().len();
            if length != RECORD_BYTES {
                let message = format!("a record has {RECORD_BYTES} bytes, not {length}");
                let help = "pad it with zeros, or use named keys";
                report.push(record.blame("raw", Code::BadControl.error(message, help)));
            }
        }

        let mut display = Display {
            last_page: PageId(0),
            records,
        };
        let highest = display.highest_page();
        display.last_page = highest;
        if let Some(stated) = &document.last_page {
            display.last_page = PageId(stated.0 as u16);
            if display.last_page < highest {
                let message = format!("`last_page` is below page {highest}, which has controls");
                report.push(
                    Code::OddControl
                        .warning(message, "remove the key")
                        .at(&stated.span),
                );
            }
        }
        display.check(context.screen, report);
        Some(display)
    }

    /// TOML that builds to the same controls, and for a dense file to the same bytes.
    pub fn to_toml(&self) -> String {
        let head = if self.last_page == self.highest_page() {
            String::new()
        } else {
            format!("last_page = {}\n", self.last_page)
        };
        // Named keys would refuse a faulty control.
        let buildable = |record: &Record| {
            if check::has_no_errors(record) {
                record.clone()
            } else {
                record.clone().into_raw()
            }
        };
        let pages = write_pages(
            &self.records.iter().map(buildable).collect::<Vec<_>>(),
            &Context::default(),
        );
        let text = head + &pages;
        if text.is_empty() {
            return "# No controls.\n".into();
        }
        text.trim_start().into()
    }

    /// The JSON Schema of the TOML.
    pub fn schema() -> Json {
        let mut schema = Document::schema();
        schema["properties"]["page"] = pages_schema(Display::kinds());
        schema["properties"]["shared"] = shared_schema(&schema["properties"]["page"]);
        schema
    }

    /// Markdown tables of every kind and key.
    pub fn reference() -> String {
        let shared = Shown::FIELDS
            .iter()
            .chain(Head::FIELDS)
            .collect::<Fields>()
            .reference();
        let section = |kind: &Kind| kind.reference(&format!("Code {:02X}", kind.blank()[CODE_AT]));
        format!(
            "## Shared keys\n\n{shared}\n## Kinds\n\n{}",
            Display::kinds().iter().map(section).collect::<String>()
        )
    }
}

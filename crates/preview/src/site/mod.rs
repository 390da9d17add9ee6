//! `index.html`: one file with its data, style and script inside, so that it works from disk.
//!
//! The data is JSON with every `<` escaped, and the script only ever sets text, so names stay text.

use std::collections::BTreeSet;

use dwin_core::layout::{Context, Record};
use dwin_core::{Diagnostic, Rect, Slot};
use dwin_panel::Glossary;
use dwin_sdlayout::{Checked, FileKind};
use serde_json::{Value as Json, json};

use crate::page::{Page, display_controls};

const DATA_START: &str = r#"<script id="data" type="application/json">"#;

pub(crate) fn page_file(id: u16) -> String {
    format!("page_{id}.png")
}

/// The picture of a page in the language with this number.
pub(crate) fn language_file(page: u16, language: usize) -> String {
    format!("languages/page_{page}_{language}.png")
}

fn icon_file(library: Slot, id: u16) -> String {
    format!("icons/{library}_{id}.jpg")
}

/// The pictures of the preview that `html` is the index of; `None` if it is no preview.
pub(crate) fn files_listed_in(html: &[u8]) -> Option<BTreeSet<String>> {
    let (_, rest) = std::str::from_utf8(html).ok()?.split_once(DATA_START)?;
    let data: Json = serde_json::from_str(rest.split_once("</script>")?.0).ok()?;
    // Names are made afresh from the numbers, so an edited page cannot point outside the folder.
    let ids = |items: &Json| -> Vec<u16> {
        items
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|item| item["id"].as_u64()?.try_into().ok())
            .collect()
    };
    let icons = data["libraries"].as_array()?.iter().flat_map(|library| {
        let slot = Slot(library["slot"].as_u64().unwrap_or(0) as u32);
        ids(&library["icons"])
            .into_iter()
            .map(move |id| icon_file(slot, id))
    });
    let mut files: BTreeSet<String> = icons.collect();
    for (id, page) in ids(&data["pages"])
        .into_iter()
        .zip(data["pages"].as_array()?)
    {
        files.insert(page_file(id));
        let languages = page["languages"].as_array().map_or(0, Vec::len);
        files.extend((0..languages).map(|language| language_file(id, language)));
    }
    Some(files)
}

/// What `index.html` is made from.
pub(crate) struct WebPage<'a> {
    pub(crate) checked: &'a Checked,
    pub(crate) glossary: &'a Glossary,
    pub(crate) pages: &'a [Page],
    pub(crate) findings: &'a [Diagnostic],
}

impl<'a> WebPage<'a> {
    fn control(&self, record: &Record) -> Json {
        let named = dwin_touchbin::pages_named(record);
        let goes_to = ["next_page", "menu_page", "kb_page", "following_page"]
            .iter()
            .find_map(|key| named.iter().find(|(other, _)| other == key));
        json!({
            "kind": record.kind_name(),
            "variable": self.glossary.term_of(record).map(|term| term.name),
            "area": dwin_touchbin::area(record).map(|area| area.corners()),
            "goes_to": goes_to.map(|(_, page)| page),
            "settings": record.settings(&Context::default()).unwrap_or_default(),
        })
    }

    fn page(&self, page: &Page) -> Json {
        let mut touch = Vec::new();
        for record in self.checked.contents.touch_controls() {
            if record.page() == page.id {
                touch.push(self.control(record));
            }
        }
        let mut display = Vec::new();
        for (index, record) in display_controls(self.checked, page.id).iter().enumerate() {
            let shown = page
                .shown
                .iter()
                .find(|shown| shown.page == page.id && shown.index == index);
            let area = shown.and_then(|shown| shown.area);
            let problem = shown.and_then(|shown| shown.problem.as_ref());
            let mut control = self.control(record);
            control["area"] = json!(area.map(Rect::corners));
            control["is_drawn"] = json!(shown.is_some_and(|shown| shown.is_drawn));
            control["problem"] = json!(problem.map(|problem| &problem.message));
            display.push(control);
        }
        let mut languages = Vec::new();
        for (number, tag) in page.languages.iter().enumerate() {
            languages.push(json!({ "tag": tag, "file": language_file(page.id.0, number) }));
        }
        json!({
            "id": page.id,
            "languages": languages,
            "name": self.glossary.page_name(page.id),
            "file": page_file(page.id.0),
            "width": page.size.width,
            "height": page.size.height,
            "touch": touch,
            "display": display,
        })
    }

    fn icon_libraries(&self) -> impl Iterator<Item = (Slot, &'a dwin_icl::Library)> {
        let contents = &self.checked.contents;
        let is_pages =
            move |slot: Slot| contents.background().is_some() && slot == contents.background_slot();
        contents
            .libraries
            .iter()
            .map(|(slot, library)| (*slot, library))
            .filter(move |(slot, _)| !is_pages(*slot))
    }

    /// Each icon's file name and bytes.
    pub(crate) fn icons(&self) -> impl Iterator<Item = (String, &'a [u8])> {
        self.icon_libraries().flat_map(|(slot, library)| {
            library
                .entries
                .iter()
                .map(move |entry| (icon_file(slot, entry.id), &entry.data[..]))
        })
    }

    fn data(&self) -> Json {
        let set = &self.checked.set;
        let map = &self.checked.map;
        let library = |(slot, library): (Slot, &dwin_icl::Library)| {
            let icons: Vec<Json> = library
                .entries
                .iter()
                .map(|entry| json!({ "id": entry.id, "file": icon_file(slot, entry.id) }))
                .collect();
            json!({
                "slot": slot,
                "name": set.find(FileKind::Library(slot)).map(|file| file.name()),
                "icons": icons,
            })
        };
        // Only names, so that the page does not depend on where the set lies.
        let finding = |finding: &Diagnostic| {
            let file = finding.file.as_deref().map(dwin_core::files::name_of);
            json!({
                "severity": finding.severity.to_string(),
                "code": finding.code.name(),
                "file": file,
                "message": finding.message,
                "help": finding.help,
            })
        };
        let panel = match self.checked.screen {
            Some(size) => format!("{}, {size}", set.target()),
            None => set.target().to_string(),
        };
        json!({
            "panel": panel,
            "pages": self.pages.iter().map(|page| self.page(page)).collect::<Vec<_>>(),
            "libraries": self.icon_libraries().map(library).collect::<Vec<_>>(),
            "flash": map,
            "free": map.free(),
            "findings": self.findings.iter().map(finding).collect::<Vec<_>>(),
        })
    }

    pub(crate) fn html(&self) -> String {
        let data = self.data().to_string().replace('<', "\\u003c");
        let body = include_str!("body.html");
        let style = include_str!("style.css");
        let script = include_str!("script.js");
        format!(
            "<!doctype html>\n\
             <html lang=\"en\">\n\
             <meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>dwin preview</title>\n\
             <style>\n\
             {style}</style>\n\
             {body}{DATA_START}{data}</script>\n\
             <script>\n\
             {script}</script>\n\
             </html>\n"
        )
    }
}

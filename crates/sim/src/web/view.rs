//! The station as JSON.

use dwin_core::layout::{Context, Record};
use dwin_core::{Code, Diagnostic, Place, Rect, files};
use serde_json::{Value as Json, json};

use crate::station::Station;

/// This draws the screen.
pub(super) fn state(station: &mut Station) -> Json {
    let size = station.panel.screen().size();
    let page = station.panel.page();
    json!({
        "page": page,
        "page_name": station.model.glossary.page_name(page),
        "width": size.width,
        "height": size.height,
        "backlight": station.panel.backlight(),
        "paused": station.is_paused,
        "builds": station.builds,
        "stale": station.is_stale,
    })
}

/// Each variable's value by its name: a number, a list of words, or text.
pub(super) fn variables(station: &Station) -> Json {
    let value = |term: &dwin_panel::Term| {
        term.json(
            station
                .panel
                .memory()
                .get(term.extent().start..)
                .unwrap_or_default(),
        )
    };
    station
        .model
        .glossary
        .terms()
        .iter()
        .map(|term| (term.name.clone(), value(term)))
        .collect()
}

fn finding(finding: &Diagnostic) -> Json {
    let excerpt = if let Place::Text(span) = &finding.place {
        Some(span.excerpt().0)
    } else {
        None
    };
    json!({
        "severity": finding.severity.to_string(),
        "code": finding.code.name(),
        "message": finding.message,
        "help": finding.help,
        "location": finding.location(),
        "excerpt": excerpt,
    })
}

/// What changes only with a build.
pub(super) fn model(station: &Station) -> Json {
    let model = &station.model;
    let glossary = &station.model.glossary;
    let folder = model.folder();
    let term = |term: &dwin_panel::Term| {
        json!({
            "name": term.name,
            "vp": term.vp.to_string(),
            "type": term.shape.to_string(),
        })
    };
    json!({
        "title": files::name_of(&folder.canonicalize().unwrap_or(folder)),
        "panel": format!("{}, {}", model.setup.target(), model.setup.screen()),
        "has_variables": model.setup.target().is_dgus(),
        "pages": model.pages.iter().map(|page| json!({
            "id": page,
            "name": glossary.page_name(*page),
        })).collect::<Vec<_>>(),
        "variables": glossary.terms().iter().map(term).collect::<Vec<_>>(),
        "findings": station.findings.iter().map(finding).collect::<Vec<_>>(),
    })
}

fn control(station: &Station, record: &Record, area: Option<Rect>, is_touch: bool) -> Json {
    let source = match record.blame("kind", Code::Assumed.note("", "")).place {
        Place::Text(span) => format!("{}:{}", files::name_of(span.path()), span.line()),
        Place::Offset(offset) => {
            format!("file {}, byte {offset:#X}", if is_touch { 13 } else { 14 })
        }
        _ => String::new(),
    };
    json!({
        "kind": record.kind_name(),
        "touch": is_touch,
        "area": area.map(Rect::corners),
        "source": source,
        "variable": station.model.glossary.term_of(record).map(|term| term.name),
        "settings": record.settings(&Context::default()).unwrap_or_default(),
    })
}

/// The controls on the screen as it was last drawn.
pub(super) fn controls(station: &Station) -> Json {
    let written =
        |page, side: usize, index: usize| station.model.controls.get(&page)?[side].get(index);
    let touch = station.panel.touchables().into_iter().map(|found| {
        control(
            station,
            written(found.record.page(), 0, found.index).unwrap_or(&found.record),
            Some(found.area),
            true,
        )
    });
    let display = station.panel.shown().iter().filter_map(|shown| {
        Some(control(
            station,
            written(shown.page, 1, shown.index)?,
            shown.area,
            false,
        ))
    });
    touch.chain(display).collect()
}

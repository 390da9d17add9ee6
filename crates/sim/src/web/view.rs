//! The running panel as JSON.

use std::collections::BTreeSet;

use dwin_core::layout::Record;
use dwin_core::{Code, Diagnostic, Place, Rect, Vp, files};
use dwin_wire::system;
use serde_json::{Value as Json, json};

use crate::running::RunningPanel;

/// This draws the screen.
pub(super) fn state(running: &mut RunningPanel) -> Json {
    let size = running.session.panel.screen().size();
    let page = running.panel().page();
    json!({
        "page": page,
        "page_name": running.model.glossary.page_name(page),
        "width": size.width,
        "height": size.height,
        "backlight": running.panel().backlight(),
        "paused": running.is_paused,
        "builds": running.builds,
        "stale": running.is_stale,
        "dialog": dialog(running),
        "program": program(running),
        "language": running.model.glossary.language().map(|term| running.panel().value(term)),
        "unwritten": unwritten(running),
    })
}

/// The keyboard or menu that is open, or null.
fn dialog(running: &RunningPanel) -> Json {
    let Some(dialog) = running.panel().dialog() else {
        return Json::Null;
    };
    json!({
        "kind": if dialog.is_menu { "menu" } else { "keyboard" },
        "control": dialog.record.kind_name(),
        "variable": running.model.glossary.term_of(&dialog.record).map(|term| term.name),
        "typed": dialog.typed,
    })
}

/// The inputs and the outputs of the 8051 program that runs, or null.
fn program(running: &RunningPanel) -> Json {
    if !running.model.setup.runs_program() {
        return Json::Null;
    }
    let mut pins = serde_json::Map::new();
    for state in running.panel().pins() {
        pins.insert(
            state.pin.to_string(),
            json!({ "output": state.is_output, "high": state.is_high }),
        );
    }
    let (words, _) = running.panel().memory()[system::ADC.vp.offset()..].as_chunks();
    let adc: Vec<u16> = words
        .iter()
        .take(system::ADC.words as usize)
        .map(|word| u16::from_be_bytes(*word))
        .collect();
    json!({ "pins": pins, "adc": adc, "slowed": running.is_slowed() })
}

/// The variables that the screen shows, and that no host has written since the last restart.
fn unwritten(running: &RunningPanel) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for shown in running.panel().shown() {
        if let Some(page) = running.model.controls.get(&shown.page)
            && let Some(record) = page.display.get(shown.index)
            && let Some(term) = running.model.glossary.term_of(record)
            && term.vp >= Vp::FIRST_USER
            && !running.panel().is_written_by_host(term.extent())
        {
            names.insert(term.name);
        }
    }
    names
}

/// Each variable's value by its name: a number, a list of words, or text.
pub(super) fn variables(running: &RunningPanel) -> Json {
    let value = |term: &dwin_panel::Term| {
        term.json(
            running
                .panel()
                .memory()
                .get(term.extent().start..)
                .unwrap_or_default(),
        )
    };
    running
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
pub(super) fn model(running: &RunningPanel) -> Json {
    let model = &running.model;
    let glossary = &running.model.glossary;
    let folder = model.folder();
    let term = |term: &dwin_panel::Term| {
        let choices = term.shape.meaning().choices.iter();
        json!({
            "name": term.name,
            "vp": term.vp.to_string(),
            "type": term.shape.to_string(),
            "decimals": term.shape.meaning().decimals.unwrap_or(0),
            "values": choices.map(|choice| &choice.name).collect::<Vec<_>>(),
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
        "findings": running.findings.iter().map(finding).collect::<Vec<_>>(),
    })
}

fn control(running: &RunningPanel, record: &Record, area: Option<Rect>, is_touch: bool) -> Json {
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
        "variable": running.model.glossary.term_of(record).map(|term| term.name),
        "settings": running.model.glossary.settings(record),
    })
}

/// The controls on the screen as it was last drawn.
pub(super) fn controls(running: &RunningPanel) -> Json {
    // The model's records know the lines that they were written on.
    let written = &running.model.controls;
    let mut all = Vec::new();
    for found in running.panel().touchables() {
        let record = written
            .get(&found.record.page())
            .and_then(|page| page.touch.get(found.index));
        all.push(control(
            running,
            record.unwrap_or(&found.record),
            Some(found.area),
            true,
        ));
    }
    for shown in running.panel().shown() {
        if let Some(page) = written.get(&shown.page)
            && let Some(record) = page.display.get(shown.index)
        {
            all.push(control(running, record, shown.area, false));
        }
    }
    all.into()
}

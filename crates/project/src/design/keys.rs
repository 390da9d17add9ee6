//! The keys that only a DGUS II project's controls can have.

use dwin_core::layout::controls_in;
use dwin_core::text::{FromToml, Table, Within};
use dwin_core::{Code, Diagnostic, Report, Target};
use serde_json::{Value as Json, json};

use super::Brief;

dwin_core::table! {
    /// What a display control of a project may have besides the keys of its kind.
    #[allow(dead_code, reason = "it is only a schema")]
    struct DisplayKeys {
        /// The element of the page's drawing that gives the control its appearance, as `"#room"`.
        /// It is left out of the page. `kind` follows from the variable.
        look: Option<String>,
        /// For a slider or a bar with a `look`: the element along which it moves.
        track: Option<String>,
        /// For a curve: the values at the bottom and at the top of its `area`.
        range: Vec<f64>,
        /// For a curve with a `range`: how many digits its samples have after the point.
        decimals: Option<Within<0, 4>>,
        /// For a curve: how many samples fill its `area`.
        points: Option<Within<2, 2048>>,
        /// With `next_page` and no `kind`: how long this page shows.
        after_ms: Option<Within<8, 10_000>>,
        /// With `after_ms`: the page that follows.
        next_page: Option<String>,
    }
}

dwin_core::table! {
    /// What a touch control of a project may have besides the keys of its kind.
    #[allow(dead_code, reason = "it is only a schema")]
    struct TouchKeys {
        /// For an input: `"numeric"`, `"qwerty"`, or the name of a page on which you have drawn
        /// one. `kind` follows from the variable.
        keyboard: Option<String>,
    }
}

/// The keys that make a control need this stage.
const OWN: [&str; 5] = ["look", "range", "points", "after_ms", "keyboard"];

/// The schema of the keys that a project adds to display controls.
pub(crate) fn display_keys() -> Json {
    DisplayKeys::schema()
}

/// The schema of the keys that a project adds to touch controls.
pub(crate) fn touch_keys() -> Json {
    TouchKeys::schema()
}

/// Lets the controls in the schema of a file have a project's keys too.
pub(crate) fn add_to_schema(schema: &mut Json, keys: &Json) {
    for list in [
        "/properties/page/additionalProperties",
        "/properties/shared",
    ] {
        let Some(Json::Array(kinds)) = schema.pointer_mut(&format!("{list}/items/anyOf")) else {
            continue;
        };
        for kind in kinds
            .iter_mut()
            .filter(|kind| kind["properties"]["kind"].is_object())
        {
            for (key, value) in keys["properties"].as_object().into_iter().flatten() {
                if kind["properties"][key].is_null() {
                    kind["properties"][key] = value.clone();
                }
            }
            for key in super::values::KEYS {
                if let Some(stored) = kind["properties"].get_mut(key) {
                    let description = stored["description"].clone();
                    *stored = json!({
                        "anyOf": [stored.take(), { "type": ["number", "string"] }],
                        "description": description,
                    });
                }
            }
            // Any key that a kind requires may follow from one of a project's.
            let mut alternatives = vec![json!({ "required": kind["required"].take() })];
            for key in OWN.iter().chain(&["value", "menu_page"]) {
                alternatives.push(json!({ "required": [key] }));
            }
            kind["required"] = json!([]);
            kind["anyOf"] = alternatives.into();
        }
    }
}

/// Whether any control of a file has a key of this stage.
pub(super) fn has_any(file: &Table) -> bool {
    controls_in(file)
        .iter()
        .any(|control| OWN.iter().any(|key| control.get(key).is_some()))
}

fn refusal(key: &str, target: Target) -> Diagnostic {
    let message = format!("`{key}` needs DGUS II, but the project is for {target}");
    Code::OtherDialect.error(
        message,
        "remove it; on this panel the host draws all that changes",
    )
}

/// Reports each key of this stage in a file for another kind of panel, and says whether it has
/// none.
pub(super) fn has_none(file: &Table, target: Target, report: &mut Report) -> bool {
    report.succeeds(|report| {
        for entry in controls_in(file).into_iter().flat_map(Table::entries) {
            if OWN.contains(&entry.key.as_str()) {
                report.push(refusal(&entry.key, target).at(&entry.span));
            }
        }
    })
}

/// Reports the keys of this stage in the project file of another kind of panel.
pub(super) fn refuse_all(brief: &Brief<'_>, report: &mut Report) {
    let manifest = brief.manifest;
    let pressed = manifest
        .pages
        .as_ref()
        .and_then(|pages| pages.pressed.as_ref());
    let given = [
        ("pressed", pressed.map(|key| &key.span)),
        ("[looks]", manifest.looks.as_ref().map(|table| &table.span)),
        (
            "[keyboard]",
            manifest.keyboard.as_ref().map(|table| &table.span),
        ),
    ];
    for (key, span) in given {
        if let Some(span) = span {
            report.push(refusal(key, brief.target).at(span));
        }
    }
}

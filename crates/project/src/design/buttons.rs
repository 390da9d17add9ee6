//! Which controls get a pressed look, and the pages that hold those looks.

use std::collections::{BTreeMap, HashMap};

use dwin_core::{Code, PageId, Report};

use super::Brief;
use super::control::Control;
use super::drawn::{Button, Pressing};
use super::keyboards::Keyboards;
use super::pages::Pages;
use crate::cache::Hash;
use crate::manifest::Pressed;

/// The kinds that act on a press.
const KINDS: [&str; 10] = [
    "button",
    "return_key",
    "increment",
    "bit_button",
    "sync_return",
    "popup_menu",
    "data_input",
    "text_input",
    "gbk_input",
    "rtc_input",
];

/// For each page, the positions among the touch controls of the buttons in its order.
pub(super) struct Ordered(BTreeMap<PageId, Vec<usize>>);

fn button_of(control: &Control, pages: &Pages<'_>) -> Option<Button> {
    if control.has("press_page") || !KINDS.iter().any(|kind| control.is(kind)) {
        return None;
    }
    // An area that cannot be found is reported when the control is compiled.
    let area = pages.area(control.get("area")?, control.page).ok()?;
    let element = control.text("area").and_then(|name| name.strip_prefix('#'));
    Some(Button {
        area,
        element: element.map(Into::into),
    })
}

/// Orders a pressed look for each button that can get one.
pub(super) fn order(
    brief: &Brief<'_>,
    pages: &mut Pages<'_>,
    controls: &[Control],
    keyboards: &Keyboards,
    report: &mut Report,
) -> Ordered {
    let stated = brief
        .manifest
        .pages
        .as_ref()
        .and_then(|pages| pages.pressed.as_deref());
    let mut by_page: BTreeMap<PageId, Vec<(usize, Button)>> = BTreeMap::new();
    for (index, control) in controls.iter().enumerate() {
        if control.has("press_page")
            && let Some(area) = control
                .get("area")
                .and_then(|area| pages.area(area, control.page).ok())
            && let Some(page) = pages.get_mut(control.page)
        {
            page.order.own_pressed_areas.push(area);
        }
        if let Some(button) = button_of(control, pages) {
            by_page
                .entry(control.page)
                .or_default()
                .push((index, button));
        }
    }

    let mut ordered = BTreeMap::new();
    for (id, buttons) in by_page {
        let Some(page) = pages.get_mut(id) else {
            continue;
        };
        let has_layer = page
            .survey
            .as_ref()
            .is_some_and(|survey| survey.has_pressed_layer);
        let has_rules = page
            .survey
            .as_ref()
            .is_some_and(|survey| survey.has_active_rules);
        if has_rules && stated.is_none() {
            let help = "add `pressed = \"drawn\"` or `\"auto\"` under [pages]";
            let note = Code::NoEffect.note(
                "its rules for `:active` give no pressed looks unless the project asks for them",
                help,
            );
            report.push(note.in_file(&page.source.path));
        }
        page.order.pressing = match stated {
            _ if keyboards.is_built_in(id) => Pressing::Auto,
            Some(Pressed::Auto) => Pressing::Auto,
            Some(Pressed::Drawn) if has_rules => Pressing::Rules,
            _ if has_layer => Pressing::Layer,
            _ => continue,
        };
        let (indices, buttons) = buttons.into_iter().unzip();
        page.order.buttons = buttons;
        ordered.insert(id, indices);
    }
    Ordered(ordered)
}

/// Adds the pages with pressed looks, and gives each button its `press_page`.
pub(super) fn apply(
    pages: &mut Pages<'_>,
    ordered: &Ordered,
    controls: &mut [Control],
    report: &mut Report,
) {
    let mut known: HashMap<Hash, PageId> = HashMap::new();
    for (page, indices) in &ordered.0 {
        let Some((artwork, files)) = pages.get(*page).and_then(|page| page.artwork.as_ref()) else {
            continue;
        };
        let Some(pressed) = &artwork.pressed else {
            continue;
        };
        let picture = files.get(pressed.picture).to_vec();
        let has_button = pressed.has_button.clone();

        let hash = Hash::of(&picture);
        let id = match known.get(&hash) {
            Some(id) => Some(*id),
            None => controls[indices[0]].attempt(report, |_| pages.add(*page, picture)),
        };
        let Some(id) = id else {
            continue;
        };
        known.insert(hash, id);
        for (index, _) in indices
            .iter()
            .zip(has_button)
            .filter(|(_, has_look)| *has_look)
        {
            controls[*index].derive("press_page", id);
        }
    }
}

//! The buttons for the elements of a drawing that are called `key-...`.

use dwin_core::{Code, PageId, Result, suggest};
use dwin_showbin::Choice;
use dwin_touchbin::controls::key_code;

use crate::design::control::Control;
use crate::design::pages::Pages;

pub(in crate::design) const PREFIX: &str = "key-";

/// In a menu this code closes it, and the codes below it are stored (guide, pop-up menu).
pub(super) const CLOSE_MENU: u16 = 0xFF;

/// Other names for keys, since editors do not let an id have every character.
const ALIASES: [(&str, &str); 7] = [
    ("ok", "confirm"),
    ("shift", "caps_lock"),
    ("point", "."),
    ("minus", "-"),
    ("sign", "-"),
    ("comma", ","),
    ("at", "@"),
];

/// What the keys of a page are for.
#[derive(PartialEq, Eq)]
pub(super) enum Purpose {
    Number,
    Text,
    /// A menu for a variable with these values.
    Menu(Vec<Choice>),
}

/// The code of a menu's item: the name of a value, a number, or `cancel`. The error is a hint.
fn item_code(name: &str, choices: &[Choice]) -> std::result::Result<u16, String> {
    let by_name = choices
        .iter()
        .position(|choice| choice.name == name)
        .map(|position| position as u16);
    match by_name.or(name.parse().ok()) {
        Some(code) if code < CLOSE_MENU => Ok(code),
        _ if name == "cancel" => Ok(CLOSE_MENU),
        _ => {
            let names = choices
                .iter()
                .map(|choice| choice.name.as_str())
                .chain(["cancel"]);
            Err(format!(
                "{} (or a number below {CLOSE_MENU})",
                suggest(name, names)
            ))
        }
    }
}

fn code_of(name: &str, purpose: &Purpose) -> std::result::Result<u16, String> {
    if let Purpose::Menu(choices) = purpose {
        return item_code(name, choices);
    }
    let known_as = ALIASES
        .iter()
        .find(|(alias, _)| *alias == name)
        .map_or(name, |(_, own)| own);
    Ok(match key_code(known_as)?.to_be_bytes() {
        // A text key has a character for caps lock too.
        [0, character @ b' '..=b'~'] if *purpose == Purpose::Text => {
            u16::from_be_bytes([character; 2])
        }
        code => u16::from_be_bytes(code),
    })
}

/// A button for each key on a page. Findings about them point at `opener`, the control that opens
/// the page.
pub(super) fn buttons(
    pages: &Pages<'_>,
    page: PageId,
    purpose: &Purpose,
    opener: &Control,
) -> Result<Vec<Control>> {
    let elements = pages
        .survey(page)
        .map(|survey| survey.elements.as_slice())
        .unwrap_or_default();
    let mut buttons = Vec::new();
    for (element, _) in elements {
        let Some(name) = element.strip_prefix(PREFIX) else {
            continue;
        };
        let code = code_of(name, purpose).map_err(|help| {
            Code::UnknownName.error(format!("`#{element}` on page {page} is no key"), help)
        })?;
        let mut button = Control::new(page, opener.origin());
        button.derive("kind", "button");
        button.derive("area", format!("#{element}").as_str());
        button.derive("key", i32::from(code));
        buttons.push(button);
    }

    let has = |name: &str| {
        buttons
            .iter()
            .any(|button| button.integer("key") == key_code(name).ok().map(i64::from))
    };
    if opener.was_given("keyboard") && !has("confirm") {
        let message = format!(
            "the drawing of page {page} has no `#key-confirm`, so an entry could never end"
        );
        return Err(Code::UnknownName.error(
            message,
            "give its keys ids such as `key-7`, `key-backspace` and `key-confirm`",
        ));
    }
    Ok(buttons)
}

//! Keyboards and menus that have translated words. A panel draws no labels on a pop-up, so these
//! open as a whole page, and their keys lead back.

use std::collections::HashMap;

use dwin_core::{PageId, Result};
use dwin_touchbin::controls::key_code;

use super::ECHO;
use super::keys::{self, CLOSE_MENU, Purpose};
use crate::design::control::Control;
use crate::design::pages::Pages;
use crate::design::{Brief, phrases};

/// Whether the words of a page change with the language.
pub(super) fn has_labels(brief: &Brief<'_>, pages: &Pages<'_>, id: PageId) -> bool {
    let (Some(wording), Some(page)) = (brief.wording, pages.get(id)) else {
        return false;
    };
    let is_echo = |text: &phrases::PageText| text.phrase.contexts.contains(&format!("#{ECHO}"));
    let is_translated =
        |text: &phrases::PageText| wording.words(&text.phrase).iter().any(Option::is_some);
    wording.painted.is_none()
        && phrases::texts_on(page)
            .iter()
            .any(|text| !is_echo(text) && is_translated(text))
}

/// The pages that open in the place of pop-ups.
#[derive(Default)]
pub(super) struct WholePages {
    /// By the drawing, the page to go back to, and for a menu its variable.
    pages: HashMap<(PageId, PageId, Option<String>), PageId>,
    /// The buttons on them.
    pub(super) keys: Vec<Control>,
}

impl WholePages {
    /// The page that a control opens, and whether it is new. A key can lead back to only one page,
    /// so every further use of a drawing gets a twin of it.
    fn page_for(
        &mut self,
        drawing: PageId,
        opener: &Control,
        variable: Option<&str>,
        pages: &mut Pages<'_>,
    ) -> Result<(PageId, bool)> {
        let key = (drawing, opener.page, variable.map(String::from));
        if let Some(page) = self.pages.get(&key) {
            return Ok((*page, false));
        }
        let is_taken = self.pages.values().any(|page| *page == drawing);
        let page = if is_taken {
            pages.add_twin(drawing)?
        } else {
            drawing
        };
        self.pages.insert(key, page);
        Ok((page, true))
    }

    /// Lets an input open a keyboard as a page, and gives that page.
    pub(super) fn open_keyboard(
        &mut self,
        input: &mut Control,
        drawing: PageId,
        pages: &mut Pages<'_>,
    ) -> Result<PageId> {
        let (page, is_new) = self.page_for(drawing, input, None, pages)?;
        input.derive("kb_source", "page");
        input.derive("next_page", page);
        if is_new {
            let purpose = if input.is("text_input") {
                Purpose::Text
            } else {
                Purpose::Number
            };
            let ends = ["confirm", "cancel"].map(|name| key_code(name).ok().map(i64::from));
            for mut key in keys::buttons(pages, page, &purpose, input)? {
                if ends.contains(&key.integer("key")) {
                    key.derive("next_page", input.page);
                }
                self.keys.push(key);
            }
        }
        Ok(page)
    }

    /// Turns a menu into a button that leads to a page, on which each item stores its value.
    pub(super) fn open_menu(
        &mut self,
        menu: &mut Control,
        drawing: PageId,
        purpose: &Purpose,
        pages: &mut Pages<'_>,
    ) -> Result<()> {
        let variable = menu.text("vp").unwrap_or_default().to_owned();
        let (page, is_new) = self.page_for(drawing, menu, Some(&variable), pages)?;
        if is_new {
            for item in keys::buttons(pages, page, purpose, menu)? {
                let mut button = Control::new(page, menu.origin());
                button.derive("area", item.text("area").unwrap_or_default());
                button.derive("next_page", menu.page);
                if let Some(value) = item
                    .integer("key")
                    .filter(|code| *code != i64::from(CLOSE_MENU))
                {
                    button.derive("kind", "return_key");
                    button.derive("vp", variable.as_str());
                    button.derive("value", value);
                }
                button.derive("kind", "button");
                self.keys.push(button);
            }
        }
        for key in ["menu_page", "menu_pos", "vp", "kind"] {
            menu.take(key);
        }
        menu.derive("kind", "button");
        menu.derive("next_page", page);
        Ok(())
    }
}

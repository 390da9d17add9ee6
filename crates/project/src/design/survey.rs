//! What a page's drawing holds.

use dwin_core::Rect;
use dwin_picture::Format;
use dwin_picture::drawing::{self, Drawing};
use serde::{Deserialize, Serialize};

use crate::assets::{LibraryOptions, SourceFile};
use crate::cache::{Cache, Hash};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Survey {
    /// The box of each named element.
    pub(super) elements: Vec<(String, Rect)>,
    /// The names of the elements that are a text.
    pub(super) named_texts: Vec<String>,
    pub(super) has_pressed_layer: bool,
    pub(super) has_active_rules: bool,
}

impl Survey {
    fn new(drawing: &Drawing<'_>, elements: Vec<(String, Rect)>) -> Self {
        let is_text = |name: &&str| {
            drawing
                .named(name)
                .iter()
                .any(|part| drawing.as_text(*part).is_some())
        };
        Survey {
            elements,
            named_texts: drawing
                .names_in(None)
                .into_iter()
                .filter(is_text)
                .map(Into::into)
                .collect(),
            has_pressed_layer: drawing.has_pressed_layer(),
            has_active_rules: drawing.has_active_rules(),
        }
    }

    /// `None` if the page is no SVG, or a faulty one, which encoding it reports.
    pub(super) fn of(page: &SourceFile, options: &LibraryOptions, cache: &Cache) -> Option<Self> {
        if page
            .format()
            .is_some_and(|format| !matches!(format, Format::Svg | Format::Svgz))
        {
            return None;
        }
        let input = page.read().ok()?;
        let key = Hash::key(("survey", input.hash(), options.resize));
        if let Some((survey, _)) = cache.get(key) {
            return Some(survey);
        }

        let loading = input.loading(options);
        let mut elements = Vec::new();
        for element in dwin_picture::elements(&input.bytes, &loading).ok()?? {
            elements.extend(element.names.into_iter().map(|name| (name, element.area)));
        }
        let survey = drawing::open(&input.bytes, &loading, |drawing| {
            Ok(Survey::new(drawing, elements))
        })
        .ok()??;
        cache.put(key, &survey, &[]);
        Some(survey)
    }

    /// The box of the element with this name.
    pub(super) fn area(&self, name: &str) -> Option<Rect> {
        self.elements
            .iter()
            .find(|(other, _)| other == name)
            .map(|(_, area)| *area)
    }
}

//! What a page's drawing holds.

use dwin_core::Rect;
use dwin_picture::Format;
use dwin_picture::drawing::{self, Changes, Drawing};
use serde::{Deserialize, Serialize};

use super::Brief;
use crate::assets::SourceFile;
use crate::cache::Hash;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Survey {
    /// The box of each named element.
    pub(super) elements: Vec<(String, Rect)>,
    /// The names of the elements that are a text.
    pub(super) named_texts: Vec<String>,
    pub(super) has_pressed_layer: bool,
    pub(super) has_active_rules: bool,
    /// The texts that may be translated, if the project has languages.
    pub(super) texts: Vec<DrawnText>,
}

/// How a text gets on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Showing {
    Drawn,
    /// The drawing hides it.
    Hidden,
    /// A `<use>` or a pattern draws a copy of it.
    Copied,
    /// It is in the layer of pressed looks.
    Pressed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct DrawnText {
    pub(super) words: String,
    /// Its own names and those of the groups around it, from the inside out.
    pub(super) names: Vec<String>,
    /// The names of its pieces.
    pub(super) pieces: Vec<String>,
    pub(super) showing: Showing,
}

fn texts_of(drawing: &Drawing<'_>) -> dwin_core::Result<Vec<DrawnText>> {
    let view = drawing.view(&Changes::default())?;
    let mut texts = Vec::new();
    for text in drawing.translatable_texts() {
        let showing = match view.ink(text) {
            _ if drawing.is_in_pressed_layer(text) => Showing::Pressed,
            _ if drawing.is_copied(text) => Showing::Copied,
            Some(ink) if ink.overlaps(view.screen()) => Showing::Drawn,
            _ => Showing::Hidden,
        };
        texts.push(DrawnText {
            words: drawing.words(text),
            names: drawing.names_around(text),
            pieces: drawing
                .names_in(Some(text))
                .into_iter()
                .map(Into::into)
                .collect(),
            showing,
        });
    }
    Ok(texts)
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
            texts: Vec::new(),
        }
    }

    /// `None` if the page is no SVG, or a faulty one, which encoding it reports.
    pub(super) fn of(page: &SourceFile, brief: &Brief<'_>) -> Option<Self> {
        let options = &brief.page_options;
        let cache = brief.cache;
        let wants_texts = brief.manifest.languages.is_some();
        if page
            .format()
            .is_some_and(|format| !matches!(format, Format::Svg | Format::Svgz))
        {
            return None;
        }
        let input = page.read().ok()?;
        let key = Hash::key(("survey", input.hash(), options.resize, wants_texts));
        if let Some((survey, _)) = cache.get(key) {
            return Some(survey);
        }

        let loading = input.loading(options);
        let mut elements = Vec::new();
        for element in dwin_picture::elements(&input.bytes, &loading).ok()?? {
            elements.extend(element.names.into_iter().map(|name| (name, element.area)));
        }
        let survey = drawing::open(&input.bytes, &loading, |drawing| {
            let mut survey = Survey::new(drawing, elements);
            if wants_texts {
                survey.texts = texts_of(drawing)?;
            }
            Ok(survey)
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

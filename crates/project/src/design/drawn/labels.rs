//! The translated texts of a page. Each is fitted into its place, and then painted into the page
//! or cut out as one icon for each language.

use dwin_core::{Rect, Result};
use dwin_picture::drawing::{Changes, Drawing, Part, Rewording, View};

use super::room::{Place, SCALES};
use super::{Cause, Files, Home, Label, LabelIcons, Misfit, Outcome, Page};

/// One label while it is fitted.
struct Text<'a> {
    label: &'a Label,
    part: Part,
    /// What it draws on in the drawing, and where it may lie. `None` unless it is on the page by
    /// itself.
    place: Option<(Rect, Place)>,
}

/// A page in one language.
struct Translated<'a> {
    view: View<'a>,
    rewordings: Vec<Rewording>,
}

/// The labels of a page, fitted in each language.
#[derive(Default)]
pub(super) struct Labels<'a> {
    texts: Vec<Text<'a>>,
    languages: Vec<Translated<'a>>,
    pub(super) misfits: Vec<Misfit>,
}

impl<'a> Labels<'a> {
    /// `blanking` takes the samples out of the page.
    pub(super) fn fit(
        drawing: &'a Drawing<'a>,
        labels: &'a [Label],
        original: &View<'_>,
        blanking: &Changes,
    ) -> Result<Self> {
        let mut fitted = Labels::default();
        let Some(first) = labels.first() else {
            return Ok(fitted);
        };
        let parts = drawing.translatable_texts();
        for label in labels {
            fitted.texts.extend(parts.get(label.text).map(|part| Text {
                label,
                part: *part,
                place: None,
            }));
        }

        let mut shapes = drawing.view(&fitted.hiding(blanking))?.shapes();
        let samples = blanking.hidden.iter().chain(&blanking.hidden_numbers);
        shapes.extend(samples.filter_map(|sample| original.ink(*sample)));
        for text in fitted
            .texts
            .iter_mut()
            .filter(|text| text.label.home == Home::Page)
        {
            text.place = original
                .ink(text.part)
                .map(|ink| (ink, Place::of(ink, &shapes, original.screen())));
        }

        for language in 0..first.words.len() {
            let translated = fitted.fit_language(drawing, language, blanking)?;
            fitted.languages.push(translated);
        }
        Ok(fitted)
    }

    /// The changes that also take the labels out of the page.
    pub(super) fn hiding(&self, blanking: &Changes) -> Changes {
        let mut changes = blanking.clone();
        for text in &self.texts {
            if matches!(text.label.home, Home::Page | Home::PressedLayer) {
                changes.hidden.push(text.part);
            }
        }
        changes
    }

    /// The changes that also paint the first language into the page.
    pub(super) fn painting(&self, blanking: &Changes) -> Changes {
        let mut changes = blanking.clone();
        if let Some(translated) = self.languages.first() {
            changes.reworded.clone_from(&translated.rewordings);
        }
        changes
    }

    /// The words of a language, each at the size with this position in [`SCALES`].
    fn rewordings(&self, language: usize, sizes: &[usize]) -> Vec<Rewording> {
        let mut rewordings = Vec::new();
        for (text, size) in self.texts.iter().zip(sizes) {
            let Some(words) = &text.label.words[language] else {
                continue;
            };
            // The words on a pressed button are as large as those on the button.
            let twin = self.texts.iter().position(|other| {
                other.label.home == Home::Page && other.label.words == text.label.words
            });
            let size = match twin {
                Some(twin) if text.label.home == Home::PressedLayer => sizes[twin],
                _ => *size,
            };
            rewordings.push(Rewording {
                text: text.part,
                words: words.clone(),
                scale: SCALES[size],
            });
        }
        rewordings
    }

    /// For each text, why its translation does not fit.
    fn objections(&self, view: &View<'_>, language: usize) -> Vec<Option<Cause>> {
        let inks: Vec<Option<Rect>> = self.texts.iter().map(|text| view.ink(text.part)).collect();
        let objection = |text: &Text<'_>, ink: Option<Rect>| {
            text.label.words[language].as_ref()?;
            let (original, place) = text.place.as_ref()?;
            let ink = ink?;
            let meets = |(other, other_ink): (&Text<'_>, &Option<Rect>)| {
                let was_apart = other
                    .place
                    .as_ref()
                    .is_some_and(|(was, _)| !was.overlaps(*original));
                was_apart && other_ink.is_some_and(|other_ink| other_ink.overlaps(ink))
            };
            place.objection(ink).or(self
                .texts
                .iter()
                .zip(&inks)
                .any(meets)
                .then_some(Cause::MeetsNeighbour))
        };
        self.texts
            .iter()
            .zip(&inks)
            .map(|(text, ink)| objection(text, *ink))
            .collect()
    }

    /// Shrinks each translation that does not fit by one size, until all fit or are smallest.
    fn fit_language(
        &mut self,
        drawing: &'a Drawing<'a>,
        language: usize,
        blanking: &Changes,
    ) -> Result<Translated<'a>> {
        let mut sizes = vec![0; self.texts.len()];
        loop {
            let mut changes = blanking.clone();
            changes.reworded = self.rewordings(language, &sizes);
            let view = drawing.view(&changes)?;
            let objections = self.objections(&view, language);

            let mut has_shrunk = false;
            for (size, objection) in sizes.iter_mut().zip(&objections) {
                if objection.is_some() && *size + 1 < SCALES.len() {
                    *size += 1;
                    has_shrunk = true;
                }
            }
            if has_shrunk {
                continue;
            }

            for (item, (text, objection)) in self.texts.iter().zip(objections).enumerate() {
                let is_translated = text.label.words[language].is_some();
                let lacks_glyphs =
                    is_translated && view.line(text.part).is_some_and(|line| line.lacks_glyphs);
                let cause = lacks_glyphs.then_some(Cause::LacksGlyphs).or(objection);
                self.misfits.extend(cause.map(|cause| Misfit {
                    item,
                    language,
                    cause,
                }));
            }
            return Ok(Translated {
                view,
                rewordings: changes.reworded,
            });
        }
    }

    /// For each label on the page by itself, its position and the pixels that any language draws
    /// on.
    pub(super) fn boxes(&self) -> Vec<(usize, Rect)> {
        let mut boxes = Vec::new();
        for (position, text) in self.texts.iter().enumerate() {
            if text.label.home == Home::Page {
                let inks = self
                    .languages
                    .iter()
                    .filter_map(|translated| translated.view.ink(text.part));
                boxes.extend(inks.reduce(Rect::joined).map(|ink| (position, ink)));
            }
        }
        boxes
    }

    /// For each language, the other words of the texts in a group. It is empty if there are none.
    pub(super) fn inside(&self, drawing: &Drawing<'_>, group: Part) -> Vec<Vec<Rewording>> {
        let mut languages = Vec::new();
        for translated in &self.languages {
            let mut own = translated.rewordings.clone();
            own.retain(|rewording| drawing.contains(group, rewording.text));
            languages.push(own);
        }
        if languages.iter().all(Vec::is_empty) {
            languages.clear();
        }
        languages
    }
}

impl Page<'_> {
    /// Cuts each label out of the page in each language. `looks` are the boxes of the live values,
    /// which a label must not cover.
    pub(super) fn label_icons(
        &self,
        looks: &[Rect],
        files: &mut Files,
    ) -> Outcome<Vec<LabelIcons>> {
        let mut cutouts = Vec::new();
        for (label, ink) in self.labels.boxes() {
            let ink = ink.within(self.base.screen());
            let is_opaque =
                !self.may_be_pressed(ink) && !looks.iter().any(|look| look.overlaps(ink));
            if !ink.is_empty() {
                cutouts.push((label, super::cutting::Cutout::of(ink, is_opaque)));
            }
        }

        let areas: Vec<Rect> = cutouts.iter().map(|(_, cutout)| cutout.area).collect();
        let mut pictures = vec![Vec::new(); areas.len()];
        for translated in &self.labels.languages {
            for (of_label, picture) in pictures.iter_mut().zip(translated.view.pictures(&areas)) {
                of_label.push(picture);
            }
        }

        let mut icons = Vec::new();
        for (((label, cutout), pictures), beneath) in cutouts
            .into_iter()
            .zip(pictures)
            .zip(self.base.pictures(&areas))
        {
            let run = cutout.run(pictures, &beneath, files)?;
            icons.push(LabelIcons {
                label,
                run,
                pos: cutout.area.origin(),
            });
        }
        Ok(icons)
    }
}

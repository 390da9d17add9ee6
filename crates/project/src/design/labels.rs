//! The labels of each page: their words, their controls, and the findings about translations.

use std::collections::{BTreeSet, HashSet};

use dwin_core::{Code, Diagnostic, PageId, Report};

use super::control::Control;
use super::drawn::{Cause, Home, Label, Misfit, Wish};
use super::icons::Icons;
use super::language::{VARIABLE, Wording};
use super::pages::{Page, Pages};
use super::phrases::{self, PageText};
use crate::strings::Phrase;

/// Looks up translations, and reports each missing one once.
struct Translator<'a> {
    wording: &'a Wording,
    missing: HashSet<(String, Option<usize>)>,
    report: &'a mut Report,
}

impl Translator<'_> {
    /// The words of a phrase in each language that is built.
    fn words(&mut self, phrase: &Phrase) -> Vec<Option<String>> {
        let has_words = phrase.words.contains(char::is_alphabetic);
        for language in self
            .wording
            .built()
            .filter(|language| has_words && *language > 0)
        {
            let cell = self.wording.translations.cell(phrase, language);
            let is_missing = cell.is_none_or(|cell| cell.words.is_empty());
            // A text that has no row is missing in every language at once.
            if !is_missing
                || !self
                    .missing
                    .insert((phrase.words.clone(), cell.map(|_| language)))
            {
                continue;
            }
            let tag = &self.wording.translations.languages[language];
            self.report.push(match cell {
                Some(cell) => {
                    let message = format!(
                        "{:?} has no translation into {tag} in {}, so it is shown as it is",
                        phrase.words, cell.name
                    );
                    Code::MissingTranslation
                        .warning(
                            message,
                            "fill it in; if the words are the same, repeat them",
                        )
                        .at(&cell.span)
                }
                None => {
                    let message = format!(
                        "{:?} is not in the translations into {tag}, so it is shown as it is",
                        phrase.words
                    );
                    let help = "run `dwin strings update`, or give the text translate=\"no\"";
                    Code::MissingTranslation
                        .warning(message, help)
                        .at(&self.wording.span)
                }
            });
        }
        self.wording.words(phrase)
    }

    fn warn_of_place(&mut self, page: &Page, phrase: &Phrase, reason: &str, help: &str) {
        let message = format!(
            "{:?} {reason}, so it stays in its first language",
            phrase.words
        );
        let help = format!("{help}; or build each language by itself with `--language`");
        self.report.push(
            Code::NoLabel
                .warning(message, help)
                .in_file(&page.source.path),
        );
    }

    /// Whether a panel can change the words of a text. If not, this says why.
    fn can_switch(
        &mut self,
        text: &PageText,
        all: &[PageText],
        page: &Page,
        is_popup: bool,
    ) -> bool {
        let has_twin = all
            .iter()
            .any(|other| other.home == Home::Page && other.phrase.words == text.phrase.words);
        let (reason, help) = match text.home {
            _ if self.wording.painted.is_some() => return true,
            _ if is_popup => (
                "is on a pop-up, where a panel draws no labels",
                "use a symbol, or a whole page",
            ),
            Home::Copy => (
                "is drawn as a copy, by a <use> or a pattern",
                "put the text itself in the page, or <use> it from another file",
            ),
            Home::PressedLayer if !has_twin => (
                "is only in the layer of pressed looks",
                "give the button the same words",
            ),
            _ => return true,
        };
        self.warn_of_place(page, &text.phrase, reason, help);
        false
    }

    fn order_labels(&mut self, page: &mut Page, is_popup: bool) {
        let texts = phrases::texts_on(page);
        for text in &texts {
            let words = self.words(&text.phrase);
            if words.iter().any(Option::is_some) && self.can_switch(text, &texts, page, is_popup) {
                page.order.labels.push(Label {
                    text: text.position,
                    words,
                    home: text.home,
                });
            }
        }
        page.order.is_painted = self.wording.painted.is_some();
        for text in phrases::words_beside_values(page) {
            let message = format!(
                "the words in {:?} stand beside a live value, and are not translated",
                text.words
            );
            let help = "give them a text of their own, or give this one translate=\"no\"";
            self.report
                .push(Code::NoLabel.note(message, help).in_file(&page.source.path));
        }
    }

    fn order_states(&mut self, page: &mut Page) {
        let mut translated = Vec::new();
        for (position, wish) in phrases::worded_states(page) {
            let mut languages = vec![Vec::new(); self.wording.built().len()];
            for choice in &wish.choices {
                let words = self.words(&phrases::of_value(&wish.variable, choice));
                for (language, word) in languages.iter_mut().zip(words) {
                    language.push(word);
                }
            }
            if languages.iter().flatten().any(Option::is_some) {
                translated.push((position, languages));
            }
        }
        for (position, words) in translated {
            if let Wish::States(wish) = &mut page.order.looks[position].wish {
                wish.words = words;
            }
        }
    }
}

/// The pages from which pop-ups are cut.
fn popup_pages(touch: &[Control], pages: &Pages<'_>) -> BTreeSet<PageId> {
    let mut popups = BTreeSet::new();
    for control in touch {
        let keyboard = control.get("kb_page").filter(|_| control.has("kb_area"));
        for node in keyboard.into_iter().chain(control.get("menu_page")) {
            popups.extend(pages.named(node));
        }
    }
    popups
}

/// Orders the labels of every page, and the translated words of its states.
pub(super) fn order(
    wording: &Wording,
    pages: &mut Pages<'_>,
    touch: &[Control],
    report: &mut Report,
) {
    let popups = popup_pages(touch, pages);
    let phrases: Vec<Phrase> = pages
        .iter()
        .flat_map(|(_, page)| phrases::all_on(page))
        .collect();
    wording.translations.note_unfit_contexts(&phrases, report);

    let mut translator = Translator {
        wording,
        missing: HashSet::new(),
        report,
    };
    for (id, page) in pages.iter_mut() {
        translator.order_labels(page, popups.contains(&id));
        translator.order_states(page);
    }
}

fn finding(misfit: &Misfit, phrase: &Phrase, title: &str, wording: &Wording) -> Option<Diagnostic> {
    let language = wording.built().nth(misfit.language)?;
    let cell = wording.translations.cell(phrase, language)?;
    let shorten = "shorten it, break it into two lines, or give it more room in the drawing";
    let (code, fault, help) = match misfit.cause {
        Cause::LeavesScreen => (
            Code::DoesNotFit,
            "leaves the screen, even at 75 % of its size",
            shorten,
        ),
        Cause::LeavesShape => (
            Code::DoesNotFit,
            "leaves its shape, even at 75 % of its size",
            shorten,
        ),
        Cause::MeetsNeighbour => (
            Code::DoesNotFit,
            "meets a neighbour, even at 75 % of its size",
            shorten,
        ),
        Cause::LacksGlyphs => (
            Code::MissingGlyph,
            "has characters that no typeface here has",
            "add one that has them to `font` under [pages]",
        ),
    };
    let tag = &wording.translations.languages[language];
    let message = format!(
        "on page {title}, the {tag} text \"{}\" for {:?} in {} {fault}",
        cell.words.replace('\n', "\\n"),
        phrase.words,
        cell.name
    );
    Some(code.warning(message, help).at(&cell.span))
}

/// The phrase of a label of a page's order.
fn phrase_of(page: &Page, label: usize) -> Option<Phrase> {
    let text = page
        .survey
        .as_ref()?
        .texts
        .get(page.order.labels.get(label)?.text)?;
    Some(phrases::of_text(text, page.title.as_ref()?))
}

/// Reports each translation that does not look right.
pub(super) fn report_misfits(wording: &Wording, pages: &Pages<'_>, report: &mut Report) {
    for (_, page) in pages.iter() {
        let (Some((artwork, _)), Some(title)) = (&page.artwork, &page.title) else {
            continue;
        };
        for misfit in &artwork.misfits {
            report.extend(
                phrase_of(page, misfit.item)
                    .and_then(|phrase| finding(misfit, &phrase, title, wording)),
            );
        }
        for (position, wish) in phrases::worded_states(page) {
            let made = artwork.looks.get(position).into_iter().flatten();
            for misfit in made.flat_map(|made| &made.misfits) {
                let phrase = phrases::of_value(&wish.variable, &wish.choices[misfit.item]);
                report.extend(finding(misfit, &phrase, title, wording));
            }
        }
    }
}

/// A control for each label. Findings about one point at its row of the translations.
pub(super) fn controls(wording: &Wording, pages: &Pages<'_>, icons: &mut Icons) -> Vec<Control> {
    let mut controls = Vec::new();
    for (id, page) in pages.iter() {
        let Some((artwork, files)) = &page.artwork else {
            continue;
        };
        for label in &artwork.labels {
            let phrase = phrase_of(page, label.label);
            let cell = phrase.and_then(|phrase| {
                wording
                    .built()
                    .find_map(|language| wording.translations.cell(&phrase, language))
            });
            let stored = icons.store(&label.run, files, &page.source);
            let mut control = Control::new(id, cell.map_or(&wording.span, |cell| &cell.span));
            control.derive("kind", "variable_icon");
            control.derive("vp", VARIABLE);
            control.derive("pos", label.pos);
            control.derive("icon_min", stored.name(0).as_str());
            control.derive("icon_max", stored.name(label.run.icons.len() - 1).as_str());
            control.derive("opaque", label.run.is_opaque);
            controls.push(control);
        }
    }
    controls
}

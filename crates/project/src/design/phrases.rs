//! Which texts of a project are to be translated.

use dwin_showbin::Choice;

use super::drawn::{Home, StatesWish, Wish};
use super::keyboards;
use super::language::VARIABLE;
use super::pages::Page;
use super::survey::{DrawnText, Showing};
use crate::strings::Phrase;

/// A run of so many letters beside a live value is a word, and not a unit.
const LETTERS_OF_A_WORD: usize = 4;

/// A text of a page that is to be translated.
pub(super) struct PageText {
    /// Its position among the texts of the page's survey.
    pub(super) position: usize,
    pub(super) phrase: Phrase,
    pub(super) home: Home,
}

/// What a text has to do with the looks of its page.
enum Use {
    None,
    /// It stands for a live value.
    Sample,
    /// It is in the picture of one value.
    State,
}

fn use_of(text: &DrawnText, page: &Page) -> Use {
    let is_one_text = |name: &String| {
        page.survey
            .as_ref()
            .is_some_and(|survey| survey.named_texts.contains(name))
    };
    for look in &page.order.looks {
        if text.names.contains(&look.element) || text.pieces.contains(&look.element) {
            let has_children = matches!(look.wish, Wish::States(_)) && !is_one_text(&look.element);
            return if has_children {
                Use::State
            } else {
                Use::Sample
            };
        }
    }
    Use::None
}

/// Whether it has words. A number, a symbol and the one character of a key have none.
fn has_words(text: &DrawnText) -> bool {
    let is_key = text
        .names
        .iter()
        .any(|name| name.starts_with(keyboards::KEY_PREFIX));
    text.words.contains(char::is_alphabetic) && !(is_key && text.words.chars().count() == 1)
}

pub(super) fn of_text(text: &DrawnText, title: &str) -> Phrase {
    let mut contexts = Vec::new();
    for name in &text.names {
        contexts.push(format!("{title}#{name}"));
        contexts.push(format!("#{name}"));
    }
    contexts.push(title.into());
    Phrase {
        words: text.words.clone(),
        contexts,
    }
}

pub(super) fn of_value(variable: &str, choice: &Choice) -> Phrase {
    Phrase {
        words: choice.word.clone(),
        contexts: vec![format!("{variable}.{}", choice.name), variable.into()],
    }
}

/// The texts of a page that are not samples. Its looks must have been ordered.
pub(super) fn texts_on(page: &Page) -> Vec<PageText> {
    let mut found = Vec::new();
    let (Some(survey), Some(title)) = (&page.survey, &page.title) else {
        return found;
    };
    for (position, text) in survey.texts.iter().enumerate() {
        let home = match (use_of(text, page), text.showing) {
            (Use::Sample, _) | (Use::None, Showing::Hidden) => continue,
            (_, Showing::Copied) => Home::Copy,
            (_, Showing::Pressed) => Home::PressedLayer,
            (Use::State, _) => Home::State,
            (Use::None, Showing::Drawn) => Home::Page,
        };
        if has_words(text) {
            found.push(PageText {
                position,
                phrase: of_text(text, title),
                home,
            });
        }
    }
    found
}

/// The looks of a page that show the words of a variable, each with its position in the order.
pub(super) fn worded_states(page: &Page) -> Vec<(usize, &StatesWish)> {
    let mut found = Vec::new();
    for (position, look) in page.order.looks.iter().enumerate() {
        if let Wish::States(wish) = &look.wish
            && wish.variable != VARIABLE
            && page
                .survey
                .as_ref()
                .is_some_and(|survey| survey.named_texts.contains(&look.element))
        {
            found.push((position, wish));
        }
    }
    found
}

/// The texts in which words stand beside a live value. Those words are not translated.
pub(super) fn words_beside_values(page: &Page) -> Vec<&DrawnText> {
    let has_word = |text: &DrawnText| {
        text.words
            .split(|character: char| !character.is_alphabetic())
            .any(|run| run.chars().count() >= LETTERS_OF_A_WORD)
    };
    let mut found = Vec::new();
    for text in page.survey.iter().flat_map(|survey| &survey.texts) {
        let is_beside = page.order.looks.iter().any(|look| match look.wish {
            Wish::Number(_) => {
                text.names.contains(&look.element) || text.pieces.contains(&look.element)
            }
            _ => text.pieces.contains(&look.element) && text.words.contains([' ', ':']),
        });
        if is_beside && has_word(text) {
            found.push(text);
        }
    }
    found
}

/// All that is to be translated on a page.
pub(super) fn all_on(page: &Page) -> Vec<Phrase> {
    let mut phrases: Vec<Phrase> = texts_on(page).into_iter().map(|text| text.phrase).collect();
    for (_, wish) in worded_states(page) {
        phrases.extend(
            wish.choices
                .iter()
                .map(|choice| of_value(&wish.variable, choice)),
        );
    }
    phrases.retain(|phrase| phrase.words.contains(char::is_alphabetic));
    phrases
}

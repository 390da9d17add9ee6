//! One picture for each value of a variable. They are cut from the page itself.

use dwin_core::Rect;

use dwin_picture::drawing::{Changes, Part, Rewording, View};
use dwin_showbin::Choice;

use super::cutting::Cutout;
use super::room::{self, Place, SCALES};
use super::{Cause, Fault, Files, Look, Made, Misfit, Outcome, Page, Problem, Shape, StatesWish};

/// The page with each value, language by language.
#[derive(Default)]
struct Shown<'a> {
    views: Vec<View<'a>>,
    warnings: Vec<Fault>,
    misfits: Vec<Misfit>,
}

impl Page<'_> {
    /// The child of a group for each value: `#mode-heat` in `#mode`, or just `#heat`.
    fn children(&self, look: &Look, group: Part, choices: &[Choice]) -> Outcome<Vec<Part>> {
        let inside = |name: &str| {
            let mut named = self.drawing.named(name).iter().copied();
            named.find(|part| *part != group && self.drawing.contains(group, *part))
        };
        let mut children = Vec::new();
        let mut lacking = Vec::new();
        for Choice { name, .. } in choices {
            let full_name = format!("{}-{name}", look.element);
            match inside(&full_name).or_else(|| inside(name)) {
                Some(child) => children.push(child),
                None => lacking.push(format!("`#{full_name}`")),
            }
        }
        if lacking.is_empty() {
            return Ok(children);
        }
        let message = format!(
            "the group `#{}` has no child {}",
            look.element,
            lacking.join(", ")
        );
        let help = "draw one child for each value, with the group's name and the value's; it may \
                    be hidden";
        Err(Fault::new(Problem::NoSuchName, message, help))
    }

    /// The changes that show the page with only this look's element in it.
    fn with_only(&self, part: Part) -> Changes {
        let mut changes = self.blanking.clone();
        changes
            .hidden
            .retain(|hidden| *hidden != self.drawing.whole(part));
        changes
    }

    /// The warnings for a word that lacks characters, or has no room.
    fn judge_word(&self, part: Part, choice: &Choice, view: &View<'_>) -> Vec<Fault> {
        let mut warnings = Vec::new();
        let word = &choice.word;
        if view.line(part).is_some_and(|line| line.lacks_glyphs) {
            let message = format!("no typeface here has all the characters of {word:?}");
            warnings.push(Fault::new(
                Problem::MissingGlyph,
                message,
                "add one that has them to `font` under [pages]",
            ));
        }
        if let Some(sample) = self.original.ink(part)
            && let Some(ink) = view.ink(part)
        {
            let room = room::around(sample, &self.shapes_beside(part), self.base.screen());
            if ink.x1 < room.x1.min(sample.x1) || ink.x2 > room.x2.max(sample.x2) {
                let message = format!(
                    "the word {word:?} covers {ink}, and leaves its shape or meets a neighbour"
                );
                warnings.push(Fault::new(
                    Problem::Crowded,
                    message,
                    "shorten it, or give it more room in the drawing",
                ));
            }
        }
        warnings
    }

    /// The page with each child of a group by itself.
    fn show_children(&self, group: Part, children: &[Part]) -> Outcome<Shown<'_>> {
        let mut languages = self.labels.inside(self.drawing, group);
        if languages.is_empty() {
            languages.push(Vec::new());
        }
        let mut shown = Shown::default();
        for rewordings in &languages {
            for child in children {
                let mut changes = self.with_only(group);
                if !self.order.is_painted {
                    changes.reworded.clone_from(rewordings);
                }
                changes.shown.push(*child);
                changes
                    .hidden
                    .extend(children.iter().filter(|other| *other != child));
                shown.views.push(self.drawing.view(&changes)?);
            }
        }
        Ok(shown)
    }

    /// The page with other words in a look's text.
    fn with_word(&self, part: Part, text: Part, words: &str, scale: f32) -> Outcome<View<'_>> {
        let mut changes = self.with_only(part);
        changes.reworded.push(Rewording {
            text,
            words: words.into(),
            scale,
        });
        Ok(self.drawing.view(&changes)?)
    }

    /// The page with a translated word at the largest size that fits, and what is wrong with it.
    fn with_translation(
        &self,
        part: Part,
        text: Part,
        words: &str,
    ) -> Outcome<(View<'_>, Option<Cause>)> {
        let mut view = self.with_word(part, text, words, SCALES[0])?;
        if view.line(part).is_some_and(|line| line.lacks_glyphs) {
            return Ok((view, Some(Cause::LacksGlyphs)));
        }
        let Some(sample) = self.original.ink(part) else {
            return Ok((view, None));
        };
        let place = Place::of(sample, &self.shapes_beside(part), self.base.screen());
        for scale in &SCALES[1..] {
            if view
                .ink(part)
                .and_then(|ink| place.objection(ink))
                .is_some()
            {
                view = self.with_word(part, text, words, *scale)?;
            }
        }
        let cause = view.ink(part).and_then(|ink| place.objection(ink));
        Ok((view, cause))
    }

    /// The page with each value's word in a text.
    fn show_words(&self, part: Part, text: Part, wish: &StatesWish) -> Outcome<Shown<'_>> {
        let untranslated = [vec![None; wish.choices.len()]];
        let languages = if wish.words.is_empty() {
            &untranslated[..]
        } else {
            &wish.words
        };
        let mut shown = Shown::default();
        for (language, words) in languages.iter().enumerate() {
            for (item, (choice, words)) in wish.choices.iter().zip(words).enumerate() {
                if let Some(words) = words {
                    let (view, cause) = self.with_translation(part, text, words)?;
                    shown.misfits.extend(cause.map(|cause| Misfit {
                        item,
                        language,
                        cause,
                    }));
                    shown.views.push(view);
                    continue;
                }
                let view = self.with_word(part, text, &choice.word, 1.0)?;
                if language == 0 {
                    shown.warnings.extend(self.judge_word(part, choice, &view));
                }
                shown.views.push(view);
            }
        }
        Ok(shown)
    }

    pub(super) fn states(
        &self,
        look: &Look,
        part: Part,
        wish: &StatesWish,
        files: &mut Files,
    ) -> Outcome<Made> {
        let shown = match (
            self.children(look, part, &wish.choices),
            self.drawing.as_text(part),
        ) {
            (Ok(children), _) => self.show_children(part, &children)?,
            (Err(_), Some(text)) => self.show_words(part, text, wish)?,
            (Err(fault), None) => return Err(fault),
        };
        let ink = shown
            .views
            .iter()
            .filter_map(|view| view.ink(part))
            .reduce(Rect::joined);
        let ink = ink
            .map(|ink| ink.within(self.base.screen()))
            .filter(|ink| !ink.is_empty());
        let ink = ink.ok_or_else(|| Fault::not_drawn(look))?;

        let cutout = Cutout::of(ink, !self.may_be_pressed(ink));
        let icons = shown
            .views
            .iter()
            .flat_map(|view| view.pictures(&[cutout.area]))
            .collect();
        let beneath = self.base.pictures(&[cutout.area]).remove(0);
        let shape = Shape::States {
            languages: shown.views.len() / wish.choices.len(),
            run: cutout.run(icons, &beneath, files)?,
            pos: cutout.area.origin(),
        };
        Ok(Made {
            area: ink,
            shape,
            warnings: shown.warnings,
            misfits: shown.misfits,
        })
    }
}

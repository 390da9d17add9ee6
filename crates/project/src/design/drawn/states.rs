//! One picture for each value of a variable. They are cut from the page itself.

use dwin_core::Rect;
use dwin_picture::Picture;
use dwin_picture::drawing::{Changes, Part, Rewording, View};
use dwin_showbin::Choice;

use super::keying::{self, Cut};
use super::{Fault, Files, Look, Made, Outcome, Page, Problem, Run, Shape, room};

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

    /// The changes that show each value.
    fn showing(&self, look: &Look, part: Part, choices: &[Choice]) -> Outcome<Vec<Changes>> {
        let mut all = vec![self.with_only(part); choices.len()];
        match (
            self.children(look, part, choices),
            self.drawing.as_text(part),
        ) {
            (Ok(children), _) => {
                for (changes, shown) in all.iter_mut().zip(&children) {
                    changes.shown.push(*shown);
                    changes
                        .hidden
                        .extend(children.iter().filter(|child| *child != shown));
                }
            }
            (Err(_), Some(text)) => {
                for (changes, choice) in all.iter_mut().zip(choices) {
                    changes.reworded.push(Rewording {
                        text,
                        words: choice.word.clone(),
                        scale: 1.0,
                    });
                }
            }
            (Err(fault), None) => return Err(fault),
        }
        Ok(all)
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

    /// The pictures of `views` in a box. Beneath a button they are keyed, so that its pressed look
    /// shows through.
    pub(super) fn cut(
        &self,
        views: &[View<'_>],
        ink: Rect,
        files: &mut Files,
    ) -> Outcome<(Run, Rect)> {
        let is_opaque = !self.may_be_pressed(ink);
        let mut area = ink;
        if !is_opaque {
            // The panel takes the key from the top left, so the top row must be blank.
            area.y1 -= 1;
        }
        let mut icons: Vec<Picture> = views
            .iter()
            .flat_map(|view| view.pictures(&[area]))
            .collect();
        if !is_opaque {
            let beneath = self.base.pictures(&[area]).remove(0);
            let cuts: Vec<Cut<'_>> = icons
                .iter()
                .map(|drawn| Cut {
                    drawn,
                    beneath: &beneath,
                })
                .collect();
            let key = keying::choose_key(&cuts);
            icons = cuts.into_iter().map(|cut| cut.keyed(key)).collect();
        }
        Ok((
            Run {
                icons: files.add_icons(&icons)?,
                is_opaque,
            },
            area,
        ))
    }

    pub(super) fn states(
        &self,
        look: &Look,
        part: Part,
        choices: &[Choice],
        files: &mut Files,
    ) -> Outcome<Made> {
        let mut views = Vec::new();
        let mut warnings = Vec::new();
        for (changes, choice) in self.showing(look, part, choices)?.iter().zip(choices) {
            let view = self.drawing.view(changes)?;
            if !changes.reworded.is_empty() {
                warnings.extend(self.judge_word(part, choice, &view));
            }
            views.push(view);
        }

        let ink = views
            .iter()
            .filter_map(|view| view.ink(part))
            .reduce(Rect::joined);
        let ink = ink
            .map(|ink| ink.within(self.base.screen()))
            .filter(|ink| !ink.is_empty());
        let ink = ink.ok_or_else(|| Fault::not_drawn(look))?;
        let (run, area) = self.cut(&views, ink, files)?;
        Ok(Made {
            area: ink,
            shape: Shape::States {
                run,
                pos: area.origin(),
            },
            warnings,
        })
    }
}

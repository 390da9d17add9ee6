//! What a step expects.

use std::path::Path;

use dwin_core::text::{At, hex_bytes};
use dwin_core::{Code, Color, Diagnostic, Report, Result, files};
use dwin_picture::{Matte, Picture};

use super::steps::{Step, Typed};
use super::{Run, Screenshots, frame_of};

pub(super) fn mismatch(expected: &str, actual: &str) -> Diagnostic {
    Code::TestFailed.error(
        format!("expected {expected}, but found {actual}"),
        "mend the project, or the script",
    )
}

fn is_near(expected: Color, actual: Color, tolerance: u8) -> bool {
    let mut channels = expected.0.into_iter().zip(actual.0);
    channels.all(|(expected, actual)| expected.abs_diff(actual) <= tolerance)
}

/// How many pixels differ by more than `tolerance`, and a picture with those in magenta on the
/// dimmed screen.
fn difference(expected: &Picture, actual: &Picture, tolerance: u8) -> (usize, Picture) {
    const MAGENTA: Color = Color([255, 0, 255]);
    let mut count = 0;
    let picture = Picture::from_fn(actual.size(), |x, y| {
        if let Some(expected) = expected.get(x.into(), y.into())
            && let Some(actual) = actual.get(x.into(), y.into())
            && is_near(expected, actual, tolerance)
        {
            return Color(actual.0.map(|channel| channel / 3));
        }
        count += 1;
        MAGENTA
    });
    (count, picture)
}

/// Whether the verdict on an expectation stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Looking {
    /// It may be tried again, so no picture is written or blessed.
    Glance,
    Final,
}

/// How the screen compares with its screenshot.
enum Comparison {
    Same,
    /// So many pixels differ, and the picture marks them.
    Differs(usize, Picture),
    /// They cannot be compared, for this reason.
    Impossible(String),
}

fn listed(frames: &[String]) -> String {
    match frames.len() {
        0 => "no frame".into(),
        count @ 7.. => format!("{} ... ({count} frames)", frames[..6].join(", ")),
        _ => frames.join(", "),
    }
}

impl Run<'_> {
    fn expect_page(&self, name: &Typed) -> Result<()> {
        let glossary = &self.model.glossary;
        let expected = glossary.page(&name.0)?;
        let actual = self.panel.page();
        if expected == actual {
            return Ok(());
        }
        let title = |page| format!("page {}", glossary.page_name(page));
        Err(mismatch(&title(expected), &title(actual)))
    }

    fn expect_value(&self, name: &At<String>, value: &Typed) -> Result<()> {
        let term = self.term(name)?;
        let expected = term.assignment(&value.0)?;
        let memory = self.panel.memory();
        let found = &memory[expected.offset..];
        // A text may end in any terminator.
        let is_same = if term.shape.is_text() {
            self.panel.value(&term) == term.shape.show(&expected.bytes)
        } else {
            found.starts_with(&expected.bytes)
        };
        if is_same {
            return Ok(());
        }
        let length = expected.bytes.len();
        if length > term.extent().len() {
            let wanted = format!("{} at {}", hex_bytes(&expected.bytes), term.name);
            return Err(mismatch(&wanted, &hex_bytes(&found[..length])));
        }
        Err(mismatch(
            &term.equation(&expected.bytes),
            &term.equation(found),
        ))
    }

    fn expect_frames(&self, wanted: &[At<String>]) -> Result<()> {
        let mut expected = Vec::new();
        for hex in wanted {
            expected.push(frame_of(hex, &self.panel)?);
        }
        let sent = self.frames.iter().map(|(bytes, _)| bytes);
        if expected.iter().eq(sent) {
            return Ok(());
        }
        let expected: Vec<String> = expected.iter().map(|bytes| hex_bytes(bytes)).collect();
        let mut found = Vec::new();
        for (bytes, meaning) in &self.frames {
            found.push(format!(
                "{} ({})",
                hex_bytes(bytes),
                self.model.glossary.words(meaning)
            ));
        }
        let mut found = listed(&found);
        if let Some(words) = &self.last_touch_words
            && self.frames.is_empty()
        {
            found += &format!(" ({words})");
        }
        Err(mismatch(&listed(&expected), &found))
    }

    fn expect_sounds(&self, wanted: &[Typed]) -> Result<()> {
        const BUZZER: &str = "buzzer";

        let glossary = &self.model.glossary;
        let mut expected = Vec::new();
        for Typed(name) in wanted {
            match glossary.sound(name) {
                Err(_) if name == BUZZER => expected.push(None),
                clip => expected.push(Some(clip?)),
            }
        }
        if expected == self.sounds {
            return Ok(());
        }
        let listed = |sounds: &[Option<u8>]| {
            let names: Vec<String> = sounds
                .iter()
                .take(6)
                .map(|sound| match sound {
                    Some(clip) => format!("the sound {}", glossary.sound_name(*clip)),
                    None => format!("the {BUZZER}"),
                })
                .collect();
            if names.is_empty() {
                "no sound".into()
            } else {
                names.join(", ")
            }
        };
        Err(mismatch(&listed(&expected), &listed(&self.sounds)))
    }

    /// The PNG that an earlier step has blessed for this path. Two steps may expect one picture.
    fn blessed(&self, path: &Path) -> Option<&Vec<u8>> {
        let (_, png) = self
            .outcome
            .blessed
            .iter()
            .find(|(other, _)| other == path)?;
        Some(png)
    }

    fn compare(&self, actual: &Picture, path: &Path) -> Comparison {
        let Some(png) = self
            .blessed(path)
            .cloned()
            .or_else(|| files::read(path).ok())
        else {
            return Comparison::Impossible(format!(
                "there is no screenshot {} yet",
                path.display()
            ));
        };
        let Some(expected) = Picture::load(&png, Matte::Onto(Color::BLACK), &mut Report::default())
        else {
            return Comparison::Impossible(format!("{} is no picture", path.display()));
        };
        if expected.size() != actual.size() {
            return Comparison::Impossible(format!(
                "expected a screen of {}, but found {}",
                expected.size(),
                actual.size()
            ));
        }
        match difference(&expected, actual, self.tolerance) {
            (0, _) => Comparison::Same,
            (count, marked) => Comparison::Differs(count, marked),
        }
    }

    fn expect_screen(&mut self, name: &str, looking: Looking) -> Result<()> {
        let name = &self.model.edition.screenshot(name);
        let path = files::resolve(self.folder, name);
        let actual_path = path.with_extension("actual.png");
        let diff_path = path.with_extension("diff.png");
        let actual = self.panel.screen().clone();
        let may_bless = self.screenshots == Screenshots::Bless && self.blessed(&path).is_none();

        let message = match self.compare(&actual, &path) {
            Comparison::Same => None,
            _ if may_bless && looking == Looking::Glance => return Ok(()),
            _ if looking == Looking::Glance => {
                return Err(mismatch("the screenshot", "another screen"));
            }
            _ if may_bless => {
                self.model.protect(&path)?;
                self.outcome.blessed.push((path, actual.to_png()?));
                None
            }
            Comparison::Differs(count, marked) => {
                files::write(&diff_path, &marked.to_png()?)?;
                let pixels = dwin_core::count(count, "pixel");
                Some(format!(
                    "the screen differs from {name} in {pixels}, which {} marks",
                    diff_path.display()
                ))
            }
            Comparison::Impossible(reason) => Some(reason),
        };
        let Some(message) = message else {
            // What an earlier failure left is outdated, and harmless if it stays.
            let _ = std::fs::remove_file(actual_path);
            let _ = std::fs::remove_file(diff_path);
            return Ok(());
        };
        files::write(&actual_path, &actual.to_png()?)?;
        let help = format!(
            "look at {}; if it is right, run `dwin test --bless`",
            actual_path.display()
        );
        Err(Code::TestFailed.error(message, help))
    }

    /// Every expectation of a step that is not met.
    pub(super) fn expect(&mut self, step: &Step, looking: Looking) -> Vec<Diagnostic> {
        let mut failures = self.expect_wires(step);
        if let Some(name) = &step.expect_page
            && let Err(failure) = self.expect_page(name)
        {
            failures.push(failure.at(&name.span));
        }
        for (name, value) in step.expect.iter().flat_map(|values| &values.0) {
            if let Err(failure) = self.expect_value(name, value) {
                failures.push(failure.at(&name.span));
            }
        }
        if let Some(frames) = &step.expect_frames
            && let Err(failure) = self.expect_frames(&frames.0)
        {
            failures.push(failure.at(&frames.span));
        }
        if let Some(sounds) = &step.expect_sound
            && let Err(failure) = self.expect_sounds(&sounds.0)
        {
            failures.push(failure.at(&sounds.span));
        }
        if let Some(name) = &step.expect_screen
            && let Err(failure) = self.expect_screen(name, looking)
        {
            failures.push(failure.at(&name.span));
        }
        failures
    }
}

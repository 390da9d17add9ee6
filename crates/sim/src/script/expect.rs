//! What a step expects.

use dwin_core::text::{At, hex_bytes};
use dwin_core::{Code, Color, Diagnostic, Report, Result, files};
use dwin_picture::{Matte, Picture};

use super::steps::{Step, Typed};
use super::{Run, Screenshots, frame_of};

fn mismatch(expected: &str, actual: &str) -> Diagnostic {
    Code::TestFailed.error(
        format!("expected {expected}, but found {actual}"),
        "mend the project, or the script",
    )
}

/// How many pixels differ by more than `tolerance`, and a picture with those in magenta on the
/// dimmed screen.
fn difference(expected: &Picture, actual: &Picture, tolerance: u8) -> (usize, Picture) {
    let mut count = 0;
    let picture = Picture::from_fn(actual.size(), |x, y| {
        let [expected, actual] = [expected, actual].map(|picture| picture.get(x.into(), y.into()));
        let same = expected
            .zip(actual)
            .filter(|(a, b)| (0..3).all(|at| a.0[at].abs_diff(b.0[at]) <= tolerance));
        count += usize::from(same.is_none());
        match same {
            Some((_, color)) => Color(color.0.map(|channel| channel / 3)),
            None => Color([255, 0, 255]),
        }
    });
    (count, picture)
}

impl Run<'_> {
    fn expect_page(&self, name: &Typed) -> Result<()> {
        let glossary = &self.model.glossary;
        let [expected, actual] = [glossary.page(&name.0)?, self.panel.page()]
            .map(|page| (page, format!("page {}", glossary.page_name(page))));
        if expected.0 == actual.0 {
            Ok(())
        } else {
            Err(mismatch(&expected.1, &actual.1))
        }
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
        match is_same {
            true => Ok(()),
            false if expected.bytes.len() > term.extent().len() => Err(mismatch(
                &format!("{} at {}", hex_bytes(&expected.bytes), term.name),
                &hex_bytes(&found[..expected.bytes.len()]),
            )),
            false => Err(mismatch(
                &term.equation(&expected.bytes),
                &term.equation(found),
            )),
        }
    }

    fn expect_frames(&self, wanted: &[At<String>]) -> Result<()> {
        let wanted: Vec<Vec<u8>> = wanted
            .iter()
            .map(|hex| frame_of(hex, &self.panel))
            .collect::<Result<_>>()?;
        let listed = |frames: Vec<String>| match frames.len() {
            0 => "no frame".into(),
            count @ 7.. => format!("{} ... ({count} frames)", frames[..6].join(", ")),
            _ => frames.join(", "),
        };
        if wanted.iter().eq(self.frames.iter().map(|(bytes, _)| bytes)) {
            return Ok(());
        }
        let found = self.frames.iter().map(|(bytes, meaning)| {
            format!(
                "{} ({})",
                hex_bytes(bytes),
                self.model.glossary.words(meaning)
            )
        });
        Err(mismatch(
            &listed(wanted.iter().map(|bytes| hex_bytes(bytes)).collect()),
            &listed(found.collect()),
        ))
    }

    fn expect_screen(&mut self, name: &str) -> Result<()> {
        let path = files::resolve(self.folder, name);
        let actual = self.panel.screen().clone();
        let [actual_path, diff_path] =
            ["actual.png", "diff.png"].map(|extension| path.with_extension(extension));
        // Two steps may expect one picture, which the first of them blesses.
        let blessed = self
            .outcome
            .blessed
            .iter()
            .find(|(other, _)| *other == path)
            .map(|(_, png)| png.clone());
        let is_blessed = blessed.is_some();
        let stored = blessed.or_else(|| files::read(&path).ok());
        let expected = stored
            .as_ref()
            .and_then(|png| Picture::load(png, Matte::Onto(Color::BLACK), &mut Report::default()));
        let compared = expected
            .as_ref()
            .filter(|expected| expected.size() == actual.size())
            .map(|expected| difference(expected, &actual, self.tolerance));
        let is_same = matches!(compared, Some((0, _)));
        if is_same || self.screenshots == Screenshots::Bless && !is_blessed {
            if !is_same {
                self.model.protect(&path)?;
                self.outcome.blessed.push((path, actual.to_png()?));
            }
            // What an earlier failure left is outdated, and harmless if it stays.
            let _ = [actual_path, diff_path].map(std::fs::remove_file);
            return Ok(());
        }
        files::write(&actual_path, &actual.to_png()?)?;
        let message = match (compared, expected) {
            (Some((count, picture)), _) => {
                files::write(&diff_path, &picture.to_png()?)?;
                format!(
                    "the screen differs from {name} in {}, which {} marks",
                    dwin_core::count(count, "pixel"),
                    diff_path.display()
                )
            }
            (None, Some(expected)) => {
                format!(
                    "expected a screen of {}, but found {}",
                    expected.size(),
                    actual.size()
                )
            }
            _ if stored.is_some() => format!("{} is no picture", path.display()),
            _ => format!("there is no screenshot {} yet", path.display()),
        };
        Err(Code::TestFailed.error(
            message,
            format!(
                "look at {}; if it is right, run `dwin test --bless`",
                actual_path.display()
            ),
        ))
    }

    /// Every expectation of a step that is not met.
    pub(super) fn expect(&mut self, step: &Step) -> Vec<Diagnostic> {
        let mut results = Vec::new();
        results.extend(
            step.expect_page
                .iter()
                .map(|name| (self.expect_page(name), &name.span)),
        );
        results.extend(
            step.expect
                .iter()
                .flat_map(|values| &values.0)
                .map(|(name, value)| (self.expect_value(name, value), &name.span)),
        );
        results.extend(
            step.expect_frames
                .iter()
                .map(|frames| (self.expect_frames(&frames.0), &frames.span)),
        );
        results.extend(
            step.expect_screen
                .iter()
                .map(|name| (self.expect_screen(name), &name.span)),
        );
        results
            .into_iter()
            .filter_map(|(result, span)| result.err().map(|error| error.at(span)))
            .collect()
    }
}

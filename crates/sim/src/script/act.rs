//! What a step does.

use std::time::Duration;

use dwin_core::text::{At, Node, Value};
use dwin_core::{Code, Diagnostic, Point, Rect, Result};
use dwin_panel::{Finger, Touchable};
use dwin_touchbin::controls::key_code;

use super::steps::{Millis, Step, Target, Wanted};
use super::{Run, frame_of};

/// How long a tap is down, and how long the panel then has to itself after any action but a wait.
const MOMENT: Duration = Duration::from_millis(50);
/// A drag is seen this often.
const SAMPLING: Duration = Duration::from_millis(10);

fn failure(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Code::TestFailed.error(message, help)
}

fn duration(given: Option<&At<Millis>>, usual: u64) -> Duration {
    Duration::from_millis(given.map_or(usual, |ms| ms.0 as u64))
}

impl Run<'_> {
    /// A point of a control that no earlier one covers: its middle, if that will do.
    fn free_point(control: &Touchable, all: &[Touchable]) -> Option<Point> {
        let Rect { x1, y1, x2, y2 } = control.area;
        let is_swipe = |other: &Touchable| {
            other
                .record
                .view::<dwin_touchbin::controls::PageSlide<'_>>()
                .is_some()
        };
        let wins = |other: &&Touchable| {
            (is_swipe(other), other.index) < (is_swipe(control), control.index)
        };
        let eighths = [4, 2, 6, 1, 7];
        let mut points = eighths.into_iter().flat_map(|y| {
            eighths.map(|x| Point {
                x: x1 + (x2 - x1) * x / 8,
                y: y1 + (y2 - y1) * y / 8,
            })
        });
        points.find(|point| {
            !all.iter()
                .filter(wins)
                .any(|other| other.area.with_edges().contains(*point))
        })
    }

    fn find(&self, wanted: &Wanted) -> Result<Point> {
        let glossary = &self.model.glossary;
        let all = self.panel.touchables();
        let variable = wanted
            .variable
            .as_ref()
            .map(|name| glossary.term(&name.0))
            .transpose()?;
        let page = wanted
            .page
            .as_ref()
            .map(|name| glossary.page(&name.0))
            .transpose()?;
        let fits = |control: &&Touchable| {
            let leads_to = |page| {
                dwin_touchbin::pages_named(&control.record)
                    .iter()
                    .any(|(key, named)| *key != "press_page" && *named == page)
            };
            variable
                .as_ref()
                .is_none_or(|term| control.record.get("vp") == Some(term.vp))
                && page.is_none_or(leads_to)
        };
        let found: Vec<_> = all.iter().filter(fits).collect();
        let place = format!("page {}", glossary.page_name(self.panel.page()));
        let control = match (wanted.nth.as_ref().map(|nth| nth.0 as usize), &found[..]) {
            (None, [only]) => only,
            (Some(nth), _) if nth <= found.len() => found[nth - 1],
            (_, []) if !self.panel.keys().is_empty() => {
                return Err(failure(
                    "a keyboard or menu is open",
                    "close it with `key` first",
                ));
            }
            (_, []) => {
                return Err(failure(
                    format!("no touch control on {place} fits"),
                    "check the step before, or give [x, y]",
                ));
            }
            _ => {
                let areas: Vec<String> = found
                    .iter()
                    .take(6)
                    .map(|control| control.area.to_string())
                    .collect();
                let message = format!(
                    "{} touch controls on {place} fit: {}",
                    found.len(),
                    areas.join(", ")
                );
                return Err(failure(
                    message,
                    format!("pick one with `nth`, from 1 to {}", found.len()),
                ));
            }
        };
        Run::free_point(control, &all)
            .ok_or_else(|| failure("earlier controls cover this one", "move them apart"))
    }

    fn on_screen(&mut self, point: Point) -> Result<Point> {
        let size = self.panel.screen().size();
        let off = || {
            failure(
                format!("[{}, {}] is off the {size} screen", point.x, point.y),
                "check the coordinates",
            )
        };
        Some(point)
            .filter(|point| Rect::at(Point::ORIGIN, size).contains(*point))
            .ok_or_else(off)
    }

    fn locate(&mut self, target: &At<Target>) -> Result<Point> {
        match &target.value {
            Target::At(point) => self.on_screen(*point),
            Target::Control(wanted) => self.find(wanted),
        }
        .map_err(|error| error.at(&target.span))
    }

    fn stroke(&mut self, from: Point, to: Point, time: Duration) {
        let moves = if from == to {
            1
        } else {
            (time.as_millis() / SAMPLING.as_millis()).clamp(1, 1000) as i32
        };
        self.panel.touch(Finger::Press(from));
        for done in 1..=moves {
            self.panel.touch(Finger::Move(from.moved(
                (to.x - from.x) * done / moves,
                (to.y - from.y) * done / moves,
            )));
            self.wait(time / moves as u32);
        }
        self.panel.touch(Finger::Release(to));
        self.wait(MOMENT);
    }

    /// Taps the first key whose code passes, and says whether there is one.
    fn tap_key(&mut self, is_wanted: impl Fn([u8; 2]) -> bool) -> Result<bool> {
        let keys = self.panel.keys();
        if keys.is_empty() {
            return Err(failure(
                "no keyboard or menu is open",
                "tap an input or a menu first",
            ));
        }
        let found = keys
            .into_iter()
            .find(|key| is_wanted(key.code.to_be_bytes()))
            .map(|key| key.area.center());
        if let Some(at) = found {
            self.stroke(at, at, MOMENT);
        }
        Ok(found.is_some())
    }

    fn key(&mut self, node: &Node) -> Result<()> {
        let code = match &node.value {
            Value::Text(name) => key_code(name)
                .map_err(|help| Code::BadValue.error(format!("no key is called `{name}`"), help))?,
            _ => node.integer(0, 0xFFFF)? as u16,
        };
        let lacking = || {
            failure(
                format!("the open keyboard or menu has no key {code:#06X}"),
                "see `key` in its page's buttons",
            )
        };
        self.tap_key(|found| found == code.to_be_bytes())?
            .then_some(())
            .ok_or_else(lacking)
    }

    fn type_character(&mut self, character: char) -> Result<()> {
        let byte = u8::try_from(character).ok().filter(u8::is_ascii);
        let caps_lock = key_code("caps_lock").unwrap_or(0).to_be_bytes();
        let is_typed = self.tap_key(|[_, plain]| Some(plain) == byte)?
            || self.tap_key(|code| code == caps_lock)?
                && self.tap_key(|[shifted, _]| Some(shifted) == byte)?
                && self.tap_key(|code| code == caps_lock)?;
        is_typed.then_some(()).ok_or_else(|| {
            failure(
                format!("the open keyboard has no key for {character:?}"),
                "type only what it has",
            )
        })
    }

    fn as_host(&mut self, step: &Step) -> Result<()> {
        let glossary = &self.model.glossary;
        for (name, value) in step.set.iter().flat_map(|set| &set.0) {
            let term = self.term(name)?;
            self.panel.assign(
                &term
                    .assignment(&value.0)
                    .map_err(|error| error.at(&value.span))?,
            );
        }
        for hex in step.send.iter().flat_map(|send| &send.0) {
            self.panel
                .receive(&frame_of(hex, &self.panel).map_err(|error| error.at(&hex.span))?);
            self.panel.fall_silent();
            self.collect();
        }
        if let Some(name) = &step.page
            && !self.panel.show_page(
                glossary
                    .page(&name.0)
                    .map_err(|error| error.at(&name.span))?,
            )
        {
            return Err(
                failure(format!("page {} has no picture", name.0), "name another").at(&name.span),
            );
        }
        Ok(())
    }

    pub(super) fn term(&self, name: &At<String>) -> Result<dwin_panel::Term> {
        let none = || {
            failure(
                format!("{} has no variables", self.model.setup.target()),
                "draw with `send`, and use `expect_screen`",
            )
        };
        if self.panel.memory().is_empty() {
            Err(none())
        } else {
            self.model.glossary.term(name)
        }
        .map_err(|error| error.at(&name.span))
    }

    pub(super) fn act(&mut self, step: &Step) -> Result<()> {
        if step.actions().is_empty() {
            return Ok(());
        }
        self.frames.clear();
        let usual = [
            (&step.tap, MOMENT.as_millis() as u64),
            (&step.hold, 1000),
            (&step.drag, 300),
        ];
        if let Some((target, usual)) = usual
            .into_iter()
            .find_map(|(target, usual)| Some((target.as_ref()?, usual)))
        {
            let from = self.locate(target)?;
            let to = step.to.as_ref().map_or(Ok(from), |to| {
                self.on_screen(to.0).map_err(|error| error.at(&to.span))
            })?;
            self.stroke(from, to, duration(step.ms.as_ref(), usual));
        } else if step.r#type.is_some() || step.key.is_some() {
            if let Some(text) = &step.r#type {
                text.chars()
                    .try_for_each(|character| self.type_character(character))
                    .map_err(|error| error.at(&text.span))?;
            }
            if let Some(key) = &step.key {
                self.key(key).map_err(|error| error.at(&key.span))?;
            }
        } else {
            self.as_host(step)?;
            self.wait(duration(step.wait.as_ref(), MOMENT.as_millis() as u64));
        }
        Ok(())
    }
}

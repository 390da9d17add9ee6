//! What a step does.

use std::time::Duration;

use dwin_core::text::{At, Node, Value};
use dwin_core::{Code, Diagnostic, PageId, Point, Rect, Result};
use dwin_panel::{Finger, Touchable};
use dwin_touchbin::controls::{PageSlide, key_code};

use super::steps::{Millis, Step, Target, Wanted};
use super::{Run, frame_of};
use crate::typing;

/// How long a tap is down, and how long the panel then has to itself after any action but a wait.
const MOMENT: Duration = Duration::from_millis(50);
/// How long a hold and a drag take unless the step says otherwise.
const USUAL_HOLD: Duration = Duration::from_millis(1000);
const USUAL_DRAG: Duration = Duration::from_millis(300);
/// A drag is seen this often.
const SAMPLING: Duration = Duration::from_millis(10);

fn failure(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Code::TestFailed.error(message, help)
}

fn duration(given: Option<&At<Millis>>, usual: Duration) -> Duration {
    match given {
        Some(millis) => Duration::from_millis(millis.0 as u64),
        None => usual,
    }
}

/// Of the controls under a finger, the one with the lowest rank gets the touch. A swipe gives way
/// to every other control.
fn rank(control: &Touchable) -> (bool, usize) {
    (control.record.is::<PageSlide<'_>>(), control.index)
}

/// A point of a control that no earlier one covers: its middle, if that will do.
fn free_point(control: &Touchable, all: &[Touchable]) -> Option<Point> {
    const EIGHTHS: [i32; 5] = [4, 2, 6, 1, 7];
    let area = control.area;
    let earlier: Vec<&Touchable> = all
        .iter()
        .filter(|other| rank(other) < rank(control))
        .collect();
    for down in EIGHTHS {
        for right in EIGHTHS {
            let point = Point {
                x: area.x1 + area.width() * right / 8,
                y: area.y1 + area.height() * down / 8,
            };
            if !earlier
                .iter()
                .any(|other| other.area.with_edges().contains(point))
            {
                return Some(point);
            }
        }
    }
    None
}

fn leads_to(control: &Touchable, page: PageId) -> bool {
    let pages = dwin_touchbin::pages_named(&control.record);
    pages
        .iter()
        .any(|(key, named)| *key != "press_page" && *named == page)
}

impl Run<'_> {
    /// Where to touch the control that a step asks for.
    fn find(&self, wanted: &Wanted) -> Result<Point> {
        let glossary = &self.model.glossary;
        let all = self.panel.touchables();
        let mut found: Vec<&Touchable> = all.iter().collect();
        if let Some(name) = &wanted.variable {
            let vp = glossary.term(&name.0)?.vp;
            found.retain(|control| {
                control
                    .record
                    .get("vp")
                    .or(control.record.get("press_target"))
                    == Some(vp)
            });
        }
        if let Some(name) = &wanted.page {
            let page = glossary.page(&name.0)?;
            found.retain(|control| leads_to(control, page));
        }
        let chosen = match wanted.nth {
            Some(nth) => found.get(nth.0 as usize - 1),
            None if found.len() == 1 => found.first(),
            None => None,
        };
        let Some(control) = chosen else {
            return Err(self.no_single_control(&found));
        };
        free_point(control, &all)
            .ok_or_else(|| failure("earlier controls cover this one", "move them apart"))
    }

    /// The failure of a step that fits no control, or several.
    fn no_single_control(&self, found: &[&Touchable]) -> Diagnostic {
        if found.is_empty() && !self.panel.keys().is_empty() {
            return failure("a keyboard or menu is open", "close it with `key` first");
        }
        let page = self.model.glossary.page_name(self.panel.page());
        if found.is_empty() {
            return failure(
                format!("no touch control on page {page} fits"),
                "check the step before, or give [x, y]",
            );
        }
        let count = found.len();
        let areas: Vec<String> = found
            .iter()
            .take(6)
            .map(|control| control.area.to_string())
            .collect();
        let message = format!(
            "{count} touch controls on page {page} fit: {}",
            areas.join(", ")
        );
        failure(message, format!("pick one with `nth`, from 1 to {count}"))
    }

    /// Where a point that a script gives as numbers lies on this screen.
    fn scaled(&mut self, point: Point) -> Result<Point> {
        self.on_screen(
            self.model
                .edition
                .scale
                .map_or(point, |scale| scale.point(point)),
        )
    }

    fn on_screen(&mut self, point: Point) -> Result<Point> {
        let size = self.panel.screen().size();
        if Rect::at(Point::ORIGIN, size).contains(point) {
            return Ok(point);
        }
        let message = format!("[{}, {}] is off the {size} screen", point.x, point.y);
        Err(failure(message, "check the coordinates"))
    }

    /// Where an element lies on the screen. While a keyboard or a menu is open, it is one of that.
    fn element(&self, name: &str) -> Result<Rect> {
        let glossary = &self.model.glossary;
        if let Some(dialog) = self.panel.dialog() {
            let keys = if dialog.is_menu {
                ["menu_page", "menu_area", "menu_pos"]
            } else {
                ["kb_page", "kb_area", "kb_pos"]
            };
            if let Some(page) = dialog.record.get::<PageId>(keys[0])
                && let Some(from) = dialog
                    .record
                    .get::<Rect>(keys[1])
                    .filter(|area| !area.is_empty())
                && let Some(to) = dialog.record.get::<Point>(keys[2])
            {
                return Ok(glossary
                    .element(page, name)?
                    .moved(to.x - from.x1, to.y - from.y1));
            }
        }
        glossary.element(self.panel.page(), name)
    }

    fn press(&mut self, target: &At<Target>) -> Result<()> {
        let point = self.locate(target)?;
        self.panel.touch(Finger::Press(point));
        self.finger = Some(point);
        self.wait(MOMENT);
        Ok(())
    }

    fn release(&mut self) -> Result<()> {
        let Some(point) = self.finger.take() else {
            return Err(failure(
                "no finger is down",
                "add a step with `press` before it",
            ));
        };
        self.panel.touch(Finger::Release(point));
        self.wait(MOMENT);
        Ok(())
    }

    fn locate(&mut self, target: &At<Target>) -> Result<Point> {
        let point = match &target.value {
            Target::At(point) => self.scaled(*point),
            Target::Control(wanted) => self.find(wanted),
            Target::Element(name) => self
                .element(name)
                .and_then(|area| self.on_screen(area.center())),
        };
        point.map_err(|error| error.at(&target.span))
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

    fn require_keys(&self) -> Result<()> {
        if self.panel.keys().is_empty() {
            return Err(failure(
                "no keyboard or menu is open",
                "tap an input or a menu first",
            ));
        }
        Ok(())
    }

    fn key(&mut self, node: &Node) -> Result<()> {
        let code = match &node.value {
            Value::Text(name) => key_code(name)
                .map_err(|help| Code::BadValue.error(format!("no key is called `{name}`"), help))?,
            _ => node.integer(0, 0xFFFF)? as u16,
        };
        self.require_keys()?;
        let Some(at) = typing::tap_for_code(&self.panel, code) else {
            let message = format!("the open keyboard or menu has no key {code:#06X}");
            return Err(failure(message, "see `key` in its page's buttons"));
        };
        self.stroke(at, at, MOMENT);
        Ok(())
    }

    fn type_character(&mut self, character: char) -> Result<()> {
        self.require_keys()?;
        let Some(taps) = typing::taps_for_character(&self.panel, character) else {
            let message = format!("the open keyboard has no key for {character:?}");
            return Err(failure(message, "type only what it has"));
        };
        for at in taps {
            self.stroke(at, at, MOMENT);
        }
        Ok(())
    }

    fn as_host(&mut self, step: &Step) -> Result<()> {
        self.drive_wires(step)?;
        if let Some(values) = &step.set {
            for (name, value) in &values.0 {
                let assignment = self
                    .term(name)?
                    .assignment(&value.0)
                    .map_err(|error| error.at(&value.span))?;
                self.panel.assign(&assignment);
            }
        }
        if let Some(frames) = &step.send {
            for hex in &frames.0 {
                let frame = frame_of(hex, &self.panel).map_err(|error| error.at(&hex.span))?;
                self.panel.receive(&frame);
                self.panel.fall_silent();
                self.collect();
            }
        }
        if let Some(name) = &step.page {
            let page = self
                .model
                .glossary
                .page(&name.0)
                .map_err(|error| error.at(&name.span))?;
            if !self.panel.show_page(page) {
                return Err(
                    failure(format!("page {} has no picture", name.0), "name another")
                        .at(&name.span),
                );
            }
        }
        self.wait(duration(step.wait.as_ref(), MOMENT));
        Ok(())
    }

    pub(super) fn term(&self, name: &At<String>) -> Result<dwin_panel::Term> {
        if self.panel.memory().is_empty() {
            let message = format!("{} has no variables", self.model.setup.target());
            return Err(
                failure(message, "draw with `send`, and use `expect_screen`").at(&name.span),
            );
        }
        self.model
            .glossary
            .term(name)
            .map_err(|error| error.at(&name.span))
    }

    /// Plays a tap, a hold or a drag, which takes the `usual` time unless the step gives another.
    fn as_finger(&mut self, step: &Step, target: &At<Target>, usual: Duration) -> Result<()> {
        let from = self.locate(target)?;
        let to = match (&step.to, &step.onto) {
            (Some(to), _) => self.scaled(to.0).map_err(|error| error.at(&to.span))?,
            (None, Some(onto)) => self.locate(onto)?,
            (None, None) => from,
        };
        self.stroke(from, to, duration(step.ms.as_ref(), usual));
        Ok(())
    }

    fn as_typist(&mut self, step: &Step) -> Result<()> {
        if let Some(text) = &step.r#type {
            for character in text.chars() {
                self.type_character(character)
                    .map_err(|error| error.at(&text.span))?;
            }
        }
        if let Some(key) = &step.key {
            self.key(key).map_err(|error| error.at(&key.span))?;
        }
        Ok(())
    }

    pub(super) fn act(&mut self, step: &At<Step>) -> Result<()> {
        if step.actions().is_empty() {
            return Ok(());
        }
        self.frames.clear();
        self.bytes.clear();
        self.sounds.clear();
        self.last_touch_words = None;

        let touches = ["tap", "hold", "press", "drag", "type", "key"];
        if self.finger.is_some() && step.actions().iter().any(|action| touches.contains(action)) {
            return Err(failure(
                "a finger is down already",
                "add a step with `release = true` before it",
            )
            .at(&step.span));
        }
        if let Some(target) = &step.press {
            self.press(target)
        } else if step.release {
            self.release().map_err(|error| error.at(&step.span))
        } else if step.power_cycle {
            self.finger = None;
            self.panel.reset();
            // The firmware loses its power too.
            if let Some(firmware) = self.firmware {
                self.start_host(firmware)
                    .map_err(|error| error.at(&step.span))?;
            }
            self.wait(MOMENT);
            Ok(())
        } else if let Some(target) = &step.tap {
            self.as_finger(step, target, MOMENT)
        } else if let Some(target) = &step.hold {
            self.as_finger(step, target, USUAL_HOLD)
        } else if let Some(target) = &step.drag {
            self.as_finger(step, target, USUAL_DRAG)
        } else if step.r#type.is_some() || step.key.is_some() {
            self.as_typist(step)
        } else {
            self.as_host(step)
        }
    }
}

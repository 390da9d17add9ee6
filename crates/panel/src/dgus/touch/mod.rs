//! One finger: which control takes it, and what press, hold and release mean.
//!
//! `direct` has the controls that change a variable, `gestures` those that follow the finger, and
//! `dialog`, `entry` and `popup` the menus and keyboards.

mod dialog;
mod direct;
mod entry;
mod gestures;
mod popup;

use std::time::Duration;

use dwin_core::layout::{Record, View};
use dwin_core::{Point, Rect};
use dwin_touchbin::controls::{self, Area, Button, Control, Head, ReturnKey};
use dwin_wire::system::{self, GO, Stop, TouchAction};

pub(super) use self::dialog::Dialog;

use super::Dgus;
use crate::{Event, Key, Touchable, Touched};

/// What VP 0016 says of the finger.
#[derive(Clone, Copy)]
enum State {
    Idle = 0,
    Pressed = 1,
    Lifted = 2,
    Held = 3,
}

#[derive(Clone, Debug)]
enum Owner {
    Nobody,
    Control(Touchable),
    /// A key that has no record.
    StandIn(Key),
}

/// A finger that is down.
#[derive(Clone, Debug)]
pub(super) struct Contact {
    owner: Owner,
    start: Point,
    at: Point,
    since: Duration,
    /// When the next report is due, and the control's next step.
    report: Duration,
    step: Option<Duration>,
    /// Where the finger was when a gesture last counted its way.
    anchor: Point,
    /// The value that its control last stored.
    stored: Option<i32>,
}

fn is_swipe(control: &Touchable) -> bool {
    matches!(Control::of(&control.record), Some(Control::PageSlide(_)))
}

/// Whether a control has something left to do when the finger lifts inside it.
fn acts_on_release(record: &Record) -> bool {
    let has_next_page = controls::page(Head::of(record.bytes()).next_page()).is_some();
    has_next_page || record.is::<Button<'_>>() || dialog::is_opened_by(record)
}

impl Dgus {
    /// The controls of the page that takes the touch, or the keys of an open dialog.
    pub(super) fn responding(&self) -> Vec<Touchable> {
        if self.dialog.as_ref().is_some_and(Dialog::is_built_in) {
            return Vec::new();
        }
        let popup = self.dialog.as_ref().and_then(Dialog::popup);
        let page = match (popup, self.overlay()) {
            (Some(popup), _) => popup.page,
            (None, Some((overlay, true))) => overlay,
            (None, _) => self.page,
        };
        let mut responding = Vec::new();
        for (index, control) in self.touches.get(&page).into_iter().flatten().enumerate() {
            // While a dialog is open, only its keys respond.
            let is_blocked = self.dialog.is_some() && !control.record.is::<Button<'_>>();
            if !control.is_on || is_blocked {
                continue;
            }
            let stored = Area::of(control.record.bytes()).area();
            let on_screen = match popup {
                Some(popup) => popup.place(stored),
                None => Some(stored),
            };
            if let Some(area) = on_screen {
                responding.push(Touchable {
                    record: control.record.clone(),
                    index,
                    area,
                });
            }
        }
        responding
    }

    fn control_at(&self, at: Point) -> Owner {
        let holds = |area: Rect| area.with_edges().contains(at);
        let under_finger = self
            .responding()
            .into_iter()
            .filter(|control| holds(control.area));
        if let Some(control) = under_finger.min_by_key(is_swipe) {
            return Owner::Control(control);
        }
        match self.stand_in_keys().into_iter().find(|key| holds(key.area)) {
            Some(key) => Owner::StandIn(key),
            None => Owner::Nobody,
        }
    }

    fn report_state(&mut self, state: State, at: Point) {
        let [x1, x0] = (at.x as u16).to_be_bytes();
        let [y1, y0] = (at.y as u16).to_be_bytes();
        self.memory.write(
            system::TOUCH.vp.offset(),
            &[GO, state as u8, x1, x0, y1, y0],
        );
        self.last_touch = self.now;
        self.finger_rests_at =
            matches!(state, State::Lifted).then_some(self.now + self.behaviour.report);
    }

    /// Ends the time for which VP 0016 says that the finger has lifted.
    pub(super) fn rest_finger(&mut self) {
        self.finger_rests_at = None;
        self.memory
            .write(system::TOUCH.vp.offset() + 1, &[State::Idle as u8]);
    }

    /// Why no control takes a touch at a point.
    fn reason_for_nothing(&self, at: Point) -> &'static str {
        if let Some(dialog) = &self.dialog {
            return if dialog.is_menu() {
                "a menu is open, and only its keys respond"
            } else {
                "a keyboard is open, and only its keys respond"
            };
        }
        if matches!(self.overlay(), Some((_, true))) {
            return "only the controls of the overlay page respond, and none is there";
        }
        let mut controls = self.touches.get(&self.page).into_iter().flatten();
        if controls.any(|control| {
            Area::of(control.record.bytes())
                .area()
                .with_edges()
                .contains(at)
        }) {
            return "the host has switched off the control there through 0x00B0";
        }
        "no control is there"
    }

    /// Who takes a finger that comes down at a point. The log is told.
    fn owner_of(&mut self, at: Point) -> Owner {
        let mut owner = Owner::Nobody;
        let touched = if self.wake() {
            Touched::Missed(at, "the first touch in standby only wakes the backlight")
        } else if self.stopped() == Some(Stop::Touch) {
            Touched::Missed(at, "the host has stopped the touch controls through 0x00FC")
        } else {
            owner = self.control_at(at);
            match &owner {
                Owner::Control(control) => Touched::Taken(at, control.record.clone()),
                Owner::StandIn(key) => Touched::StandInKey(at, key.code),
                Owner::Nobody => Touched::Missed(at, self.reason_for_nothing(at)),
            }
        };
        self.out.tell(Event::Touched(touched));
        owner
    }

    /// Whether the touch ends standby, and so does nothing else.
    fn wake(&mut self) -> bool {
        std::mem::take(&mut self.is_asleep)
    }

    /// The control under the finger, and the finger.
    fn held(&self) -> Option<(Record, Contact)> {
        let contact = self.contact.as_ref()?;
        let Owner::Control(control) = &contact.owner else {
            return None;
        };
        Some((control.record.clone(), contact.clone()))
    }

    fn with_contact(&mut self, change: impl FnOnce(&mut Contact)) {
        if let Some(contact) = &mut self.contact {
            change(contact);
        }
    }

    fn sound_touch(&mut self, owner: &Owner) {
        match owner {
            Owner::Nobody => {}
            Owner::Control(control) if self.switches.has_music() => {
                let clip = Head::of(control.record.bytes()).sound();
                if clip != 0 {
                    self.play_clip(clip);
                }
            }
            _ => self.out.tell(Event::Beep(self.behaviour.beep)),
        }
    }

    pub(super) fn press(&mut self, at: Point) {
        if let Some(contact) = &self.contact {
            self.lift(contact.at);
        }
        let owner = self.owner_of(at);
        self.report_state(State::Pressed, at);
        if self.switches.has_touch_sound() {
            self.sound_touch(&owner);
        }
        self.contact = Some(Contact {
            owner,
            start: at,
            at,
            since: self.now,
            report: self.now + self.behaviour.report,
            step: None,
            anchor: at,
            stored: None,
        });
        if let Some((record, _)) = self.held() {
            self.on_press(&record);
            self.track(&record);
        }
    }

    pub(super) fn slide(&mut self, at: Point) {
        if self.contact.is_some() {
            self.with_contact(|contact| contact.at = at);
            self.report_state(State::Held, at);
        }
    }

    pub(super) fn contact_due(&self) -> Option<Duration> {
        self.contact
            .as_ref()
            .map(|contact| contact.report.min(contact.step.unwrap_or(contact.report)))
    }

    pub(super) fn hold(&mut self) {
        let Some(contact) = &mut self.contact else {
            return;
        };
        let is_report = contact.report <= self.now;
        if is_report {
            contact.report = self.now + self.behaviour.report;
        }
        let is_step = contact.step.is_some_and(|step| step <= self.now);
        if is_step {
            contact.step = None;
        }
        let at = contact.at;
        self.report_state(State::Held, at);
        let Some((record, _)) = self.held() else {
            return;
        };
        if is_step {
            self.on_step(&record);
        }
        if is_report {
            self.track(&record);
        }
    }

    pub(super) fn lift(&mut self, at: Point) {
        self.slide(at);
        let area = match self.contact.as_ref().map(|contact| &contact.owner) {
            None => return,
            Some(Owner::Nobody) => None,
            Some(Owner::Control(Touchable { area, .. }) | Owner::StandIn(Key { area, .. })) => {
                Some(*area)
            }
        };
        let is_inside = area.is_some_and(|area| area.with_edges().contains(at));
        self.report_state(State::Lifted, at);
        if let Some((record, contact)) = self.held() {
            let is_gesture = matches!(
                Control::of(&record),
                Some(Control::SlideAdjust(_) | Control::SlideIcon(_))
            );
            if is_inside || is_gesture {
                self.track(&record);
            }
            self.on_release(&record);
            self.swipe(&record, &contact);
        }
        let Some(contact) = self.contact.take() else {
            return;
        };
        match contact.owner {
            Owner::StandIn(key) if is_inside => self.key(key.code),
            Owner::Control(control) if is_inside => {
                // A `return_key` whose step is still due was not held for long enough.
                let is_too_short = contact.step.is_some() && control.record.is::<ReturnKey<'_>>();
                if is_too_short {
                    self.out
                        .remark("the key was not held for its `hold_ms`, so nothing is sent");
                } else {
                    self.click(&control.record);
                }
            }
            Owner::Control(control) if acts_on_release(&control.record) => {
                self.out
                    .remark("the finger lifted outside the control, so it does nothing more");
            }
            _ => {}
        }
    }

    /// Closes a dialog as cancelled, and makes a finger that is down do nothing more.
    pub(super) fn cancel_touch(&mut self) {
        self.close();
        self.with_contact(|contact| contact.owner = Owner::Nobody);
    }

    /// What a control does when the finger lifts inside it.
    fn click(&mut self, record: &Record) {
        let is_on_popup = self.has_popup();
        match Control::of(record) {
            Some(Control::Button(button)) => self.key(button.key()),
            _ => self.open(record),
        }
        if !is_on_popup && let Some(page) = controls::page(Head::of(record.bytes()).next_page()) {
            self.go_to(page);
        }
    }

    pub(super) fn simulate_touch(&mut self, action: TouchAction, at: Point) {
        match action {
            TouchAction::Hold if self.contact.is_some() => self.slide(at),
            TouchAction::Press | TouchAction::Hold => self.press(at),
            TouchAction::Release => self.lift(at),
            TouchAction::Click => {
                self.press(at);
                self.lift(at);
            }
            TouchAction::Other(mode) => self.out.ignore(
                format!("0x00D4 has no mode {mode}"),
                "use 1 press, 2 release, 3 hold or 4 click",
            ),
            _ => {}
        }
    }
}

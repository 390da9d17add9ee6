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
use dwin_touchbin::controls::{self, Area, Control, Head};
use dwin_wire::system::{self, GO};

pub(super) use self::dialog::Dialog;
pub(crate) use self::entry::entered_type;
use super::Dgus;
use crate::{Event, Key, Touchable};

/// In 00FC it stops the touch controls.
const STOP_TOUCH: [u8; 4] = [0x55, 0xAA, 0x5A, 0x5A];

/// What VP 0016 says of the finger.
#[derive(Clone, Copy)]
enum State {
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

impl Dgus {
    /// The controls of the page that takes the touch, or the keys of an open dialog.
    pub(super) fn responding(&self) -> Vec<Touchable> {
        let popup = self.dialog.as_ref().and_then(Dialog::popup);
        let page = match self.overlay().filter(|(_, takes_touch)| *takes_touch) {
            Some((page, _)) => page,
            None => self.page,
        };
        let all = self
            .touches
            .get(&popup.map_or(page, |popup| popup.page))
            .into_iter()
            .flatten()
            .enumerate();
        let responds = |record: &Record| match &self.dialog {
            Some(dialog) => {
                !dialog.is_built_in() && matches!(Control::of(record), Some(Control::Button(_)))
            }
            None => true,
        };
        let touchable = |(index, control): (usize, &super::Switchable)| {
            let area = Area::of(control.record.bytes()).area();
            let area = popup.map_or(Some(area), |popup| popup.place(area))?;
            (control.is_on && responds(&control.record)).then(|| Touchable {
                record: control.record.clone(),
                index,
                area,
            })
        };
        all.filter_map(touchable).collect()
    }

    fn control_at(&self, at: Point) -> Owner {
        let holds = |area: Rect| area.with_edges().contains(at);
        let control = self
            .responding()
            .into_iter()
            .filter(|control| holds(control.area))
            .min_by_key(is_swipe);
        let key = || {
            self.stand_in_keys()
                .into_iter()
                .find(|key| holds(key.area))
                .map(Owner::StandIn)
        };
        control
            .map(Owner::Control)
            .or_else(key)
            .unwrap_or(Owner::Nobody)
    }

    fn report_state(&mut self, state: State, at: Point) {
        let [x1, x0] = (at.x as u16).to_be_bytes();
        let [y1, y0] = (at.y as u16).to_be_bytes();
        self.memory.write(
            system::TOUCH.vp.offset(),
            &[GO, state as u8, x1, x0, y1, y0],
        );
        self.last_touch = self.now;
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
        self.contact.iter_mut().next().map(change);
    }

    pub(super) fn press(&mut self, at: Point) {
        if let Some(old) = self.contact.as_ref().map(|contact| contact.at) {
            self.lift(old);
        }
        let is_dead = self.wake() | (self.memory.array(system::STOP.vp) == STOP_TOUCH);
        let owner = if is_dead {
            Owner::Nobody
        } else {
            self.control_at(at)
        };
        self.report_state(State::Pressed, at);
        match &owner {
            _ if !self.settings.sounds_touch() => {}
            Owner::Control(control) if self.settings.has_music() => {
                let clip = Some(Head::of(control.record.bytes()).sound()).filter(|clip| *clip != 0);
                if let Some(clip) = clip {
                    self.out.tell(Event::Sound(clip));
                }
            }
            Owner::Nobody => {}
            _ => self.out.tell(Event::Beep(self.behaviour.beep)),
        }
        let report = self.now + self.behaviour.report;
        self.contact = Some(Contact {
            owner,
            start: at,
            at,
            since: self.now,
            report,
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
        let now = self.now;
        let period = self.behaviour.report;
        let Some(Contact {
            at, report, step, ..
        }) = self.contact
        else {
            return;
        };
        let is_report = report <= now;
        let is_step = step.is_some_and(|step| step <= now);
        self.with_contact(|contact| {
            contact.report = if is_report { now + period } else { report };
            contact.step = step.filter(|_| !is_step);
        });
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
        match self.contact.take().filter(|_| is_inside) {
            Some(Contact {
                owner: Owner::StandIn(key),
                ..
            }) => self.key(key.code),
            // A `return_key` whose step is still due was not held for long enough.
            Some(Contact {
                owner: Owner::Control(Touchable { record, .. }),
                step,
                ..
            }) if step.is_none()
                || !matches!(Control::of(&record), Some(Control::ReturnKey(_))) =>
            {
                let is_on_popup = self.has_popup();
                match Control::of(&record) {
                    Some(Control::Button(button)) => self.key(button.key()),
                    _ => self.open(&record),
                }
                if let Some(page) =
                    controls::page(Head::of(record.bytes()).next_page()).filter(|_| !is_on_popup)
                {
                    self.go_to(page);
                }
            }
            _ => {}
        }
    }

    /// Closes a dialog as cancelled, and makes a finger that is down do nothing more.
    pub(super) fn cancel_touch(&mut self) {
        self.close();
        self.with_contact(|contact| contact.owner = Owner::Nobody);
    }

    pub(super) fn simulate_touch(&mut self, mode: u16, at: Point) {
        match (mode, [at.x, at.y].map(|word| (word as u16).to_be_bytes())) {
            (_, [[0xAA, high], [0xA5, low]]) => self.key(u16::from_be_bytes([high, low])),
            (3, _) if self.contact.is_some() => self.slide(at),
            (1 | 3, _) => self.press(at),
            (2, _) => self.lift(at),
            (4, _) => {
                self.press(at);
                self.lift(at);
            }
            _ => self.out.ignore(
                format!("0x00D4 has no mode {mode}"),
                "use 1 press, 2 release, 3 hold or 4 click",
            ),
        }
    }
}

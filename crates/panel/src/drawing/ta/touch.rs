//! Touch in TA mode: coordinates, or the key codes of the touch map.

use std::time::Duration;

use dwin_core::layout::{Record, View};
use dwin_core::{Mode, PageId, Point, Rect, Report, Slot};
use dwin_touchbin::TouchMap;
use dwin_touchbin::controls::{self, Area, Head, TaButton};
use dwin_wire::drawing::{RELEASED_AT, RELEASED_KEY, reply_words};

use crate::drawing::Device;
use crate::{Event, Finger, Meaning, Touchable, Touched};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Released,
    Pressed,
}

struct Contact {
    at: Point,
    button: Option<Touchable>,
    since_report: Duration,
}

pub(super) struct Touch {
    map: Vec<Record>,
    contact: Option<Contact>,
}

impl Contact {
    fn report(&self, state: State, device: &mut Device) {
        let pressed = u8::from(state == State::Pressed);
        let mut body = Vec::new();
        if device.setup.config.sends_key_codes() {
            let key = self
                .button
                .as_ref()
                .map(|button| TaButton::of(button.record.bytes()).key());
            // Codes from FF00 on stand for none.
            let Some(key @ ..0xFF00) = key else { return };
            body.push(RELEASED_KEY + pressed);
            body.extend(key.to_be_bytes());
        } else {
            body.push(RELEASED_AT + pressed);
            body.extend((self.at.x as u16).to_be_bytes());
            body.extend((self.at.y as u16).to_be_bytes());
        }
        let meaning = Meaning::Words(reply_words(&body));
        device
            .out
            .tell(Event::Uploaded(device.framing.frame(&body), meaning));
    }
}

impl Touch {
    pub(super) fn new(device: &Device) -> Self {
        let mut buttons = Vec::new();
        if device.setup.config.sends_key_codes() {
            let file = device.setup.flash.slot(Slot::TOUCH);
            if let Some(map) = TouchMap::read(&file, Mode::Ta, &mut Report::default()) {
                buttons = map.records().into();
            }
        }
        Touch {
            map: buttons,
            contact: None,
        }
    }

    pub(super) fn buttons(&self, device: &Device) -> Vec<Touchable> {
        let on_page = self
            .map
            .iter()
            .filter(|record| record.page() == device.picture)
            .enumerate();
        on_page
            .map(|(index, record)| Touchable {
                record: record.clone(),
                index,
                area: Area::of(record.bytes()).area(),
            })
            .collect()
    }

    /// The picture and the area of the pressed effect.
    pub(super) fn pressed(&self, device: &Device) -> Option<(PageId, Rect)> {
        let button = self
            .contact
            .as_ref()?
            .button
            .as_ref()
            .filter(|button| button.record.page() == device.picture)?;
        Some((
            controls::page(Head::of(button.record.bytes()).press_page())?,
            button.area,
        ))
    }

    /// Gives the page to change to, if any.
    pub(super) fn follow(&mut self, finger: Finger, device: &mut Device) -> Option<PageId> {
        let (Finger::Press(at) | Finger::Move(at) | Finger::Release(at)) = finger;
        let screen = device.painter.canvas.bounds();
        let at = Point {
            x: at.x.clamp(0, screen.x2 - 1),
            y: at.y.clamp(0, screen.y2 - 1),
        };
        if let Finger::Press(_) = finger {
            let button = self
                .buttons(device)
                .into_iter()
                .find(|button| button.area.with_edges().contains(at));
            let touched = match &button {
                Some(button) => Touched::Taken(at, button.record.clone()),
                None if device.setup.config.sends_key_codes() => {
                    Touched::Missed(at, "no button is there")
                }
                None => Touched::Missed(at, "the panel sends its coordinates to the host"),
            };
            device.out.tell(Event::Touched(touched));
            if device.behaviour.beeps
                && (button.is_some() || !device.setup.config.sends_key_codes())
            {
                device.out.tell(Event::Beep(device.behaviour.beep));
            }
            let contact = self.contact.insert(Contact {
                at,
                button,
                since_report: Duration::ZERO,
            });
            if device.behaviour.reports_press {
                contact.report(State::Pressed, device);
            }
        }
        self.contact.as_mut()?.at = at;
        if !matches!(finger, Finger::Release(_)) {
            return None;
        }
        let contact = self.contact.take()?;
        contact.report(State::Released, device);
        let button = contact.button.filter(|button| {
            button.area.with_edges().contains(at) && button.record.page() == device.picture
        })?;
        controls::page(Head::of(button.record.bytes()).next_page())
    }

    pub(super) fn advance(&mut self, time: Duration, device: &mut Device) {
        if !device.behaviour.reports_hold {
            return;
        }
        let Some(contact) = &mut self.contact else {
            return;
        };
        contact.since_report += time;
        while let Some(rest) = contact.since_report.checked_sub(device.behaviour.report) {
            contact.since_report = rest;
            contact.report(State::Pressed, device);
        }
    }
}

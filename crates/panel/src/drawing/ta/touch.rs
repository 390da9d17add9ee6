//! Touch in TA mode: coordinates, or the key codes of the touch map.

use std::time::Duration;

use dwin_core::layout::{Record, View};
use dwin_core::{Mode, PageId, Point, Rect, Report, Slot};
use dwin_touchbin::TouchMap;
use dwin_touchbin::controls::{self, Area, Head, TaButton};

use crate::drawing::Sheet;
use crate::{Event, Finger, Meaning, Touchable};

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
    fn report(&self, state: State, sheet: &mut Sheet) {
        let low = u16::from(state == State::Pressed);
        let words = match self
            .button
            .as_ref()
            .map(|button| TaButton::of(button.record.bytes()).key())
        {
            _ if !sheet.setup.config.sends_key_codes() => {
                vec![0x72 + low, self.at.x as u16, self.at.y as u16]
            }
            Some(key @ ..0xFF00) => vec![0x78 + low, key],
            _ => return,
        };
        let body: Vec<u8> = words
            .iter()
            .flat_map(|word| word.to_be_bytes())
            .skip(1)
            .collect();
        sheet.out.tell(Event::Uploaded(
            sheet.framing.frame(&body),
            Meaning::Words(dwin_wire::drawing::reply_words(&body)),
        ));
    }
}

impl Touch {
    pub(super) fn new(sheet: &Sheet) -> Self {
        let file = sheet
            .setup
            .config
            .sends_key_codes()
            .then(|| sheet.setup.flash.slot(Slot::TOUCH));
        let map = file.and_then(|file| TouchMap::read(&file, Mode::Ta, &mut Report::default()));
        Touch {
            map: map.map_or(Vec::new(), |map| map.records().into()),
            contact: None,
        }
    }

    pub(super) fn buttons(&self, sheet: &Sheet) -> Vec<Touchable> {
        let on_page = self
            .map
            .iter()
            .filter(|record| record.page() == sheet.picture)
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
    pub(super) fn pressed(&self, sheet: &Sheet) -> Option<(PageId, Rect)> {
        let button = self
            .contact
            .as_ref()?
            .button
            .as_ref()
            .filter(|button| button.record.page() == sheet.picture)?;
        Some((
            controls::page(Head::of(button.record.bytes()).press_page())?,
            button.area,
        ))
    }

    /// Gives the page to change to, if any.
    pub(super) fn follow(&mut self, finger: Finger, sheet: &mut Sheet) -> Option<PageId> {
        let (Finger::Press(at) | Finger::Move(at) | Finger::Release(at)) = finger;
        let screen = sheet.painter.canvas.bounds();
        let at = Point {
            x: at.x.clamp(0, screen.x2 - 1),
            y: at.y.clamp(0, screen.y2 - 1),
        };
        if let Finger::Press(_) = finger {
            let button = self
                .buttons(sheet)
                .into_iter()
                .find(|button| button.area.with_edges().contains(at));
            if sheet.behaviour.beeps && (button.is_some() || !sheet.setup.config.sends_key_codes())
            {
                sheet.out.tell(Event::Beep(sheet.behaviour.beep));
            }
            let contact = self.contact.insert(Contact {
                at,
                button,
                since_report: Duration::ZERO,
            });
            if sheet.behaviour.reports_press {
                contact.report(State::Pressed, sheet);
            }
        }
        self.contact.as_mut()?.at = at;
        let contact = self
            .contact
            .take_if(|_| matches!(finger, Finger::Release(_)))?;
        contact.report(State::Released, sheet);
        let button = contact.button.filter(|button| {
            button.area.with_edges().contains(at) && button.record.page() == sheet.picture
        })?;
        controls::page(Head::of(button.record.bytes()).next_page())
    }

    pub(super) fn advance(&mut self, time: Duration, sheet: &mut Sheet) {
        let Some(contact) = self
            .contact
            .as_mut()
            .filter(|_| sheet.behaviour.reports_hold)
        else {
            return;
        };
        contact.since_report += time;
        while let Some(rest) = contact.since_report.checked_sub(sheet.behaviour.report) {
            contact.since_report = rest;
            contact.report(State::Pressed, sheet);
        }
    }
}

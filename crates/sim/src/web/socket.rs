//! One open page. It is sent what differs from what it has, so a slow one only sees fewer pictures.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use axum::extract::ws::{Message, WebSocket};
use axum::extract::{State, WebSocketUpgrade};
use axum::response::Response;
use dwin_core::{Code, PageId, Result};
use dwin_picture::Picture;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::{Action, MOST_REQUEST_BYTES, Touch, view};
use crate::script::frame_of;
use crate::station::{Shared, Station};

const MOST_PAGES: usize = 32;
const FRAME: Duration = Duration::from_millis(33);
/// The lists beside the screen follow it at every so many frames.
const LISTS: u64 = 4;
const MOST_ENTRIES: usize = 300;
/// A page that takes nothing for this long is dropped. It connects again by itself.
const PATIENCE: Duration = Duration::from_secs(30);

static OPEN: AtomicUsize = AtomicUsize::new(0);

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Command {
    Touch(Touch),
    Set { name: String, value: String },
    Send(String),
    Page(u16),
    Pause(bool),
    Reset,
}

/// What a page has been sent.
#[derive(Default)]
struct Seen {
    picture: Option<Picture>,
    builds: u64,
    logged: u64,
    state: Json,
    controls: Json,
    values: Vec<Option<String>>,
    frames: u64,
    /// Where its finger is down.
    finger: Option<Touch>,
}

fn obey(command: Command, station: &mut Station) -> Result<()> {
    match command {
        Command::Touch(touch) => touch.apply(station),
        Command::Set { name, value } => {
            let assignment = station.model.glossary.term(&name)?.assignment(&value)?;
            station.panel.assign(&assignment);
        }
        Command::Send(hex) => {
            station.receive(None, &frame_of(&hex, &station.panel)?);
        }
        Command::Page(page) => {
            station.panel.show_page(PageId(page));
        }
        Command::Pause(is_paused) => station.is_paused = is_paused,
        Command::Reset => station.panel.reset(),
    }
    station.flush(None);
    Ok(())
}

impl Seen {
    /// The rows that differ: the first of them, the width and the height as 16-bit numbers, then
    /// red, green and blue.
    fn rows(&mut self, picture: &Picture) -> Option<Vec<u8>> {
        let size = picture.size();
        let row = 3 * usize::from(picture.size().width);
        let old = self.picture.as_ref().filter(|old| old.size() == size);
        let differs = |y: &usize| {
            old.is_none_or(|old| old.rgb()[y * row..][..row] != picture.rgb()[y * row..][..row])
        };
        let first = (0..size.height.into()).find(differs)?;
        let last = (0..size.height.into()).rfind(differs)?;
        self.picture = Some(picture.clone());
        Some(
            [
                [first as u16, size.width, size.height]
                    .map(u16::to_be_bytes)
                    .as_flattened(),
                &picture.rgb()[first * row..(last + 1) * row],
            ]
            .concat(),
        )
    }

    fn news(&mut self, station: &mut Station) -> Vec<Message> {
        let mut news = serde_json::Map::new();
        let state = view::state(station);
        if std::mem::replace(&mut self.builds, station.builds) != station.builds {
            news.insert("model".into(), view::model(station));
            self.values = vec![None; station.model.glossary.terms().len()];
            self.controls = Json::Null;
            self.state = Json::Null;
        }
        self.frames += 1;
        if self.frames.is_multiple_of(LISTS) || state != self.state {
            let now = station
                .model
                .glossary
                .terms()
                .iter()
                .map(|term| Some(station.panel.value(term)));
            let changed: Vec<Json> = (0..)
                .zip(now.zip(&mut self.values))
                .filter(|(_, (now, seen))| now != *seen)
                .map(|(index, (now, seen))| {
                    *seen = now;
                    json!([index, seen])
                })
                .collect();
            news.extend((!changed.is_empty()).then(|| ("values".into(), changed.into())));
            for (key, seen, now) in [
                ("controls", &mut self.controls, view::controls(station)),
                ("state", &mut self.state, state),
            ] {
                news.extend(
                    (std::mem::replace(seen, now) != *seen).then(|| (key.into(), seen.clone())),
                );
            }
        }
        let fresh = (station.logged - std::mem::replace(&mut self.logged, station.logged)) as usize;
        if fresh > 0 {
            let entries: Vec<_> = station
                .log
                .iter()
                .skip(station.log.len().saturating_sub(fresh.min(MOST_ENTRIES)))
                .collect();
            news.extend([
                ("skipped".into(), json!(fresh - entries.len())),
                ("log".into(), json!(entries)),
            ]);
        }
        let text = (!news.is_empty()).then(|| Message::text(Json::Object(news).to_string()));
        text.into_iter()
            .chain(self.rows(station.panel.screen()).map(Message::binary))
            .collect()
    }

    fn take(&mut self, text: &str, station: &mut Station) -> Vec<Message> {
        let command = serde_json::from_str(text)
            .map_err(|error| Code::BadValue.error(error.to_string(), "load the page again"));
        if let Ok(Command::Touch(touch)) = command {
            self.finger = matches!(touch.action, Action::Press | Action::Move).then_some(touch);
        }
        let refusal = command.and_then(|command| obey(command, station)).err();
        refusal
            .map(|error| {
                Message::text(
                    json!({ "refusal": format!("{}: {}", error.message, error.help) }).to_string(),
                )
            })
            .into_iter()
            .collect()
    }
}

async fn serve(mut socket: WebSocket, station: Shared) {
    let mut seen = Seen::default();
    let mut frames = tokio::time::interval(FRAME);
    frames.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    if OPEN
        .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |open| {
            (open < MOST_PAGES).then_some(open + 1)
        })
        .is_err()
    {
        return;
    }
    'open: loop {
        let messages = tokio::select! {
            _ = frames.tick() => seen.news(&mut station.lock()),
            received = socket.recv() => match received {
                Some(Ok(Message::Text(text))) => seen.take(&text, &mut station.lock()),
                Some(Ok(_)) => Vec::new(),
                _ => break,
            },
        };
        for message in messages {
            if !matches!(
                tokio::time::timeout(PATIENCE, socket.send(message)).await,
                Ok(Ok(()))
            ) {
                break 'open;
            }
        }
    }
    OPEN.fetch_sub(1, Ordering::Relaxed);
    // A tab that is closed in mid-press must not hold a key down for ever.
    if let Some(touch) = seen.finger {
        Touch {
            action: Action::Release,
            ..touch
        }
        .apply(&mut station.lock());
    }
}

pub(super) async fn open(State(station): State<Shared>, upgrade: WebSocketUpgrade) -> Response {
    upgrade
        .max_message_size(MOST_REQUEST_BYTES)
        .max_frame_size(MOST_REQUEST_BYTES)
        .on_upgrade(|socket| serve(socket, station))
}

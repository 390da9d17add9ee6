//! One open page. It is sent what differs from what it has, so a slow one only sees fewer pictures.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use axum::extract::ws::{Message, WebSocket};
use axum::extract::{State, WebSocketUpgrade};
use axum::response::Response;
use dwin_core::{Code, PageId, Result};
use dwin_panel::Finger;
use dwin_picture::Picture;
use dwin_touchbin::controls::key_code;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::{Action, MOST_REQUEST_BYTES, Touch, view};
use crate::running::{RunningPanel, SharedPanel};
use crate::script::frame_of;
use crate::session::Input;
use crate::typing;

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
    Set {
        name: String,
        value: String,
    },
    Send(String),
    Pin {
        name: String,
        high: bool,
    },
    /// A character, or the name of a key, for the open keyboard.
    Key(String),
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

/// Taps the keys of the open keyboard for a character, or for a key's name.
fn type_key(key: &str, running: &mut RunningPanel) -> Result<()> {
    let panel = running.panel();
    let taps = match key.parse::<char>() {
        Ok(character) => typing::taps_for_character(panel, character),
        Err(_) => key_code(key)
            .ok()
            .and_then(|code| typing::tap_for_code(panel, code))
            .map(|at| vec![at]),
    };
    let Some(taps) = taps else {
        return Err(Code::BadValue.error(
            format!("no key on the screen gives `{key}`"),
            "tap one that it has",
        ));
    };
    for at in taps {
        running.apply(&Input::Touch(Finger::Press(at)));
        running.apply(&Input::Touch(Finger::Release(at)));
    }
    Ok(())
}

fn obey(command: Command, running: &mut RunningPanel) -> Result<()> {
    match command {
        Command::Touch(touch) => touch.apply(running),
        Command::Set { name, value } => {
            let assignment = running.model.glossary.term(&name)?.assignment(&value)?;
            for write in assignment.writes() {
                running.apply(&Input::Set(write));
            }
        }
        Command::Send(hex) => {
            running.receive(None, &frame_of(&hex, running.panel())?);
            running.apply(&Input::Silence);
        }
        Command::Pin { name, high } => {
            let pin = name.parse().map_err(|help: String| {
                Code::BadValue.error(format!("`{name}` is no pin"), help)
            })?;
            running.apply(&Input::Pin(pin, high));
        }
        Command::Key(key) => type_key(&key, running)?,
        Command::Page(page) => running.apply(&Input::Page(PageId(page))),
        Command::Pause(is_paused) => running.is_paused = is_paused,
        Command::Reset => running.apply(&Input::Reset),
    }
    Ok(())
}

/// The keys of the next text message.
type News = serde_json::Map<String, Json>;

fn add_if_changed(key: &str, now: Json, seen: &mut Json, news: &mut News) {
    if now != *seen {
        news.insert(key.into(), now.clone());
        *seen = now;
    }
}

impl Seen {
    /// The rows that differ: the first of them, the width and the height as 16-bit numbers, then
    /// red, green and blue.
    fn rows(&mut self, picture: &Picture) -> Option<Vec<u8>> {
        let size = picture.size();
        let row_bytes = 3 * usize::from(size.width);
        let differs = |y: &u16| {
            let start = usize::from(*y) * row_bytes;
            let row = start..start + row_bytes;
            match &self.picture {
                Some(old) if old.size() == size => old.rgb()[row.clone()] != picture.rgb()[row],
                _ => true,
            }
        };
        let first = (0..size.height).find(differs)?;
        let last = (0..size.height).rfind(differs)?;
        self.picture = Some(picture.clone());

        let mut message = Vec::new();
        for number in [first, size.width, size.height] {
            message.extend(number.to_be_bytes());
        }
        message.extend(
            &picture.rgb()[usize::from(first) * row_bytes..(usize::from(last) + 1) * row_bytes],
        );
        Some(message)
    }

    /// The messages that bring the page up to date.
    fn news(&mut self, running: &mut RunningPanel) -> Vec<Message> {
        let mut news = News::new();
        let state = view::state(running);
        if self.builds != running.builds {
            self.builds = running.builds;
            news.insert("model".into(), view::model(running));
            self.values = vec![None; running.model.glossary.terms().len()];
            self.controls = Json::Null;
            self.state = Json::Null;
        }
        self.frames += 1;
        if self.frames.is_multiple_of(LISTS) || state != self.state {
            self.add_values(running, &mut news);
            add_if_changed(
                "controls",
                view::controls(running),
                &mut self.controls,
                &mut news,
            );
            add_if_changed("state", state, &mut self.state, &mut news);
        }
        self.add_log(running, &mut news);

        let mut messages = Vec::new();
        if !news.is_empty() {
            messages.push(Message::text(Json::Object(news).to_string()));
        }
        if let Some(rows) = self.rows(running.session.panel.screen()) {
            messages.push(Message::binary(rows));
        }
        messages
    }

    /// Adds the variables that have changed, each with its index.
    fn add_values(&mut self, running: &RunningPanel, news: &mut News) {
        let mut changed = Vec::new();
        for (index, term) in running.model.glossary.terms().iter().enumerate() {
            let value = Some(running.panel().value(term));
            if value != self.values[index] {
                changed.push(json!([index, value]));
                self.values[index] = value;
            }
        }
        if !changed.is_empty() {
            news.insert("values".into(), changed.into());
        }
    }

    fn add_log(&mut self, running: &RunningPanel, news: &mut News) {
        let unseen = (running.log.count - self.logged) as usize;
        if unseen == 0 {
            return;
        }
        let entries = running.log.since(self.logged, MOST_ENTRIES);
        self.logged = running.log.count;
        news.insert("skipped".into(), json!(unseen - entries.len()));
        news.insert("log".into(), json!(entries));
    }

    /// Obeys a message from the page. Only a refusal is answered.
    fn take(&mut self, text: &str, running: &mut RunningPanel) -> Vec<Message> {
        let command = serde_json::from_str(text)
            .map_err(|error| Code::BadValue.error(error.to_string(), "load the page again"));
        if let Ok(Command::Touch(touch)) = command {
            self.finger = matches!(touch.action, Action::Press | Action::Move).then_some(touch);
        }
        let Err(error) = command.and_then(|command| obey(command, running)) else {
            return Vec::new();
        };
        let refusal = json!({ "refusal": format!("{}: {}", error.message, error.help) });
        vec![Message::text(refusal.to_string())]
    }
}

async fn serve(mut socket: WebSocket, running: SharedPanel) {
    let mut seen = Seen::default();
    let mut frames = tokio::time::interval(FRAME);
    frames.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    let one_more = |open| (open < MOST_PAGES).then_some(open + 1);
    if OPEN
        .fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more)
        .is_err()
    {
        let message = format!("a page was turned away, since {MOST_PAGES} are open");
        running
            .lock()
            .report(Code::Limit.warning(message, "close one of them"));
        // If this fails, the page has gone already.
        let _ = socket
            .send(Message::text(json!({ "limit": MOST_PAGES }).to_string()))
            .await;
        return;
    }
    'open: loop {
        let messages = tokio::select! {
            _ = frames.tick() => seen.news(&mut running.lock()),
            received = socket.recv() => match received {
                Some(Ok(Message::Text(text))) => seen.take(&text, &mut running.lock()),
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
        .apply(&mut running.lock());
    }
}

pub(super) async fn open(
    State(running): State<SharedPanel>,
    upgrade: WebSocketUpgrade,
) -> Response {
    upgrade
        .max_message_size(MOST_REQUEST_BYTES)
        .max_frame_size(MOST_REQUEST_BYTES)
        .on_upgrade(|socket| serve(socket, running))
}

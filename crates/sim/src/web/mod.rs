//! The web page, the routes for scripts, and who may use them. `socket` keeps a page up to date
//! with a `view`, and `connections` sets the limits.

mod connections;
mod socket;
mod view;

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use dwin_core::Point;
use dwin_panel::Finger;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::running::{RunningPanel, SharedPanel};
use crate::session::Input;

const MOST_REQUEST_BYTES: usize = 16 << 10;
/// A connection is closed if it is idle for this long, or takes this long to send a request.
const PATIENCE: Duration = Duration::from_secs(10);
const POLICY: &str = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'";

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Action {
    #[default]
    Tap,
    Press,
    Move,
    Release,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Touch {
    x: i32,
    y: i32,
    #[serde(default)]
    action: Action,
}

impl Touch {
    fn point(self) -> Point {
        Point {
            x: self.x,
            y: self.y,
        }
    }

    fn apply(self, running: &mut RunningPanel) {
        let at = self.point();
        let fingers: &[Finger] = match self.action {
            Action::Tap => &[Finger::Press(at), Finger::Release(at)],
            Action::Press => &[Finger::Press(at)],
            Action::Move => &[Finger::Move(at)],
            Action::Release => &[Finger::Release(at)],
        };
        for finger in fingers {
            running.apply(&Input::Touch(*finger));
        }
    }
}

/// Another site can reach us by a name of its own that it points here, or by a request from its
/// page.
fn is_ours(headers: &HeaderMap, bound: IpAddr) -> bool {
    let text = |name| {
        headers
            .get(name)
            .map(|value: &HeaderValue| value.to_str().unwrap_or_default())
    };
    let Some(host) = text("host") else {
        return false;
    };
    let name = match host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
    {
        Some((name, _)) => name,
        None => host,
    };
    let is_local = match name
        .trim_start_matches('[')
        .trim_end_matches(']')
        .parse::<IpAddr>()
    {
        Ok(address) => address.is_loopback() || !bound.is_loopback(),
        Err(_) => name.eq_ignore_ascii_case("localhost"),
    };
    is_local
        && text("origin").is_none_or(|origin| {
            origin
                .strip_prefix("http://")
                .is_some_and(|from| from.eq_ignore_ascii_case(host))
        })
}

fn answer(status: StatusCode, json: &Json) -> Response {
    (
        status,
        [(header::CONTENT_TYPE, "application/json")],
        format!("{json}\n"),
    )
        .into_response()
}

fn refusal(status: StatusCode, message: String) -> Response {
    answer(status, &json!({ "error": message }))
}

async fn guard(State(bound): State<IpAddr>, request: Request, next: Next) -> Response {
    let mut response = if is_ours(request.headers(), bound) {
        let too_slow = |_| {
            refusal(
                StatusCode::REQUEST_TIMEOUT,
                "the request did not end".into(),
            )
        };
        tokio::time::timeout(PATIENCE, next.run(request))
            .await
            .unwrap_or_else(too_slow)
    } else {
        refusal(
            StatusCode::FORBIDDEN,
            "the Host or Origin is foreign; use the address that dwin printed".into(),
        )
    };
    let fixed = [
        ("cache-control", "no-store"),
        ("content-security-policy", POLICY),
        ("cross-origin-resource-policy", "same-origin"),
        ("x-content-type-options", "nosniff"),
    ];
    for (name, value) in fixed {
        response
            .headers_mut()
            .insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn screen(State(running): State<SharedPanel>) -> Response {
    let picture = {
        let mut running = running.lock();
        // A replay that ends here then shows the same picture.
        running.record(&Input::Look);
        running.session.panel.screen().clone()
    };
    match tokio::task::spawn_blocking(move || picture.to_png()).await {
        Ok(Ok(png)) => ([(header::CONTENT_TYPE, "image/png")], png).into_response(),
        _ => refusal(
            StatusCode::INTERNAL_SERVER_ERROR,
            "the picture could not be made".into(),
        ),
    }
}

async fn sound(State(running): State<SharedPanel>, Path(clip): Path<u8>) -> Response {
    match running.lock().panel().clip(clip) {
        Some(wav) => ([(header::CONTENT_TYPE, "audio/wav")], wav).into_response(),
        None => refusal(
            StatusCode::NOT_FOUND,
            format!("the set has no sound {clip}"),
        ),
    }
}

async fn state(State(running): State<SharedPanel>) -> Response {
    let mut running = running.lock();
    let mut state = view::state(&mut running);
    state["variables"] = view::variables(&running);
    state["findings"] = json!(running.tally.findings());
    answer(StatusCode::OK, &state)
}

async fn touch(State(running): State<SharedPanel>, body: Bytes) -> Response {
    let touch: Touch = match serde_json::from_slice(&body) {
        Ok(touch) => touch,
        Err(error) => {
            return refusal(
                StatusCode::BAD_REQUEST,
                format!(r#"{error}; send {{"x":10,"y":20,"action":"tap"}}"#),
            );
        }
    };
    let mut running = running.lock();
    let size = running.session.panel.screen().size();
    // A finger can slide off the glass, but not come down beside it.
    let comes_down = matches!(touch.action, Action::Tap | Action::Press);
    if comes_down && !dwin_core::Rect::at(Point::ORIGIN, size).contains(touch.point()) {
        return refusal(
            StatusCode::BAD_REQUEST,
            format!("[{}, {}] is off the {size} screen", touch.x, touch.y),
        );
    }
    touch.apply(&mut running);
    if let (Action::Move, Some(wait)) = (touch.action, running.panel().next_report()) {
        running.advance(wait);
    }
    answer(StatusCode::OK, &view::state(&mut running))
}

pub(crate) fn serve(
    listener: std::net::TcpListener,
    address: SocketAddr,
    running: SharedPanel,
) -> std::io::Result<()> {
    let file = |kind: &'static str, content: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, kind)], content) })
    };
    let routes = Router::new()
        .route(
            "/",
            file("text/html; charset=utf-8", include_str!("page/index.html")),
        )
        .route(
            "/style.css",
            file("text/css", include_str!("page/style.css")),
        )
        .route(
            "/main.js",
            file("text/javascript", include_str!("page/main.js")),
        )
        .route(
            "/screen.js",
            file("text/javascript", include_str!("page/screen.js")),
        )
        .route(
            "/lists.js",
            file("text/javascript", include_str!("page/lists.js")),
        )
        .route("/screen.png", get(screen))
        .route("/sound/{clip}", get(sound))
        .route("/state", get(state))
        .route("/touch", post(touch))
        .route("/socket", get(socket::open))
        .layer(DefaultBodyLimit::max(MOST_REQUEST_BYTES))
        .layer(middleware::from_fn_with_state(address.ip(), guard))
        .with_state(running);
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(2)
        .build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    std::thread::spawn(move || runtime.block_on(connections::serve(listener, routes)));
    Ok(())
}

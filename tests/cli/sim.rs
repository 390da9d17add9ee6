//! `dwin sim`: its routes, its ports and its watcher.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::Value as Json;

use crate::support::*;

/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// A command that keeps running, and is stopped when this is dropped.
pub(crate) struct Sim {
    child: Child,
    lines: Receiver<String>,
    /// The events that have been read so far.
    seen: Vec<Json>,
    pub(crate) http: String,
    pub(crate) tcp: String,
}

pub(crate) fn connect(address: &str) -> TcpStream {
    let stream = TcpStream::connect(address).expect("it listens");
    stream.set_read_timeout(Some(PATIENCE)).expect("a timeout");
    stream
}

/// Sends bytes, and checks what comes back.
#[track_caller]
pub(crate) fn exchange(port: &mut (impl Read + Write), request: &str, answer: &str) {
    let mut bytes = vec![0; hex(answer).len()];
    port.write_all(&hex(request))
        .and_then(|()| port.read_exact(&mut bytes))
        .expect("an answer");
    assert_eq!(bytes, hex(answer));
}

/// The status and the body of an answer. `headers` come before the usual ones, and so replace them.
pub(crate) fn request(address: &str, line: &str, headers: &str, body: &str) -> (u16, Vec<u8>) {
    let mut stream = connect(address);
    let host = if headers.contains("Host:") {
        String::new()
    } else {
        format!("Host: {address}\r\n")
    };
    write!(
        stream,
        "{line} HTTP/1.1\r\n{headers}{host}Content-Length: {}\r\n\r\n{body}",
        body.len()
    )
    .expect("it is sent");
    let mut reader = BufReader::new(stream);
    let head: Vec<String> = reader
        .by_ref()
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty())
        .collect();
    let length = head.iter().find_map(|line| {
        line.to_lowercase()
            .strip_prefix("content-length:")?
            .trim()
            .parse()
            .ok()
    });
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body).expect("a body");
    (head[0][9..12].parse().expect("a status"), body)
}

impl Sim {
    pub(crate) fn spawn(desk: &Desk, line: &str) -> Self {
        let mut command = desk.command(DWIN, line);
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = started(&mut command, std::process::Command::spawn);
        let out = BufReader::new(child.stdout.take().expect("a pipe"));
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            for line in out.lines().map_while(Result::ok) {
                if sender.send(line).is_err() {
                    break;
                }
            }
        });
        Sim {
            child,
            lines,
            seen: Vec::new(),
            http: String::new(),
            tcp: String::new(),
        }
    }

    pub(crate) fn start(desk: &Desk, flags: &str) -> Self {
        let mut sim = Sim::spawn(desk, &format!("sim --json --http 0 {flags}"));
        let ready = sim.next_event();
        let address = ready["http"].as_str().unwrap_or_else(|| panic!("{ready}"));
        sim.http = address
            .trim_start_matches("http://")
            .trim_end_matches('/')
            .into();
        sim.tcp = ready["tcp"].as_str().unwrap_or_default().into();
        sim
    }

    fn next_event(&mut self) -> Json {
        let line = self.lines.recv_timeout(PATIENCE).expect("an event");
        let event: Json = serde_json::from_str(&line).expect("JSON");
        self.seen.push(event.clone());
        event
    }

    /// Waits for the next event of a kind.
    pub(crate) fn event(&mut self, kind: &str) -> Json {
        loop {
            let event = self.next_event();
            if event["event"] == kind {
                return event;
            }
        }
    }

    /// The first event of a kind among those that have been read.
    pub(crate) fn first_event(&self, kind: &str) -> &Json {
        let found = self.seen.iter().find(|event| event["event"] == kind);
        found.unwrap_or_else(|| panic!("there was no `{kind}` event"))
    }

    pub(crate) fn state(&self) -> Json {
        serde_json::from_slice(&request(&self.http, "GET /state", "", "").1).expect("JSON")
    }

    /// The demo with a TCP port, past its logo.
    pub(crate) fn of_demo(desk: &Desk) -> Self {
        let sim = Sim::start(desk.copy(&in_checkout("fixtures/demo"), "."), "--tcp 0");
        exchange(
            &mut connect(&sim.tcp),
            "5A A5 07 82 0084 5A01 0001",
            "5A A5 03 82 4F 4B",
        );
        sim
    }

    pub(crate) fn screen(&self) -> image::RgbImage {
        decoded(&request(&self.http, "GET /screen.png", "", "").1)
    }

    /// Taps the first touch control whose dump has this line.
    pub(crate) fn tap_on(&self, desk: &Desk, line: &str) {
        let dump = desk.ok("touch dump build/DWIN_SET/13.bin").out;
        let area = dump
            .split("[[")
            .find(|control| control.contains(line))
            .and_then(|control| control.split(['[', ']']).nth(3))
            .expect("an area");
        let corner: Vec<&str> = area.split(", ").collect();
        let body = format!(r#"{{"x":{},"y":{},"action":"tap"}}"#, corner[0], corner[1]);
        assert_eq!(request(&self.http, "POST /touch", "", &body).0, 200);
    }
}

impl Sim {
    /// Sends the process a signal.
    #[cfg(unix)]
    pub(crate) fn signal(&self, desk: &Desk, name: &str) {
        desk.tool("kill", &format!("-{name} {}", self.child.id()))
            .exits(0);
    }
}

impl Drop for Sim {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn a_host_on_tcp_is_answered_seen_recorded_and_sent_touches() {
    let desk = Desk::project();
    let mut sim = Sim::start(&desk, "--tcp 127.0.0.1:0 --record host.bin");
    let mut host = connect(&sim.tcp);
    let before = sim.screen();
    exchange(&mut host, "5A A5 05 82 1000 0037", "5A A5 03 82 4F 4B");
    let after = sim.screen();
    assert!(after != before);
    assert!(sim.event("received")["words"] == "room = 55");
    desk.ok("sim --replay host.bin --screenshot replay.png --deny-warnings")
        .prints("1 frame");
    assert_same_picture(&decoded(&desk.read("replay.png")), &after, "the replay");
    sim.tap_on(&desk, "vp = 0x1002");
    exchange(&mut host, "", "5A A5 06 83 1002 01 0000");
    assert_eq!(
        ["page", "width", "height"].map(|key| sim.state()[key].clone()),
        [0, 320, 240]
    );
    desk.write("hex.txt", "5A A5 03")
        .fails("sim --replay hex.txt", "wrong-format");
    desk.run(&format!("sim --http {}", sim.http))
        .exits(2)
        .says("port 0");
}

#[test]
fn other_sites_and_bad_requests_are_refused_and_a_stalled_host_blocks_nobody() {
    let desk = Desk::project();
    let sim = Sim::start(&desk, "--tcp 0");
    let tap = r#"{"x":1,"y":1}"#;
    let upgrade = "Connection: Upgrade\r\n\
                   Upgrade: websocket\r\n\
                   Sec-WebSocket-Version: 13\r\n\
                   Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n";
    for (line, headers, body, status) in [
        ("POST /touch", "Origin: http://example.org\r\n", tap, 403),
        ("POST /touch", "Origin: http://127.0.0.1:1\r\n", tap, 403),
        ("GET /state", "Host: localhost.example.org\r\n", "", 403),
        (
            "GET /socket",
            &format!("{upgrade}Origin: null\r\n"),
            "",
            403,
        ),
        ("GET /socket", upgrade, "", 101),
        ("GET /../dwin.toml", "", "", 404),
        ("POST /touch", "", r#"{"x":320,"y":1}"#, 400),
        ("POST /touch", "", r#"{"x":1,"y":1,"action":"poke"}"#, 400),
        ("POST /touch", "", &" ".repeat(17_000), 413),
    ] {
        assert_eq!(
            request(&sim.http, line, headers, body).0,
            status,
            "{line} {headers}"
        );
    }
    let mut stalled = connect(&sim.tcp);
    stalled
        .write_all(&hex("5A A5 04 83 1000 7D").repeat(80_000))
        .unwrap();
    exchange(
        &mut connect(&sim.tcp),
        "5A A5 04 83 1000 01",
        "5A A5 06 83 1000 01 00D7",
    );
    assert_eq!(sim.state()["page"], 0);
}

#[test]
fn a_save_reloads_and_keeps_page_values_and_hosts_and_a_faulty_one_changes_nothing() {
    let desk = Desk::project();
    let mut sim = Sim::start(&desk, "--tcp 0");
    let mut host = connect(&sim.tcp);
    exchange(
        &mut host,
        "5A A5 05 82 1001 0037 5A A5 07 82 0084 5A01 0001",
        &"5A A5 03 82 4F 4B".repeat(2),
    );
    let save = |name: &str, old: &str, new: &str| {
        desk.write(".saving", desk.text(name).replace(old, new));
        std::fs::rename(desk.path(".saving"), desk.path(name)).unwrap();
    };
    save("pages/01_settings.svg", "#101826", "#ff0000");
    while sim.screen()[(1, 200)].0[0] < 200 {
        sim.event("reloaded");
    }
    save("vars.toml", "0x1001", "0x1100");
    while desk.text("build/dwin_ids.h").contains("0x1001") || sim.state()["builds"] == 2 {
        sim.event("reloaded");
    }
    save("display.toml", "int_digits", "int_digit");
    assert!(
        sim.event("diagnostic")["words"]
            .as_str()
            .unwrap()
            .contains("int_digit")
    );
    sim.event("rejected");
    exchange(
        &mut host,
        "5A A5 04 83 1100 01 5A A5 04 83 0014 01",
        "5A A5 06 83 1100 01 0037 5A A5 06 83 0014 01 0001",
    );
}

#[test]
fn a_missing_file_of_any_kind_is_waited_for() {
    let desk = Desk::project();
    let mut sim = Sim::start(&desk, "");
    let link = "<image href='../art/logo.tga' width='320' height='240'/></svg>";
    desk.replace("pages/00_home.svg", "</svg>", link);
    sim.event("rejected");

    // The folder arrives whole, so the file itself makes no event.
    let red = image::RgbImage::from_pixel(32, 24, image::Rgb([255, 0, 0]));
    desk.write(".saving/logo.tga", saved(red, image::ImageFormat::Tga));
    std::fs::rename(desk.path(".saving"), desk.path("art")).unwrap();
    sim.event("reloaded");
    assert_color(&sim.screen(), [1, 200], [255, 0, 0]);
}

#[test]
#[cfg(unix)]
fn a_pty_can_be_opened_again_replaces_only_its_own_stale_link_and_goes_on_sigterm() {
    let desk = Desk::project();
    desk.write("mine", "text")
        .fails("sim --http 0 --pty mine", "would-overwrite");
    Sim::start(&desk, "--pty port");
    let mut sim = Sim::start(&desk, "--pty port");
    desk.fails("sim --http 0 --pty port", "would-overwrite");
    desk.ok("panel write 0x2000=0x0D0A --port port");
    desk.ok("panel read 0x2000 --port port").prints("3338");

    // A second panel on the host's end takes the first one's upload for a broken request.
    let mut second = Sim::start(&desk, "--port port");
    desk.run("panel info --port port")
        .exits(2)
        .says("another program is using it");
    sim.tap_on(&desk, "vp = 0x1002");
    assert_eq!(
        second.event("received")["hex"],
        "5A A5 06 83 10 02 01 00 00"
    );

    desk.tool("kill", &sim.child.id().to_string()).exits(0);
    assert!(sim.child.wait().unwrap().success());
    assert!(desk.path("port").symlink_metadata().is_err());
    assert!(desk.text("mine") == "text");
}

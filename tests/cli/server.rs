//! The ports of `dwin sim` and its watcher, under rough use.

use std::io::{Read, Write};

use crate::sim::{Sim, connect, exchange, request};
use crate::support::*;

const READ: &str = "5A A5 04 83 1000 01";
const ANSWER: &str = "5A A5 06 83 1000 01 00D7";

/// Reads until the other end closes, and gives what came.
fn until_closed(mut stream: std::net::TcpStream) -> String {
    let mut bytes = Vec::new();
    if let Err(error) = stream.read_to_end(&mut bytes) {
        let is_timeout = matches!(
            error.kind(),
            std::io::ErrorKind::WouldBlock | std::io::ErrorKind::TimedOut
        );
        assert!(!is_timeout, "the connection stays open");
    }
    String::from_utf8_lossy(&bytes).into()
}

#[test]
fn a_web_request_to_the_serial_port_is_closed_before_any_byte_is_obeyed() {
    let desk = Desk::project();
    let sim = Sim::start(&desk, "--tcp 0");
    for start in [&b"POST / HTTP/1.1\r\n\r\n"[..], b"\x16\x03\x01"] {
        let mut stream = connect(&sim.tcp);
        stream.write_all(&start[..1]).unwrap();
        stream
            .write_all(&[&start[1..], &hex("5AA5 05 82 1000 0037")].concat())
            .unwrap();
        assert_eq!(until_closed(stream), "");
    }
    // A firmware may well print a greeting before its first frame.
    exchange(
        &mut connect(&sim.tcp),
        &format!("504F574552 {READ}"),
        ANSWER,
    );
}

#[test]
fn idle_and_oversized_requests_end() {
    let desk = Desk::project();
    let sim = Sim::start(&desk, "");
    let half_body = format!(
        "POST /touch HTTP/1.1\r\nHost: {}\r\nContent-Length: 9\r\n\r\n{{",
        sim.http
    );
    let large_head = format!(
        "GET /state HTTP/1.1\r\nHost: {}\r\nX: {}\r\n\r\n",
        sim.http,
        "x".repeat(40_000)
    );
    let streams = ["", "GET /state HTTP/1.1\r\nHo", &half_body, &large_head].map(|text| {
        let mut stream = connect(&sim.http);
        // The server may close before it has all of a large request.
        let _ = stream.write_all(text.as_bytes());
        stream
    });
    assert_eq!(request(&sim.http, "GET /state", "", "").0, 200);
    for stream in streams {
        assert!(!until_closed(stream).contains("200 OK"));
    }
}

#[test]
fn the_33rd_host_and_the_33rd_page_are_turned_away_with_a_word() {
    let desk = Desk::project();
    let mut sim = Sim::start(&desk, "--tcp 0");
    let mut hosts: Vec<_> = (0..40).map(|_| connect(&sim.tcp)).collect();
    for surplus in hosts.split_off(32) {
        assert_eq!(until_closed(surplus), "");
    }
    for host in &mut hosts {
        exchange(host, READ, ANSWER);
    }
    assert_eq!(sim.event("diagnostic")["diagnostic"]["code"], "limit");
    desk.run(&format!("panel info --port tcp://{}", sim.tcp))
        .exits(2)
        .says("limit of 32 hosts");

    let upgrade = format!(
        "GET /socket HTTP/1.1\r\n\
         Host: {}\r\n\
         Connection: Upgrade\r\n\
         Upgrade: websocket\r\n\
         Sec-WebSocket-Version: 13\r\n\
         Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\
         \r\n",
        sim.http
    );
    let mut pages = Vec::new();
    for _ in 0..33 {
        let mut page = connect(&sim.http);
        page.write_all(upgrade.as_bytes()).unwrap();
        pages.push(page);
    }
    assert!(
        sim.event("diagnostic")["words"]
            .as_str()
            .unwrap()
            .contains("a page was turned away")
    );
}

/// Waits until the first page is red.
fn until_red(sim: &mut Sim) {
    while sim.screen()[(1, 200)].0[0] < 200 {
        sim.event("reloaded");
    }
}

#[test]
#[cfg(unix)]
fn a_project_that_is_deleted_and_made_again_reloads() {
    let desk = Desk::new();
    let original = Desk::project();
    let from = original.path("").to_string_lossy().into_owned();
    desk.copy(&from, "project");
    let mut sim = Sim::start(&desk, "project");
    desk.remove("project");
    sim.event("rejected");
    original.replace("pages/00_home.svg", "#101826", "#ff0000");
    desk.copy(&from, "project");
    until_red(&mut sim);
}

#[test]
#[cfg(unix)]
fn the_target_of_a_linked_page_is_watched() {
    let desk = Desk::project();
    let outside = Desk::new();
    outside.write("home.svg", desk.text("pages/00_home.svg"));
    desk.remove("pages/00_home.svg");
    std::os::unix::fs::symlink(outside.path("home.svg"), desk.path("pages/00_home.svg")).unwrap();
    let mut sim = Sim::start(&desk, "");
    outside.replace("home.svg", "#101826", "#ff0000");
    until_red(&mut sim);
}

#[test]
fn sources_under_the_tests_folder_are_watched() {
    let desk = Desk::project();
    desk.copy("pages", "tests/art").replace(
        "dwin.toml",
        "source = \"pages\"",
        "source = \"tests/art\"",
    );
    let mut sim = Sim::start(&desk, "");
    desk.replace("tests/art/00_home.svg", "#101826", "#ff0000");
    until_red(&mut sim);
}

#[cfg(target_os = "linux")]
mod pty {
    use rustix::termios::{self, OptionalActions};

    use super::*;

    fn open(desk: &Desk) -> std::io::Result<std::fs::File> {
        let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY;
        Ok(rustix::fs::open(desk.path("port"), flags, rustix::fs::Mode::empty())?.into())
    }

    #[test]
    fn a_host_at_another_rate_is_warned_of_and_one_that_sets_none_is_not() {
        let desk = Desk::project();
        let mut sim = Sim::start(&desk, "--pty port");
        let mut port = open(&desk).unwrap();
        exchange(&mut port, READ, ANSWER);
        assert_eq!(sim.state()["findings"], serde_json::json!([]));
        let mut settings = termios::tcgetattr(&port).unwrap();
        settings.set_speed(9600).unwrap();
        termios::tcsetattr(&port, OptionalActions::Now, &settings).unwrap();
        exchange(&mut port, READ, ANSWER);
        let words = sim.event("diagnostic")["words"].to_string();
        assert!(
            words.contains("9600 baud") && words.contains("115200"),
            "{words}"
        );
    }

    #[test]
    fn the_device_is_usable_after_a_host_has_left_it_exclusive() {
        let desk = Desk::project();
        let _sim = Sim::start(&desk, "--pty port");
        let mut port = open(&desk).unwrap();
        termios::ioctl_tiocexcl(&port).unwrap();
        exchange(&mut port, READ, ANSWER);
        drop(port);
        // Each try leaves the device alone for as long as a command takes.
        let is_usable = (0..200).any(|_| {
            desk.ok("panel ports");
            open(&desk).is_ok()
        });
        assert!(is_usable);
    }

    #[test]
    fn a_second_simulator_does_not_take_a_link_whose_device_looks_newer() {
        let desk = Desk::project();
        let _sim = Sim::start(&desk, "--pty port");
        desk.tool("touch", "-h -d 2020-01-01 port").exits(0);
        desk.fails("sim --http 0 --pty port", "would-overwrite");
    }

    #[test]
    fn a_device_follows_the_panels_rate() {
        let desk = Desk::project();
        let cable = Sim::start(&desk, "--pty port");
        let mut panel = Sim::start(&desk, "--port port");
        desk.replace("dwin.toml", "115200", "57600");
        while !panel.event("host")["words"]
            .to_string()
            .contains("57600 baud")
        {}
        drop(cable);
    }
}

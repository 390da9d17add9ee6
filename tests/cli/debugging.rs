//! `dwin sim` as a debugger: whom it blames, what it keeps, and what it replays.

use std::io::Write;

use serde_json::json;

use crate::sim::{Sim, connect, exchange, request};
use crate::support::*;

const ACK: &str = "5A A5 03 82 4F 4B";

/// The frame for a command and its data, in hex.
fn frame(body: &str) -> String {
    format!("5AA5 {:02X} {body}", hex(body).len())
}

fn tell(host: &mut std::net::TcpStream, bodies: &[&str]) {
    for body in bodies {
        let command = &body[..2];
        exchange(host, &frame(body), &format!("5A A5 03 {command} 4F 4B"));
    }
}

#[test]
fn one_bug_gives_one_finding_with_a_count_and_hides_no_other() {
    let desk = Desk::project();
    let mut sim = Sim::start(&desk, "--tcp 0");
    let mut host = connect(&sim.tcp);
    for value in (0..=255).filter(|value| *value != 0x5A) {
        exchange(&mut host, &format!("5AA5 04 82 2000 01{value:02X}"), ACK);
    }
    host.write_all(&hex("5AA5 09 82 1001 0001")).unwrap();
    let first = "1 byte follows the write to 0x2000; is its length 05?";
    assert_eq!(sim.event("diagnostic")["words"], first);
    assert!(
        sim.event("diagnostic")["words"]
            .as_str()
            .unwrap()
            .contains("paused for over 100 ms")
    );
    let findings = sim.state()["findings"].clone();
    assert_eq!(findings[0]["count"], 255);
    assert_eq!(findings.as_array().unwrap().len(), 2);
}

#[test]
fn with_the_limit_off_a_host_may_pause_for_as_long_as_it_likes() {
    let desk = Desk::project();
    let sim = Sim::start(&desk, "--tcp 0 --max-pause off");
    let mut host = connect(&sim.tcp);
    exchange(
        &mut host,
        &format!("{} 5AA5 05 82 10", frame("82 2000 0001")),
        ACK,
    );
    // The second panel answers a frame behind a broken one only after its own limit.
    let strict = Sim::start(&desk, "--tcp 0 --max-pause 300");
    let mut other = connect(&strict.tcp);
    exchange(
        &mut other,
        &format!("5AA5 20 82 {}", frame("83 1000 01")),
        "5AA5 06 83 1000 01 00D7",
    );

    exchange(&mut host, "00 0037", ACK);
    assert_eq!(sim.state()["variables"]["room"], 55);
    assert_eq!(sim.state()["findings"], json!([]));
}

#[test]
#[cfg(unix)]
fn a_delay_of_the_simulator_is_no_pause_of_the_host() {
    let desk = Desk::project();
    let sim = Sim::start(&desk, "--tcp 0 --max-pause 1500");
    let clock = Sim::start(&desk, "--tcp 0 --max-pause 1700");
    let mut host = connect(&sim.tcp);
    exchange(
        &mut host,
        &format!("{} 5AA5 05 82", frame("82 2000 0001")),
        ACK,
    );
    sim.signal(&desk, "STOP");
    host.write_all(&hex("1000 0037")).unwrap();
    // The second panel answers a frame behind a broken one only after its own, longer limit.
    exchange(
        &mut connect(&clock.tcp),
        &format!("5AA5 20 82 {}", frame("82 2000 0001")),
        ACK,
    );
    sim.signal(&desk, "CONT");
    exchange(&mut host, "", ACK);
    assert_eq!(sim.state()["variables"]["room"], 55);
    assert_eq!(sim.state()["findings"], json!([]));
}

#[test]
fn a_save_keeps_all_that_a_host_has_stored_or_set() {
    let desk = Desk::project();
    let mut sim = Sim::start(&desk, "--tcp 0");
    let mut host = connect(&sim.tcp);
    tell(
        &mut host,
        &[
            "82 2000 1234 5678",
            "82 0008 A5 000010 2000 0002",
            "82 0080 5A00 0000",
            "82 00B0 5AA5 0000 0002 0000",
            "82 1000 00D7",
            "80 01 20 99",
            "82 00AA 5A02 0190 2000 0000 0000 0000",
            "82 000C 5A80 001C",
        ],
    );
    desk.replace("vars.toml", "215", "100");
    sim.event("reloaded");

    let ask = |line: &str| desk.ok(&format!("panel {line} --port tcp://{}", sim.tcp));
    ask("info")
        .prints("crc          true")
        .prints("auto_upload  false");
    ask("send 82 0008 5A 000010 3000 0002");
    ask("send 82 00AA 5A01 32 000000 3002 0002 0000");
    ask("read 0x3001 0x3002 room").prints("= 22136\n0x3002 = 4660\nroom = 215");
    ask("send 81 01 20 01").prints("01 20 01 99");
    let heater = sim.state()["variables"]["heater"].clone();
    sim.tap_on(&desk, "vp = 0x1002");
    assert_eq!(sim.state()["variables"]["heater"], heater);
}

#[test]
fn the_database_outlasts_a_reset_and_with_a_file_a_restart() {
    let desk = Desk::project();
    let read = ["82 0008 5A 000010 3000 0002"];
    for is_first in [true, false] {
        let sim = Sim::start(&desk, "--tcp 0 --database kept.bin");
        let mut host = connect(&sim.tcp);
        if is_first {
            tell(
                &mut host,
                &[
                    "82 2000 1234 5678",
                    "82 0008 A5 000010 2000 0002",
                    "82 0004 55AA 5AA5",
                ],
            );
        }
        tell(&mut host, &read);
        exchange(
            &mut host,
            &frame("83 3000 02"),
            &frame("83 3000 02 1234 5678"),
        );
    }
    desk.fails("sim --http 0 --database dwin.toml", "wrong-format");
}

#[test]
fn a_replay_has_the_findings_and_the_screen_of_the_live_run() {
    let desk = Desk::project();
    let mut sim = Sim::start(&desk, "--tcp 0 --record run.txt --record-raw host.bin");
    let mut host = connect(&sim.tcp);
    tell(&mut host, &["82 1000 3039"]);
    let finding = sim.event("diagnostic")["diagnostic"]["message"].clone();
    tell(&mut host, &["82 1000 00D7"]);
    sim.tap_on(&desk, "next_page = 1");
    assert!(
        sim.event("touch")["words"]
            .as_str()
            .unwrap()
            .contains("to page settings")
    );
    let live = sim.screen();

    let text = desk.text("run.txt").replace('\n', "\r\n");
    desk.write("saved.txt", format!("\u{FEFF}{text}"));
    for recording in ["run.txt", "saved.txt"] {
        let replay = desk.json(&format!("sim --replay {recording} --screenshot replay.png"));
        assert_eq!(replay["diagnostics"][0]["message"], finding);
        assert_same_picture(&decoded(&desk.read("replay.png")), &live, "the replay");
    }
    assert_eq!(
        desk.read("host.bin"),
        hex(&[frame("82 1000 3039"), frame("82 1000 00D7")].concat())
    );
    desk.run("sim --replay host.bin --deny-warnings")
        .exits(1)
        .says("number-too-long");

    for (text, code) in [
        ("2\n", "wrong-format"),
        ("1\n0.1 dance\n", "damaged"),
        ("1\n90000 look\n", "limit"),
    ] {
        desk.write("bad.txt", format!("dwin recording {text}"))
            .fails("sim --replay bad.txt", code);
    }
}

#[test]
fn the_state_names_an_open_keyboard_and_the_variables_that_no_host_has_written() {
    let desk = Desk::project();
    let sim = Sim::start(&desk, "--tcp 0");
    let is_unwritten = |name: &str| {
        sim.state()["unwritten"]
            .as_array()
            .unwrap()
            .contains(&json!(name))
    };
    assert!(is_unwritten("room"));
    tell(&mut connect(&sim.tcp), &["82 1000 00D7"]);
    assert!(!is_unwritten("room"));
    assert_eq!(sim.state()["dialog"], json!(null));

    let demo = Desk::new();
    let sim = Sim::of_demo(&demo);
    for tap in [r#"{"x":690,"y":420}"#, r#"{"x":600,"y":230}"#] {
        assert_eq!(request(&sim.http, "POST /touch", "", tap).0, 200);
    }
    let dialog = sim.state()["dialog"].clone();
    assert_eq!(
        [&dialog["kind"], &dialog["variable"]],
        ["keyboard", "hours"]
    );
}

#[test]
fn a_second_library_of_pages_is_compared_with_the_first_and_imported_as_pages() {
    let desk = Desk::project();
    desk.write("german/0.png", png(page(320, 240, 1)));
    desk.append(
        "dwin.toml",
        "\n[icons.german]\nsource = 'german'\nid = 41\n",
    );
    desk.ok("build")
        .says("note[missing-page]")
        .says("lacks these pages of library 32: 1");
    desk.append(
        "touch.toml",
        "\n[[page.home]]\nkind = 'return_key'\narea = [0, 0, 9, 9]\nvp = 0x00DF\nvalue = 41\n",
    );
    desk.ok("build").says("warning[missing-page]");
    desk.ok("import build/DWIN_SET -o imported");
    assert_eq!(desk.names("imported/pages_41"), ["0.jpg"]);
}

//! `dwin panel`.

use std::io::{Read, Write};
use std::net::TcpListener;

use crate::sim::Sim;
use crate::support::*;

#[test]
fn the_small_commands_use_the_projects_names() {
    let desk = Desk::project();
    desk.append(
        "vars.toml",
        "[var.label]\n\
         vp = 0x2000\n\
         type = 'text'\n\
         length = 8\n\
         [var.low]\n\
         vp = 0x2100\n\
         type = 'low_byte'\n",
    );
    desk.replace("dwin.toml", "[config]", "[config]\nuart_crc = true");
    let sim = Sim::start(&desk, "--tcp 0");
    let panel = |line: &str| desk.run(&format!("panel {line} --port tcp://{}", sim.tcp));
    panel("info")
        .exits(0)
        .prints("family       dgus")
        .prints("crc          true")
        .prints("320x240");
    panel("write target=-5 label=Hi 0x2100=7 0x3000=0x1234").exits(0);
    panel("read target label low 0x3000")
        .exits(0)
        .prints("target = -5\nlabel = \"Hi\"\nlow = 7\n0x3000 = 4660\n");
    panel("page settings").exits(0).prints("1 settings");
    panel("page 9").exits(1).says("error[missing-page]");
    panel("send 83 000F 01")
        .exits(0)
        .prints("5A A5 08 83 00 0F 01 63 22 E5 D5");
    panel("send 82 00FC 55AA 5AAA").exits(1).says("--force");
    panel("brightness 40").exits(0);
    panel("clock 2026-12-24T18:00:00").exits(0);
    panel("clock").exits(0).prints("2026-12-24T18:0");
    panel("write 0xE000=99").exits(0);
    panel("selftest")
        .exits(0)
        .prints("00E0: CRC-16/MODBUS")
        .prints("acknowledged: yes");
    panel("read 0xE000").exits(0).prints("= 99");
    assert_eq!(sim.state()["backlight"], 40);
    let mut monitor = Sim::spawn(
        &desk,
        &format!("panel monitor --json --port tcp://{}", sim.tcp),
    );
    monitor.event("ready");
    sim.tap_on(&desk, "increase = false");
    assert_eq!(monitor.event("uploaded")["words"], "target = 100");
    panel("reset").exits(0);
    assert_eq!(sim.state()["page"], 0);
    desk.ok("panel ports");
}

#[test]
fn upload_refuses_another_panel_lists_what_stays_and_remembers_what_went() {
    let desk = Desk::project();
    // The initial values then take four blocks.
    desk.write(
        "vars.toml",
        format!("size = 131072\n{}", desk.text("vars.toml")),
    );
    desk.ok("init other --platform t5l1 --size 480x272");
    let sim = Sim::start(&desk, "other --tcp 0");
    let upload = format!("panel upload --port tcp://{}", sim.tcp);
    desk.fails(&upload, "other-panel")
        .says("480x272")
        .says("--force");
    desk.ok(&format!("{upload} --dry-run"))
        .prints("Would send 8 blocks")
        .prints("Not by cable: T5LCFG.CFG");
    assert_eq!(desk.json(&format!("{upload} --force"))["sent"], 8);
    assert_eq!(sim.state()["variables"]["room"], 215);
    assert_eq!(
        ["", "--all"].map(|flag| desk.json(&format!("{upload} --dry-run {flag}"))["sent"].clone()),
        [0, 8]
    );
}

#[test]
fn silence_an_echo_and_an_inverted_line_each_have_their_diagnosis() {
    type Answer = fn(&[u8]) -> Vec<u8>;
    let cases: [(Answer, &str); 3] = [
        (|_| Vec::new(), "only silence"),
        (<[u8]>::to_vec, "only an echo"),
        (|_| hex("A9 CB F9 FB 7F 65 33"), "look inverted"),
    ];
    std::thread::scope(|scope| {
        for (answer, said) in cases {
            let listener = TcpListener::bind("127.0.0.1:0").unwrap();
            let line = format!(
                "panel write 0x1000=1 --port tcp://{}",
                listener.local_addr().unwrap()
            );
            scope.spawn(move || {
                Desk::new().fails(&line, "no-answer").says(said);
            });
            scope.spawn(move || {
                let mut stream = listener.accept().unwrap().0;
                let mut buffer = [0; 99];
                while let Ok(length @ 1..) = stream.read(&mut buffer) {
                    assert!(
                        !buffer[..length].contains(&0x82),
                        "a write before the CRC setting is known"
                    );
                    stream.write_all(&answer(&buffer[..length])).unwrap();
                }
            });
        }
    });
    Desk::new()
        .run("panel info --port absent")
        .exits(2)
        .says("dwin panel ports");
}

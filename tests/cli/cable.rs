//! `dwin panel`, and uploads over a model of a line.

use std::io::{Read, Write};
use std::net::TcpListener;

use dwin_core::{Code, Report, Slot};
use dwin_link::upload::{Options, Proof, Record};
use dwin_panel::{Panel, Setup};
use dwin_sdlayout::Checked;

use crate::driver::build;
use crate::line::{Cable, Quirks};
use crate::sim::Sim;
use crate::support::*;

/// A project with eight blocks: one of file 13, one of 14, four of 22, and one each of pages and
/// icons.
fn small(config: &str) -> (Desk, Checked) {
    let desk = Desk::project();
    desk.replace("dwin.toml", "[config]", &format!("[config]\n{config}"));
    desk.write(
        "vars.toml",
        format!("size = 131072\n{}", desk.text("vars.toml")),
    );
    let checked = build(&desk.path("")).checked;
    (desk, checked)
}

/// Checks that a panel has the flash and the screen that a card would have given it.
#[track_caller]
pub(crate) fn assert_loaded(panel: &mut Panel, checked: &Checked) {
    let mut carded = Panel::new(Setup::of(checked, &mut Report::default()));
    for slot in (0..checked.map.slots()).map(Slot) {
        assert!(
            panel.flash().slot(slot) == carded.flash().slot(slot),
            "slot {slot}"
        );
    }
    panel.reset();
    assert!(panel.screen().rgb() == carded.screen().rgb());
}

#[test]
fn a_set_arrives_whatever_the_panel_and_the_line_do() {
    let none = Quirks::default();
    for (_, checked) in ["uart_crc = false", "uart_crc = true"].map(small) {
        for quirks in [
            none,
            Quirks {
                has_no_acks: true,
                baud: Some(9600),
                ..none
            },
            Quirks {
                echoes: true,
                sends_touches: true,
                ..none
            },
            Quirks {
                loses: Some(20),
                ..none
            },
            Quirks {
                has_no_acks: true,
                echoes: true,
                sends_touches: true,
                loses: Some(30),
                ..none
            },
        ] {
            let mut cable = Cable::new(&checked, quirks);
            let outcomes = cable
                .upload(&checked, &mut Record::default(), Options::default())
                .unwrap_or_else(|report| panic!("{quirks:?}: {report:?}"));
            assert!(outcomes.iter().all(|(is_sent, _)| *is_sent), "{quirks:?}");
            assert!(cable.resets == 1, "{quirks:?}");
            assert_loaded(&mut cable.panel, &checked);
        }
    }
}

#[test]
fn without_a_usable_crc_low_slots_are_not_called_verified_and_a_block_that_stays_wrong_is_an_error()
{
    let (_, checked) = small("");
    let odd = Quirks {
        has_odd_crc: true,
        ..Quirks::default()
    };
    let mut options = Options::default();
    options.is_descending = true;
    let mut cable = Cable::new(&checked, odd);
    let proofs: Vec<Proof> = cable
        .upload(&checked, &mut Record::default(), options)
        .unwrap()
        .into_iter()
        .map(|(_, proof)| proof)
        .collect();
    assert_eq!(
        &proofs[..3],
        &[Proof::Buffer, Proof::Buffer, Proof::ReadBack][..]
    );
    assert!(cable.written.is_sorted_by(|a, b| a > b));
    for quirks in [
        Quirks {
            dead_block: Some(14 * 8),
            ..Quirks::default()
        },
        Quirks {
            dead_block: Some(22 * 8 + 1),
            ..odd
        },
    ] {
        let mut cable = Cable::new(&checked, quirks);
        let report = cable
            .upload(&checked, &mut Record::default(), Options::default())
            .unwrap_err();
        assert!(
            report
                .iter()
                .any(|finding| finding.message.contains("still wrong")),
            "{report:?}"
        );
        assert!(cable.resets == 0, "{report:?}");
    }
}

#[test]
fn only_what_changed_is_sent_unless_the_panel_is_another() {
    let (desk, checked) = small("");
    desk.replace("display.toml", "int_digits = 2", "int_digits = 3");
    let changed = build(&desk.path("")).checked;
    for quirks in [
        Quirks::default(),
        Quirks {
            has_odd_crc: true,
            ..Quirks::default()
        },
    ] {
        let mut cable = Cable::new(&checked, quirks);
        let mut other = Cable::new(&checked, quirks);
        let mut record = Record::default();
        cable
            .upload(&checked, &mut record, Options::default())
            .unwrap();
        cable
            .upload(&changed, &mut record, Options::default())
            .unwrap();
        assert_eq!(cable.written, [14 * 8]);
        other
            .upload(&changed, &mut record, Options::default())
            .unwrap();
        assert_loaded(&mut other.panel, &changed);
    }
}

#[test]
fn wherever_the_line_is_cut_nothing_restarts_and_a_second_run_completes() {
    let (desk, old) = small("");
    desk.replace("pages/00_home.svg", "Thermostat", "Another");
    desk.replace("vars.toml", "215", "190");
    let new = build(&desk.path("")).checked;
    for (seed, cut) in (0..).zip((0..40).map(|step| 3 + step * 37 % 290)) {
        let quirks = Quirks {
            has_odd_crc: seed % 2 == 1,
            has_no_acks: seed % 3 == 1,
            ..Quirks::default()
        };
        let mut cable = Cable::new(&old, quirks);
        let mut record = Record::default();
        cable.upload(&old, &mut record, Options::default()).unwrap();
        cable.quirks.cut = Some(cable.frames + cut);
        let report = cable
            .upload(&new, &mut record, Options::default())
            .unwrap_err();
        assert!(report.has(Code::UploadFailed), "{cut}: {report:?}");
        assert!(cable.resets == 1, "{cut}: {report:?}");
        // The user may as well go back to the old set, whose blocks the record must no longer vouch
        // for.
        let wanted = if seed % 4 < 2 { &new } else { &old };
        cable.quirks.cut = None;
        cable
            .upload(wanted, &mut record, Options::default())
            .unwrap_or_else(|report| panic!("{cut}: {report:?}"));
        assert_loaded(&mut cable.panel, wanted);
    }
}

#[test]
fn ta_and_t5uic1_sets_arrive_even_with_a_tail_in_their_data() {
    for (flags, extra) in [
        ("--platform t5uic1 --size 480x272", "12.ICO"),
        ("--platform t5l1 --mode ta --size 320x240", "24.bin"),
    ] {
        let desk = Desk::new();
        desk.ok(&format!("init . {flags}"));
        desk.write(
            "dwin.toml",
            desk.text("dwin.toml")
                .replace("kind = \"ascii\"", "kind = \"ascii\"\nmax_width = 8"),
        );
        desk.ok("ico build icons/switch -o 12.ICO");
        desk.write(
            extra,
            [desk.read("12.ICO"), hex("CC33C33C 00").repeat(99)].concat(),
        )
        .append("dwin.toml", &format!("[card]\ncopy = ['{extra}']"));
        let checked = build(&desk.path("")).checked;
        let mut cable = Cable::new(
            &checked,
            Quirks {
                echoes: true,
                loses: Some(50),
                ..Quirks::default()
            },
        );
        cable
            .upload(&checked, &mut Record::default(), Options::default())
            .unwrap_or_else(|report| panic!("{flags}: {report:?}"));
        assert_loaded(&mut cable.panel, &checked);
    }
}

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
    let (desk, _) = small("");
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

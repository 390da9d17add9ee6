//! `dwin panel`.

use std::io::{Read, Write};
use std::net::TcpListener;

use crate::sim::{Sim, connect, exchange};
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
    panel("send 82 00FB 0000 55AA 5AAA")
        .exits(1)
        .says("--force");
    panel("write 0x00FC=0x55AA 0x00FD=0x5AAA")
        .exits(1)
        .says("--force");
    panel("write 0x00FD=0x5AAA").exits(0);
    panel("write 0x00FC=0x55AA").exits(1).says("--force");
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
    exchange(
        &mut connect(&sim.tcp),
        "5A A5 04 83 1000 01",
        "5A A5 06 83 1000 01 00D7",
    );
    assert_eq!(
        ["", "--all"].map(|flag| desk.json(&format!("{upload} --dry-run {flag}"))["sent"].clone()),
        [0, 8]
    );
    assert_eq!(desk.json("panel upload --dry-run")["sent"], 8);
    desk.run("panel upload").exits(2).says("--port");
}

#[test]
fn a_small_flash_and_a_denied_warning_each_stop_the_upload_before_it_writes() {
    let desk = Desk::project();
    desk.copy(".", "small")
        .replace("small/dwin.toml", "[config]", "flash = '8MiB'\n[config]");
    for (flags, code, said) in [
        (
            "small --fault small-flash",
            "past-flash",
            "flash = \"8MiB\"",
        ),
        ("--fault no-checksum", "not-verified", "13.bin, 14.bin"),
    ] {
        let sim = Sim::start(&desk, &format!("{flags} --tcp 0 --record-raw host.bin"));
        desk.run(&format!(
            "panel upload --deny-warnings --port tcp://{}",
            sim.tcp
        ))
        .exits(1)
        .says(code)
        .says(said);
        let stop_drawing = hex("82 00FC");
        assert!(
            !desk
                .read("host.bin")
                .windows(3)
                .any(|bytes| bytes == stop_drawing)
        );
    }
    desk.run("sim --fault wet").exits(2).says("small-flash");
}

#[test]
fn reset_is_refused_after_an_unfinished_upload_unless_it_is_forced() {
    let desk = Desk::project();
    let sim = Sim::start(&desk, "--tcp 0 --fault worn-byte=0x800100");
    let port = format!("--port tcp://{}", sim.tcp);
    desk.fails(&format!("panel upload {port}"), "upload-failed")
        .says("Keep the power on");
    desk.fails(&format!("panel reset {port}"), "destructive")
        .says("--force");
    // Another computer has no record of the upload, and learns of it from the panel.
    Desk::new().fails(&format!("panel reset {port}"), "destructive");
    desk.ok(&format!("panel reset --force {port}"));
    desk.ok(&format!("panel reset {port}"))
        .prints("has restarted");
}

#[test]
fn a_corrupted_byte_is_mended_and_the_next_upload_patches_one_page() {
    let desk = Desk::project();
    desk.replace("dwin.toml", "[pages]", "[pages]\nquality = 12");
    for page in 2..8 {
        desk.write(&format!("pages/{page}.png"), png(noise(320, 240, page)));
    }
    let sim = Sim::start(&desk, "--tcp 0 --fault corrupt-byte=30000");
    // The upload is made from a copy, so that the virtual panel does not load the edit by itself.
    desk.copy(".", "copy");
    let upload = format!("panel upload --from copy --port tcp://{}", sim.tcp);
    desk.ok(&upload);

    desk.replace("copy/pages/00_home.svg", "#101826", "#ff0000");
    let foretold = desk.json(&format!("{upload} --dry-run"))["sent"].clone();
    assert!(foretold.as_u64().unwrap() <= 2);
    assert_eq!(desk.json(&upload)["sent"], foretold);
    assert_color(&sim.screen(), [1, 200], [255, 0, 0]);
}

#[test]
fn watch_uploads_each_save_that_builds_and_returns_to_the_page() {
    let desk = Desk::project();
    desk.copy(".", "panel");
    let sim = Sim::start(&desk, "panel --tcp 0");
    let port = format!("--port tcp://{}", sim.tcp);
    desk.ok(&format!("panel page settings {port}"));
    let mut watch = Sim::spawn(&desk, &format!("panel upload --watch --json {port}"));
    assert_eq!(watch.event("sent")["ok"], true);

    desk.replace("display.toml", "int_digits", "int_digit");
    assert_eq!(watch.event("rejected")["ok"], false);
    desk.replace("pages/01_settings.svg", "#101826", "#ff0000");
    desk.replace("display.toml", "int_digit ", "int_digits ");
    while watch.event("sent")["sent"] == 0 {}
    while sim.state()["page"] != 1 {
        watch.event("sent");
    }
    assert_color(&sim.screen(), [1, 200], [255, 0, 0]);
}

/// Runs a command against a stand-in on a loopback port, which answers each piece that it gets.
fn against<T>(
    answer: impl Fn(&[u8]) -> Vec<u8> + Send + 'static,
    run: impl FnOnce(&str) -> T,
) -> T {
    let listener = TcpListener::bind("127.0.0.1:0").expect("a port");
    let port = format!(
        "--port tcp://{}",
        listener.local_addr().expect("an address")
    );
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let mut buffer = [0; 999];
            while let Ok(length @ 1..) = stream.read(&mut buffer) {
                if stream.write_all(&answer(&buffer[..length])).is_err() {
                    break;
                }
            }
        }
    });
    run(&port)
}

#[test]
fn a_panel_that_only_talks_is_called_that_and_can_be_listened_to() {
    let desk = Desk::new();
    against(
        |_| hex("5A A5 06 83 2000 01 0007"),
        |port| {
            desk.fails(&format!("panel info {port}"), "no-answer")
                .says("a DGUS II panel is sending frames")
                .says("panel's RX")
                .says("UART")
                .says("the kernel or a program");
            let mut monitor = Sim::spawn(&desk, &format!("panel monitor --json {port}"));
            assert_eq!(monitor.event("uploaded")["words"], "0x2000 = 7");
        },
    );
}

/// Answers a handshake with this data, and nothing else.
fn greeter(data: &'static str) -> impl Fn(&[u8]) -> Vec<u8> {
    move |request| {
        if request.ends_with(&hex("AA 00 CC33C33C")) {
            return hex(&format!("AA 00 {data} CC33C33C"));
        }
        Vec::new()
    }
}

#[test]
fn the_handshake_in_the_ta_guide_gives_a_version_and_no_page() {
    let desk = Desk::new();
    against(greeter("27 4F4B5F56362E30 27 68 68 66 00"), |port| {
        let info = desk.json(&format!("panel info {port}"));
        assert_eq!(info["version"], "OK_V6.0");
        assert!(info.get("page").is_none());
        desk.ok(&format!("panel page 0 {port}"));
    });
    against(greeter("4F4B5F56312E35 00 00 50 0001"), |port| {
        assert_eq!(desk.json(&format!("panel info {port}"))["page"], 1);
    });
}

#[test]
fn a_clone_that_lacks_the_memory_commands_is_told_that_nothing_was_written() {
    let desk = Desk::new();
    desk.ok("init . --platform t5uic1 --size 480x272");
    let wrong_ram = |request: &[u8]| {
        if request.windows(3).any(|bytes| bytes == hex("AA 32 5A")) {
            return hex(&format!("AA 32 5A 0000 F0 {} CC33C33C", "00".repeat(240)));
        }
        greeter("4F4B")(request)
    };
    against(wrong_ram, |port| {
        let run = desk.fails(&format!("panel upload {port}"), "other-panel");
        assert!(
            !run.says("nothing was written to flash")
                .err
                .contains("Keep the power on")
        );
    });
}

#[test]
#[cfg(unix)]
fn every_command_starts_at_the_rate_of_the_project_or_the_set_and_sets_clocal() {
    let desk = Desk::project();
    desk.replace("dwin.toml", "115200", "4800");
    let _sim = Sim::start(&desk, "--pty port");
    assert_eq!(desk.json("panel info --port port")["baud"], 4800);
    assert_eq!(
        desk.json("panel info --port port --from build/DWIN_SET")["baud"],
        4800
    );
    if cfg!(target_os = "linux") {
        desk.tool("stty", "-F port -clocal").exits(0);
        desk.ok("panel brightness --port port");
        desk.tool("stty", "-F port -a").prints(" clocal");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn silence_names_another_program_that_has_the_port_open() {
    let desk = Desk::project();
    let _sim = Sim::start(&desk, "--pty port");
    // After this write the panel answers nothing, and this test is the other program.
    desk.ok("panel send 82 00FC 55AA 5AAA --force --port port");
    let _reader = std::fs::File::open(desk.path("port")).unwrap();
    desk.fails(
        "panel info --port port --baud 115200 --crc off",
        "no-answer",
    )
    .says("another program is using the port")
    .says(&format!("process {}", std::process::id()));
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

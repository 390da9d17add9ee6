//! `dwin test`.

use crate::support::*;

#[test]
fn the_scripts_of_the_starters_and_the_fixtures_pass() {
    for flags in [
        "t5l1 --size 800x480",
        "t5f0 --size 480x480",
        "t5l0 --mode ta",
        "t5uic1",
    ] {
        let desk = Desk::new();
        desk.ok(&format!("init . --platform {flags}"));
        desk.replace("tests/start.toml", "# expect_screen", "expect_screen");
        desk.ok("test --bless --deny-warnings")
            .prints("1 passed, 0 failed");
        let warm = decoded(&desk.read("tests/start.png"))
            .pixels()
            .filter(|pixel| pixel.0[0] > 240 && pixel.0[2] < 100)
            .count();
        assert!(warm > 100, "{flags} shows no value");
    }
    for fixture in ["demo", "kinds", "proof"] {
        Desk::new()
            .copy(&in_checkout(&format!("fixtures/{fixture}")), ".")
            .ok("test")
            .prints("1 passed, 0 failed");
    }
}

#[test]
fn screenshots_are_blessed_compared_and_leave_a_difference() {
    let desk = Desk::project();
    desk.write("t/a.toml", "[[step]]\nexpect_screen = 'a.png'")
        .fails("test t", "test-failed")
        .says("--bless");
    desk.ok("test t --bless");
    assert_eq!(desk.names("t"), ["a.png", "a.toml"]);
    desk.replace("vars.toml", "215", "216");
    desk.fails("test t", "test-failed").says("pixels");
    assert_eq!(
        desk.names("t"),
        ["a.actual.png", "a.diff.png", "a.png", "a.toml"]
    );
    assert!(
        decoded(&desk.read("t/a.diff.png"))
            .pixels()
            .any(|pixel| pixel.0 == [255, 0, 255])
    );
}

#[test]
fn a_script_that_fails_or_cannot_be_read_fails_the_command() {
    let desk = Desk::project();
    for (step, code) in [
        ("expect_page = 'settings'", "test-failed"),
        ("expect_pgae = 1", "unknown-key"),
    ] {
        desk.write("a.toml", format!("[[step]]\n{step}"));
        desk.fails("test a.toml", code)
            .says("a.toml:2")
            .prints("FAILED");
    }
    desk.write("a.toml", "[[step]]\nwait = 1\n[[step]]\nwait = 1");
    desk.ok("test a.toml").prints("2 of 2 steps");
    desk.write("a.toml", "[[step]]\nset = { room = 1000 }")
        .ok("test a.toml")
        .says("warning[number-too-long]");
    desk.run("test a.toml --deny-warnings").exits(1);
    desk.remove("tests");
    desk.fails("test", "no-sources");
}

#[test]
fn a_script_presses_and_releases_hears_sounds_and_cycles_the_power() {
    let desk = Desk::new();
    desk.ok("init . --platform t5l1 --size 320x240");
    desk.write("sounds/1_click.wav", wav(8000, 0..300));
    desk.append("dwin.toml", "[sounds]\nsource = 'sounds'\n");
    desk.replace(
        "touch.toml",
        "next_page = \"settings\"",
        "next_page = \"settings\"\nsound = \"click\"",
    );
    let steps = "step = [
        { press = '#settings', expect_page = 'home', expect_sound = 'click' },
        { release = true, expect_page = 'settings', expect_sound = [] },
        { set = { target = 12.5, heater = 'off' }, expect = { target = 12.5, heater = 'off' } },
        { power_cycle = true, expect_page = 'home', expect = { target = 22, heater = 'on' } },
    ]";
    desk.write("tests/start.toml", steps)
        .ok("test --deny-warnings");

    for (old, new, message) in [
        (
            "expect_sound = 'click'",
            "expect_sound = 'buzzer'",
            "expected the buzzer, but found the sound click",
        ),
        ("'#settings'", "'#setings'", "did you mean `settings`?"),
        (
            "release = true",
            "tap = '#switch'",
            "a finger is down already",
        ),
        ("press =", "hold =", "expected page home"),
    ] {
        desk.write("tests/start.toml", steps.replace(old, new))
            .run("test")
            .exits(1)
            .says(message);
    }
}

#[test]
fn a_rename_follows_the_keys_of_a_drawn_project() {
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/demo"), ".");
    for names in ["keypad pad", "home main", "target goal"] {
        desk.ok(&format!("rename {names}"));
    }
    assert!(desk.text("touch.toml").contains("keyboard = \"pad\""));
    desk.ok("test --deny-warnings");
}

#[test]
fn an_expectation_waits_for_the_host_and_the_results_go_to_junit() {
    let desk = Desk::project();
    desk.write("tests/start.toml", "step = [{ expect = { room = 7 } }]");
    let port = if cfg!(windows) {
        "%DWIN_PORT%"
    } else {
        "$DWIN_PORT"
    };
    let host = format!("\"{DWIN}\" panel write room=7 --baud 115200 --port {port}");
    Run::of(
        desk.command(DWIN, "test --timeout 120 --junit a.xml --host")
            .arg(host),
    )
    .exits(0);
    assert!(desk.text("a.xml").contains("tests=\"1\" failures=\"0\""));

    desk.fails("test --junit a.xml", "test-failed");
    assert!(desk.text("a.xml").contains("step 1: expected room = 7"));
    desk.append("vars.toml", "oops");
    desk.fails("test --junit a.xml", "toml-syntax");
    assert!(desk.text("a.xml").contains("name=\"build\""));
}

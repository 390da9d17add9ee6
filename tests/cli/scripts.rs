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
fn a_failure_points_at_its_step_and_gives_both_sides() {
    let desk = Desk::project();
    for (steps, code, said) in [
        (
            "expect_page = 'settings'",
            "test-failed",
            "expected page settings, but found page home",
        ),
        (
            "expect = { room = 1 }",
            "test-failed",
            "expected room = 1, but found room = 215",
        ),
        (
            "tap = { variable = 'heater' }\nexpect_frames = []",
            "test-failed",
            "found 5A A5 06 83 10 02 01 00 00 (heater = 0)",
        ),
        (
            "page = 1\n[[step]]\ntap = { variable = 'target' }",
            "test-failed",
            "pick one with `nth`",
        ),
        ("tap = [320, 0]", "test-failed", "off the 320x240 screen"),
        ("type = '1'", "test-failed", "no keyboard"),
        ("set = { rom = 1 }", "unknown-name", "`room`"),
        (
            "tap = [1, 1]\nwait = 5",
            "bad-value",
            "both `tap` and `wait`",
        ),
        ("expect_pgae = 1", "unknown-key", "expect_page"),
    ] {
        desk.write("a.toml", format!("[[step]]\nwait = 1\n[[step]]\n{steps}"))
            .fails("test a.toml", code)
            .says(said)
            .says("a.toml:")
            .prints("FAILED");
    }
    desk.write("a.toml", "[[step]]\nset = { room = 1000 }")
        .ok("test a.toml")
        .says("warning[number-too-long]");
    desk.run("test a.toml --deny-warnings").exits(1);
    desk.remove("tests");
    desk.fails("test", "no-sources");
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
fn drags_and_capitals_are_played_as_a_finger_would() {
    let steps = [
        "tap = { page = 'touch' }",
        "drag = [10, 120]\nto = [90, 120]\nexpect = { 0x5200 = 94 }",
        "tap = [450, 40]",
        "type = 'Hi 5'\nkey = 'confirm'\nexpect = { 0x5A00 = 'Hi 5' }",
        "drag = [690, 120]\nto = [500, 120]\nexpect_page = 'display'",
    ];
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/kinds"), ".").write(
        "a.toml",
        steps.map(|step| format!("[[step]]\n{step}\n")).concat(),
    );
    desk.ok("test a.toml").prints("5 of 5 steps");
}

//! Test scripts.

use dwin_core::Report;
use dwin_panel::Glossary;
use dwin_sim::Model;
use dwin_sim::script::{self, Outcome, Screenshots};
use dwin_testing::{Desk, Findings, build, in_checkout};

fn model_of(project: &std::path::Path) -> Model {
    let build = build(project);
    let glossary = Glossary::new(
        build.checked.contents.controls(),
        &build.names,
        &build.variables,
    );
    Model::new(
        &build.checked,
        glossary,
        build.inputs,
        &mut Report::default(),
    )
}

fn run(model: &Model, toml: &str) -> (Outcome, Findings) {
    let desk = Desk::new();
    desk.write("a.toml", toml);
    let mut report = Report::default();
    let outcome = script::run(
        &desk.path("a.toml"),
        model,
        Screenshots::Compare,
        &mut report,
    );
    (outcome, Findings::of(&report))
}

#[test]
fn a_failure_points_at_its_step_and_gives_both_sides() {
    let model = model_of(&Desk::small_project().path(""));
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
        let (_, findings) = run(&model, &format!("[[step]]\nwait = 1\n[[step]]\n{steps}"));
        findings.has_error(code).says(said).says("a.toml:");
    }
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
    let toml = steps.map(|step| format!("[[step]]\n{step}\n")).concat();
    let (outcome, findings) = run(&model_of(in_checkout("fixtures/kinds").as_ref()), &toml);
    findings.has_no_error();
    assert_eq!(outcome.steps, 5);
    assert_eq!(outcome.passed, 5);
}

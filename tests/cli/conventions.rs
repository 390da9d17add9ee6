//! What holds for every command: exit codes, streams, flags and outputs.

use std::process::Stdio;

use crate::support::*;

#[test]
fn exit_codes_tell_wrong_input_from_wrong_usage_and_unreadable_files() {
    let desk = Desk::new();
    desk.write("32.icl", "no library")
        .run("icl list 32.icl")
        .exits(1);
    desk.run("icl list 33.icl")
        .exits(2)
        .says("error[io]")
        .says("33.icl");
    desk.run("icl list").exits(2);
    desk.run("cfg new -o a.cfg --platform t5f0 --mode ta")
        .exits(2)
        .says("no TA mode");
    desk.run("cfg new -o a.cfg --platform t5l3")
        .exits(2)
        .says("did you mean");
}

#[test]
fn json_is_one_object_with_the_diagnostics_even_on_failure() {
    let desk = Desk::new();
    let json = desk
        .write("a.toml", "\n  buad = 1")
        .json("cfg build a.toml -o a.cfg --platform t5l1");
    let expected = serde_json::json!({
        "ok": false,
        "diagnostics": [
            {
                "severity": "error",
                "code": "unknown-key",
                "message": "unknown key `buad`",
                "help": "did you mean `baud`?",
                "file": "a.toml",
                "line": 2,
                "column": 3,
            },
        ],
    });
    assert_eq!(json, expected);
}

#[test]
fn quiet_says_nothing_and_denied_warnings_write_nothing() {
    let desk = Desk::new();
    let run = desk.ok("cfg new -o a.cfg --quiet");
    assert_eq!(&*run.out, "");
    assert_eq!(&*run.err, "");
    desk.run("cfg new -o b.cfg --set brightness=0 --deny-warnings")
        .exits(1);
    assert_eq!(desk.names(""), ["a.cfg"]);
}

#[test]
fn colour_is_only_for_terminals() {
    let desk = Desk::set();
    let has_colour = |name, value| {
        Run::of(
            desk.command(DWIN, "check nothing")
                .env_remove("NO_COLOR")
                .env(name, value),
        )
        .err
        .contains('\x1B')
    };
    assert_eq!(
        [
            has_colour("TERM", "xterm"),
            has_colour("CLICOLOR_FORCE", "1")
        ],
        [false, true]
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = Desk::new().command(DWIN, "schema display");
    let mut child = started(
        command
            .current_dir(in_checkout(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped()),
        std::process::Command::spawn,
    );
    child.stdout.take();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert!(output.stderr.is_empty());
}

#[test]
fn an_input_is_never_overwritten() {
    let desk = Desk::set();
    desk.write("a.toml", "");
    let before = desk.tree(".");
    for line in [
        "icl build art -o art/0.png",
        "cfg dump set/T5LCFG.CFG -o set/T5LCFG.CFG",
        "touch build a.toml -o ./a.toml",
        "sd image --from set -o set/32.icl",
        "crc build set -o set/32.icl",
    ] {
        desk.fails(line, "would-overwrite");
    }
    assert_eq!(desk.tree("."), before);
}

#[test]
fn every_command_has_an_example_a_man_page_and_completions() {
    let desk = Desk::new();
    desk.ok("man -o man");
    let pages = desk.names("man");
    assert!(pages.contains(&"dwin-sd-stage.1".into()));
    for page in pages {
        desk.ok(&format!(
            "{} --help",
            page["dwin".len()..page.len() - 2].replace('-', " ")
        ))
        .prints("Example:\n  dwin ");
    }
    desk.ok("completions zsh").prints("t5uic1");
}

#[test]
fn only_one_package_has_a_binary_as_installing_from_git_needs() {
    let mut binaries = Vec::new();
    for manifest in ["Cargo.toml", "tests/fuzz/Cargo.toml"] {
        let line = format!(
            "metadata --no-deps --offline --format-version 1 --manifest-path '{}'",
            in_checkout(manifest)
        );
        let output = Desk::new().tool(env!("CARGO"), &line).exits(0).out;
        let metadata: serde_json::Value = serde_json::from_str(&output).unwrap();
        let targets = metadata["packages"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|package| package["targets"].as_array().unwrap());
        binaries.extend(
            targets
                .filter(|target| target["kind"][0] == "bin")
                .map(|target| target["name"].clone()),
        );
    }
    assert_eq!(binaries, ["dwin"]);
}

//! What was written against a release keeps working.
//!
//! Each `fixtures/release-*` folder records one release, and is never edited.

use std::collections::BTreeSet;
use std::io::Write;

use dwin_core::Code;
use serde_json::Value as Json;

use crate::sim::{Sim, connect, request};
use crate::support::*;

/// The record of one release.
#[derive(Clone, Copy)]
struct Release {
    commit: &'static str,
    /// The CRC-32 of the names and contents of all its files.
    checksum: u32,
}

const FIRST: Release = Release {
    commit: "6f9b6b5",
    checksum: 0x25BD_38BF,
};
/// The first release that has `sim`, `test` and `panel`.
const SECOND: Release = Release {
    commit: "e39f696",
    checksum: 0x51C4_7469,
};
const RELEASES: [Release; 2] = [FIRST, SECOND];

impl Release {
    fn folder(self) -> String {
        in_checkout(&format!("fixtures/release-{}", self.commit))
    }

    /// The lines of one of its tables, each split at its tabs.
    fn rows(self, table: &str) -> Vec<Vec<String>> {
        let text = Desk::new().text(&format!("{}/{table}", self.folder()));
        let mut rows = Vec::new();
        for line in text.lines() {
            rows.push(line.split('\t').map(String::from).collect());
        }
        assert!(!rows.is_empty(), "{table}");
        rows
    }

    /// A fresh folder that has its project in the folder `name`.
    fn desk(self, name: &str) -> Desk {
        let desk = Desk::new();
        desk.copy(&format!("{}/project", self.folder()), name);
        desk
    }
}

/// Adds every key that leads to a value, with the value's type, as `.flash.files[].bytes:number`.
fn add_shapes(json: &Json, path: &str, found: &mut BTreeSet<String>) {
    let kind = match json {
        Json::Object(keys) => {
            for (key, value) in keys {
                add_shapes(value, &format!("{path}.{key}"), found);
            }
            return;
        }
        Json::Array(items) => {
            for item in items {
                add_shapes(item, &format!("{path}[]"), found);
            }
            return;
        }
        Json::Null => "null",
        Json::Bool(_) => "boolean",
        Json::Number(_) => "number",
        Json::String(_) => "string",
    };
    found.insert(format!("{path}:{kind}"));
}

/// Checks that the JSON still has each of the recorded keys, with a value of the same type.
#[track_caller]
fn assert_shapes(json: &Json, recorded: &str, subject: &str) {
    let mut found = BTreeSet::new();
    add_shapes(json, "", &mut found);
    // A key may have spaces in it, but each shape starts with a dot.
    for shape in recorded.replace(" .", "\n.").lines() {
        assert!(found.contains(shape), "`{subject}` has lost {shape}");
    }
}

/// Runs a recorded command. Its row holds the arguments, the exit code and the JSON keys.
#[track_caller]
fn assert_same_result(desk: &Desk, arguments: &str, row: &[String]) {
    let exit_code = row[1].parse().expect("an exit code");
    let run = desk.run(&format!("{arguments} --json")).exits(exit_code);
    assert_shapes(
        &serde_json::from_str(&run.out).expect("JSON"),
        &row[2],
        arguments,
    );
}

/// Adds every key and every word that a schema allows, at any depth.
fn add_vocabulary(schema: &Json, found: &mut BTreeSet<String>) {
    if let Some(keys) = schema["properties"].as_object() {
        found.extend(keys.keys().cloned());
    }
    let choices = schema["enum"].as_array().into_iter().flatten();
    for word in choices.chain([&schema["const"]]).filter_map(Json::as_str) {
        found.insert(format!("={word}"));
    }
    let inner: Vec<&Json> = match schema {
        Json::Object(keys) => keys.values().collect(),
        Json::Array(items) => items.iter().collect(),
        _ => Vec::new(),
    };
    for schema in inner {
        add_vocabulary(schema, found);
    }
}

#[test]
fn the_record_of_each_release_is_unedited() {
    for release in RELEASES {
        let mut all = crc32fast::Hasher::new();
        for (name, bytes) in Desk::new().tree(&release.folder()) {
            if !name.contains("build/") {
                all.update(name.as_bytes());
                all.update(&bytes);
            }
        }
        assert_eq!(
            all.finalize(),
            release.checksum,
            "fix the program, not the record"
        );
    }
}

#[test]
fn every_command_flag_and_choice_is_still_there() {
    let desk = Desk::new();
    let is_separator = |character: char| character.is_whitespace() || ",[]".contains(character);
    for release in RELEASES {
        for row in release.rows("commands.tsv") {
            let help = desk.ok(&format!("{} --help", row[0])).out;
            let offered: BTreeSet<&str> = help.split(is_separator).collect();
            for word in row[1].split(' ') {
                assert!(offered.contains(word), "`dwin {}` has lost {word}", row[0]);
            }
        }
    }
}

#[test]
fn every_diagnostic_code_is_still_there_with_its_number() {
    for release in RELEASES {
        for (number, row) in release.rows("codes.tsv").iter().enumerate() {
            assert_eq!(Code::ALL[number].name(), row[0]);
            assert_eq!(Code::ALL[number] as usize, number);
        }
    }
}

#[test]
fn every_toml_key_and_word_is_still_there() {
    let desk = Desk::new();
    for release in RELEASES {
        for row in release.rows("keys.tsv") {
            let mut known = BTreeSet::new();
            add_vocabulary(
                &desk.json(&format!("schema {}", row[0]))["schema"],
                &mut known,
            );
            for word in row[1].split(' ') {
                assert!(known.contains(word), "{} has lost {word}", row[0]);
            }
        }
    }
}

/// The commands include `dwin test` on the recorded script, and the replay of a recording.
#[test]
fn a_script_gets_the_same_exit_codes_and_json_keys() {
    for release in RELEASES {
        let desk = release.desk("project");
        desk.mkdir("card");
        for row in release.rows("script.tsv") {
            assert_same_result(&desk, &row[0], &row);
        }
    }
}

#[test]
fn the_project_builds_without_a_warning_to_the_same_files_controls_and_ids() {
    for release in RELEASES {
        let desk = release.desk(".");
        desk.ok("build --deny-warnings");
        let built = desk.tree("build/DWIN_SET");
        let recorded = release.rows("built.tsv");
        assert!(
            built.keys().eq(recorded.iter().map(|row| &row[0])),
            "{:?}",
            built.keys()
        );
        for row in &recorded {
            // Pictures and glyphs may get better, so only their files' names are recorded.
            if let [name, checksum] = row.as_slice() {
                assert_eq!(
                    &format!("{:08x}", crc32fast::hash(&built[name])),
                    checksum,
                    "{name}"
                );
            }
        }
        let headers = desk.text("build/dwin_ids.h") + &desk.text("build/dwin_ids.rs");
        for row in release.rows("ids.tsv") {
            assert!(headers.lines().any(|line| line == row[0]), "{}", row[0]);
        }
    }
}

#[test]
fn the_panel_commands_get_the_same_exit_codes_and_json_keys() {
    let desk = SECOND.desk(".");
    let sim = Sim::start(&desk, "--tcp 0");
    let port = format!("tcp://{}", sim.tcp);
    for row in SECOND.rows("panel.tsv") {
        assert_same_result(&desk, &row[0].replace("PORT", &port), &row);
    }
}

#[test]
fn the_routes_of_the_simulator_give_the_same_statuses_and_json_keys() {
    let desk = SECOND.desk(".");
    let sim = Sim::start(&desk, "");
    for row in SECOND.rows("routes.tsv") {
        let (status, body) = request(&sim.http, &row[0], "", &row[1]);
        assert_eq!(status.to_string(), row[2], "{row:?}");
        if row[3] == "png" {
            assert_eq!(decoded(&body).dimensions(), (320, 240));
        } else {
            assert_shapes(&serde_json::from_slice(&body).unwrap(), &row[3], &row[0]);
        }
    }
}

#[test]
fn the_simulator_and_the_monitor_print_the_same_events() {
    let desk = SECOND.desk(".");
    let mut sim = Sim::start(&desk, "--tcp 0");
    let mut monitor = Sim::spawn(
        &desk,
        &format!("panel monitor --json --port tcp://{}", sim.tcp),
    );
    monitor.event("ready");
    request(&sim.http, "POST /touch", "", r#"{"x":210,"y":10}"#);
    monitor.event("uploaded");

    let mut host = connect(&sim.tcp);
    let show_a_missing_page = hex("5A A5 07 82 0084 5A01 0009");
    let reset = hex("5A A5 07 82 0004 55AA 5AA5");
    host.write_all(&[desk.read("host.bin"), show_a_missing_page, reset].concat())
        .unwrap();
    sim.event("reset");
    desk.append("vars.toml", "# saved\n");
    sim.event("reloaded");
    desk.append("vars.toml", "broken\n");
    sim.event("rejected");

    for row in SECOND.rows("events.tsv") {
        let command = if row[0] == "sim" { &sim } else { &monitor };
        assert_shapes(command.first_event(&row[1]), &row[2], &row[1]);
    }
}

//! What was written against a release keeps working. Each `fixtures/release-*` folder records one, and is never edited.

use std::collections::BTreeSet;

use dwin_core::Code;
use serde_json::Value as Json;

use crate::support::*;

const RELEASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/release-6f9b6b5");

/// The lines of a record, each split at its tabs.
fn rows(name: &str) -> Vec<Vec<String>> {
    let text = Desk::new().text(&format!("{RELEASE}/{name}"));
    let rows: Vec<Vec<String>> =
        text.lines().map(|line| line.split('\t').map(Into::into).collect()).collect();
    assert!(!rows.is_empty(), "{name}");
    rows
}

/// Every key that leads to a value, with the value's type, as `.flash.files[].bytes:number`.
fn shapes(json: &Json, path: &str, found: &mut BTreeSet<String>) {
    let kind = match json {
        Json::Object(keys) => {
            return keys.iter().for_each(|(key, value)| shapes(value, &format!("{path}.{key}"), found));
        }
        Json::Array(items) => return items.iter().for_each(|item| shapes(item, &format!("{path}[]"), found)),
        Json::Null => "null",
        Json::Bool(_) => "boolean",
        Json::Number(_) => "number",
        Json::String(_) => "string",
    };
    found.insert(format!("{path}:{kind}"));
}

/// Every key and every word that a schema allows, at any depth.
fn vocabulary(schema: &Json, found: &mut BTreeSet<String>) {
    found.extend(schema["properties"].as_object().into_iter().flat_map(|keys| keys.keys().cloned()));
    let words = schema["enum"].as_array().into_iter().flatten().chain([&schema["const"]]);
    found.extend(words.filter_map(Json::as_str).map(|word| format!("={word}")));
    let inner = schema.as_object().into_iter().flat_map(|keys| keys.values());
    inner.chain(schema.as_array().into_iter().flatten()).for_each(|inner| vocabulary(inner, found));
}

#[test]
fn the_record_of_the_release_is_unedited() {
    let files = Desk::new().tree(RELEASE).into_iter().filter(|(name, _)| !name.contains("build/"));
    let all: Vec<u8> = files.flat_map(|(name, bytes)| [name.into_bytes(), bytes].concat()).collect();
    assert_eq!(crc32fast::hash(&all), 0x25BD_38BF, "mend the program, not the record");
}

#[test]
fn every_command_flag_and_choice_is_still_there() {
    let desk = Desk::new();
    for row in rows("commands.tsv") {
        let help = desk.ok(&format!("{} --help", row[0])).out;
        let offered: BTreeSet<&str> = help.split(|c: char| c.is_whitespace() || ",[]".contains(c)).collect();
        for word in row[1].split(' ') {
            assert!(offered.contains(word), "`dwin {}` has lost {word}", row[0]);
        }
    }
}

#[test]
fn every_diagnostic_code_is_still_there_with_its_number() {
    for (number, row) in rows("codes.tsv").iter().enumerate() {
        assert_eq!((Code::ALL[number].name(), Code::ALL[number] as usize), (&*row[0], number));
    }
}

#[test]
fn every_toml_key_and_word_is_still_there() {
    let desk = Desk::new();
    for row in rows("keys.tsv") {
        let mut known = BTreeSet::new();
        vocabulary(&desk.json(&format!("schema {}", row[0]))["schema"], &mut known);
        assert_eq!(row[1].split(' ').find(|word| !known.contains(*word)), None, "{}", row[0]);
    }
}

#[test]
fn a_script_gets_the_same_exit_codes_and_json_keys() {
    let desk = Desk::new();
    desk.copy(&format!("{RELEASE}/project"), "project").mkdir("card");
    for row in rows("script.tsv") {
        let run = desk.run(&format!("{} --json", row[0])).exits(row[1].parse().unwrap());
        let mut found = BTreeSet::new();
        shapes(&serde_json::from_str(&run.out).unwrap(), "", &mut found);
        assert_eq!(row[2].split(' ').find(|shape| !found.contains(*shape)), None, "{}", row[0]);
    }
}

#[test]
fn the_project_builds_without_a_warning_to_the_same_files_controls_and_ids() {
    let desk = Desk::new();
    desk.copy(&format!("{RELEASE}/project"), ".").ok("build --deny-warnings");
    let (built, recorded) = (desk.tree("build/DWIN_SET"), rows("built.tsv"));
    assert!(built.keys().eq(recorded.iter().map(|row| &row[0])), "{:?}", built.keys());
    // Pictures and glyphs may get better, so only their files' names are recorded.
    for row in recorded.iter().filter(|row| row.len() > 1) {
        assert_eq!(format!("{:08x}", crc32fast::hash(&built[&row[0]])), row[1], "{}", row[0]);
    }
    let headers = desk.text("build/dwin_ids.h") + &desk.text("build/dwin_ids.rs");
    for row in rows("ids.tsv") {
        assert!(headers.lines().any(|line| line == row[0]), "{}", row[0]);
    }
}

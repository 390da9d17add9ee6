//! The table of translations: reading it as people save it, and bringing it up to date.

use dwin_core::Report;
use dwin_project::{BuildOptions, Project, Updated};
use dwin_testing::{Desk, Findings};

use crate::languages::{translated, usual};
use crate::stage::*;

fn update(desk: &Desk, added: &[&str]) -> Updated {
    let added: Vec<String> = added.iter().map(|tag| (*tag).into()).collect();
    let mut report = Report::default();
    let project = Project::load(&desk.path("dwin.toml"), &mut report);
    let updated = project
        .and_then(|project| project.update_strings(&added, &BuildOptions::default(), &mut report));
    updated.unwrap_or_else(|| panic!("{:?}", Findings::of(&report)))
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

fn texts(words: &[&str]) -> String {
    (1..)
        .zip(words)
        .map(|(line, words)| {
            format!(
                "<text x='10' y='{}' font-size='14'>{words}</text>",
                40 * line
            )
        })
        .collect()
}

#[test]
fn a_table_gives_the_same_set_however_it_is_saved() {
    let plain = "en,de\nYes,\"Ja, gut\"\nTwo,\"Zwei\nZeilen\"\n";
    let desk = translated(&texts(&["Yes", "Two"]), "", "", "", plain);
    Stage::of(&desk);
    let set = desk.tree("build/DWIN_SET");
    for saved in [
        format!("\u{FEFF}{}", plain.replace('\n', "\r\n")).into_bytes(),
        b"sep=;\r\nEN;DE;notes\r\n;;\r\nYes;Ja, gut;short\r\n\r\nTwo;\"Zwei\nZeilen\";\r\n"
            .to_vec(),
        utf16("en\tde\r\nYes\tJa, gut\r\nTwo\t\"Zwei\nZeilen\""),
        b"\n en , de,\n Two , \"Zwei \n Zeilen\" \nYes,  \"Ja,  gut\"\nYes,\n".to_vec(),
    ] {
        desk.write("strings.csv", &saved);
        Stage::of(&desk);
        assert!(
            desk.tree("build/DWIN_SET") == set,
            "{}",
            String::from_utf8_lossy(&saved)
        );
    }
}

#[test]
fn a_faulty_table_is_refused_with_its_cause() {
    let desk = translated(&texts(&["Yes"]), "", "", "", "");
    for (saved, code, words) in [
        (
            &b"en,de\nYes,Sch\xF6n\n"[..],
            "text-encoding",
            "legacy code page",
        ),
        (b"en,de\nYes,\"Ja\nNo,Nein\n", "bad-value", "never closed"),
        (
            b"en,de\n\nYes,Ja, gut\n",
            "bad-value",
            "cell C3 lies beyond",
        ),
        (b"Yes,Ja\n", "bad-value", "is headed \"Yes\""),
        (b"en,de,DE\n", "bad-value", "two columns"),
        (
            b"en,de\nYes,Ja\nYes,Jawohl\n",
            "duplicate-name",
            "in cell B2 and in cell B3",
        ),
        (b"\n", "no-sources", "is empty"),
    ] {
        desk.write("strings.csv", saved)
            .fails_to_build(code)
            .says(words)
            .says("strings.csv");
    }
}

#[test]
fn a_new_table_has_the_texts_and_the_words_of_values_but_no_samples() {
    let desk = usual();
    desk.remove("strings.csv");
    let more = "<text translate='no' y='9'>Brand</text><text y='9'>100 %</text><text \
                y='9'>=SUM(A1)</text></svg>";
    desk.replace("pages/0_home.svg", "</svg>", more);
    desk.replace("pages/0_home.svg", ">Idle<", ">Sample<");
    assert_eq!(update(&desk, &["de"]).added, 6);
    assert_eq!(
        desk.text("strings.csv"),
        "\u{FEFF}en,de\nSettings,\nOpen,\nStart,\n'=SUM(A1),\nIdle,\nHeating,\n"
    );
    assert!(update(&desk, &[]).written.is_empty());
}

#[test]
fn an_update_keeps_the_form_and_all_that_translators_wrote() {
    let desk = translated(&texts(&["Yes", "New"]), "", "", "", "");
    let before = "en;notes;de\r\nYes;\"a;b\";Ja\r\n\r\nOld;-keep;Alt\r\n";
    desk.write("strings.csv", utf16(before));
    let updated = update(&desk, &[]);
    assert_eq!([updated.texts, updated.added, updated.unused], [2, 1, 1]);
    let after = "en;notes;de;status\r\nYes;\"a;b\";Ja;\r\n\r\nOld;'-keep;Alt;unused\r\nNew;;;\r\n";
    assert!(desk.tree(".")["strings.csv"] == utf16(after));

    desk.replace("pages/0_home.svg", "New", "Old");
    update(&desk, &[]);
    let back = "en;notes;de;status\r\nYes;\"a;b\";Ja;\r\n\r\nOld;'-keep;Alt;\r\nNew;;;unused\r\n";
    assert!(desk.tree(".")["strings.csv"] == utf16(back));
}

#[test]
fn po_files_give_the_same_set_and_keep_what_is_no_longer_used() {
    let desk = translated(
        &texts(&["Yes", "Say \"no\""]),
        "",
        "",
        "",
        "en,de\nYes,Ja\n\"Say \"\"no\"\"\",Nein\n",
    );
    Stage::of(&desk);
    let set = desk.tree("build/DWIN_SET");

    desk.replace("dwin.toml", "strings.csv", "po");
    update(&desk, &["de"]);
    desk.replace(
        "po/de.po",
        "\"Yes\"\nmsgstr \"\"",
        "\"Yes\"\nmsgstr \"\"\n\"J\"\n\"a\"",
    );
    desk.replace(
        "po/de.po",
        "no\\\"\"\nmsgstr \"\"",
        "no\\\"\"\nmsgstr \"Nein\"",
    );
    Stage::of(&desk);
    assert!(desk.tree("build/DWIN_SET") == set);

    let whole = desk.text("po/de.po");
    desk.replace("pages/0_home.svg", ">Yes<", ">1<");
    update(&desk, &[]);
    assert!(
        desk.text("po/de.po")
            .contains("#~ msgid \"Yes\"\n#~ msgstr \"\"\n#~ \"J\"")
    );
    desk.replace("pages/0_home.svg", ">1<", ">Yes<");
    update(&desk, &[]);
    assert_eq!(desk.text("po/de.po"), whole);

    desk.replace("po/de.po", "msgid \"Yes\"", "#, fuzzy\nmsgid \"Yes\"");
    findings(&desk).says("which is marked fuzzy");
    desk.append("po/de.po", "msgid oops\n");
    desk.fails_to_build("bad-value").says("de.po:");
}

//! Languages and variants on the command line.

use crate::sim::{Sim, connect, exchange, request};
use crate::support::*;

/// The starter with German, and a second screen.
fn product() -> Desk {
    let desk = Desk::new();
    desk.ok("init . --platform t5l1 --size 320x240");
    desk.append(
        "dwin.toml",
        "[languages]\nsource = 'strings.csv'\n[variant.large.panel]\nsize = '640x480'\n",
    );
    desk.run("build").exits(2).says("dwin strings update");
    desk.ok("strings update --add de").prints("Wrote");
    let mut table = String::from("en,de\n");
    for row in desk.text("strings.csv").lines().skip(1) {
        let words = row.trim_end_matches(',');
        table += &format!("{words},{}\n", words.to_lowercase());
    }
    desk.write("strings.csv", table);
    desk
}

#[test]
fn one_flag_builds_checks_and_tests_every_variant_with_screenshots_of_its_own() {
    let desk = product();
    let built = desk.json("build --all-variants -o out --deny-warnings");
    assert_eq!(built["variants"][1]["variant"], "large");
    assert_eq!(built["variants"][1]["screen"]["width"], 640);
    assert_eq!(
        desk.text("out/dwin_ids.h")
            .lines()
            .filter(|line| line.contains("_VP_"))
            .count(),
        4
    );
    assert_eq!(
        desk.text("out/dwin_ids.h"),
        desk.text("out/large/dwin_ids.h")
    );
    desk.ok("check --all-variants").prints("== variant large");

    // The numbers of a script are those of the project's own screen.
    desk.write(
        "tests/start.toml",
        "step = [{ tap = [260, 210], expect_page = 'settings', expect_screen = 'a.png' }]",
    );
    desk.ok("test --all-variants --bless");
    desk.ok("test --variant large --language de --bless");
    assert_eq!(
        desk.names("tests"),
        ["a.large.de.png", "a.large.png", "a.png", "start.toml"]
    );
    desk.remove("tests/a.large.png");
    desk.fails("test --all-variants", "test-failed")
        .says("variant large");

    desk.run("build --variant larg")
        .exits(2)
        .says("did you mean `large`?");
    desk.run("build --language fr")
        .exits(2)
        .says("no language `fr`");
    desk.ok("check out/DWIN_SET --variant large")
        .says("`--variant` has no effect");
}

#[test]
fn a_preview_has_each_page_in_each_language() {
    let desk = product();
    desk.ok("preview -o shown");
    let files = desk.tree("shown");
    assert!(files["languages/page_0_0.png"] == files["page_0.png"]);
    assert!(files["languages/page_0_1.png"] != files["page_0.png"]);
    desk.ok("preview -o shown --set language=de");
    assert!(desk.tree("shown")["page_0.png"] == files["languages/page_0_1.png"]);
}

#[test]
fn a_language_that_is_written_by_cable_takes_the_words_of_states_along() {
    let desk = product();
    let sim = Sim::start(&desk, "--tcp 0");
    desk.ok(&format!("panel write language=de --port tcp://{}", sim.tcp));
    assert_eq!(sim.state()["language"], "de");
    // The heater has two words, so those of the second language are icons 2 and 3.
    exchange(
        &mut connect(&sim.tcp),
        "5A A5 04 83 6005 02",
        "5A A5 08 83 6005 02 0002 0003",
    );
    assert_eq!(request(&sim.http, "GET /screen.png", "", "").0, 200);
}

#[test]
#[ignore = "needs gettext"]
fn gettext_accepts_our_po_files_and_we_accept_what_it_writes() {
    let desk = product();
    desk.replace("dwin.toml", "strings.csv", "po");
    desk.replace("pages/00_home.svg", "Settings<", "A \"b\" \\ 100 % é<");
    desk.ok("strings update --add de");
    desk.tool("msgen", "--width=20 -o po/de.po po/de.po")
        .exits(0);
    desk.replace("pages/00_home.svg", "100 %", "1 %");
    desk.ok("strings update")
        .prints("1 new, and 1 row no longer used");
    desk.tool("msgfmt", "--check -o de.mo po/de.po").exits(0);
    desk.ok("build").says("missing-translation");
}

#[test]
#[ignore = "needs Noto and WenQuanYi typefaces"]
fn labels_are_shaped_with_fallback_faces() {
    let desk = product();
    for face in [
        "noto/NotoSansThai-Regular.ttf",
        "noto/NotoSansArabic-Regular.ttf",
        "wqy/wqy-microhei.ttc",
    ] {
        let bytes =
            std::fs::read(format!("/usr/share/fonts/truetype/{face}")).expect("the typeface");
        desk.write(&format!("faces/{}", face.replace('/', "-")), bytes);
    }
    desk.replace("dwin.toml", "[pages]", "[pages]\nfont = 'faces'");
    let mut table = String::from("en,th,ar,zh\n");
    for row in desk.text("strings.csv").lines().skip(1) {
        table += &format!(
            "{},ตั้งค่า 2,ضبط 2,设置 2\n",
            row.split(',').next().expect("a cell")
        );
    }
    let run = desk.write("strings.csv", table).ok("preview -o shown");
    assert!(!run.err.contains("missing-glyph"), "{}", run.err);
    let files = desk.tree("shown/languages");
    let pages: std::collections::BTreeSet<_> = (0..4)
        .map(|language| &files[&format!("page_0_{language}.png")])
        .collect();
    assert_eq!(pages.len(), 4);
}

//! Whole real sets.

use super::real;
use crate::support::*;

const WORKING: [(&str, &str); 9] = [
    ("audio", "t5l1"),
    ("cr6", "t5l0"),
    ("crc", "t5l1"),
    ("ender3v2", "t5uic1"),
    ("factory-demo", "t5l0"),
    ("fixsamp", "t5l2"),
    ("klipper", "t5l0"),
    ("sensoil", "t5l1"),
    ("ta", "t5l1 --mode ta"),
];

fn set(name: &str) -> String {
    format!("'{}'", real(&format!("sets/{name}/DWIN_SET")))
}

#[test]
#[ignore = "needs the corpus"]
fn working_sets_have_no_error_and_few_warnings_with_or_without_their_platform() {
    let desk = Desk::new();
    for (name, platform) in WORKING {
        for flags in [format!("--platform {platform}"), String::new()] {
            assert!(
                desk.ok(&format!("check {} {flags}", set(name)))
                    .err
                    .matches("warning[")
                    .count()
                    <= 4,
                "{name}"
            );
        }
        desk.ok(&format!("info {}", set(name)));
    }
    desk.fails(
        &format!("check {} --platform t5l1", set("fixsamp")),
        "picture-too-large",
    );
    desk.fails(
        &format!("check {} --platform t5l1", set("ender3v2")),
        "other-platform",
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_faulty_sets_are_refused_with_their_faults() {
    let desk = Desk::new();
    desk.mkdir("card")
        .fails(
            &format!("sd stage card --from {}", set("overlap")),
            "slot-overlap",
        )
        .says("23_Screens.icl")
        .says("25_SPercentage.icl");
    assert!(desk.names("card").is_empty());
    desk.fails(&format!("check {}", set("overlap")), "slot-overlap")
        .says("pages 81-95 would be lost (11 of 41)");
    desk.fails(&format!("check {}", set("three-configs")), "several-files")
        .says("3 CFG files");
    desk.fails(
        &format!("import {} -o p", set("three-configs")),
        "several-files",
    )
    .says("--config");
}

#[test]
#[ignore = "needs the corpus"]
fn pictures_become_a_staged_card() {
    let desk = Desk::new();
    desk.copy(&real("sets/sensoil/DWIN_SET"), "set")
        .mkdir("card")
        .ok("icl build set -o set/32.icl");
    desk.ok("cfg edit set/T5LCFG.CFG --set baud=57600")
        .prints("9600 -> 57600");
    desk.ok("sd stage card --from set");
    assert!(
        desk.tree("card/DWIN_SET")
            == desk
                .tree("set")
                .into_iter()
                .filter(|(name, _)| !name.ends_with(".bmp"))
                .collect()
    );
    desk.ok(&format!("sd stage card --from {}", set("ender3v2")));
    assert!(desk.tree("card/DWIN_SET") == desk.tree(&real("sets/ender3v2/DWIN_SET")));
}

#[test]
#[ignore = "needs the corpus"]
fn the_crc_is_that_of_the_real_file() {
    let desk = Desk::new();
    desk.ok(&format!("crc verify {} --program-crc 55E1E794", set("crc")))
        .prints("EA1424F4");
    desk.ok(&format!("crc build {} -o ours.crc", set("crc")))
        .prints("65692B4A");
    assert_eq!(
        desk.read("ours.crc")[0x10..],
        desk.read(&real("sets/crc/DWIN_SET/crc.crc"))[0x10..]
    );
}

#[test]
#[ignore = "needs the corpus"]
fn every_set_imports_and_builds_to_the_same_jpegs_and_otherwise_the_same_bytes() {
    for name in WORKING.map(|(name, _)| name).into_iter().chain(["overlap"]) {
        let desk = Desk::new();
        assert!(
            !desk
                .ok(&format!("import {} -o p", set(name)))
                .err
                .contains("copies it"),
            "{name}"
        );
        desk.ok(&format!(
            "build p {}",
            if name == "overlap" {
                "--allow-overlap"
            } else {
                ""
            }
        ));
        let built = desk.tree("p/build/DWIN_SET");
        let mut original = desk.tree(&real(&format!("sets/{name}/DWIN_SET")));
        original.retain(|file, _| {
            ![".bmp", ".wav", ".bak"]
                .iter()
                .any(|stray| file.to_lowercase().ends_with(stray))
        });
        assert!(built.keys().eq(original.keys()), "{name}");
        for (file, bytes) in built {
            let jpegs = |bytes: &[u8]| {
                let library = dwin_icl::Container::Icl.read(bytes, &mut Default::default());
                library.map(|library| {
                    library
                        .entries
                        .into_iter()
                        .map(|entry| (entry.id, entry.data))
                        .collect::<Vec<_>>()
                })
            };
            assert!(
                bytes == original[&file]
                    || jpegs(&bytes).is_some() && jpegs(&bytes) == jpegs(&original[&file]),
                "{name}: {file}"
            );
        }
        desk.ok(&format!("diff {} p/build", set(name)));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn previews_show_real_pages_upright() {
    let desk = Desk::new();
    for (name, page, size) in [
        ("cr6", 28, (272, 480)),
        ("klipper", 1, (480, 272)),
        ("factory-demo", 3, (800, 480)),
        ("ender3v2", 0, (272, 480)),
    ] {
        desk.ok(&format!("preview {} -o view", set(name)));
        assert_eq!(
            decoded(&desk.read(&format!("view/page_{page}.png"))).dimensions(),
            size
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn imported_projects_have_names_and_no_bare_variable() {
    for (source, line) in [
        ("projects/chat", "[[page.keyboard]]"),
        ("sets/cr6", "\"Toggles."),
        ("sets/klipper", "[[page.P_main]]"),
    ] {
        let desk = Desk::new();
        desk.ok(&format!("import '{}' -o p", real(source)));
        desk.ok("build p");
        desk.ok(&format!(
            "diff '{}/DWIN_SET' p/build/DWIN_SET",
            real(source)
        ));
        let controls = desk.text("p/touch.toml") + &desk.text("p/display.toml");
        let is_bare = |line: &&str| {
            line.split_once("p = 0x")
                .is_some_and(|(_, vp)| ("1000".."FF00").contains(&vp))
        };
        assert!(controls.contains(line), "{source}");
        assert_eq!(controls.lines().find(is_bare), None, "{source}");
        assert!(!desk.text("p/build/dwin_ids.h").contains("VP_VP"));
    }
}

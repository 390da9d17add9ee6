//! `init`, `build`, `import`, `preview`, `info` and `diff`.

use crate::support::*;

#[test]
fn each_platforms_starter_builds_previews_stages_and_imports_with_no_warning() {
    for (panel, width, height) in [
        ("t5l0", 240, 320),
        ("t5l1 --mode ta", 480, 272),
        ("t5l2", 1024, 600),
        ("t5f0", 480, 480),
        ("t5uic1", 272, 480),
    ] {
        let desk = Desk::new();
        desk.ok(&format!(
            "init . --platform {panel} --size {width}x{height}"
        ));
        for command in [
            "build",
            "check",
            "preview -o view",
            "sd stage card",
            &format!("import card -o again --platform {panel}"),
        ] {
            desk.mkdir("card").ok(&format!("{command} --deny-warnings"));
        }
        assert_eq!(desk.tree("card/DWIN_SET"), desk.tree("build/DWIN_SET"));
        assert_eq!(
            decoded(&desk.read("view/page_1.png")).dimensions(),
            (width, height)
        );
        desk.ok("build again");
        assert!(
            desk.tree("again/build/DWIN_SET") == desk.tree("build/DWIN_SET"),
            "{panel}"
        );
        desk.fails("init . --platform t5l1", "would-overwrite");
    }
}

#[test]
fn slots_avoid_pinned_files_the_cfg_follows_and_no_stale_file_stays() {
    let desk = Desk::project();
    desk.write("32_mine.gtf", vec![1; SLOT + 1])
        .write("sounds/2_beep.wav", wav(8000, [9; 99]))
        .write("gt911.bin", crate::touch_chip::block());
    desk.append(
        "dwin.toml",
        "[card]\n\
         copy = ['32_mine.gtf']\n\
         crc = true\n\
         [sounds]\n\
         source = 'sounds'\n\
         [touch_chip]\n\
         packet = [{ file = 'gt911.bin' }]\n",
    );
    desk.append("dwin.toml", "[fonts.small]\nkind = '8bit'\nsize = '8x16'\n");
    desk.append("touch.toml", "sound = 'beep'\n");
    desk.ok("build --deny-warnings");
    let names = [
        "13.bin",
        "14.bin",
        "16_small.HZK",
        "17_sounds.wae",
        "18_switch.icl",
        "22.bin",
        "32_mine.gtf",
        "34_pages.icl",
        "CTPCFG.CFG",
        "T5L.CRC",
        "T5LCFG.CFG",
    ];
    assert_eq!(desk.names("build/DWIN_SET"), names);
    assert_eq!(
        desk.read("build/DWIN_SET/T5LCFG.CFG")[5..9],
        [0x78, 0, 17, 34]
    );
    desk.ok("touch dump build/DWIN_SET/13.bin")
        .prints("sound = 2");
    desk.ok("crc verify build");
    desk.replace("dwin.toml", "[pages]", "[pages]\nid = 33");
    desk.fails("build", "slot-overlap");
}

#[test]
fn a_rebuild_redoes_only_what_changed_and_survives_a_damaged_cache() {
    let desk = Desk::project();
    let first = desk.tree("build/DWIN_SET");
    let cache = desk.names("build/.dwin-cache");
    let dates = || {
        cache
            .iter()
            .filter_map(|name| {
                desk.path("build/.dwin-cache")
                    .join(name)
                    .metadata()
                    .ok()?
                    .modified()
                    .ok()
            })
            .collect::<Vec<_>>()
    };
    let before = dates();
    desk.ok("build");
    assert_eq!(dates(), before);
    for (index, name) in cache.iter().enumerate() {
        let mut entry = desk.read(&format!("build/.dwin-cache/{name}"));
        *entry.last_mut().unwrap() ^= 1;
        desk.write(
            &format!("build/.dwin-cache/{name}"),
            &entry[..entry.len() >> index],
        );
    }
    desk.ok("build");
    assert_eq!(desk.tree("build/DWIN_SET"), first);
    desk.replace("pages/00_home.svg", "Heater", "Cooler");
    desk.ok("build");
    assert_eq!(
        desk.names("build/.dwin-cache")
            .iter()
            .filter(|name| !cache.contains(name))
            .count(),
        2
    );
    desk.ok("build -o fresh");
    assert!(desk.tree("build/DWIN_SET") == desk.tree("fresh/DWIN_SET"));
    assert!(desk.tree("build/DWIN_SET") != first);
}

#[test]
fn two_builds_at_once_both_succeed() {
    let desk = Desk::project();
    let expected = desk.tree("build/DWIN_SET");
    let names = desk.names("build");
    desk.remove("build");
    std::thread::scope(|scope| {
        for _ in 0..4 {
            _ = scope.spawn(|| desk.ok("build"));
        }
    });
    assert_eq!(desk.tree("build/DWIN_SET"), expected);
    assert_eq!(desk.names("build"), names);
}

#[test]
fn commands_find_the_project_above_the_current_folder() {
    let desk = Desk::project();
    Run::of(
        desk.command(DWIN, "check")
            .current_dir(desk.path("icons/switch")),
    )
    .exits(0)
    .prints("32_pages.icl");
}

#[test]
fn the_preview_draws_initial_values_and_removes_its_own_stale_files() {
    let desk = Desk::project();
    desk.ok("preview -o view");
    let count = |color: [u8; 3]| {
        decoded(&desk.read("view/page_0.png"))
            .pixels()
            .filter(|p| p.0.iter().zip(color).all(|(a, b)| a.abs_diff(b) < 12))
            .count()
    };
    let digits = count([0xFF, 0xB4, 0x54]);
    let switched_on = count([0x2E, 0xA0, 0x43]);
    desk.replace("vars.toml", "value = 215", "value = 888");
    desk.replace("vars.toml", "value = 1\n", "value = 0\n");
    desk.write("pages/7.png", png(page(320, 240, 0)))
        .write("view/mine.png", "x")
        .ok("preview -o view");
    assert!(digits > 100);
    assert!(count([0xFF, 0xB4, 0x54]) > digits);
    assert!(switched_on > 500);
    assert!(count([0x2E, 0xA0, 0x43]) == 0);
    desk.remove("pages/7.png");
    desk.ok("preview -o view");
    assert_eq!(
        desk.names("view"),
        [
            "icons",
            "index.html",
            "mine.png",
            "page_0.png",
            "page_1.png"
        ]
    );
    desk.write("site/index.html", "mine")
        .fails("preview -o site", "would-overwrite");
}

#[test]
fn a_faulty_set_imports_and_what_cannot_be_decoded_is_carried_through() {
    let desk = Desk::set();
    desk.write("set/31.hzk", vec![1; SLOT + 1])
        .write("set/13.bin", [7; 34])
        .write("set/T5LCFG_other.CFG", desk.read("set/T5LCFG.CFG"));
    desk.fails("import set -o p", "several-files")
        .says("--config");
    desk.ok("import set -o p --config T5LCFG.CFG")
        .says("warning[slot-overlap]")
        .says("warning[scrambled]");
    desk.fails("build p", "slot-overlap");
    desk.ok("build p --allow-overlap");
    desk.remove("set/T5LCFG_other.CFG");
    assert_eq!(desk.tree("p/build/DWIN_SET"), desk.tree("set"));
}

#[test]
fn info_knows_every_file_of_a_set_and_diff_compares_by_meaning() {
    let desk = Desk::project();
    let kinds = desk.json("info build/DWIN_SET")["files"]
        .as_array()
        .unwrap()
        .iter()
        .map(|file| file["kind"].as_str().unwrap().to_owned())
        .collect::<Vec<_>>();
    assert_eq!(kinds, ["touch", "display", "icl", "vars", "icl", "cfg"]);
    desk.copy("build/DWIN_SET", "old")
        .write("old/32背景.icl", desk.read("old/32_pages.icl"))
        .remove("old/32_pages.icl");
    desk.ok("diff old build");
    desk.replace("dwin.toml", "115200", "9600");
    desk.replace("touch.toml", "step = 5", "step = 2");
    desk.replace("vars.toml", "215", "216");
    desk.replace("pages/01_settings.svg", "Back", "Done");
    desk.append(
        "display.toml",
        "[[page.home]]\nkind = 'qr_code'\nvp = 0x3000\npos = [1, 1]",
    );
    desk.ok("build");
    let run = desk
        .run("diff old build")
        .exits(1)
        .prints("baud: 115200 -> 9600")
        .prints("control 1 (increment), step: 5 -> 2");
    assert_eq!(
        run.prints("VP 0x1000: 0x00D7 -> 0x00D8")
            .prints("picture 1:")
            .prints("(qr_code): added")
            .out
            .lines()
            .count(),
        5
    );
    desk.run("diff old/13.bin build/DWIN_SET/13.bin")
        .exits(1)
        .prints("step: 5 -> 2");
}

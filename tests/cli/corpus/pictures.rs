//! Libraries, against the vendor's and the independent checker.

use super::{all, python, real};
use crate::support::*;

/// Each set with its source pictures, the vendor's library of them, and its platform.
const SOURCES: [(&str, &str, &str); 3] = [
    ("klipper", "23_BACKGROUND.icl", "t5l0"),
    ("sensoil", "32.icl", "t5l1"),
    ("fixsamp", "32.icl", "t5l2"),
];

/// Pooled and worst PSNR, by libjpeg-turbo.
fn score(desk: &Desk, pictures: &str, library: &str) -> (f64, f64) {
    let out = python(desk, "score.py", &format!("'{pictures}' '{library}'"))
        .exits(0)
        .out;
    let figures: Vec<f64> = out
        .split(", ")
        .skip(1)
        .filter_map(|part| part.split(' ').next()?.parse().ok())
        .collect();
    (figures[0], figures[1])
}

#[test]
#[ignore = "needs the corpus"]
fn default_libraries_are_in_the_proven_profile_and_no_worse_than_the_vendors() {
    let desk = Desk::new();
    for (set, vendors, own) in SOURCES {
        let pictures = real(&format!("sets/{set}/DWIN_SET"));
        for platform in ["t5f0", "t5l0", "t5l1", "t5l2", own] {
            desk.ok(&format!(
                "icl build '{pictures}' -o 32.icl --platform {platform}"
            ));
            python(
                &desk,
                "check_images.py",
                &format!("--platform {platform} 32.icl"),
            )
            .exits(0);
        }
        let ours = score(&desk, &pictures, "32.icl");
        let theirs = score(&desk, &pictures, &format!("{pictures}/{vendors}"));
        assert!(ours.0 >= theirs.0, "{set}: {ours:?} against {theirs:?}");
        assert!(ours.1 >= theirs.1, "{set}: {ours:?} against {theirs:?}");
    }
    for icons in ["32_LoadingBar", "42_Toggles", "45_Icons"] {
        for options in ["", "--key auto", "--slots 1"] {
            desk.ok(&format!(
                "icl build '{}' -o 42.icl {options}",
                real(&format!("art/{icons}"))
            ));
            python(&desk, "check_images.py", "42.icl").exits(0);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn in_the_vendors_bytes_a_fit_gains_over_5_5_db() {
    let desk = Desk::new();
    let mut gain = 0.0;
    for (set, vendors, platform) in SOURCES {
        let pictures = real(&format!("sets/{set}/DWIN_SET"));
        let vendors = real(&format!("sets/{set}/DWIN_SET/{vendors}"));
        let budget = desk.read(&vendors).len();
        desk.ok(&format!(
            "icl build '{pictures}' -o 32.icl --platform {platform} --max-size {budget}"
        ));
        python(
            &desk,
            "check_images.py",
            &format!("--platform {platform} 32.icl"),
        )
        .exits(0);
        let ours = score(&desk, &pictures, "32.icl");
        let theirs = score(&desk, &pictures, &vendors);
        assert!(desk.read("32.icl").len() <= budget, "{set}");
        assert!(ours.1 >= theirs.1, "{set}");
        gain += (ours.0 - theirs.0) / 3.0;
    }
    assert!(gain >= 5.5, "{gain}");
}

#[test]
#[ignore = "needs the corpus"]
fn every_icl_extracts_as_the_checker_does_and_variant_a_repacks_byte_for_byte() {
    let mut repacked = 0;
    for path in all(80, |name| name.ends_with(".icl")) {
        let desk = Desk::new();
        let name = dwin_core::files::name_of(path.as_ref());
        let variant = python(
            &desk,
            "check_images.py",
            &format!("--lenient --platform t5l2 --extract theirs '{path}'"),
        )
        .exits(0)
        .out;
        desk.ok(&format!("icl extract '{path}' -o ours"));
        assert!(
            desk.tree("ours") == desk.tree(&format!("theirs/{name}")),
            "{path}"
        );
        assert_eq!(
            desk.ok(&format!("icl list '{path}'"))
                .err
                .contains("[old-layout]"),
            variant.contains("'aligned': False"),
            "{path}"
        );
        desk.ok(&format!(
            "icl build ours -o '{name}' --keep-jpeg --platform t5l2"
        ));
        if [
            "'field': 'max'",
            "'aligned': True",
            "'pad': '00'",
            "'id_order': True",
            "'spacing': 'packed'",
        ]
        .iter()
        .all(|fact| variant.contains(fact))
        {
            assert!(desk.read(&name) == desk.read(&path), "{path}");
            repacked += 1;
        }
        if name.contains("16MB") {
            assert_eq!(
                desk.read(&name)[16..0x400],
                desk.read(&path)[16..0x400].to_vec(),
                "the gap moves no record"
            );
        }
    }
    assert!(repacked >= 4, "{repacked}");
}

#[test]
#[ignore = "needs the corpus"]
fn the_stock_ico_repacks_and_the_faulty_ones_are_diagnosed_and_mended() {
    let desk = Desk::new();
    let stock = real("sets/ender3v2/DWIN_SET/9.ICO");
    desk.ok(&format!("ico extract '{stock}' -o stock"));
    desk.ok("ico build stock -o 9.ICO --keep-jpeg --deny-warnings");
    assert!(desk.read("9.ICO") == desk.read(&stock));
    for (name, finding) in [
        ("9_overflows", "icons 253-254 would be lost"),
        ("9_png_inside", "icon 76: it is a PNG"),
    ] {
        desk.write(
            &format!("set_{name}/9.ICO"),
            desk.read(&real(&format!("ico/{name}.ICO"))),
        );
        desk.run(&format!("check set_{name}")).says(finding);
        desk.ok(&format!("ico extract set_{name}/9.ICO -o {name}"));
        for options in ["", "--keep-jpeg"] {
            desk.ok(&format!("ico build {name} -o 9.ICO {options}"));
            python(&desk, "check_images.py", "9.ICO").exits(0);
            assert!(desk.read("9.ICO").len() <= 229_376);
        }
    }
    desk.ok(&format!("ico extract '{}' -o raw", real("ico/24_raw.ico")))
        .prints("13 files");
    assert_eq!(decoded(&desk.read("raw/12.png")).dimensions(), (21, 21));
}

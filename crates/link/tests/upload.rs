//! Uploads over a model of a cable.

use dwin_core::{Code, Mode, Platform, Size, Target};
use dwin_link::upload::{Options, Proof, Record};
use dwin_sdlayout::Checked;
use dwin_testing::cable::{Cable, Quirks, assert_loaded};
use dwin_testing::{Desk, build, hex};

/// A project with eight blocks: one of file 13, one of 14, four of 22, and one each of pages and
/// icons.
fn small(config: &str) -> (Desk, Checked) {
    let desk = Desk::small_project();
    desk.replace("dwin.toml", "[config]", &format!("[config]\n{config}"));
    desk.write(
        "vars.toml",
        format!("size = 131072\n{}", desk.text("vars.toml")),
    );
    let checked = build(&desk.path("")).checked;
    (desk, checked)
}

#[test]
fn a_set_arrives_whatever_the_panel_and_the_line_do() {
    let none = Quirks::default();
    for (_, checked) in ["uart_crc = false", "uart_crc = true"].map(small) {
        for quirks in [
            none,
            Quirks {
                has_no_acks: true,
                baud: Some(9600),
                ..none
            },
            Quirks {
                echoes: true,
                sends_touches: true,
                ..none
            },
            Quirks {
                loses: Some(20),
                ..none
            },
            Quirks {
                has_no_acks: true,
                echoes: true,
                sends_touches: true,
                loses: Some(30),
                ..none
            },
        ] {
            let mut cable = Cable::new(&checked, quirks);
            let outcomes = cable
                .upload(&checked, &mut Record::default(), Options::default())
                .unwrap_or_else(|report| panic!("{quirks:?}: {report:?}"));
            assert!(outcomes.iter().all(|(is_sent, _)| *is_sent), "{quirks:?}");
            assert!(cable.resets == 1, "{quirks:?}");
            assert_loaded(&mut cable.panel, &checked);
        }
    }
}

#[test]
fn without_a_usable_crc_low_slots_are_not_called_verified_and_a_block_that_stays_wrong_is_an_error()
{
    let (_, checked) = small("");
    let odd = Quirks {
        has_odd_crc: true,
        ..Quirks::default()
    };
    let mut options = Options::default();
    options.is_descending = true;
    let mut cable = Cable::new(&checked, odd);
    let proofs: Vec<Proof> = cable
        .upload(&checked, &mut Record::default(), options)
        .unwrap()
        .into_iter()
        .map(|(_, proof)| proof)
        .collect();
    assert_eq!(
        &proofs[..3],
        &[Proof::Buffer, Proof::Buffer, Proof::ReadBack][..]
    );
    assert!(cable.written.is_sorted_by(|a, b| a > b));
    for quirks in [
        Quirks {
            dead_block: Some(14 * 8),
            ..Quirks::default()
        },
        Quirks {
            dead_block: Some(22 * 8 + 1),
            ..odd
        },
    ] {
        let mut cable = Cable::new(&checked, quirks);
        let report = cable
            .upload(&checked, &mut Record::default(), Options::default())
            .unwrap_err();
        assert!(
            report
                .iter()
                .any(|finding| finding.message.contains("still wrong")),
            "{report:?}"
        );
        assert!(cable.resets == 0, "{report:?}");
    }
}

#[test]
fn only_what_changed_is_sent_unless_the_panel_is_another() {
    let (desk, checked) = small("");
    desk.replace("display.toml", "int_digits = 2", "int_digits = 3");
    let changed = build(&desk.path("")).checked;
    for quirks in [
        Quirks::default(),
        Quirks {
            has_odd_crc: true,
            ..Quirks::default()
        },
    ] {
        let mut cable = Cable::new(&checked, quirks);
        let mut other = Cable::new(&checked, quirks);
        let mut record = Record::default();
        cable
            .upload(&checked, &mut record, Options::default())
            .unwrap();
        cable
            .upload(&changed, &mut record, Options::default())
            .unwrap();
        assert_eq!(cable.written, [14 * 8]);
        other
            .upload(&changed, &mut record, Options::default())
            .unwrap();
        assert_loaded(&mut other.panel, &changed);
    }
}

#[test]
fn wherever_the_line_is_cut_nothing_restarts_and_a_second_run_completes() {
    let (desk, old) = small("");
    desk.replace("pages/00_home.svg", "Thermostat", "Another");
    desk.replace("vars.toml", "215", "190");
    let new = build(&desk.path("")).checked;
    for (seed, cut) in (0..).zip((0..40).map(|step| 3 + step * 37 % 290)) {
        let quirks = Quirks {
            has_odd_crc: seed % 2 == 1,
            has_no_acks: seed % 3 == 1,
            ..Quirks::default()
        };
        let mut cable = Cable::new(&old, quirks);
        let mut record = Record::default();
        cable.upload(&old, &mut record, Options::default()).unwrap();
        cable.quirks.cut = Some(cable.frames + cut);
        let report = cable
            .upload(&new, &mut record, Options::default())
            .unwrap_err();
        assert!(report.has(Code::UploadFailed), "{cut}: {report:?}");
        assert!(cable.resets == 1, "{cut}: {report:?}");
        // The user may as well go back to the old set, whose blocks the record must no longer vouch
        // for.
        let wanted = if seed % 4 < 2 { &new } else { &old };
        cable.quirks.cut = None;
        cable
            .upload(wanted, &mut record, Options::default())
            .unwrap_or_else(|report| panic!("{cut}: {report:?}"));
        assert_loaded(&mut cable.panel, wanted);
    }
}

#[test]
fn ta_and_t5uic1_sets_arrive_even_with_a_tail_in_their_data() {
    let t5uic1 = Desk::starter(Platform::T5uic1.into(), Size::new(480, 272));
    let ta = Desk::starter(
        Target::new(Platform::T5l1, Mode::Ta).unwrap(),
        Size::new(320, 240),
    );
    let icons = build(&t5uic1.path("")).checked.set;
    let (_, library) = icons
        .loaded()
        .find(|(_, file)| file.name().ends_with(".ICO"))
        .unwrap();
    let with_tails = [
        library.bytes().unwrap().into_owned(),
        hex("CC33C33C 00").repeat(99),
    ]
    .concat();

    for (desk, name) in [(t5uic1, "12.ICO"), (ta, "24.bin")] {
        let small_font = "kind = \"ascii\"\nmax_width = 8";
        desk.write(
            "dwin.toml",
            desk.text("dwin.toml")
                .replace("kind = \"ascii\"", small_font),
        );
        desk.write(name, &with_tails);
        desk.append("dwin.toml", &format!("[card]\ncopy = ['{name}']"));
        let checked = build(&desk.path("")).checked;
        let quirks = Quirks {
            echoes: true,
            loses: Some(50),
            ..Quirks::default()
        };
        let mut cable = Cable::new(&checked, quirks);
        cable
            .upload(&checked, &mut Record::default(), Options::default())
            .unwrap_or_else(|report| panic!("{name}: {report:?}"));
        assert_loaded(&mut cable.panel, &checked);
    }
}

//! Uploads to a panel in TA mode and to a T5UIC1.

use dwin_core::{Mode, Platform, Severity, Size, Target};
use dwin_link::Protocol;
use dwin_link::upload::{self, Options, Proof, Record, UploadPlan};
use dwin_testing::cable::{Cable, Quirks, assert_loaded};
use dwin_testing::{Desk, hex};

use crate::sets::*;

/// A starter project with a small font.
fn starter(target: Target, screen: Size) -> Desk {
    let desk = Desk::starter(target, screen);
    let small_font = "kind = \"ascii\"\nmax_width = 8";
    desk.write(
        "dwin.toml",
        desk.text("dwin.toml")
            .replace("kind = \"ascii\"", small_font),
    );
    desk
}

fn t5uic1() -> Desk {
    starter(Platform::T5uic1.into(), Size::new(480, 272))
}

fn ta() -> Desk {
    starter(
        Target::new(Platform::T5l1, Mode::Ta).expect("a target"),
        Size::new(320, 240),
    )
}

fn add_file(desk: &Desk, name: &str, bytes: &[u8]) {
    desk.write(name, bytes)
        .append("dwin.toml", &format!("[card]\ncopy = ['{name}']"));
}

#[test]
fn sets_arrive_even_with_a_tail_in_their_data() {
    let icons = built(&t5uic1()).set;
    let (_, library) = icons
        .loaded()
        .find(|(_, file)| file.name().ends_with(".ICO"))
        .unwrap();
    let with_tails = [
        library.bytes().unwrap().into_owned(),
        hex("CC33C33C 00").repeat(99),
    ]
    .concat();
    for (desk, name, proof) in [
        (t5uic1(), "12.ICO", Proof::Buffer),
        (ta(), "24.bin", Proof::ReadBack),
    ] {
        add_file(&desk, name, &with_tails);
        let checked = built(&desk);
        let quirks = Quirks {
            echoes: true,
            loses: Some(50),
            ..Quirks::default()
        };
        let mut cable = Cable::new(&checked, quirks);
        let uploaded = first_upload(&mut cable, &checked).succeeds();
        let index = uploaded
            .blocks
            .iter()
            .position(|block| block.file == name)
            .unwrap();
        assert_eq!(uploaded.proofs[index], proof);
        assert_eq!(
            uploaded.says(Severity::Warning, name),
            proof == Proof::Buffer
        );
        assert_loaded(&mut cable.panel, &checked);
    }
}

#[test]
fn a_second_panel_with_the_same_icons_and_older_pages_gets_all_of_the_pages() {
    let desk = ta();
    add_file(&desk, "24.bin", b"the same on both panels");
    for page in 2..6 {
        paint(&desk, page, 1);
    }
    let mut second = Cable::loaded(&built(&desk), Quirks::default());
    let mut record = Record::default();
    paint(&desk, 3, 2);
    let mut first = Cable::new(&built(&desk), Quirks::default());
    first
        .upload(&built(&desk), &mut record, Options::default())
        .succeeds();

    paint(&desk, 5, 3);
    let checked = built(&desk);
    let uploaded = second
        .upload(&checked, &mut record, Options::default())
        .succeeds();
    assert!(uploaded.says(Severity::Note, "so all of that is sent again"));
    assert!(has_pages_of(&second, &checked));
}

#[test]
fn the_warnings_on_the_size_and_on_unchecked_files_come_before_the_first_write() {
    let checked = built(&ta());
    let mut cable = Cable::new(&checked, Quirks::default());
    cable.denies_warnings = true;
    first_upload(&mut cable, &checked)
        .warns("does not tell its size")
        .warns("cannot be checked");
    assert!(cable.frames.iter().all(|frame| frame.len() < 20));
}

#[test]
fn a_dry_run_knows_that_a_t5uic1_confirms_nothing() {
    let checked = built(&t5uic1());
    let mut record = Record::default();
    Cable::new(&checked, Quirks::default())
        .upload(&checked, &mut record, Options::default())
        .succeeds();
    let protocol = Protocol::of(checked.set.target());
    let plan = UploadPlan::of(&checked, protocol, false, &mut Default::default()).unwrap();
    for trusts_record in [false, true] {
        let options = options(|options| options.trusts_record = trusts_record);
        let forecast = upload::forecast(&plan, &record, options);
        assert!(!forecast.is_empty());
        assert!(
            forecast
                .iter()
                .all(|expected| expected.is_sent != trusts_record)
        );
    }
}

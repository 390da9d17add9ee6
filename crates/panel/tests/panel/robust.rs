//! No input makes a panel fail.

use std::sync::LazyLock;

use dwin_core::Report;
use dwin_panel::{Panel, Setup};
use dwin_sdlayout::{Compiled, File, Folder, Options, Set};
use dwin_testing::driver::{SETUPS, drive};
use dwin_testing::rig::Rig;
use dwin_testing::{assert_same_picture, build, hex, in_checkout, seeded};
use proptest::prelude::*;

/// Bytes among which commands, limits and small numbers are common.
fn telling_bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    let telling = prop::sample::select(
        &[
            0x5A, 0xA5, 0xFF, 0x7F, 0x80, 0x82, 0x83, 0x84, 0x97, 0x98, 0x14, 0x23,
        ][..],
    );
    prop::collection::vec(prop_oneof![0..12u8, telling, any::<u8>()], 0..most)
}

/// A panel with `fixtures/kinds`, in one of whose files some bytes are changed.
fn damaged(file: usize, damage: &[(usize, u8)]) -> Setup {
    static SET: LazyLock<Set> =
        LazyLock::new(|| build(in_checkout("fixtures/kinds").as_ref()).checked.set);
    let damaged_index = file % SET.loaded().count();
    let mut files = Vec::new();
    for (index, (_, file)) in SET.loaded().enumerate() {
        let mut content = file.bytes().expect("a built file").into_owned();
        if index == damaged_index {
            let range = if file.name() == "14.bin" {
                // The records follow a long index.
                0x4000..content.len()
            } else if content.starts_with(b"T5LC") {
                // The size in a CFG is not to be damaged into gigabytes.
                5..16
            } else {
                5..content.len().min(1500)
            };
            for (at, byte) in damage {
                content[range.start + at % range.len()] = *byte;
            }
        }
        files.push(File::in_memory(file.path().to_owned(), content));
    }
    let set = Folder::of("set".into(), files)
        .into_set(SET.target())
        .expect("a set");
    let report = &mut Report::default();
    let checked = dwin_sdlayout::check(set, &Options::default(), Compiled::default(), report);
    Setup::of(&checked, report)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_frames_touches_and_memory_are_survived(
        family in 0..3usize,
        bytes in telling_bytes(600),
    ) {
        drive(&SETUPS[family], &bytes);
    }

    #[test]
    fn a_damaged_set_is_survived(
        file in 0..9usize,
        damage in prop::collection::vec((any::<usize>(), any::<u8>()), 1..40),
        bytes in telling_bytes(200),
    ) {
        drive(&damaged(file, &damage), &bytes);
    }
}

#[test]
fn the_same_input_in_any_pieces_gives_the_same_output() {
    let stream = hex("00 5A A5 05 82 50 00 00 03 5A 5A A5 04 83 50 00 01").repeat(9);
    let mut whole = Rig::of(SETUPS[0].clone());
    whole.panel.receive(&stream);
    let mut split = Rig::of(SETUPS[0].clone());
    for byte in stream {
        split.panel.receive(&[byte]);
    }
    let sent = whole.wait(500);
    assert_eq!(split.wait(500), sent);
    assert!(sent.ends_with("83 50 00 01 00 03"));
    assert_same_picture(&split.screen(), &whole.screen(), "byte by byte");
}

#[test]
fn what_is_not_collected_is_dropped() {
    let mut panel = Panel::new(SETUPS[0].clone());
    panel.receive(&hex("5A A5 04 83 10 00 7D").repeat(20_000));
    assert!(panel.take_events().len() <= 8192);
    assert!(panel.take_output().len() < (1 << 20) + 258);
}

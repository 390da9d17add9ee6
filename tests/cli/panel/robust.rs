//! No input makes a panel fail.

use dwin_sdlayout::{Compiled, File, Folder, Options};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::driver::{SETUPS, build, drive};

/// Bytes among which commands, limits and small numbers are common.
fn telling_bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    let telling = prop::sample::select(
        &[
            0x5A, 0xA5, 0xFF, 0x7F, 0x80, 0x82, 0x83, 0x84, 0x97, 0x98, 0x14, 0x23,
        ][..],
    );
    prop::collection::vec(prop_oneof![0..12u8, telling, any::<u8>()], 0..most)
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_frames_touches_and_memory_are_survived(family in 0..3usize, bytes in telling_bytes(600)) {
        drive(&SETUPS[family], &bytes);
    }

    #[test]
    fn a_damaged_set_is_survived(file in 0..9usize, damage in prop::collection::vec((any::<usize>(), any::<u8>()), 1..40), bytes in telling_bytes(200)) {
        static SET: std::sync::LazyLock<dwin_sdlayout::Set> = std::sync::LazyLock::new(|| build(format!("{ROOT}/fixtures/kinds").as_ref()).checked.set);
        let mut files: Vec<_> = SET.loaded().map(|(_, file)| (file.path().to_owned(), file.bytes().unwrap().into_owned())).collect();
        let count = files.len();
let options = Options::default();
        let (path, content) = &mut files[file % count];
        // The records of 14.bin follow a long index, and the size in a CFG is not to be damaged
        // into gigabytes.
        let range = if path.ends_with("14.bin") { 0x4000..content.len() } else { 5..content.len().min(if content.starts_with(b"T5LC") { 16 } else { 1500 }) };
        for (at, byte) in &damage { content[range.start + at % range.len()] = *byte; }
        let set = Folder::of("set".into(), files.into_iter().map(|(path, bytes)| File::in_memory(path, bytes)).collect()).into_set(SET.target()).unwrap();
        drive(&Setup::of(&dwin_sdlayout::check(set, &options, Compiled::default(), &mut Report::default()), &mut Report::default()), &bytes);
    }
}

#[test]
fn the_same_input_in_any_pieces_gives_the_same_output() {
    let stream = hex("00 5A A5 05 82 50 00 00 03 5A 5A A5 04 83 50 00 01").repeat(9);
    let [whole, split] = [stream.len(), 1].map(|piece| {
        let mut rig = Rig::of(SETUPS[0].clone());
        for piece in stream.chunks(piece) {
            rig.panel.receive(piece);
        }
        (rig.wait(500), rig.screen())
    });
    assert!(whole == split);
    assert!(whole.0.ends_with("83 50 00 01 00 03"));
}

#[test]
fn what_is_not_collected_is_dropped() {
    let mut panel = Panel::new(SETUPS[0].clone());
    panel.receive(&hex("5A A5 04 83 10 00 7D").repeat(20_000));
    assert!(panel.take_events().len() <= 8192);
    assert!(panel.take_output().len() < (1 << 20) + 258);
}

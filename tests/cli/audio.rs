//! `dwin audio`.

use crate::support::*;

#[test]
fn clips_are_faded_in_companded_aligned_and_come_back_as_wav() {
    let desk = Desk::new();
    desk.write("in/1 yes.WAV", wav(32_000, [-1600; 5000]))
        .write("in/3.wav", wav(16_000, [0; 800]));
    desk.ok("audio build in -o 40.wae --deny-warnings");
    let file = desk.read("40.wae");
    assert_eq!(
        file[12..48],
        hex("03 0002 01  0000000000000000 0000100000001389 0000000000000000 0000300000000641")
    );
    // -10, -20 and then -1600, which is level 57; a zero ends the clip.
    assert_eq!(file.len(), 0x4000);
    assert_eq!(&file[0x1000..0x1002], &[0x80, 0x81][..]);
    assert_eq!(&file[0x2387..0x2389], &[0x80 | 57, 0][..]);
    desk.ok("audio extract 40.wae -o out");
    let mut back = hound::WavReader::open(desk.path("out/1.wav")).unwrap();
    assert_eq!(back.spec().sample_rate, 32_000);
    assert_eq!(back.samples::<i16>().nth(999).unwrap().unwrap(), -16 * 98);
}

#[test]
fn sixteen_bits_are_little_endian_and_said_to_be_unverified() {
    let desk = Desk::new();
    desk.write("0.wav", wav(32_000, [0x1234; 200]))
        .ok("audio build 0.wav -o 40.wae --bits 16")
        .says("warning[unverified]");
    assert_eq!(desk.read("40.wae")[15], 0);
    assert_eq!(
        &desk.read("40.wae")[0x1000 + 398..][..4],
        &[0x34, 0x12, 0, 0][..]
    );
}

#[test]
fn what_is_no_usable_clip_is_named() {
    let desk = Desk::new();
    desk.write("a/256.wav", wav(8000, [1]))
        .fails("audio build a -o 40.wae", "no-id");
    desk.write("b/1.wav", "ID3 really an MP3")
        .write("b/2.wav", &wav(8000, [1; 99])[..99]);
    desk.fails("audio build b -o 40.wae", "wrong-format")
        .says("1.wav")
        .says("2.wav")
        .says("cut short");
}

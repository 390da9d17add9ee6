//! Cut, altered and oversized input: a diagnostic, never a panic, a hang or a huge allocation.

use std::io::Read;

use image::ImageFormat;
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::readers::{CARD_SECTORS, READERS, run};
use crate::support::*;

/// The same cases on every run.
pub(crate) fn runner(cases: u32) -> TestRunner {
    TestRunner::new_with_rng(
        Config {
            cases,
            failure_persistence: None,
            ..Config::default()
        },
        TestRng::deterministic_rng(RngAlgorithm::ChaCha),
    )
}

/// A folder with files of every kind that `dwin` writes.
fn made_files() -> Desk {
    let desk = Desk::set();
    desk.copy(&in_checkout("fixtures/demo"), "demo")
        .write("0.wav", wav(8000, 0..300))
        .write("gt911.bin", crate::touch_chip::block());
    for line in [
        "build demo",
        "ico build art -o 9.ICO",
        "cfg new -o a.cfg --allow-destructive --set display.preset=800x480 --set \
         sd_folder.name=A --set buzzer.time_ms=50",
        "cfg dump a.cfg -o cfg.toml",
        "cfg new -o u.cfg --platform t5uic1",
        "cfg new -o ctp.cfg --registers gt911.bin",
        "cfg dump ctp.cfg -o ctp.toml",
        "touch dump demo/build/DWIN_SET/13.bin -o touch.toml",
        "display dump demo/build/DWIN_SET/14.bin -o display.toml",
        "font build --kind ascii --max-width 6 -o 0.hzk",
        "font build --kind 8bit --size 8x16 -o 30.hzk",
        "font build --kind gray --size 8x12 -o 30.bin",
        "font build --kind gray-ascii --max-width 6 -o 0.bin",
        "audio build 0.wav -o 40.wae",
        "crc build set -o a.crc",
        "icl extract set/32.icl -o out",
        "sd image --from set -o card.img",
    ] {
        desk.ok(line);
    }
    desk
}

/// The sectors of the card image that its reader looks at.
fn card_sectors(desk: &Desk) -> Vec<u8> {
    let mut image = vec![0; 4 << 20];
    let mut file = std::fs::File::open(desk.path("card.img")).expect("the image");
    file.read_exact(&mut image).expect("the image's start");
    let mut sectors = Vec::new();
    for sector in CARD_SECTORS {
        sectors.extend(&image[512 * sector as usize..][..512]);
    }
    sectors
}

/// A file, with the name of its reader.
type Sample = (&'static str, Vec<u8>);

/// Whole files for each reader.
fn samples() -> Vec<Sample> {
    let desk = made_files();
    let files = [
        ("icl", "set/32.icl"),
        ("ico", "9.ICO"),
        ("cfg", "a.cfg"),
        ("cfg", "u.cfg"),
        ("ctpcfg", "ctp.cfg"),
        ("touch", "demo/build/DWIN_SET/13.bin"),
        ("display", "demo/build/DWIN_SET/14.bin"),
        ("font", "0.hzk"),
        ("font", "30.hzk"),
        ("font", "30.bin"),
        ("font", "0.bin"),
        ("wae", "40.wae"),
        ("wav", "0.wav"),
        ("crc", "a.crc"),
        ("picture", "art/0.png"),
        ("picture", "out/0.jpg"),
        ("picture", "demo/parts/frame.svg"),
        ("toml", "cfg.toml"),
        ("toml", "ctp.toml"),
        ("toml", "touch.toml"),
        ("toml", "display.toml"),
        ("toml", "demo/vars.toml"),
        ("project", "demo/dwin.toml"),
    ];
    let mut samples: Vec<_> = files.map(|(reader, name)| (reader, desk.read(name))).into();
    samples.extend(sources());
    samples.push((
        "vars",
        desk.read("demo/build/DWIN_SET/22.bin")[0xA000..0xA041].into(),
    ));
    samples.push((
        "raw_ico",
        [hex("02 02 00020000 FFFF"), vec![0; 24], vec![7; 8]].concat(),
    ));
    samples.push(("face", crate::fonts::BDF.into()));
    samples.push(("card", card_sectors(&desk)));
    samples.push(("editor", crate::naming::stream("speed", 0x1000)));
    samples.push((
        "editor",
        b"[INIT]\nSCREENDSIZE=800X480\n[IMG]\n00=0.bmp\n".into(),
    ));
    let recording = "dwin recording 1\n\
                     0.1 host 5A A5 05 82 10 00 00 37\n\
                     0.2 press 10 20\n\
                     0.3 move 12 20\n\
                     0.4 release 12 20\n\
                     0.5 page 1\n\
                     0.6 silence\n\
                     0.7 reset\n";
    samples.push(("recording", recording.into()));
    samples.push(("hex", crate::programs::intel_hex().into()));
    samples.push(("program", hex("75A8A2 758810 75C871 759941 75F8CF 80FE")));
    samples
}

/// Pictures, sounds and typefaces in the formats that other programs write.
fn sources() -> Vec<Sample> {
    let mut samples = Vec::new();
    samples.extend(
        [
            ImageFormat::Bmp,
            ImageFormat::Gif,
            ImageFormat::WebP,
            ImageFormat::Tiff,
            ImageFormat::Ico,
            ImageFormat::Tga,
        ]
        .map(|format| {
            (
                "picture",
                saved(
                    image::DynamicImage::from(page(9, 9, 0)).into_rgba8(),
                    format,
                ),
            )
        }),
    );
    let others = [
        ("picture", &["moving.gif", "moving.png", "moving.webp"][..]),
        (
            "wav",
            &[
                "tone.mp3",
                "tone.ogg",
                "tone.flac",
                "tone.aiff",
                "ulaw.wav",
                "ms.wav",
                "ima.wav",
            ],
        ),
        (
            "face",
            &[
                "bars.ttf",
                "bars.woff",
                "bars.woff2",
                "cells.otb",
                "cells.pcf",
                "cells.pcf.gz",
            ],
        ),
    ];
    samples.extend(
        others
            .into_iter()
            .flat_map(|(reader, names)| names.iter().map(move |name| (reader, source(name)))),
    );
    samples.extend(
        [
            crate::svg::NEWER_CSS.into(),
            crate::artwork::with_separate_scans(),
            crate::artwork::in_adobe_rgb(),
        ]
        .map(|file| ("picture", file)),
    );

    samples
}

#[test]
fn every_reader_answers_cut_altered_and_wrong_files() {
    let samples = samples();
    for (name, reader) in READERS {
        assert!(
            samples.iter().any(|(other, _)| *other == name),
            "{name} has no sample"
        );
        for (number, (owner, sample)) in samples.iter().enumerate() {
            let is_accepted = run(reader, sample);
            if *owner != name {
                continue;
            }
            assert!(is_accepted, "{name} refuses its own sample {number}");
            // The fuzzer starts from these.
            let seed = format!("{}/seeds/{name}/{number}", env!("CARGO_TARGET_TMPDIR"));
            dwin_core::files::write(seed.as_ref(), sample).unwrap();
            // Most of some files is padding, so half of the changes go to bytes near those that are
            // set.
            let busy: Vec<usize> = (0..sample.len())
                .filter(|at| {
                    sample[at.saturating_sub(2)..=*at]
                        .iter()
                        .any(|byte| *byte != 0)
                })
                .collect();
            let damage = (
                vec((any::<Index>(), any::<u8>(), any::<bool>()), 0..5),
                any::<Index>(),
                0..4u8,
            );
            let result = runner(150).run(&damage, |(changes, cut, mode)| {
                let mut file = sample.clone();
                for (at, byte, early) in changes {
                    file[if early {
                        at.index(sample.len().min(64))
                    } else {
                        *at.get(&busy)
                    }] = byte;
                }
                file.truncate(if mode == 0 {
                    cut.index(file.len())
                } else {
                    file.len()
                });
                run(reader, &file);
                Ok(())
            });
            result.unwrap_or_else(|error| panic!("{name}, sample {number}: {error}"));
        }
    }
}

#[test]
fn a_ta_button_on_the_page_that_means_none_is_damage() {
    let desk = Desk::new();
    let map = |page| hex(&format!("{page} 0000 0000 0010 0010 FF00 FF00 0001 FFFF"));
    desk.write("13.bin", map("FF00"))
        .fails("touch dump 13.bin --mode ta", "damaged")
        .says("0xFF00");
    desk.write("13.bin", map("FEFF"))
        .ok("touch dump 13.bin --mode ta")
        .prints("[[page.65279]]");
}

#[test]
fn a_picture_on_which_its_decoder_panics_is_named() {
    let desk = Desk::new();
    let circle = r#"<circle cx="40" cy="40" r="2.37777777e29"/>"#;
    desk.write(
        "0.svg",
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="80" height="80">{circle}</svg>"#),
    );
    let run = desk
        .fails("icl build 0.svg -o 32.icl", "bad-picture")
        .says("0.svg");
    assert!(!run.err.contains("panicked"), "{}", run.err);
}

/// Small pictures that claim to be huge.
fn write_picture_bombs(desk: &Desk) {
    let mut wide = png(page(8, 8, 0));
    wide[16..24].copy_from_slice(&[60_000u32.to_be_bytes(); 2].concat());
    let crc = crc32fast::hash(&wide[12..29]);
    wide[29..33].copy_from_slice(&crc.to_be_bytes());
    desk.write("png/0.png", wide).write(
        "svg/0.svg",
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="60000" height="60000"/>"#,
    );
    let drawing = |inside: &str| {
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="800" height="480">{inside}</svg>"#
        )
    };
    let dozen = |level| {
        format!(
            r#"<g id="g{level}">{}</g>"#,
            format!(r##"<use href="#g{}"/>"##, level - 1).repeat(12)
        )
    };
    let copies: String = (1..=4).map(dozen).collect();
    desk.write(
        "copies/0.svg",
        drawing(&format!(
            r#"<rect id="g0" width="800" height="480" fill-opacity=".5"/>{copies}"#
        )),
    );
    let tile = r#"<pattern id="p" width="60000" height="60000" patternUnits="userSpaceOnUse">
        <path d="M0 0h9v9z"/></pattern>"#;
    desk.write(
        "tile/0.svg",
        drawing(&format!(
            r#"{tile}<rect width="9" height="9" fill="url(#p)"/>"#
        )),
    );
}

/// Small files that claim to be huge, and the commands that must refuse them.
pub(crate) fn bombs(desk: &Desk) -> [&'static str; 14] {
    write_picture_bombs(desk);
    desk.write("art/0.png", png(noise(300, 300, 0)))
        .ok("icl build art -o 32.icl");
    let one = desk.read("32.icl");
    desk.write(
        "32.icl",
        [
            &one[..16],
            &(16 + 4 * 65_536u32).to_be_bytes().repeat(65_536),
            &one[20..],
        ]
        .concat(),
    );
    let clip = [4096u32, 1 << 20].map(u32::to_be_bytes).concat();
    desk.write(
        "40.wae",
        [
            &b"DGUS_2\0\0\0\0\0\0\x03\0\0\x01"[..],
            &clip.repeat(256),
            &vec![0; 2 << 20],
        ]
        .concat(),
    );
    desk.write("many.toml", "[[page.0]]\n".repeat(20_000))
        .write("0.wav", wav(1, [0; 9]));
    std::fs::File::create(desk.path("huge.icl"))
        .and_then(|file| file.set_len(600 << 20))
        .expect("a sparse file");
    let frame = hex("21F9 04 00 0000 00 00  2C 0000 0000 0100 0100 00 02 02 4401 00");
    let gif = |side: &str, frames| {
        [
            hex(&format!("474946383961 {side}{side} 800000 000000FFFFFF")),
            frame.repeat(frames),
            vec![0x3B],
        ]
        .concat()
    };
    desk.write("long/0.gif", gif("0100", 5000))
        .write("vast/0.gif", gif("0010", 99));
    let mut woff = source("bars.woff");
    let mut flac = source("tone.flac");
    woff[56] = 0x7F;
    flac[22] = 0x7F;
    desk.write("a.woff", woff).write("1.flac", flac);
    [
        "icl build long --frames -o 33.icl",
        "icl build vast --frames -o 33.icl",
        "icl build art --size 60000x60000 -o 33.icl",
        "font build a.woff --kind ascii -o 0.HZK",
        "audio build 1.flac -o 41.wae",
        "icl build png -o 33.icl",
        "icl build svg -o 33.icl",
        "icl build copies -o 33.icl",
        "icl build tile -o 33.icl",
        "icl extract 32.icl -o out",
        "audio extract 40.wae -o out",
        "touch build many.toml -o 13.bin",
        "audio build 0.wav -o 41.wae",
        "icl list huge.icl",
    ]
}

#[test]
fn input_past_a_limit_is_refused() {
    let desk = Desk::new();
    for line in bombs(&desk) {
        desk.fails(line, "limit");
    }
    desk.write("deep.toml", format!("a = {}", "[".repeat(100_000)))
        .fails("vars build deep.toml -o 22.bin", "toml-syntax");
    desk.write(
        "svg/0.svg",
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg">{}"#,
            "<g>".repeat(200_000)
        ),
    )
    .run("icl build svg -o 33.icl")
    .exits(1);
}

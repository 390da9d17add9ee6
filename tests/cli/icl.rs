//! `dwin icl` at one quality.

use image::{ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};
use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

use crate::support::*;

fn jpeg(image: &RgbImage, set_up: impl FnOnce(&mut Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, 97);
    set_up(&mut encoder);
    encoder
        .encode(
            image,
            image.width() as u16,
            image.height() as u16,
            ColorType::Rgb,
        )
        .expect("a JPEG");
    file
}

fn stored(desk: &Desk, options: &str, id: u16) -> Vec<u8> {
    desk.ok(&format!("icl build art -o 40.icl {options}"));
    desk.ok("icl extract 40.icl -o out");
    desk.read(&format!("out/{id}.jpg"))
}

#[test]
fn a_library_has_the_layout_and_the_jpeg_header_of_real_files() {
    let desk = Desk::new();
    desk.write("art/1.png", png(page(14, 29, 0)))
        .ok("icl build art -o 33.icl --sampling 420");
    let file = desk.read("33.icl");
    assert_eq!(&file[..6], &b"DGUS_3"[..]);
    assert_eq!(&file[8..12], &(file.len() as u32 - 8).to_be_bytes()[..]);
    assert_eq!(
        file[12..0x1E],
        hex("04 0001 00  00000000 00000018  000E 001D 0272")
    );
    assert_eq!(file[0x22..0x2C], hex("FFD8 FFE0 0010 4A464946"));
    let markers: Vec<u8> = [0x36, 0x7B, 0xC0, 0xD3, 0xF4, 0x1AB, 0x1CC]
        .iter()
        .map(|at| file[at + 1])
        .collect();
    assert_eq!(markers, hex("DB DB C0 C4 C4 C4 C4"));
    assert_eq!(file[0xC9..0xD3], hex("03 012200 021101 031101"));
    assert_eq!(
        file[0x283..0x294],
        hex("FFDA 000F 03 0100 0211 0311 00 3F 00  000000")
    );
    let tail = file.iter().rev().take_while(|byte| **byte == 0).count();
    assert!((8..=11).contains(&tail));
    assert!(file.len().is_multiple_of(4));
    assert!(file[..file.len() - tail].ends_with(&[0xFF, 0xD9]));
}

#[test]
fn every_kind_of_source_gives_its_picture_whatever_its_extension() {
    let source = RgbImage::from_fn(48, 32, |x, y| {
        Rgb([
            if x < 16 { 220 } else { 20 },
            if y < 16 { 200 } else { 40 },
            90,
        ])
    });
    let cmyk: Vec<u8> = source
        .pixels()
        .flat_map(|Rgb([r, g, b])| [255 - r, 255 - g, 255 - b, 0])
        .collect();
    let mut cmyk_jpeg = Vec::new();
    Encoder::new(&mut cmyk_jpeg, 97)
        .encode(&cmyk, 48, 32, ColorType::Cmyk)
        .unwrap();
    let turn_clockwise =
        hex("457869660000 4D4D002A00000008 0001 0112 0003 00000001 00060000 00000000");
    let svg = r#"<?xml version="1.0"?>
        <svg xmlns="http://www.w3.org/2000/svg" width="48" height="32">
        <path d="M0 0h48v32H0z" fill="rgb(20,40,90)"/>
        <path d="M0 0h48v16H0z" fill="rgb(20,200,90)"/>
        <path d="M0 0h16v16H0z" fill="rgb(220,200,90)"/>
        <path d="M0 16h16v16H0z" fill="rgb(220,40,90)"/></svg>"#;
    let files = [
        saved(source.clone(), ImageFormat::Bmp),
        saved(
            RgbaImage::from_fn(48, 32, |x, y| {
                Rgba([source[(x, y)][0], source[(x, y)][1], 90, 0])
            }),
            ImageFormat::Bmp,
        ),
        png(image::DynamicImage::from(source.clone()).into_rgb16()),
        saved(source.clone(), ImageFormat::Gif),
        saved(source.clone(), ImageFormat::WebP),
        jpeg(&source, |encoder| encoder.set_progressive(true)),
        cmyk_jpeg,
        jpeg(&image::imageops::rotate270(&source), |encoder| {
            encoder.add_app_segment(1, turn_clockwise).unwrap();
        }),
        svg.into(),
    ];
    let desk = Desk::new();
    for (id, file) in files.iter().enumerate() {
        _ = desk.write(&format!("art/{id}.{}", ["PNG", "dat"][id % 2]), file);
    }
    stored(&desk, "--keep-jpeg", 0);
    for id in 0..files.len() {
        assert!(
            psnr(&decoded(&desk.read(&format!("out/{id}.jpg"))), &source) > 38.0,
            "source {id}"
        );
    }
}

#[test]
fn ids_come_from_the_leading_number_and_other_files_are_skipped() {
    let desk = Desk::new();
    let picture = png(page(16, 16, 0));
    for name in [
        "027.bmp",
        "02PowerPoint.png",
        "43_E_moveaxis10.PNG",
        "1_键盘 设计.png",
        "bk2.png",
        "027.bmp.bak",
        "._1.png",
        "sub/9.png",
    ] {
        desk.write(&format!("art/{name}"), &picture);
    }
    desk.write("art/Thumbs.db", "x")
        .write("art/13.bin", "BM is how this starts")
        .write("art/5.pdn", "PDN3");
    desk.ok("icl build art -o 32.icl")
        .says("warning[no-id]")
        .says("bk2.png");
    let listed = desk.json("icl list 32.icl");
    assert_eq!(
        listed["pictures"]
            .as_array()
            .unwrap()
            .iter()
            .map(|picture| number(&picture["id"]))
            .collect::<Vec<_>>(),
        [1.0, 2.0, 27.0, 43.0]
    );
}

#[test]
fn every_bad_source_is_named_in_one_run_and_the_old_library_stays() {
    let desk = Desk::new();
    desk.write("32.icl", "old")
        .write("art/05.bmp", png(page(8, 8, 0)))
        .write("art/5.png", png(page(8, 8, 1)));
    desk.fails("icl build art -o 32.icl", "duplicate-id")
        .says("05.bmp")
        .says("5.png");
    let whole = jpeg(&page(64, 64, 0), |_| {});
    desk.write("art/5.png", "")
        .write("art/6.jpg", &whole[..whole.len() - 99])
        .remove("art/05.bmp");
    desk.fails("icl build art -o 32.icl", "bad-picture")
        .says("5.png")
        .says("is empty")
        .says("6.jpg")
        .says("cut short");
    assert_eq!(desk.read("32.icl"), b"old");
}

#[test]
fn transparency_goes_to_white_to_a_colour_or_to_a_key_that_survives_decoding() {
    let desk = Desk::new();
    let icon = RgbaImage::from_fn(40, 40, |x, y| {
        Rgba([
            250,
            140,
            20,
            if x.abs_diff(20) + y.abs_diff(20) < 17 {
                255
            } else {
                0
            },
        ])
    });
    desk.write("art/0.png", png(icon.clone()));
    let near = |a: &Rgb<u8>, b: [u8; 3], by| a.0.iter().zip(b).all(|(a, b)| a.abs_diff(b) <= by);
    assert!(near(&decoded(&stored(&desk, "", 0))[(0, 0)], [255; 3], 2));
    assert!(near(
        &decoded(&stored(&desk, "--background #204060", 0))[(0, 0)],
        [0x20, 0x40, 0x60],
        2
    ));
    for options in ["--key #00ff00", "--key #00ff00 --quality 40 --sampling 420"] {
        let keyed = decoded(&stored(&desk, options, 0));
        assert!(
            icon.enumerate_pixels()
                .all(|(x, y, pixel)| (pixel[3] == 0) == near(&keyed[(x, y)], [0, 255, 0], 12)),
            "{options}"
        );
    }
    desk.ok("icl build art -o 40.icl --key #ff9010")
        .says("warning[key-color]");
}

#[test]
fn a_picture_over_the_limit_gets_the_highest_quality_that_fits() {
    let desk = Desk::new();
    desk.write("art/0.png", png(noise(480, 480, 1)));
    desk.ok("icl build art -o 32.icl --platform t5f0 --sampling 420")
        .says("note[quality-lowered]");
    let picture = &desk.json("icl list 32.icl")["pictures"][0];
    assert!(number(&picture["bytes"]) <= 122_856.0);
    let next = desk.json(&format!(
        "icl build art -o 32.icl --sampling 420 --quality {}",
        number(&picture["quality"]) + 1.0
    ));
    assert!(number(&next["pictures"][0]["bytes"]) > 122_856.0);
    desk.write("art/0.png", png(noise(1400, 1000, 1)))
        .fails(
            "icl build art -o 32.icl --platform T5F0",
            "picture-too-large",
        )
        .says("0.png");
}

#[test]
fn no_picture_lies_across_the_16_mib_boundary() {
    let desk = Desk::new();
    for id in 0..3 {
        _ = desk.write(&format!("art/{id}.png"), png(noise(250, 250, id)));
    }
    desk.ok("icl build art -o 63.icl");
    desk.ok("icl build art -o library.icl --id 63");
    desk.ok("icl build art -o 32.icl");
    let offsets = |name| {
        desk.read(name)[16..28]
            .chunks(4)
            .map(|entry| u32::from_be_bytes(entry.try_into().unwrap()))
            .collect::<Vec<_>>()
    };
    assert!(offsets("63.icl").contains(&0x40000));
    assert!(!offsets("32.icl").contains(&0x40000));
    assert_eq!(desk.read("63.icl"), desk.read("library.icl"));
    desk.write("63_renamed.icl", desk.read("32.icl"))
        .fails("icl list 63_renamed.icl", "chip-boundary");
}

#[test]
fn keep_jpeg_stores_what_the_panel_takes_and_encodes_the_rest_again() {
    let desk = Desk::new();
    let own = stored(
        desk.write("art/0.png", png(page(64, 64, 0))),
        "--quality 71",
        0,
    );
    let with_metadata = jpeg(&page(64, 64, 1), |encoder| {
        encoder.add_app_segment(5, vec![7; 99]).unwrap();
    });
    desk.write("art/1.jpg", [&own[..], &[0; 9]].concat())
        .write("art/2.jpg", &with_metadata);
    desk.write(
        "art/3.jpg",
        jpeg(&page(64, 64, 2), |encoder| {
            encoder.set_sampling_factor(SamplingFactor::F_2_1);
        }),
    );
    assert_eq!(stored(&desk, "--keep-jpeg", 1), own);
    assert_eq!(desk.read("out/2.jpg")[623..], with_metadata[623 + 103..]);
    desk.ok("icl build art -o 40.icl --keep-jpeg")
        .says("warning[reencoded]")
        .says("3.jpg");
    desk.ok("icl list 40.icl --deny-warnings");
}

#[test]
fn a_wrong_crc_is_a_warning_and_a_cut_library_gives_up_what_is_whole() {
    let desk = Desk::set();
    let mut file = desk.read("set/32.icl");
    file[6] ^= 1;
    desk.write("32.icl", &file)
        .ok("icl list 32.icl")
        .says("warning[checksum]")
        .prints("64x48");
    desk.write("32.icl", &file[..file.len() - 50])
        .fails("icl extract 32.icl -o out", "damaged");
    assert_eq!(desk.names("out"), ["0.jpg"]);
}

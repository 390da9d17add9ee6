//! Pictures and sounds as designers hand them over.

use image::{ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};

use crate::support::*;

const RED: [u8; 3] = [255, 0, 0];
const WHITE: [u8; 3] = [255; 3];

/// A baseline JPEG at 4:2:0 with a scan for each component, which is how this encoder writes
/// optimised tables.
pub(crate) fn with_separate_scans() -> Vec<u8> {
    let mut jpeg = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut jpeg, 98);
    encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::F_2_2);
    encoder.set_optimized_huffman_tables(true);
    encoder
        .encode(&ramp(), 50, 38, jpeg_encoder::ColorType::Rgb)
        .expect("a JPEG");
    assert_eq!(
        jpeg.windows(2)
            .filter(|marker| marker == &[0xFF, 0xDA])
            .count(),
        3
    );
    jpeg
}

fn ramp() -> RgbImage {
    RgbImage::from_fn(50, 38, |x, y| {
        Rgb([5 * x as u8, 6 * y as u8, 250 - 4 * x as u8])
    })
}

fn with_profile(picture: &RgbImage, profile: &moxcms::ColorProfile) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = image::codecs::png::PngEncoder::new(&mut file);
    image::ImageEncoder::set_icc_profile(&mut encoder, profile.encode().expect("a profile"))
        .expect("PNG takes profiles");
    picture.write_with_encoder(encoder).expect("a PNG");
    file
}

/// The green that viewers show as 40, 190, 70.
pub(crate) fn in_adobe_rgb() -> Vec<u8> {
    with_profile(
        &RgbImage::from_pixel(8, 8, Rgb([111, 189, 80])),
        &moxcms::ColorProfile::new_adobe_rgb(),
    )
}

fn built(desk: &Desk, flags: &str) -> std::collections::BTreeMap<u16, RgbImage> {
    desk.ok(&format!(
        "icl build in -o 40.icl --quality 100 --deny-warnings {flags}"
    ));
    pictures(&desk.read("40.icl"))
}

#[test]
fn a_jpeg_with_a_scan_for_each_component_decodes() {
    let desk = Desk::new();
    assert!(
        psnr(
            &built(desk.write("in/0.jpg", with_separate_scans()), "")[&0],
            &ramp()
        ) > 38.0
    );
}

#[test]
fn a_colour_profile_is_converted_and_srgb_is_left_alone() {
    let desk = Desk::new();
    desk.write("in/0.png", in_adobe_rgb())
        .write("in/1.png", png(ramp()));
    let all = built(
        desk.write(
            "in/2.png",
            with_profile(&ramp(), &moxcms::ColorProfile::new_srgb()),
        ),
        "",
    );
    assert_color(&all[&0], [4, 4], [40, 190, 70]);
    assert!(all[&1] == all[&2]);
}

#[test]
fn tiff_ico_tga_and_dib_are_read_and_yield_to_their_exports() {
    let desk = Desk::new();
    desk.write("in/0.png", png(ramp()))
        .write("in/0.tif", saved(page(9, 9, 0), ImageFormat::Tiff));
    desk.write("in/1.TIFF", saved(ramp(), ImageFormat::Tiff))
        .write("in/2.ico", saved(ramp(), ImageFormat::Ico));
    desk.write("in/3.tga", saved(ramp(), ImageFormat::Tga))
        .write("in/4.dib", &saved(ramp(), ImageFormat::Bmp)[14..]);
    let all = built(&desk, "");
    assert!(all.len() == 5);
    for (id, picture) in &all {
        assert_same_picture(picture, &all[&0], &format!("picture {id}"));
    }
    assert!(all[&0].width() == 50);
}

#[test]
fn a_skipped_file_is_named_only_if_nothing_else_has_its_id() {
    let desk = Desk::set();
    desk.copy("art", "in")
        .copy("set", "in")
        .write("in/1.psd", "8BPS")
        .write("in/7.wav", "RIFF");
    assert_eq!(built(&desk, "").len(), 2);
    desk.write("in/2.psd", "8BPS")
        .write("in/5 intro.mp4", "video");
    desk.ok("icl build in -o 40.icl")
        .says("no picture 2")
        .says("ffmpeg -i \"5 intro.mp4\" -vf fps=10 -start_number 5 %d.png");
}

#[test]
fn a_webp_is_turned_by_exif_data_with_a_jpegs_prefix() {
    let mut file = Vec::new();
    let mut encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut file);
    let exif = [
        &b"Exif\0\0"[..],
        &hex("4D4D002A 00000008 0001 0112 0003 00000001 0006 0000 00000000"),
    ]
    .concat();
    image::ImageEncoder::set_exif_metadata(&mut encoder, exif).unwrap();
    ramp().write_with_encoder(encoder).unwrap();
    assert_eq!(
        built(Desk::new().write("in/0.webp", file), "")[&0].dimensions(),
        (38, 50)
    );
}

#[test]
fn frames_get_consecutive_ids_and_are_composed() {
    for name in ["moving.gif", "moving.png", "moving.webp"] {
        let desk = Desk::new();
        desk.write(&format!("in/4_{name}"), source(name))
            .ok("icl build in -o 40.icl")
            .says("warning[left-out]")
            .says("--frames");
        let frames = built(&desk, "--frames");
        assert!(frames.keys().eq(&[4, 5, 6]), "{name}");
        println!("{name}");
        for (step, place) in (0..3).flat_map(|step| (0..3).map(move |place| (step, place))) {
            assert_color(
                &frames[&(4 + step)],
                [16 * u32::from(place) + 8, 8],
                if step == place { RED } else { WHITE },
            );
        }
        desk.write("in/6.png", png(ramp()))
            .fails("icl build in --frames -o 40.icl", "duplicate-id")
            .says("number 7");
    }
}

#[test]
fn one_name_is_enough_for_an_animation() {
    let desk = Desk::project();
    desk.write("fan/3_spin.webp", source("moving.webp"))
        .append("dwin.toml", "[icons.fan]\nsource = 'fan'\nframes = true\n");
    desk.append(
        "display.toml",
        "[[page.home]]\n\
         kind = 'animation_icon'\n\
         vp = 0x2000\n\
         pos = [0, 0]\n\
         icon_start = 'fan.spin'\n",
    );
    desk.ok("build --deny-warnings");
    desk.ok("display dump build/DWIN_SET/14.bin")
        .prints("icon_start = 3\nicon_end = 5\nframe_time = 2");
    assert!(
        desk.text("build/dwin_ids.h")
            .contains("DWIN_ICON_FAN_SPIN_LAST 5u")
    );
}

#[test]
fn pictures_are_scaled_as_css_would() {
    let desk = Desk::new();
    // Red in the middle half, between blue bands; the hidden green must not seep in.
    let bands = RgbaImage::from_fn(400, 200, |x, y| match (x, y) {
        (_, 190..) => Rgba([0, 255, 0, 0]),
        (100..300, _) => Rgba([255, 0, 0, 255]),
        _ => Rgba([0, 0, 255, 255]),
    });
    let drawing = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 4 2'><path \
                   d='M0-9h1V1.9H0zM3-9h1V1.9H3z' fill='blue'/><rect x='1' width='2' \
                   height='1.9' fill='red'/></svg>";
    desk.write("in/0.png", png(bands))
        .write("in/1.svg", drawing);
    for (fit, corner, side) in [
        ("cover", RED, RED),
        ("contain", WHITE, [0, 0, 255]),
        ("stretch", [0, 0, 255], [0, 0, 255]),
    ] {
        for picture in built(&desk, &format!("--size 64x64 --fit {fit}")).values() {
            assert_eq!(picture.dimensions(), (64, 64));
            for (at, color) in [([4, 4], corner), ([4, 32], side), ([32, 32], RED)] {
                assert_color(picture, at, color);
            }
            assert!((0..64).all(|y| picture[(32, y)][0] > 240), "{fit}");
        }
    }
    desk.run("icl build in -o 40.icl --fit cover").exits(2);
    desk.fails(
        "jpeg build in/0.png -o 0.jpg --size 480x272",
        "picture-size",
    )
    .says("--fit cover");
    desk.ok("jpeg build in/0.png -o 0.jpg --size 480x272 --rotation 90 --fit cover");
    assert_eq!(decoded(&desk.read("0.jpg")).dimensions(), (480, 272));
}

#[test]
fn a_projects_pages_take_the_panels_size_and_the_cache_follows_the_options() {
    let desk = Desk::project();
    desk.write("pages/2.png", png(RgbImage::from_pixel(640, 100, Rgb(RED))))
        .ok("build")
        .says("warning[picture-size]");
    desk.replace("dwin.toml", "[pages]", "[pages]\nfit = 'contain'");
    for (fit, corner) in [("contain", WHITE), ("cover", RED)] {
        desk.replace("dwin.toml", "contain", fit);
        desk.ok("build --deny-warnings");
        let page = &pictures(&desk.read("build/DWIN_SET/32_pages.icl"))[&2];
        assert_eq!(page.dimensions(), (320, 240));
        assert_color(page, [0, 0], corner);
    }
}

#[test]
fn a_dither_survives_the_jpeg_and_halves_the_banding_on_16_bit_glass() {
    let level = |x: u32, channel: usize| {
        [16.0, 24.0, 38.0][channel] + [31.0, 56.0, 82.0][channel] * f64::from(x) / 479.0
    };
    let desk = Desk::new();
    desk.write(
        "in/0.png",
        png(RgbImage::from_fn(480, 64, |x, _| {
            Rgb([0, 1, 2].map(|channel| level(x, channel).round() as u8))
        })),
    );
    // How far the mean of each 4x4 block strays from the gradient, once the glass has dropped the
    // low bits.
    let banding = |flags: &str| {
        desk.ok(&format!("icl build in -o 40.icl --deny-warnings {flags}"));
        let shown = &pictures(&desk.read("40.icl"))[&0];
        let error = |x: u32, y: u32, channel: usize| {
            let step = [8, 4, 8][channel];
            f64::from(shown[(x, y)][channel] / step * step) + f64::from(step - 1) / 2.0
                - level(x, channel)
        };
        let block = |at: u32| {
            (0..16)
                .map(|dot| {
                    error(
                        at % 120 * 4 + dot % 4,
                        at / 120 % 16 * 4 + dot / 4,
                        at as usize / 1920,
                    )
                })
                .sum::<f64>()
                / 16.0
        };
        ((0..5760).map(|at| block(at).powi(2)).sum::<f64>() / 5760.0).sqrt()
    };
    let plain = banding("--quality 98");
    let dithered = banding("--dither");
    println!("banding: {plain:.2} plain, {dithered:.2} dithered");
    assert!(dithered < plain / 2.0);
    desk.ok("icl build in -o 40.icl --dither --quality 80")
        .says("dither is mostly lost");
}

#[test]
fn every_sound_format_gives_the_same_tone() {
    let mut rf64 = wav(
        8000,
        (0..2000).map(|at| (16384.0 * (f64::from(at) * std::f64::consts::TAU / 8.0).sin()) as i16),
    );
    rf64[..4].copy_from_slice(b"RF64");
    rf64[40..44].fill(0xFF);
    let names = [
        "tone.mp3",
        "tone.ogg",
        "tone.flac",
        "tone.aiff",
        "ulaw.wav",
        "alaw.wav",
        "ms.wav",
        "ima.wav",
    ];
    for (name, file) in names
        .map(|name| (name, source(name)))
        .into_iter()
        .chain([("rf64.wav", rf64), ("misnamed.wav", source("tone.mp3"))])
    {
        let desk = Desk::new();
        desk.write(&format!("in/1_{name}"), &file)
            .ok("audio build in -o 40.wae --deny-warnings");
        desk.ok("audio extract 40.wae -o out");
        let samples: Vec<f64> = hound::WavReader::open(desk.path("out/1.wav"))
            .unwrap()
            .samples::<i16>()
            .map(|sample| sample.unwrap().into())
            .collect();
        // ADPCM fills its last block.
        assert!(
            (7900..17_000).contains(&samples.len()),
            "{name}: {}",
            samples.len()
        );
        let along = |wave: fn(f64) -> f64| {
            (2000..6000)
                .map(|at| samples[at] * wave(at as f64 * std::f64::consts::TAU / 32.0))
                .sum::<f64>()
                / 2000.0
        };
        assert!(
            (14_500.0..17_500.0).contains(&along(f64::sin).hypot(along(f64::cos))),
            "{name}"
        );
    }
}

//! Inputs that tests make for themselves.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use proptest::test_runner::{Config, RngSeed};

use crate::in_checkout;

/// The settings of a property test that tries the same cases in every run.
pub fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The bytes of text such as `5A A5 03`.
pub fn hex(text: &str) -> Vec<u8> {
    dwin_core::text::parse_hex(text).expect("hex")
}

/// One of the small files in `fixtures/sources`.
pub fn source(name: &str) -> Vec<u8> {
    let path = in_checkout(&format!("fixtures/sources/{name}"));
    std::fs::read(path).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// A gradient with coloured strokes, different for each seed.
pub fn page(width: u32, height: u32, seed: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        let line = y / 12;
        let is_in_text = line % 2 == 1 && y % 12 < 8;
        if is_in_text && (x / 2 + seed * line).is_multiple_of(5) {
            return Rgb([255, (40 * seed) as u8, 30]);
        }
        Rgb([
            (x * 90 / width) as u8,
            (30 + y * 90 / height) as u8,
            (120 + 9 * seed) as u8,
        ])
    })
}

/// Pixels that do not compress.
pub fn noise(width: u32, height: u32, seed: u64) -> RgbImage {
    let mut state = seed;
    RgbImage::from_fn(width, height, |_, _| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        let [red, green, blue, ..] = state.to_be_bytes();
        Rgb([red, green, blue])
    })
}

/// A picture as a file of this format.
pub fn saved(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image
        .into()
        .write_to(&mut file, format)
        .expect("the picture is encoded");
    file.into_inner()
}

/// A picture as a PNG file.
pub fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    saved(image, ImageFormat::Png)
}

/// A mono WAV file with 16 bits a sample.
pub fn wav(rate: u32, samples: impl IntoIterator<Item = i16>) -> Vec<u8> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: rate,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).expect("a WAV");
    for sample in samples {
        writer.write_sample(sample).expect("a sample");
    }
    writer.finalize().expect("a WAV");
    file.into_inner()
}

//! Less common kinds of TIFF, animation and MP3.

use image::RgbImage;

use crate::support::*;

const WIDTH: u16 = 256;
const HEIGHT: u16 = 257;
const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const COLORS: u16 = 262;
const DATA_AT: u16 = 273;
const SAMPLES: u16 = 277;
const DATA_BYTES: u16 = 279;
const PALETTE: u16 = 320;
const EXTRA_SAMPLES: u16 = 338;

/// A TIFF of 16 x 16 pixels in one strip. All values of its tags have 16 bits.
fn tiff(tags: &[(u16, &[u16])], data: &[u8]) -> Vec<u8> {
    let data_bytes = [data.len() as u16];
    let mut tags = tags.to_vec();
    tags.extend([
        (WIDTH, &[16][..]),
        (HEIGHT, &[16]),
        (DATA_AT, &[8]),
        (DATA_BYTES, &data_bytes),
    ]);
    tags.sort();

    let mut file = b"II*\0\0\0\0\0".to_vec();
    file.extend(data);
    let mut directory = (tags.len() as u16).to_le_bytes().to_vec();
    for (tag, values) in tags {
        let mut bytes: Vec<u8> = values
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect();
        if bytes.len() > 4 {
            let place = file.len() as u32;
            file.append(&mut bytes);
            bytes.extend(place.to_le_bytes());
        }
        bytes.resize(4, 0);
        directory.extend(tag.to_le_bytes());
        directory.extend(3_u16.to_le_bytes());
        directory.extend((values.len() as u32).to_le_bytes());
        directory.extend(bytes);
    }
    let directory_at = file.len() as u32;
    file[4..8].copy_from_slice(&directory_at.to_le_bytes());
    [file, directory, vec![0; 4]].concat()
}

fn built(name: &str, file: &[u8], flags: &str) -> Vec<RgbImage> {
    let desk = Desk::new();
    desk.write(&format!("in/{name}"), file);
    desk.ok(&format!(
        "icl build in -o 40.icl --quality 100 --deny-warnings {flags}"
    ));
    pictures(&desk.read("40.icl")).into_values().collect()
}

#[test]
fn a_tiff_may_have_a_palette_of_any_depth() {
    for bits in [1, 2, 4, 8] {
        // The left half has entry 0, which is red, and the right half the last one, which is blue.
        let entries = 1 << bits;
        let mut palette = vec![0; 3 * entries];
        palette[0] = 0xFFFF;
        palette[3 * entries - 1] = 0xFFFF;
        let row = [vec![0; bits], vec![0xFF; bits]].concat();
        let tags = [
            (BITS, &[bits as u16][..]),
            (COLORS, &[3]),
            (PALETTE, &palette),
        ];
        let picture = &built("0.tif", &tiff(&tags, &row.repeat(16)), "")[0];
        assert_color(picture, [3, 8], [255, 0, 0]);
        assert_color(picture, [12, 8], [0, 0, 255]);
    }
}

#[test]
fn a_tiff_may_be_grey_with_alpha_premultiplied_or_a_jpeg() {
    let gray = [
        (BITS, &[8, 8][..]),
        (COLORS, &[1]),
        (SAMPLES, &[2]),
        (EXTRA_SAMPLES, &[2]),
    ];
    let premultiplied = [
        (BITS, &[8; 4][..]),
        (COLORS, &[2]),
        (SAMPLES, &[4]),
        (EXTRA_SAMPLES, &[1]),
    ];
    let ycbcr = [
        (BITS, &[8; 3][..]),
        (COLORS, &[6]),
        (SAMPLES, &[3]),
        (COMPRESSION, &[7]),
    ];
    let teal = RgbImage::from_pixel(16, 16, image::Rgb([0, 128, 128]));
    for (file, on_white) in [
        (tiff(&gray, &[0, 128].repeat(256)), [127; 3]),
        (
            tiff(&premultiplied, &[128, 0, 128, 128].repeat(256)),
            [255, 127, 255],
        ),
        (
            tiff(&ycbcr, &saved(teal, image::ImageFormat::Jpeg)),
            [0, 128, 128],
        ),
    ] {
        assert_color(&built("0.tif", &file, "")[0], [8, 8], on_white);
    }
}

#[test]
fn another_kind_of_tiff_is_refused_by_its_name() {
    let lab = [(BITS, &[8; 3][..]), (COLORS, &[8]), (SAMPLES, &[3])];
    Desk::new()
        .write("in/0.tif", tiff(&lab, &[0; 768]))
        .fails("icl build in -o 40.icl", "bad-picture")
        .says("Lab colours")
        .says("export it as a PNG");
}

#[test]
fn the_frames_of_a_png_with_16_bits_are_composed() {
    let mut file = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut file, 32, 16);
    encoder.set_color(::png::ColorType::Rgb);
    encoder.set_depth(::png::BitDepth::Sixteen);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer
        .write_image_data(&[255, 255, 0, 0, 0, 0].repeat(512))
        .unwrap();
    writer.set_frame_dimension(16, 16).unwrap();
    writer.set_frame_position(16, 0).unwrap();
    writer
        .write_image_data(&[0, 0, 0, 0, 255, 255].repeat(256))
        .unwrap();
    writer.finish().unwrap();

    let frames = built("0.png", &file, "--frames");
    assert_eq!(frames.len(), 2);
    assert_color(&frames[0], [24, 8], [255, 0, 0]);
    assert_color(&frames[1], [8, 8], [255, 0, 0]);
    assert_color(&frames[1], [24, 8], [0, 0, 255]);
}

#[test]
fn a_gif_may_lack_its_closing_byte_but_no_part_of_a_frame() {
    let gif = source("moving.gif");
    assert_eq!(built("0.gif", &gif[..gif.len() - 1], "--frames").len(), 3);
    Desk::new()
        .write("in/0.gif", &gif[..gif.len() - 8])
        .fails("icl build in -o 40.icl --frames", "bad-picture");
}

fn seconds_of(mp3: &[u8]) -> f64 {
    let desk = Desk::new();
    desk.write("in/1.mp3", mp3)
        .ok("audio build in -o 40.wae --deny-warnings");
    desk.ok("audio extract 40.wae -o out");
    f64::from(
        hound::WavReader::open(desk.path("out/1.wav"))
            .expect("a WAV")
            .len(),
    ) / 32_000.0
}

#[test]
fn an_mp3_is_decoded_to_its_end_whatever_its_start_suggests() {
    // Silent mono frames of 1152 samples at 32 kHz.
    let frame = |rate_index: u8, bytes: usize| {
        let mut frame = vec![0xFF, 0xFB, (rate_index << 4) | 0x08, 0xC0];
        frame.resize(bytes, 0);
        frame
    };
    let varying = [frame(14, 1440).repeat(25), frame(1, 144).repeat(100)].concat();
    assert!((seconds_of(&varying) - 4.5).abs() < 0.05);

    let tone = source("tone.mp3");
    assert!((seconds_of(&tone) - 0.25).abs() < 0.01);
    assert!(seconds_of(&tone.repeat(4)) >= 1.0);
}

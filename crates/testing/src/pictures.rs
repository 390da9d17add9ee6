//! Reading and comparing pictures.

use std::collections::BTreeMap;

use image::RgbImage;

/// The pixels of a picture file.
pub fn decoded(file: &[u8]) -> RgbImage {
    image::load_from_memory(file)
        .expect("a picture")
        .into_rgb8()
}

/// The pictures of an ICL, by their ids.
pub fn pictures(library: &[u8]) -> BTreeMap<u16, RgbImage> {
    let library = dwin_icl::Container::Icl
        .read(library, &mut Default::default())
        .expect("a library");
    library
        .entries
        .iter()
        .map(|entry| (entry.id, decoded(&entry.data)))
        .collect()
}

/// Whether two colours are the same, with room for a JPEG's error.
pub(crate) fn is_near(found: [u8; 3], wanted: [u8; 3]) -> bool {
    dwin_core::Color(found).distance(dwin_core::Color(wanted)) <= 8
}

/// Checks a pixel, with room for a JPEG's error.
#[track_caller]
pub fn assert_color(picture: &RgbImage, [x, y]: [u32; 2], wanted: [u8; 3]) {
    let found = picture[(x, y)].0;
    assert!(
        is_near(found, wanted),
        "{found:?} at {x}, {y} is not {wanted:?}"
    );
}

/// Checks that two pictures have the same pixels. If they differ, both are saved for a look.
#[track_caller]
pub fn assert_same_picture(actual: &RgbImage, expected: &RgbImage, subject: &str) {
    if actual == expected {
        return;
    }
    let folder = tempfile::Builder::new()
        .prefix("dwin-failed-")
        .tempdir()
        .expect("a folder")
        .keep();
    actual
        .save(folder.join("actual.png"))
        .expect("the picture is saved");
    expected
        .save(folder.join("expected.png"))
        .expect("the picture is saved");
    panic!(
        "{subject}: the pictures differ; actual.png and expected.png are in {}",
        folder.display()
    );
}

/// The peak signal-to-noise ratio of two pictures of one size, in dB.
pub fn psnr(a: &RgbImage, b: &RgbImage) -> f64 {
    assert_eq!(a.dimensions(), b.dimensions());
    let mut error = 0.0;
    for (a, b) in a.iter().zip(b.iter()) {
        error += f64::from(a.abs_diff(*b)).powi(2);
    }
    10.0 * (255.0 * 255.0 * a.len() as f64 / error.max(1.0)).log10()
}

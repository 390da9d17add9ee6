//! Distinct pages like those of a real interface: a gradient, cards, dials and text.

use std::path::Path;

use dwin_core::{Color, Report};
use dwin_picture::{Matte, Picture};

const WORDS: [&str; 8] = [
    "Nozzle",
    "Bed temperature",
    "Flow rate",
    "Fan speed",
    "Pressure",
    "Calibrate",
    "Filament",
    "Network",
];

fn svg(seed: usize) -> String {
    let mut state = (seed as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mut random = |below: u64| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % below
    };
    let hue = random(360);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="800" height="480"
        font-family="sans-serif" fill="white">
        <linearGradient id="sky" x2="0" y2="1"><stop stop-color="hsl({hue},60%,32%)"/>
        <stop offset="1" stop-color="hsl({hue},50%,8%)"/></linearGradient>
        <rect width="800" height="480" fill="url(#sky)"/>
        <text x="24" y="46" font-size="30" font-weight="bold">Page {seed}</text>"#
    );
    for card in 0..3 + random(7) {
        let x = 24 + card % 3 * 256;
        let y = 72 + card / 3 * 134;
        let accent = random(360);
        svg += &format!(
            r#"<g transform="translate({x} {y})">
            <rect width="240" height="120" rx="10" fill="hsl({hue},30%,{}%)"/>
            <circle cx="190" cy="74" r="28" fill="none" stroke="hsl({accent},80%,55%)"
            stroke-width="8" stroke-dasharray="{} 200"/>
            <text x="14" y="30" font-size="18">{}</text>
            <text x="14" y="90" font-size="38" fill="hsl({accent},90%,70%)">{}.{}</text></g>"#,
            14 + random(14),
            40 + random(130),
            WORDS[random(8) as usize],
            random(300),
            random(10),
        );
    }
    svg + "</svg>"
}

/// Writes page `id` as an 800x480 BMP whose content follows from `seed`.
pub(crate) fn write(folder: &Path, id: usize, seed: usize) {
    let page = Picture::load(
        svg(seed).as_bytes(),
        Matte::Onto(Color::BLACK),
        &mut Report::default(),
    )
    .expect("the SVG is valid");
    let pixel = |x, y| image::Rgb(page.get(x as i32, y as i32).expect("inside the page").0);
    image::RgbImage::from_fn(800, 480, pixel)
        .save(folder.join(format!("{id}.bmp")))
        .expect("the page is written");
}

/// Writes page `id` as one of sensoil's 27 pages, shifted further for each round through them.
pub(crate) fn write_real(folder: &Path, id: usize, seed: usize) {
    let page = image::open(crate::measure::real(&format!(
        "sets/sensoil/DWIN_SET/{:02}.bmp",
        seed % 27
    )));
    let page = page.expect("a page").into_rgb8();
    let shift = (seed / 27) as u32;
    image::RgbImage::from_fn(800, 480, |x, y| {
        page[((x + 3 * shift) % 800, (y + shift) % 480)]
    })
    .save(folder.join(format!("{id}.bmp")))
    .expect("the page is written");
}

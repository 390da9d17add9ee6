//! Our pictures of SVG samples against Chromium's.

use image::RgbImage;
use image::imageops::{blur, crop_imm};

use super::browser::chromium;
use crate::support::*;

const WIDTH: u32 = 200;
const HEIGHT: u32 = 60;

/// Two renderers place the edges of shapes and letters a little differently, so pictures are
/// blurred first. They are then alike from this many dB on.
const ALIKE: f64 = 40.0;

const FACES: [&str; 3] = [
    "/usr/share/fonts/opentype/inter/Inter-Regular.otf",
    "/usr/share/fonts/truetype/noto/NotoSansArabic-Regular.ttf",
    "/usr/share/fonts/truetype/noto/NotoSansArabic-Bold.ttf",
];

/// Each sample has the attributes of its root, its content, and the part of those that is on trial.
const SAMPLES: [(&str, &str, &str); 14] = [
    (
        "",
        "<text x='190' y='40' direction='rtl'>שלום 25%!</text>",
        "direction='rtl'",
    ),
    (
        "",
        "<text x='10' y='40' text-anchor='end' style='direction: rtl'>שלום, abc.</text>",
        "direction: rtl",
    ),
    (
        "direction='rtl'",
        "<text><tspan x='190' y='25'>אב!</tspan><tspan x='190' y='55'>גד 7</tspan></text>",
        "direction='rtl'",
    ),
    (
        "",
        "<text x='5' y='40' font-family='Inter, Noto Sans Arabic' font-weight='bold'>تسخين</text>",
        "font-weight='bold'",
    ),
    (
        "",
        "<text x='5' y='40' font-family='Inter' style='font-variant-numeric: \
         tabular-nums'>111.17</text>",
        "tabular-nums",
    ),
    (
        "",
        "<style>g { font-feature-settings: 'tnum', 'zero' }</style><g font-family='Inter'><text \
         x='5' y='40'>11011</text></g>",
        "'tnum', ",
    ),
    (
        "viewBox='0 0 20 6'",
        "<path d='M1 3h18' stroke='red' stroke-width='3' stroke-dasharray='20 9' \
         vector-effect='non-scaling-stroke'/>",
        "vector-effect='non-scaling-stroke'",
    ),
    (
        "",
        "<style>circle { vector-effect: non-scaling-stroke }</style><g transform='translate(60 \
         30) rotate(30) scale(8)'><circle r='3' fill='none' stroke='blue' stroke-width='2'/></g>",
        "vector-effect: non-scaling-stroke",
    ),
    (
        "",
        "<rect x='1rem' width='4rem' height='2rem'/><text x='90' y='50' style='font-size: \
         3rem'>Ag</text>",
        "rem",
    ),
    (
        "style='font-size: 10px'",
        "<rect width='9rem' height='3rem' fill='teal'/>",
        "font-size: 10px",
    ),
    (
        "",
        "<rect x='10vw' width='50vw' height='50vh'/><circle cx='90vmax' cy='30' r='20vmin'/>",
        "vw",
    ),
    (
        "style='background: #123456'",
        "<circle cx='30' cy='30' r='20' fill='white'/>",
        "background: #123456",
    ),
    (
        "",
        "<style>:root { --ink: oklch(60% 0.15 250) }</style><rect width='90' height='50' rx='12' \
         fill='var(--ink, black)'/>",
        "--ink: oklch(60% 0.15 250)",
    ),
    (
        "",
        "<filter id='f'><feDropShadow dx='6' dy='6' stdDeviation='2'/></filter><rect x='9' y='9' \
         width='150' height='40' fill='gold' filter='url(#f)'/>",
        "filter='url(#f)'",
    ),
];

fn drawing(root: &str, content: &str) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{HEIGHT}' {root}><g \
         font-family='DejaVu Sans' font-size='28' \
         text-rendering='geometricPrecision'>{content}</g></svg>"
    )
}

fn likeness(ours: &RgbImage, theirs: &RgbImage) -> f64 {
    psnr(&blur(ours, 1.5), &blur(theirs, 1.5))
}

#[test]
#[ignore = "needs Chromium, and the typefaces Inter and Noto Sans Arabic"]
fn samples_look_as_they_do_in_chromium() {
    let desk = Desk::new();
    let mut page = String::from("<body style='margin: 0; background: white'>");
    for (id, (root, content, on_trial)) in SAMPLES.into_iter().enumerate() {
        let sample = drawing(root, content);
        desk.write(&format!("with/{id}.svg"), &sample);
        desk.write(&format!("without/{id}.svg"), sample.replace(on_trial, ""));
        page += &format!("<img style='display: block' src='with/{id}.svg'>");
    }
    desk.write("page.html", page);
    chromium(
        &desk,
        "--screenshot=theirs.png --window-size=600,1400 --disable-lcd-text",
        "page.html",
    )
    .exits(0);
    let theirs = decoded(&desk.read("theirs.png"));

    let faces = FACES.map(|face| format!("--font {face}")).join(" ");
    let built = desk.ok(&format!(
        "icl build with -o 32.icl --quality 100 --sampling 444 {faces}"
    ));
    // Inter is named without its bold face.
    assert_eq!(built.err.matches("warning[").count(), 1, "{}", built.err);
    desk.ok(&format!(
        "icl build without -o 40.icl --quality 100 --sampling 444 {faces}"
    ));

    let without = pictures(&desk.read("40.icl"));
    for (id, ours) in pictures(&desk.read("32.icl")) {
        let theirs = crop_imm(&theirs, 0, u32::from(id) * HEIGHT, WIDTH, HEIGHT).to_image();
        let with_it = likeness(&ours, &theirs);
        let without_it = likeness(&without[&id], &theirs);
        println!("sample {id}: {with_it:.1} dB, and {without_it:.1} dB without the part on trial");
        assert!(with_it >= ALIKE && without_it < ALIKE, "sample {id}");
    }
}

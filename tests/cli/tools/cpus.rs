//! The same bytes on another processor.

use image::ImageFormat;

use crate::support::*;

/// A project, with pictures and sounds of every kind beside it.
fn every_kind_of_source() -> Desk {
    let desk = Desk::project();
    let art = || image::imageops::blur(&page(83, 61, 1), 0.7);
    let formats = [
        ImageFormat::Png,
        ImageFormat::Bmp,
        ImageFormat::Jpeg,
        ImageFormat::Gif,
        ImageFormat::WebP,
        ImageFormat::Tiff,
        ImageFormat::Tga,
    ];
    for (id, format) in formats.into_iter().enumerate() {
        desk.write(
            &format!("art/{id}.{}", format.extensions_str()[0]),
            saved(art(), format),
        );
    }
    let mut tagged = Vec::new();
    let profile = moxcms::ColorProfile::new_display_p3()
        .encode()
        .expect("a JPEG with a profile");
    let mut encoder = jpeg_encoder::Encoder::new(&mut tagged, 80);
    encoder
        .add_icc_profile(&profile)
        .expect("a JPEG with a profile");
    encoder
        .encode(&art(), 83, 61, jpeg_encoder::ColorType::Rgb)
        .expect("a JPEG with a profile");
    desk.write("art/8.jpg", tagged).write(
        "art/9.svg",
        "<svg xmlns='http://www.w3.org/2000/svg' width='83' height='61'><filter \
         id='f'><feGaussianBlur stdDeviation='2'/></filter><radialGradient id='g'><stop \
         stop-color='red'/><stop offset='1' stop-color='teal'/></radialGradient><image \
         href='2.jpg' width='70' height='50' transform='rotate(9)'/><circle cx='40' cy='30' \
         r='25' fill='url(#g)' opacity='.7' filter='url(#f)'/><text y='40' font-size='19' \
         fill='gold' stroke='blue' style='mix-blend-mode:overlay'>Heat</text></svg>",
    );
    for (id, name) in ["moving.gif", "moving.png", "moving.webp"]
        .into_iter()
        .enumerate()
    {
        desk.write(&format!("moving/{id}0_{name}"), source(name));
    }
    for (id, name) in [
        "alaw.wav",
        "ima.wav",
        "ms.wav",
        "tone.aiff",
        "tone.flac",
        "tone.mp3",
        "tone.ogg",
    ]
    .into_iter()
    .enumerate()
    {
        desk.write(&format!("sounds/{id}_{name}"), source(name));
    }
    desk
}

#[test]
#[ignore = "needs qemu-x86_64"]
fn a_processor_without_avx_or_fma_gives_the_same_bytes_from_every_kind_of_source() {
    let desk = every_kind_of_source();
    desk.write("a.toml", "[[step]]\nexpect_screen = 'shot.png'\n");
    let made = |cpu: Option<&str>| {
        for line in [
            "icl build art -o out/40.icl --quality 90 --sampling 420",
            "icl build art -o out/41.icl --size 60x50 --fit cover --dither",
            "icl build art -o out/42.icl --max-size 24000",
            "icl build moving --frames -o out/43.icl",
            "audio build sounds -o out/44.wae --bits 16",
            "font build --kind 8bit --size 16x32 -o out/45.HZK",
            "test a.toml --bless",
        ] {
            match cpu {
                Some(cpu) => desk
                    .tool("qemu-x86_64", &format!("-cpu {cpu} '{DWIN}' {line}"))
                    .exits(0),
                None => desk.ok(line),
            };
        }
        let mut files = desk.tree("out");
        files.extend(desk.tree("build/DWIN_SET"));
        files.insert("shot.png".into(), desk.read("shot.png"));
        for name in ["out", "build", "shot.png"] {
            desk.remove(name);
        }
        files
    };
    let here = made(None);
    let there = made(Some("Nehalem"));
    assert_eq!(
        here.iter()
            .filter(|(name, bytes)| there.get(*name) != Some(bytes))
            .map(|(name, _)| name)
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

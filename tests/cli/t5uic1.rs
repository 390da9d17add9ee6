//! `dwin ico`, `dwin jpeg`, and T5UIC1 sets.

use image::{Rgb, RgbImage, Rgba, RgbaImage};

use crate::support::*;

#[test]
fn an_ico_is_a_directory_then_whole_jpegs_flattened_onto_black() {
    let desk = Desk::new();
    desk.write(
        "art/2.png",
        png(RgbaImage::from_pixel(20, 30, Rgba([255, 255, 255, 0]))),
    )
    .ok("ico build art -o 9.ICO");
    let file = desk.read("9.ICO");
    assert_eq!(
        file[32..48],
        hex(&format!(
            "0014 001E 00001000 {:06X} 0000000000",
            file.len() - 4096
        ))
    );
    assert!(decoded(&file[4096..]).iter().all(|level| *level == 0));
    desk.write("art/256.png", png(page(8, 8, 0)))
        .fails("ico build art -o 9.ICO", "no-id");
}

#[test]
fn icons_fit_a_bank_each_and_the_library_fits_to_the_end_of_flash() {
    let desk = Desk::new();
    for id in 0..3 {
        _ = desk.write(&format!("art/{id}.png"), png(noise(150, 150, id)));
    }
    let roomy = desk.json("ico build art -o 9.ICO");
    assert!(
        roomy["pictures"]
            .as_array()
            .unwrap()
            .iter()
            .all(|icon| number(&icon["bytes"]) <= 32_768.0 && icon["treatment"] == "lowered")
    );
    desk.ok("ico build art -o 14.ICO")
        .says("note[quality-lowered]");
    // One step of quality moves an icon of noise by 2,000 bytes.
    assert!((63_500..=65_536).contains(&desk.read("14.ICO").len()));
    desk.write("14.ICO", desk.read("9.ICO"))
        .fails("ico list 14.ICO", "past-flash")
        .says("icons 1-2 would be lost");
}

#[test]
fn a_screen_picture_is_turned_and_fills_its_bank() {
    let desk = Desk::new();
    let marked = RgbImage::from_fn(272, 480, |x, y| {
        if x > 240 && y < 32 {
            Rgb([255, 0, 0])
        } else {
            Rgb([0, 0, 0])
        }
    });
    desk.write("up.png", png(marked))
        .ok("jpeg build up.png -o 0.jpg --rotation 90");
    let stored = decoded(&desk.read("0.jpg"));
    assert!(stored.dimensions() == (480, 272));
    assert!(stored[(8, 8)][0] > 240);
    desk.fails("jpeg build up.png -o 0.jpg", "picture-size")
        .says("swapped");
    desk.write("busy.png", png(noise(480, 272, 0)))
        .ok("jpeg build busy.png -o 1.jpg");
    assert!((32_000..=32_768).contains(&desk.read("1.jpg").len()));
}

#[test]
fn a_t5uic1_set_is_recognised_and_its_jpegs_are_content() {
    let desk = Desk::new();
    desk.ok("init . --platform t5uic1 --size 272x480");
    desk.ok("build");
    desk.copy("build/DWIN_SET", "set")
        .mkdir("card")
        .ok("sd stage card --from set")
        .says("assuming t5uic1");
    assert_eq!(desk.tree("card/DWIN_SET"), desk.tree("set"));
    desk.ok("sd stage card --from set");
    desk.write("set/2.jpg", desk.read("set/0_home.jpg"))
        .fails("check set", "duplicate-id");
    desk.write(
        "set/2.jpg",
        [desk.read("set/0_home.jpg"), vec![0; 32_768]].concat(),
    )
    .fails("check set", "picture-too-large");
    desk.write("small.png", png(page(320, 240, 0)))
        .ok("jpeg build small.png -o set/2.jpg");
    desk.fails("check set", "picture-size").says("480x272");
}

#[test]
fn a_windows_icon_is_called_one() {
    Desk::new()
        .write("9.ICO", hex("0000 0100 0100 1010"))
        .fails("ico list 9.ICO", "wrong-format")
        .says("Windows icon");
}

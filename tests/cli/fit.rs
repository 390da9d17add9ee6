//! Libraries within a budget.

use serde_json::Value as Json;

use crate::support::*;

fn pages(count: u32) -> Desk {
    let desk = Desk::new();
    for id in 0..count {
        _ = desk.write(&format!("art/{id}.png"), png(page(120 + id, 75, id)));
    }
    desk
}

/// A stored picture as a panel decodes it.
fn on_a_panel(jpeg: &[u8]) -> image::RgbImage {
    let picture = dwin_picture::Picture::from_jpeg(jpeg).expect("a JPEG");
    let size = picture.size();
    image::RgbImage::from_raw(
        size.width.into(),
        size.height.into(),
        picture.rgb().to_vec(),
    )
    .expect("three bytes for each pixel")
}

/// The PSNR of each stored picture, measured here.
fn quality(desk: &Desk, library: &str) -> Vec<f64> {
    desk.ok(&format!("icl extract {library} -o out"));
    let one = |id| {
        psnr(
            &decoded(&desk.read(&format!("art/{id}.png"))),
            &on_a_panel(&desk.read(&format!("out/{id}.jpg"))),
        )
    };
    (0..desk.names("art").len()).map(one).collect()
}

#[test]
fn a_budget_is_filled_and_beats_one_quality_in_every_picture() {
    let desk = pages(6);
    desk.ok("icl build art -o 32.icl --quality 90 --sampling 420");
    let budget = desk.read("32.icl").len();
    let report = desk.json(&format!("icl build art -o 33.icl --max-size {budget}"));
    assert!((budget * 98 / 100..=budget).contains(&desk.read("33.icl").len()));
    for (id, (fitted, plain)) in quality(&desk, "33.icl")
        .into_iter()
        .zip(quality(&desk, "32.icl"))
        .enumerate()
    {
        assert!(fitted > plain + 1.5, "picture {id}: {fitted}, {plain}");
        assert!(
            (number(&report["pictures"][id]["psnr"]) - fitted).abs() < 0.01,
            "picture {id}"
        );
    }
    desk.ok("icl list 33.icl --deny-warnings");
}

#[test]
fn an_impossible_budget_is_answered_with_the_least_that_works() {
    let desk = pages(3);
    let message = desk
        .fails("icl build art -o 32.icl --max-size 100", "over-budget")
        .err;
    let least: usize = message
        .split("library has ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    desk.ok(&format!("icl build art -o 32.icl --max-size {least}"));
    desk.fails(
        &format!("icl build art -o 32.icl --max-size {}", least / 2),
        "over-budget",
    );
}

#[test]
fn the_gap_at_a_chip_boundary_counts_against_the_budget() {
    let desk = Desk::new();
    for id in 0..12 {
        _ = desk.write(&format!("art/{id}.png"), png(noise(150, 150, id)));
    }
    for budget in (300_000..=400_000).step_by(20_000) {
        desk.ok(&format!("icl build art -o 63.icl --max-size {budget}"));
        let file = desk.read("63.icl");
        assert!(
            file[16..64].chunks(4).any(|offset| offset == [0, 4, 0, 0]),
            "no gap in {budget} bytes"
        );
        assert!(
            (budget * 9 / 10..=budget).contains(&file.len()),
            "{} of {budget} bytes",
            file.len()
        );
    }
}

#[test]
fn the_platforms_limit_binds_however_large_the_budget() {
    let desk = Desk::new();
    desk.write("art/0.png", png(noise(300, 300, 0)));
    let bytes = number(
        &desk.json("icl build art -o 32.icl --slots 4 --platform t5f0")["pictures"][0]["bytes"],
    );
    assert!((120_000.0..=122_856.0).contains(&bytes), "{bytes}");
}

#[test]
fn tables_that_no_real_file_has_need_their_flag() {
    let desk = pages(2);
    desk.ok("icl build art -o 32.icl --max-size 7000");
    desk.ok("icl build art -o 33.icl --max-size 7000 --untested-jpeg")
        .says("warning[unverified]");
    assert!(
        quality(&desk, "33.icl").iter().sum::<f64>() > quality(&desk, "32.icl").iter().sum::<f64>()
    );
    assert_eq!(
        desk.json("icl list 33.icl")["pictures"][0]["quality"],
        Json::Null
    );
    desk.ok("icl list 33.icl").says("warning[jpeg-profile]");
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    let desk = pages(40);
    for threads in ["1", "5"] {
        Run::of(
            desk.command(
                DWIN,
                &format!("icl build art -o 3{threads}.icl --max-size 90000"),
            )
            .env("RAYON_NUM_THREADS", threads),
        )
        .exits(0);
    }
    assert_eq!(desk.read("31.icl"), desk.read("35.icl"));
}

#[test]
fn a_project_shares_its_free_flash_by_need() {
    let desk = Desk::new();
    for id in 0..5 {
        _ = desk.write(&format!("big/{id}.png"), png(noise(240, 240, id)));
    }
    desk.write("small/0.png", png(page(64, 64, 0)))
        .write("30_taken.bin", vec![1; 2 * SLOT])
        .write("16_taken.bin", vec![1; 6 * SLOT]);
    desk.write("23_taken.bin", vec![1; 4 * SLOT]).write(
        "dwin.toml",
        "format = 1\n\
         panel = { platform = 't5l0', flash = '8MiB' }\n\
         card.copy = ['16_taken.bin', '23_taken.bin', '30_taken.bin']\n\
         icons.big = { source = 'big', slots = 'share' }\n\
         icons.small = { source = 'small', slots = 'share' }",
    );
    assert_eq!(number(&desk.json("build")["flash"]["free_bytes"]), 0.0);
    assert!(
        (2 * SLOT * 98 / 100..=2 * SLOT).contains(&desk.read("build/DWIN_SET/27_big.icl").len())
    );
}

#[test]
fn a_library_without_an_id_keeps_its_budget_across_two_chips() {
    let desk = Desk::new();
    for id in 0..8 {
        _ = desk.write(&format!("art/{id}.png"), png(noise(240, 240, id)));
    }
    // Only slots 63 and 64 lie free side by side.
    for (name, slots) in [
        ("1_a.bin", 12),
        ("15_b.bin", 7),
        ("23_c.bin", 40),
        ("65_d.bin", 63),
    ] {
        desk.write(name, vec![1; slots * SLOT]);
    }
    desk.write(
        "dwin.toml",
        "format = 1\n\
         panel = { platform = 't5l1', flash = '32MiB' }\n\
         card.copy = ['1_a.bin', '15_b.bin', '23_c.bin', '65_d.bin']\n\
         icons.art = { source = 'art', slots = 2 }",
    );
    desk.ok("build");
    assert!((SLOT * 3 / 2..=2 * SLOT).contains(&desk.read("build/DWIN_SET/63_art.icl").len()));
}

#[test]
fn a_refit_gives_the_bytes_of_a_clean_build_from_a_bounded_cache_even_a_damaged_one() {
    // Enough pictures that a sample finds the price first.
    let desk = pages(40);
    desk.write(
        "dwin.toml",
        "format = 1\n[icons.all]\nsource = 'art'\nmax_size = 90000\n",
    )
    .ok("build");
    let mut kept = 0;
    for (id, picture) in [
        (3, page(123, 75, 90)),
        (1, noise(120, 75, 1)),
        (39, page(8, 8, 0)),
        (20, page(140, 75, 7)),
    ] {
        let before = desk.names("build/.dwin-cache");
        if id == 20 {
            for name in before.iter().step_by(3) {
                _ = desk.write(&format!("build/.dwin-cache/{name}"), "damaged");
            }
        }
        desk.write(&format!("art/{id}.png"), png(picture))
            .ok("build");
        desk.ok("build -o fresh");
        assert!(
            desk.tree("build/DWIN_SET") == desk.tree("fresh/DWIN_SET"),
            "{id}"
        );
        assert_eq!(
            desk.names("build/.dwin-cache"),
            desk.names("fresh/.dwin-cache")
        );
        kept += desk
            .names("build/.dwin-cache")
            .iter()
            .filter(|name| before.contains(name))
            .count();
        desk.remove("fresh");
    }
    assert!(kept > 4 * 2 * 40, "{kept}");
}

#[test]
fn a_library_of_many_pictures_fills_its_budget_and_refits_to_the_same_bytes() {
    let desk = Desk::new();
    for id in 0..150 {
        _ = desk.write(&format!("art/{id}.png"), png(page(32 + id % 40, 30, id)));
    }
    for (id, budget) in [(4, 110_000), (70, 140_000), (71, 140_000)] {
        desk.write(
            "dwin.toml",
            format!("format = 1\n[icons.all]\nsource = 'art'\nid = 40\nmax_size = {budget}\n"),
        );
        desk.write(&format!("art/{id}.png"), png(noise(60, 40, 1)))
            .ok("build");
        desk.ok(&format!("icl build art -o 40.icl --max-size {budget}"));
        let library = desk.read("build/DWIN_SET/40_all.icl");
        assert!(library == desk.read("40.icl"), "{}", library.len());
        assert!(
            (budget * 995 / 1000..=budget).contains(&library.len()),
            "{}",
            library.len()
        );
    }
}

//! Source pictures against libjpeg and Little CMS.

use crate::support::*;

#[test]
#[ignore = "needs libjpeg-turbo's programs"]
fn every_layout_that_cjpeg_and_jpegtran_write_decodes_as_with_libjpeg() {
    let desk = Desk::new();
    let picture = image::imageops::blur(&page(83, 61, 1), 1.5);
    desk.write("a.bmp", saved(picture, image::ImageFormat::Bmp));
    desk.write("apart", "0; 1; 2;").write("two", "0; 1 2;").write(
        "bands",
        "0: 0-0,0,1; 1: 0-0,0,0; 2: 0-0,0,0; 0: 0-0,1,0; 0: 1-63,0,0; 2: 1-63,0,0; 1: 1-63,0,0;",
    );
    let samplings = [
        "1x1",
        "2x1",
        "1x2",
        "2x2",
        "4x1",
        "1x4",
        "4x2",
        "3x1",
        "3x2",
        "2x2,2x1,1x1",
        "1x1,2x2,1x1",
        "2x1,2x1,2x1",
    ];
    let colours = samplings
        .map(|factors| format!("-sample {factors}"))
        .into_iter()
        .chain(["-rgb", "-grayscale", "-grayscale -sample 2x2", "-quality 5"].map(Into::into));
    let scans = [
        "",
        "-optimize",
        "-progressive",
        "-restart 1",
        "-restart 3B -progressive",
        "-arithmetic",
        "-arithmetic -progressive",
        "-scans apart",
        "-scans two -restart 2B",
        "-scans bands",
    ];
    let mut wanted = Vec::new();
    for colour in colours {
        desk.tool("cjpeg", &format!("{colour} -outfile a.jpg a.bmp"))
            .exits(0);
        for scan in scans.iter().filter(|scan| {
            !(colour.contains("gray") && scan.contains("scans")
                || colour.contains("1x1,2x2") && scan.contains("arith"))
        }) {
            let file = format!("in/{}.jpg", wanted.len());
            desk.mkdir("in")
                .tool("jpegtran", &format!("{scan} -outfile {file} a.jpg"))
                .exits(0);
            desk.tool("djpeg", &format!("-bmp -outfile b.bmp {file}"))
                .exits(0);
            wanted.push((format!("{colour} {scan}"), decoded(&desk.read("b.bmp"))));
        }
    }
    desk.ok("icl build in -o 40.icl --quality 100 --sampling 444 --deny-warnings");
    let found = pictures(&desk.read("40.icl"));
    let wrong: Vec<_> = wanted
        .iter()
        .zip(found.values())
        .map(|((layout, a), b)| (layout, psnr(a, b)))
        .filter(|(_, db)| *db < 42.0)
        .collect();
    assert!(wrong.is_empty(), "{} {wrong:?}", found.len());
    assert!(found.len() == 152, "{} {wrong:?}", found.len());
}

#[test]
#[ignore = "needs Pillow and colord's profiles"]
fn real_profiles_and_cmyk_convert_as_with_little_cms() {
    let desk = Desk::new();
    let script = "from PIL import Image, ImageCms as C\n\
                  import io\n\
                  a = Image.open('a.png'); srgb = C.createProfile('sRGB')\n\
                  for n, (name, kind) in enumerate([('AdobeRGB1998', 'jpg'), ('ProPhotoRGB', \
                  'png'), ('AppleRGB', 'tif'), ('sRGB', 'webp')]):\n\
                  \x20   icc = open(f'/usr/share/color/icc/colord/{name}.icc', 'rb').read()\n\
                  \x20   a.save(f'in/{n}.{kind}', icc_profile=icc)\n\
                  \x20   C.profileToProfile(Image.open(f'in/{n}.{kind}'), \
                  C.ImageCmsProfile(io.BytesIO(icc)), srgb).save(f'{n}.png')\n\
                  a.convert('CMYK').save('in/4.jpg', quality=95); \
                  Image.open('in/4.jpg').convert('RGB').save('4.png')\n";
    desk.write("a.png", png(image::imageops::blur(&page(83, 61, 1), 1.5)))
        .write("make.py", script)
        .mkdir("in");
    desk.tool("python3", "make.py").exits(0);
    desk.ok("icl build in -o 40.icl --quality 100 --sampling 444 --deny-warnings");
    for (id, picture) in pictures(&desk.read("40.icl")) {
        let db = psnr(&picture, &decoded(&desk.read(&format!("{id}.png"))));
        assert!(db > 40.0, "picture {id}: {db}");
    }
}

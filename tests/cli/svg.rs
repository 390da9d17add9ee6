//! SVG sources come out as a browser shows them, or a finding says what was left out.

use image::RgbImage;

use crate::support::*;

const GREEN: [u8; 3] = [0x22, 0xAA, 0x77];
pub(crate) const NEWER_CSS: &str = "<svg xmlns='http://www.w3.org/2000/svg' width='32' \
                                    height='32'><style>:root { --a: var(--b, #2a7) } @media \
                                    (prefers-color-scheme: dark) { :root { --a: red } } .k { \
                                    fill: light-dark(var(--a), red) }</style><path class='k' \
                                    d='M0 0h32v32H0z'/></svg>";

fn drawing(inside: &str) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='32' height='32'>{}</svg>",
        inside.replace("BOX", "rect width='32' height='32'")
    )
}

fn drawn(desk: &Desk, flags: &str) -> RgbImage {
    desk.ok(&format!(
        "icl build in -o 40.icl --quality 100 --deny-warnings {flags}"
    ));
    pictures(&desk.read("40.icl"))
        .pop_first()
        .expect("a picture")
        .1
}

fn green_square() -> RgbImage {
    RgbImage::from_pixel(4, 4, image::Rgb(GREEN))
}

#[test]
fn colours_in_newer_css_are_never_black() {
    let desk = Desk::new();
    let drawings = [
        "<BOX fill='#22AA77' style='fill:#22AA77;fill:color(display-p3 0.13 0.67 0.47)'/>",
        "<BOX fill='color(srgb 0.133 0.667 0.467)'/>",
        "<BOX fill='oklch(65.5% 0.136 162)'/>",
        "<BOX style='fill: rgb(34 170 119 / 100%) !important'/>",
        "<BOX style='fill: light-dark(rgb(34, 170, 119), black)'/>",
        "<BOX fill='#2a7' style='fill: color-mix(in srgb, red, blue)'/>",
        "<BOX fill='var(--none, #2a7)'/>",
        "<g style='--ink: red'><g style='--ink: #2a7'><BOX fill='var(--ink)'/></g></g>",
        "<style>.a { --ink: #2a7 } /* } */ rect { stroke: var(--ink); stroke-width: 64 \
         }</style><g class='a'><BOX/></g>",
        "<linearGradient id='g'><stop stop-color='var(--x, hwb(157.5 13.3% \
         33.3%))'/></linearGradient><BOX fill='url(#g)'/>",
    ];
    for markup in drawings.map(drawing).into_iter().chain([NEWER_CSS.into()]) {
        println!("{markup}");
        assert_color(&drawn(desk.write("in/0.svg", markup), ""), [16, 16], GREEN);
    }
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let desk = Desk::new();
    for (inside, named) in [
        ("<BOX fill='var(--none)'/>", "`fill: var(--none)`"),
        (
            "<BOX style='--a: var(--a) var(--a); fill: var(--a)'/>",
            "`fill: var(--a)`",
        ),
        (
            "<flowRoot><flowPara>Pump</flowPara></flowRoot>",
            "flowed text",
        ),
        (
            "<foreignObject><p xmlns='http://www.w3.org/1999/xhtml'/></foreignObject>",
            "foreignObject",
        ),
        ("<use href='other.svg#a'/>", "other.svg#a"),
        ("<BOX fill='url(#gone)'/>", "url(#gone)"),
        ("<BOX style='clip-path: circle(9px)'/>", "clip-path"),
        (
            "<BOX><animate attributeName='x' fill='freeze'/></rect>",
            "animation",
        ),
        (
            "<image width='9' height='9' href='data:image/avif;base64,AAAA'/>",
            "no format that dwin reads",
        ),
        (
            "<text y='20' font-family='Arial, sans-serif'>a</text>",
            "Arial",
        ),
        ("<text y='20' font-style='italic'>a</text>", "italic"),
        ("<text y='20' font-weight='200'>a</text>", "weight 200"),
    ] {
        desk.write("in/0.svg", drawing(inside))
            .ok("icl build in -o 40.icl")
            .says("warning[left-out]")
            .says(named);
    }
    let harmless = "<flowRoot><flowPara/></flowRoot><g display='none'><use \
                    href='#gone'/></g><switch><foreignObject \
                    requiredExtensions='x'><p/></foreignObject><text y='20' \
                    font-family='sans-serif' font-weight='bold'>a</text></switch>";
    drawn(desk.write("in/0.svg", drawing(harmless)), "");
}

#[test]
fn css_that_is_not_known_to_be_drawn_is_named() {
    let desk = Desk::new();
    for (inside, named) in [
        (
            "<BOX vector-effect='non-scaling-stroke' transform='scale(1 3)'/>",
            "`non-scaling-stroke`",
        ),
        (
            "<text direction='rtl' dx='1 2'>ab</text>",
            "`direction: rtl`",
        ),
        (
            "<text id='a'>a</text><use href='#a' direction='rtl'/>",
            "from a `use`",
        ),
        (
            "<text style='font-feature-settings: \"liga\" 0'>a</text>",
            "font-feature-settings",
        ),
        (
            "<BOX style='a-property-of-tomorrow: 1'/>",
            "a-property-of-tomorrow",
        ),
        ("<anElementOfTomorrow/>", "`anElementOfTomorrow`"),
        ("<rect width='2ch' height='9'/>", "`width: 2ch`"),
        ("<text style='font: 5cqw sans-serif'>a</text>", "5cqw"),
        (
            "<filter id='f'><feOffset in='BackgroundImage'/></filter><BOX filter='url(#f)'/>",
            "the renderer says",
        ),
        ("<BOX x='calc(1px + 2px)'/>", "calc("),
        ("<style>circle { r: 9px }</style>", "`r: 9px`"),
        (
            "<style>a, rect:last-child { fill: red }</style>",
            "`rect:last-child`",
        ),
        ("<style>g ~ rect { fill: red }</style>", "`g ~ rect`"),
        (
            "<style>@media screen { rect { fill: red } }</style>",
            "`@media screen`",
        ),
    ] {
        desk.write("in/0.svg", drawing(inside))
            .ok("icl build in -o 40.icl")
            .says("warning[left-out]")
            .says(named);
    }
}

#[test]
fn what_editors_write_on_every_element_gets_no_warning() {
    let inside = "<style>.st0:hover, g > .st1 { fill: #2a7; enable-background: new; cursor: \
                  pointer }</style><e:view xmlns:e='urn:editor' width='3rem'/><text x='1e1' \
                  y='20.5px' xml:space='preserve' letter-spacing='0em' style=\"font-size: 9px; \
                  line-height: 125%; font-family: sans-serif; -inkscape-font-specification: \
                  'Sans'; font-variant-ligatures: normal; font-feature-settings: normal; \
                  text-indent: 0; text-align: start; text-decoration-line: none; \
                  text-decoration-style: solid; writing-mode: lr-tb; direction: ltr; \
                  white-space: pre; inline-size: 90; shape-inside: url(#frame); solid-color: \
                  #000; vector-effect: none; mix-blend-mode: normal; paint-order: markers fill \
                  stroke; stroke-dasharray: 1, 2\">a</text>";
    drawn(Desk::new().write("in/0.svg", drawing(inside)), "");
}

#[test]
fn a_background_of_one_colour_is_drawn() {
    let svg = drawing("").replace("<svg", "<svg style='background: #2a7'");
    assert_color(
        &drawn(Desk::new().write("in/0.svg", svg), ""),
        [9, 9],
        GREEN,
    );
}

#[test]
fn a_fallback_face_keeps_the_weight_of_its_text() {
    let desk = Desk::new();
    let bold_in = |families: &str| {
        let text = format!(
            "<text y='28' font-size='30' font-weight='bold' \
             font-family='{families}'>\u{05D0}</text>"
        );
        desk.write("in/0.svg", drawing(&text))
            .ok("icl build in -o 40.icl");
        desk.read("40.icl")
    };
    // DejaVu Sans Mono has no Hebrew.
    assert_eq!(bold_in("monospace, DejaVu Sans"), bold_in("DejaVu Sans"));
    assert_eq!(bold_in("monospace"), bold_in("DejaVu Sans"));
}

#[test]
fn the_steps_of_a_filter_and_the_length_of_a_text_count_as_work() {
    let steps = "<feOffset dx='1'/>".repeat(400);
    let filter = format!("<filter id='f'>{steps}</filter><BOX filter='url(#f)'/>");
    let text = format!("<text>{}</text>", "word ".repeat(7000));
    for inside in [filter, text] {
        Desk::new()
            .write("in/0.svg", drawing(&inside))
            .fails("icl build in -o 40.icl --size 800x800", "limit");
    }
}

#[test]
fn a_named_area_is_the_box_of_what_is_drawn_under_any_name() {
    let inside = "<clipPath id='c'><rect x='4' y='4' width='10' height='6'/></clipPath><g \
                  id='card' clip-path='url(#c)'><circle cx='12' cy='8' r='9'/><rect id='gone' \
                  x='30' width='2' height='2'/></g><circle id='&#208;&#175;' cx='20' cy='20' \
                  r='8' stroke='red' stroke-width='2' transform='rotate(45 20 20)'/>";
    let loading = dwin_picture::Loading::new(dwin_picture::Matte::Onto(dwin_core::Color::BLACK));
    let elements = dwin_picture::elements(drawing(inside).as_bytes(), &loading)
        .unwrap()
        .unwrap();
    let area_of = |name: &str| {
        let area = elements
            .iter()
            .find(|element| element.names.contains(&name.into()))
            .unwrap()
            .area;
        [area.x1, area.y1, area.x2, area.y2]
    };
    assert_eq!(area_of("card"), [4, 4, 14, 10]);
    assert_eq!(area_of("gone"), [30, 0, 32, 2]);
    assert_eq!(area_of("Я"), [11, 11, 29, 29]);
}

#[test]
fn a_drawing_may_hold_a_photo_of_over_16_megapixels() {
    let desk = Desk::new();
    desk.write(
        "in/photo/gray.png",
        png(image::GrayImage::from_pixel(4200, 4000, image::Luma([99]))),
    );
    desk.write(
        "in/0.svg",
        drawing("<image href='photo/gray.png' width='32' height='32'/>"),
    );
    assert_color(&drawn(&desk, ""), [16, 16], [99; 3]);
}

#[test]
fn named_typefaces_and_a_projects_own_set_the_text() {
    let desk = Desk::project();
    let text = drawing(
        "<text y='32' font-size='50' font-family='bars' font-weight='900' fill='#2a7'>一</text>",
    );
    desk.write("in/0.svg", text)
        .write("bars.woff2", source("bars.woff2"));
    desk.ok("icl build in -o 40.icl")
        .says("warning[missing-glyph]")
        .says("--font");
    assert_color(&drawn(&desk, "--font bars.woff2"), [20, 16], GREEN);
    desk.append("dwin.toml", "[icons.a]\nsource = 'in'\nid = 50\n");
    desk.ok("build").says("warning[left-out]");
    desk.append(
        "dwin.toml",
        "[fonts.b]\nkind = '8bit'\nsize = '8x16'\nsource = ['bars.woff2', 'builtin']\n",
    );
    desk.ok("build --deny-warnings");
    assert_color(
        &pictures(&desk.read("build/DWIN_SET/50_a.icl"))[&0],
        [20, 16],
        GREEN,
    );
}

#[test]
fn a_linked_picture_is_read_only_from_inside_the_source_folder() {
    let desk = Desk::new();
    let linking = |link: &str| {
        desk.write(
            "in/0.svg",
            drawing(&format!("<image width='32' height='32' href='{link}'/>")),
        )
    };
    desk.write(
        "in/art/my logo.bmp",
        saved(green_square(), image::ImageFormat::Bmp),
    )
    .write("secret.png", png(green_square()));
    assert_color(&drawn(linking("art/my%20logo.bmp"), ""), [16, 16], GREEN);
    let absolute = desk.path("secret.png").to_string_lossy().into_owned();
    for link in [
        "../secret.png",
        "art/%2e%2e/../secret.png",
        &absolute,
        &format!("file://{absolute}"),
        "gone.png",
    ] {
        linking(link)
            .fails("icl build in -o 40.icl", "bad-picture")
            .says("links to");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(desk.path("secret.png"), desk.path("in/art/out.png")).unwrap();
        linking("art/out.png").fails("icl build in -o 40.icl", "bad-picture");
    }
}

#[test]
fn a_change_to_a_linked_picture_rebuilds_its_page() {
    let desk = Desk::project();
    desk.write(
        "in/0.svg",
        drawing("<image width='32' height='32' href='../shared/a.png'/>"),
    );
    desk.append(
        "dwin.toml",
        "[icons.a]\nsource = 'in'\nid = 50\n[icons.b]\nsource = 'in'\nid = 51\nslots = 1\n",
    );
    for color in [GREEN, [200, 0, 0]] {
        desk.write(
            "shared/a.png",
            png(RgbImage::from_pixel(4, 4, image::Rgb(color))),
        )
        .ok("build --deny-warnings");
        for library in ["50_a", "51_b"] {
            assert_color(
                &pictures(&desk.read(&format!("build/DWIN_SET/{library}.icl")))[&0],
                [16, 16],
                color,
            );
        }
    }
}

#[test]
fn a_declared_encoding_is_honoured() {
    let desk = Desk::new();
    let text = drawing("<text y='20'>°Ж</text>");
    let wanted = drawn(desk.write("in/0.svg", &text), "");
    let legacy: Vec<u8> = text
        .chars()
        .map(
            |c| match [('°', 0xB0), ('Ж', 0xC6)].iter().find(|(own, _)| *own == c) {
                Some(found) => found.1,
                None => c as u8,
            },
        )
        .collect();
    assert!(
        drawn(
            desk.write(
                "in/0.svg",
                [
                    b"<?xml version='1.0' encoding='Windows-1251'?>",
                    &legacy[..]
                ]
                .concat()
            ),
            ""
        ) == wanted
    );
}

#[test]
fn a_drawing_takes_elements_and_style_sheets_from_other_files() {
    let desk = Desk::project();
    let parts = "<style>@import '../theme/all.css'; .st0 { fill: url(#paint) \
                 }</style><linearGradient id='paint'><stop \
                 stop-color='#2a7'/></linearGradient><g id='bar'><rect id='back' class='st0' \
                 width='8' height='8'/><rect class='warm' x='8' width='8' \
                 height='8'/></g><symbol id='dot' viewBox='0 0 1 1'><image href='blue.png' \
                 width='1' height='1'/></symbol>";
    desk.write("parts/common.svg", drawing(parts));
    desk.write(
        "parts/blue.png",
        png(RgbImage::from_pixel(4, 4, image::Rgb([0, 0, 255]))),
    );
    desk.write("theme/all.css", "@import url(warm.css); @import 'all.css';");
    desk.write("theme/warm.css", "\u{FEFF}/* ° */ .warm { fill: #f80 }");
    // The drawing has a gradient and a class of the same names.
    let own = "<style>.st0 { display: none }</style><linearGradient id='paint'><stop \
               stop-color='red'/></linearGradient><use href='../parts/common.svg#bar' \
               y='16'/><use href='../parts/common.svg#dot' x='16' width='16' height='16'/>";
    desk.write("in/0.svg", drawing(own));
    desk.append(
        "dwin.toml",
        "[icons.a]\nsource = 'in'\nid = 50\nquality = 100\n",
    );

    let icon = || {
        desk.ok("build --deny-warnings");
        pictures(&desk.read("build/DWIN_SET/50_a.icl"))
            .remove(&0)
            .unwrap()
    };
    assert_color(&icon(), [4, 20], GREEN);
    assert_color(&icon(), [12, 20], [0xFF, 0x88, 0]);
    assert_color(&icon(), [24, 8], [0, 0, 255]);
    desk.replace("theme/warm.css", "#f80", "#f00");
    assert_color(&icon(), [12, 20], [255, 0, 0]);

    desk.write(
        "parts/common.svg",
        drawing("<g id='bar'><use href='common.svg#bar'/></g>"),
    );
    desk.fails("build", "limit").says("in a circle");
    desk.remove("parts");
    desk.ok("build")
        .says("warning[left-out]")
        .says("common.svg#bar");
}

#[test]
fn typefaces_are_named_once_and_also_as_a_folder() {
    let desk = Desk::project();
    desk.write("faces/bars.woff2", source("bars.woff2"))
        .write("faces/LICENSE.txt", "text");
    desk.write(
        "in/0.svg",
        drawing(
            "<text y='32' font-size='50' font-family='bars' font-weight='900' fill='#2a7'>一</text>",
        ),
    );
    desk.replace(
        "dwin.toml",
        "[pages]\n",
        "[icons.a]\nsource = 'in'\nid = 50\n[pages]\nfont = 'faces'\n",
    );
    desk.ok("build --deny-warnings");
    assert_color(
        &pictures(&desk.read("build/DWIN_SET/50_a.icl"))[&0],
        [20, 16],
        GREEN,
    );

    desk.remove("faces/bars.woff2");
    desk.fails("build", "no-sources")
        .says("there is no typeface here");
}

//! Places that come from a page's drawing, and controls that several pages share.

use dwin_testing::{Desk, assert_color, page, pictures, png};

use crate::{display_dump, touch_dump};

/// A project whose first page is this drawing, at twice its own units.
fn drawn(elements: &str) -> Desk {
    let desk = Desk::small_project();
    let spaces = "xmlns='http://www.w3.org/2000/svg' \
                  xmlns:inkscape='http://www.inkscape.org/namespaces/inkscape'";
    desk.write(
        "pages/00_home.svg",
        format!("<svg {spaces} width='320' height='240' viewBox='0 0 160 120'>{elements}</svg>"),
    );
    desk.write("touch.toml", "").write("display.toml", "");
    desk
}

#[test]
fn a_touch_area_follows_its_button() {
    let desk = drawn(
        "<g transform='translate(5 5)'><rect id='start' x='10' y='10' width='30' height='20'/></g>",
    );
    desk.write(
        "touch.toml",
        "[[page.home]]\nkind = 'button'\narea = '#start'\nnext_page = 1",
    );
    assert!(touch_dump(&desk).contains("area = [30, 30, 90, 70]"));
    desk.replace("pages/00_home.svg", "x='10'", "x='60'");
    assert!(touch_dump(&desk).contains("area = [130, 30, 190, 70]"));
    desk.replace(
        "dwin.toml",
        "source = \"pages\"",
        "source = \"pages\"\nfit = 'stretch'",
    );
    desk.replace("dwin.toml", "320x240", "640x240");
    assert!(touch_dump(&desk).contains("area = [260, 30, 380, 70]"));
}

#[test]
fn elements_are_found_as_editors_name_them_and_markers_are_not_drawn() {
    let desk = drawn(
        "<defs><rect id='knob' width='10' height='10'/></defs>
        <rect width='160' height='120' fill='#00f'/>
        <g inkscape:label='Two parts'>
            <rect x='1' y='2' width='3' height='4'/><circle cx='20' cy='20' r='5'/>
        </g>
        <use id='copy' href='#knob' x='50' y='60'/>
        <rect data-name='温度' x='10.5' y='90.5' width='9' height='9' stroke='red'/>
        <rect id='hidden' x='70' y='70' width='5' height='5' style='display:none'/>
        <rect id='clear' x='80' y='70' width='5' height='5' fill='none'/>
        <g inkscape:label='dwin-markers'>
            <rect id='marker' x='100' y='10' width='40' height='20' fill='red'/>
        </g>",
    );
    for (name, area) in [
        ("#Two parts", [2, 4, 50, 50]),
        ("#copy", [100, 120, 120, 140]),
        ("#温度", [20, 180, 40, 200]),
        ("#hidden", [140, 140, 150, 150]),
        ("#clear", [160, 140, 170, 150]),
        ("home#marker", [200, 20, 280, 60]),
    ] {
        desk.write(
            "display.toml",
            format!("[[page.home]]\nkind = 'area_brightness'\nvp = 0x2000\narea = '{name}'"),
        );
        assert!(
            display_dump(&desk).contains(&format!("area = {area:?}")),
            "{name}"
        );
    }
    assert_color(
        &pictures(&desk.read("build/DWIN_SET/32_pages.icl"))[&0],
        [240, 40],
        [0, 0, 255],
    );
    let slider = "kind = 'slider'\n\
                  vp = 'room'\n\
                  value_end = 9\n\
                  icon = 'switch.on'\n\
                  pos_begin = '#copy'\n\
                  pos_end = '#marker'\n\
                  pos_cross = '#copy'";
    desk.write(
        "display.toml",
        format!(
            "[[page.home]]\n\
             {slider}\n\
             [[page.home]]\n\
             kind = 'rtc_dial'\n\
             icon_lib = 'switch'\n\
             pos = '#marker'"
        ),
    );
    assert!(
        [
            "pos_begin = 100\npos_end = 200\npos_cross = 120",
            "pos = [240, 40]"
        ]
        .iter()
        .all(|lines| display_dump(&desk).contains(lines))
    );
}

#[test]
fn an_unknown_or_ambiguous_element_is_an_error() {
    let desk = drawn(
        "<rect id='start' width='9' height='9'/><rect id='twin' width='9' height='9'/><rect \
         data-name='twin' width='5' height='5'/>",
    );
    desk.write("pages/2_plain.png", png(page(320, 240, 0)));
    for (place, code, said) in [
        ("#strat", "unknown-name", "`start`"),
        ("#twin", "duplicate-name", "2 elements"),
        ("plain#start", "unknown-name", "no drawing"),
    ] {
        desk.write(
            "touch.toml",
            format!("[[page.home]]\nkind = 'button'\narea = '{place}'"),
        )
        .fails_to_build(code)
        .says(said)
        .says("touch.toml:3");
    }
}

#[test]
fn a_shared_control_has_its_place_in_the_file_on_each_page() {
    let desk = Desk::small_project();
    let button =
        |head: &str, x: u8| format!("[[{head}\nkind = 'button'\narea = [{x}, 0, {}, 9]\n", x + 5);
    desk.write(
        "touch.toml",
        [
            button("page.home]]", 10),
            button("shared]]\npages = ['settings', 0]", 20),
            button("page.settings]]", 30),
        ]
        .concat(),
    );
    let shared = touch_dump(&desk);
    desk.write(
        "touch.toml",
        [("0", 10), ("0", 20), ("1", 20), ("1", 30)]
            .map(|(page, x)| button(&format!("page.{page}]]"), x))
            .concat(),
    );
    assert_eq!(shared, touch_dump(&desk));
    desk.write("touch.toml", button("shared]]\npages = ['home', 0]", 0))
        .fails_to_build("bad-value")
        .says("twice");
    desk.write("touch.toml", button("shared]]", 0))
        .fails_to_build("missing-key");
}

#[test]
fn an_alignment_moves_the_anchor_however_it_is_spelled() {
    let desk = drawn("<rect id='value' x='10' y='10' width='30' height='20'/>");
    let number = "kind = 'artistic_number'\n\
                  vp = 0x2000\n\
                  pos = '#value'\n\
                  icon_lib = 40\n\
                  icon_zero = 0\n\
                  int_digits = 1";
    for align in ["'right'", "'Right'", "1"] {
        desk.write(
            "display.toml",
            format!("[[page.home]]\n{number}\nalign = {align}"),
        );
        assert!(display_dump(&desk).contains("pos = [80, 20]"), "{align}");
    }
}

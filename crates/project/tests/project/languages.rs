//! Labels that follow the variable `language`, and languages that are painted into the pages.

use dwin_core::PageId;
use dwin_testing::{Desk, hex};
use image::RgbImage;

use crate::stage::*;

const PAGE: &str = "<text x='10' y='30' font-size='20'>Settings</text>
    <text id='title' x='310' y='70' font-size='18' text-anchor='end' fill='#ffb454'>Open</text>
    <g id='start'><rect x='60' y='100' width='130' height='50' fill='#2f81f7'/>
    <text x='125' y='132' font-size='22' text-anchor='middle'>Start</text></g>
    <text id='status' x='10' y='190' font-size='20'>Idle</text>
    <rect id='de' x='260' y='200' width='50' height='30' fill='gray'/>";
const TABLE: &str = "en,de,ar\n\
                     Settings,Einstellungen,الإعدادات\n\
                     Open,Öffnen,فتح\n\
                     Start,Anfangen,ابدأ\n\
                     Idle,Bereit,خامل\n\
                     Heating,Heizt,تسخين\n";
const STATUS: &str = "status = { values = { idle = 'Idle', heating = 'Heating' } }";
const BUTTONS: &str =
    "{ kind = 'button', area = '#start' }, { area = '#de', vp = 'language', value = 'de' }";
/// The boxes of the three labels and of the state's word.
const BOXES: [[u32; 4]; 4] = [
    [8, 10, 150, 28],
    [240, 52, 72, 24],
    [62, 110, 126, 30],
    [8, 170, 90, 28],
];

pub(crate) fn translated(
    content: &str,
    variables: &str,
    display: &str,
    touch: &str,
    table: &str,
) -> Desk {
    let desk = project(content, variables, display, touch);
    desk.append(
        "dwin.toml",
        "pressed = 'auto'\n[languages]\nsource = 'strings.csv'\n",
    );
    desk.write("strings.csv", table);
    desk
}

pub(crate) fn usual() -> Desk {
    translated(
        PAGE,
        STATUS,
        "{ vp = 'status', look = '#status' }",
        BUTTONS,
        TABLE,
    )
}

fn painted(desk: &Desk, tag: &str) -> Stage {
    let (build, findings) = build_with(desk, |options| options.language = Some(tag.into()));
    findings.has_no_error();
    Stage::with(build.expect("a build"))
}

fn likeness_in([x, y, width, height]: [u32; 4], one: &RgbImage, other: &RgbImage) -> f64 {
    let cut = |picture| image::imageops::crop_imm(picture, x, y, width, height).to_image();
    dwin_testing::psnr(&cut(one), &cut(other))
}

#[track_caller]
fn assert_alike(one: &RgbImage, other: &RgbImage) {
    for area in BOXES {
        let near = likeness_in(area, one, other);
        assert!(near >= 32.0, "{near:.1} dB in {area:?}");
    }
}

#[test]
fn each_language_looks_like_its_painted_build() {
    let desk = usual();
    let mut stage = Stage::of(&desk);
    let english = stage.set("status=heating").screen();
    for tag in ["en", "de", "ar"] {
        let screen = stage.set(&format!("language={tag}")).screen();
        assert_alike(&screen, &painted(&desk, tag).set("status=heating").screen());
        for area in BOXES {
            assert_eq!(
                likeness_in(area, &screen, &english) < 25.0,
                tag != "en",
                "{tag} in {area:?}"
            );
        }
    }
}

#[test]
fn a_painted_language_is_the_drawing_with_its_words() {
    let german = PAGE
        .replace("Settings", "Einstellungen")
        .replace("Open", "Öffnen")
        .replace("Start<", "Anfangen<")
        .replace("Idle", "Bereit");
    let mut stage = painted(&usual(), "DE");
    assert_alike(&stage.screen(), &drawn(&german));
    assert_eq!(stage.value("language"), "de");
    assert_eq!(stage.build.checked.contents.display_controls().len(), 1);
}

#[test]
fn a_button_changes_labels_and_states_with_no_host() {
    let desk = usual();
    let mut stage = Stage::of(&desk);
    stage.tap([280, 210]);
    assert_eq!(stage.value("language"), "de");
    // The host still writes the plain value of the state.
    stage.panel.receive(&hex("5A A5 05 82 5000 0001"));
    assert_alike(
        &stage.screen(),
        &painted(&desk, "de").set("status=heating").screen(),
    );
}

#[test]
fn a_label_lets_the_pressed_look_show_through() {
    let desk = usual();
    let mut stage = Stage::of(&desk);
    let pressed = stage.set("language=de").press([70, 105]).screen();
    let wanted = painted(&desk, "de").press([70, 105]).screen();
    // The edges of its letters are still blended against the usual colour.
    let usual = Stage::of(&desk).set("language=de").screen();
    let near = likeness_in(BOXES[2], &pressed, &wanted);
    assert!(
        near >= likeness_in(BOXES[2], &usual, &wanted) + 4.0,
        "{near}"
    );
}

#[test]
fn the_user_may_declare_the_language_and_its_first_value() {
    let desk = usual();
    desk.append("vars.toml", "language = { vp = 0x4B00, value = 'de' }\n");
    let mut stage = Stage::of(&desk);
    assert_eq!(stage.panel.memory()[2 * 0x4B00..][..2], [0, 1]);
    assert_alike(&stage.screen(), &painted(&desk, "de").screen());

    desk.append("vars.toml", "mine = { vp = 0x6003 }\n");
    desk.fails_to_build("vp-conflict")
        .says("the languages need");
}

#[test]
fn a_context_translates_the_same_words_differently() {
    let content = "<text x='10' y='30' font-size='20'>Open</text><text id='door' x='10' y='190' \
                   font-size='20'>Open</text>";
    let desk = translated(
        content,
        "",
        "",
        "",
        "en,context,de\nOpen,,Öffnen\nOpen,home#door,Offen\nOpen,hmoe,Auf\n",
    );
    let wanted = content
        .replacen("Open", "Öffnen", 1)
        .replace("Open", "Offen");
    assert_alike(
        &Stage::of(&desk).set("language=de").screen(),
        &drawn(&wanted),
    );
    findings(&desk).says("does not stand in the context `hmoe`");
}

#[test]
fn words_in_the_children_of_a_state_are_translated() {
    let content = |word: &str| {
        format!(
            "<g id='door' font-size='20'><text id='door-shut' x='10' y='30' \
             display='none'>Shut</text><text id='door-open' x='10' y='30'>{word}</text></g>"
        )
    };
    let variables = "door = { values = ['shut', 'open'], value = 'open' }";
    let desk = translated(
        &content("Open"),
        variables,
        "{ vp = 'door', look = '#door' }",
        "",
        "en,de\nOpen,Offen\nShut,Zu\n",
    );
    let mut stage = Stage::of(&desk);
    assert_alike(
        &stage.set("language=de").screen(),
        &drawn(&content("Offen")),
    );
    assert_alike(&stage.set("door=shut").screen(), &drawn(&content("Zu")));
}

#[test]
fn a_long_translation_is_shrunk_and_a_longer_one_is_named() {
    let desk = usual();
    desk.replace("strings.csv", "Anfangen", "Jetzt anfangen");
    let screen = Stage::of(&desk).set("language=de").screen();
    let is_white = |x: u32| (105..145).any(|y| screen[(x, y)][0] > 200);
    assert!((62..72).any(is_white) && !(40..61).any(is_white));

    desk.replace("strings.csv", "Jetzt anfangen", "Jetzt sofort anfangen");
    desk.replace("strings.csv", "Heizt", &"Heizt ".repeat(9));
    desk.replace("strings.csv", "فتح", "打开");
    desk.replace("strings.csv", "Einstellungen", "");
    findings(&desk)
        .says("the de text \"Jetzt sofort anfangen\" for \"Start\" in cell B4 leaves its shape")
        .says("strings.csv:4")
        .says("for \"Heating\" in cell B6 leaves the screen")
        .says("warning[missing-glyph]: on page home, the ar text \"打开\" for \"Open\" in cell C3")
        .says("warning[missing-translation]: \"Settings\" has no translation into de in cell B2");
}

#[test]
fn two_translations_that_grow_into_each_other_are_named() {
    let content = "<text x='10' y='30' font-size='20'>Left</text><text x='310' y='30' \
                   font-size='20' text-anchor='end'>Right</text>";
    let table = "en,de\nLeft,Ganz weit auf der linken Seite\nRight,Auf der rechten Seite\n";
    findings(&translated(content, "", "", "", table))
        .says("cell B2 meets a neighbour")
        .says("cell B3 meets a neighbour");
}

#[test]
fn text_where_no_label_can_go_is_named_but_can_be_painted() {
    let content = |word: &str| {
        format!(
            "<defs><text id='word' font-size='20'>{word}</text></defs><use href='#word' x='10' \
             y='30'/>"
        )
    };
    let desk = translated(&content("Settings"), "", "", "", TABLE);
    findings(&desk)
        .says("warning[no-label]")
        .says("is drawn as a copy");
    assert_alike(
        &painted(&desk, "de").screen(),
        &drawn(&content("Einstellungen")),
    );
}

#[test]
fn too_many_labels_on_a_page_are_refused_at_their_row() {
    let text = |index: u32| {
        format!(
            "<text x='{}' y='{}' font-size='7'>Open</text>",
            index % 12 * 26,
            9 + index / 12 * 10
        )
    };
    let desk = translated(
        &(0..256).map(text).collect::<String>(),
        "",
        "",
        "",
        "en,de\nOpen,Auf\n",
    );
    desk.fails_to_build("bad-control")
        .says("256 controls")
        .says("strings.csv:2");
}

#[test]
fn a_keyboard_and_a_menu_with_words_open_as_pages_and_lead_back() {
    let touch = "{ area = '#start', vp = 'count', keyboard = 'pad' }, { area = '#de', vp = \
                 'status', menu_page = 'menu' }";
    let desk = translated(
        PAGE,
        &format!("{STATUS}\ncount = {{ min = 0, max = 99 }}"),
        "",
        touch,
        TABLE,
    );
    let key = |name: &str, x: u32, word: &str| {
        format!(
            "<g id='key-{name}'><rect x='{x}' y='100' width='130' height='50' fill='gray'/><text \
             x='{}' y='132' font-size='20'>{word}</text></g>",
            x + 5
        )
    };
    let echo = "<text id='echo' x='200' y='50' font-size='20' text-anchor='end'>12</text>";
    desk.write(
        "pages/1_pad.svg",
        page(&(key("7", 10, "7") + &key("confirm", 160, "Open") + echo)),
    );
    desk.write(
        "pages/2_menu.svg",
        page(&(key("heating", 10, "Heating") + &key("cancel", 160, "Open"))),
    );

    let mut stage = Stage::of(&desk);
    let english = stage.tap([70, 105]).screen();
    assert!(
        likeness_in(
            [160, 100, 130, 50],
            &english,
            &stage.set("language=de").screen()
        ) < 25.0
    );
    stage.tap([20, 105]).tap([170, 105]);
    assert_eq!(
        (stage.value("count"), stage.panel.page()),
        ("7".into(), PageId(0))
    );

    assert_eq!(stage.tap([280, 210]).panel.page(), PageId(2));
    stage.tap([20, 105]);
    assert_eq!(
        (stage.value("status"), stage.panel.page()),
        ("heating".into(), PageId(0))
    );
}

#[test]
fn panels_on_which_the_host_draws_get_one_painted_language() {
    for panel in ["platform = 't5l1'\nmode = 'ta'", "platform = 't5uic1'"] {
        let desk = Desk::new();
        let tables = "[pages]\nsource = 'pages'\n[languages]\nsource = 'strings.csv'";
        desk.write(
            "dwin.toml",
            format!("format = 1\n[panel]\n{panel}\nsize = '320x240'\n{tables}"),
        );
        desk.write(
            "pages/0_home.svg",
            page("<text x='10' y='30' font-size='20'>Settings</text>"),
        );
        desk.write("strings.csv", TABLE);
        findings(&desk).says("note[no-label]");
        let wanted = drawn("<text x='10' y='30' font-size='20'>Einstellungen</text>");
        assert!(likeness_in(BOXES[0], &painted(&desk, "de").screen(), &wanted) >= 30.0);
    }
}

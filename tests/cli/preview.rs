//! `dwin preview`.

use crate::support::*;

#[test]
fn preview_shows_values_and_names_and_finds_what_draws_nothing() {
    let desk = Desk::project();
    desk.ok("preview -o plain");
    desk.ok("preview -o view --set room=999 --set 0x1002=7 --deny-warnings");
    assert!(desk.read("view/page_0.png") != desk.read("plain/page_0.png"));
    let html = desk.text("view/index.html");
    assert!(
        [
            r#""name":"settings""#,
            r#""variable":"room""#,
            r#""is_drawn":false"#
        ]
        .iter()
        .all(|part| html.contains(part))
    );
    desk.ok("preview -o view --set room=1000")
        .says("warning[number-too-long]");
    desk.fails("preview -o view --set room=21.5", "bad-value")
        .says("125 for a field that shows 12.5");
    desk.fails("preview -o view --set rom=1", "unknown-name")
        .says("`room`");
}

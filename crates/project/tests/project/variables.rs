//! Variables with decimals, limits, named values and no address.

use dwin_project::Build;
use dwin_testing::Desk;

/// A project without pictures, with these variables and these controls on page 0.
fn project(variables: &str, display: &str, touch: &str) -> Desk {
    let desk = Desk::new();
    desk.write(
        "dwin.toml",
        "format = 1\n[controls]\nvars = 'v.toml'\ndisplay = 'd.toml'\ntouch = 't.toml'",
    );
    desk.write("v.toml", format!("[var]\n{variables}\n"));
    desk.write("d.toml", format!("page.0 = [{display}]"));
    desk.write("t.toml", format!("page.0 = [{touch}]"));
    desk
}

fn addresses(build: &Build) -> Vec<u32> {
    build
        .variables
        .iter()
        .map(|variable| variable.vp().0)
        .collect()
}

#[test]
fn addresses_follow_the_file_and_keep_clear_of_all_that_controls_use() {
    let variables = "fan = {}\n\
                     fixed = { vp = 0x5003 }\n\
                     energy = { type = 'u32' }\n\
                     name = { length = 4 }\n\
                     last = {}";
    let display = "{ kind = 'animation_icon', vp = 'fan', pos = [0, 0], icon_lib = 40, \
                   icon_start = 0, icon_end = 1, sp = 0x5006 }";
    let touch = "{ kind = 'text_input', vp = 'name', area = [0, 0, 9, 9], echo_area = [0, 0, 9, \
                 9], report_status = true }";
    let desk = project(variables, display, touch);

    // The animation takes two words, the SP block 13, and the keyboard one on each side of its
    // text.
    let before = addresses(&desk.builds());
    assert_eq!(before, [0x5000, 0x5003, 0x5004, 0x5014, 0x5017]);
    assert_eq!(
        desk.builds().checked.contents.touch_controls()[0].get::<u8>("max_words"),
        Some(2)
    );

    desk.append("v.toml", "added = {}");
    assert_eq!(addresses(&desk.builds())[..5], before);
}

#[test]
fn controls_take_their_digits_and_limits_from_the_variable() {
    let variables = "room = { decimals = 1, min = -40, max = 125.5, value = -0.5 }";
    let display = "{ kind = 'number', vp = 'room', pos = [0, 0], font_width = 8, frac_digits = 2 }";
    let touch = "{ kind = 'data_input', vp = 'room', area = [0, 0, 9, 9] }";
    let contents = project(variables, display, touch).builds().checked.contents;

    let input = &contents.touch_controls()[0];
    assert_eq!(input.get::<i32>("min"), Some(-400));
    assert_eq!(input.get::<i32>("max"), Some(1255));
    assert_eq!(input.get::<u8>("int_digits"), Some(3));
    assert_eq!(input.get::<u8>("frac_digits"), Some(1));
    assert_eq!(
        contents.display_controls()[0].get::<u8>("frac_digits"),
        Some(2),
        "a written key wins"
    );
    assert_eq!(
        contents.memory.unwrap().at(dwin_core::Vp(0x5000), 2),
        [0xFF, 0xFB]
    );
}

#[test]
fn people_read_and_write_decimals_and_names() {
    let variables =
        "room = { decimals = 2, min = 10 }\nmode = { values = ['heat', 'cool'], value = 'cool' }";
    let build = project(variables, "", "").builds();
    let memory = build.checked.contents.memory.unwrap();
    assert_eq!(
        memory.at(dwin_core::Vp(0x5000), 4),
        [0x03, 0xE8, 0, 1],
        "the lowest value is the first one"
    );

    let room = build.variables[0].shape();
    assert_eq!(room.parse("-0.07").unwrap(), [0xFF, 0xF9]);
    assert_eq!(room.parse("21").unwrap(), [0x08, 0x34]);
    assert_eq!(room.show(&[0xFF, 0xF9]), "-0.07");
    assert!(
        room.parse("0.075")
            .unwrap_err()
            .message
            .contains("steps of 0.01")
    );
    assert!(room.parse("400").unwrap_err().help.contains("327.67"));

    let mode = build.variables[1].shape();
    assert_eq!(mode.parse("heat").unwrap(), [0, 0]);
    assert_eq!(mode.show(&[0, 1]), "cool");
    assert_eq!(mode.show(&[0, 7]), "7");
    assert!(mode.parse("col").unwrap_err().help.contains("cool"));
}

#[test]
fn a_declaration_that_contradicts_itself_is_refused() {
    for (keys, message) in [
        ("min = 5, max = 1", "`min` is above `max`"),
        ("max = 5, value = 6", "past the limit 5"),
        ("decimals = 2, max = 400", "holds -327.68 to 327.67"),
        ("decimals = 1, value = 0.25", "steps of 0.1"),
        ("values = ['a'], max = 3", "both `values` and `max`"),
        ("values = ['1']", "cannot be the name"),
        ("values = []", "1 to 256 names"),
        (
            "type = 'text', length = 4, decimals = 1",
            "has no `decimals`",
        ),
    ] {
        project(&format!("a = {{ {keys} }}"), "", "")
            .fails_to_build("bad-value")
            .says(message)
            .says("v.toml:2");
    }
}

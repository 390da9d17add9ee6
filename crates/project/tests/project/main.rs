//! Building projects, without the command line.

mod inputs;
mod keyboards;
mod languages;
mod looks;
mod mistakes;
mod places;
mod pressed;
mod stage;
mod strings;
mod variables;
mod variants;

use dwin_core::layout::Context;
use dwin_core::{Mode, Report};
use dwin_showbin::Display;
use dwin_testing::Desk;
use dwin_touchbin::TouchMap;

fn built_project() -> Desk {
    let desk = Desk::small_project();
    desk.builds();
    desk
}

/// Builds the project, and reads its touch map back from the disk.
fn touch_dump(desk: &Desk) -> String {
    desk.builds();
    let file = desk.read("build/DWIN_SET/13.bin");
    let touch = TouchMap::read(&file, Mode::Dgus, &mut Report::default()).expect("a touch map");
    touch.to_toml(&Context::default())
}

/// Builds the project, and reads its display controls back from the disk.
fn display_dump(desk: &Desk) -> String {
    desk.builds();
    let file = desk.read("build/DWIN_SET/14.bin");
    Display::read(&file, &mut Report::default())
        .expect("display controls")
        .to_toml()
}

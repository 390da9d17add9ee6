//! Checks of ready-made controls against the fonts of their set. A project checks the controls that
//! it compiles by itself, since it knows more about its fonts.

use std::collections::BTreeMap;

use dwin_core::{Report, Slot};

use super::{Checked, Compiled};
use crate::File;
use crate::lettering::{Fonts, Lettering};

/// The slots of the files of controls that were not compiled from TOML.
pub(super) fn ready_made(compiled: &Compiled) -> Vec<Slot> {
    let mut slots = Vec::new();
    if compiled.touch.is_none() {
        slots.push(Slot::TOUCH);
    }
    if compiled.display.is_none() {
        slots.push(Slot::DISPLAY);
    }
    slots
}

pub(super) fn check(checked: &Checked, ready_made: &[Slot], report: &mut Report) {
    let set = &checked.set;
    let mut control_files = Vec::new();
    for slot in ready_made {
        let controls = match *slot {
            Slot::TOUCH => checked.contents.touch_controls(),
            _ => checked.contents.display_controls(),
        };
        if let Some(file) = set.data(*slot) {
            control_files.push((file, controls));
        }
    }
    if control_files.is_empty() {
        return;
    }

    let files: Vec<File> = set.loaded().map(|(_, file)| file.clone()).collect();
    let fonts = Fonts::new(&BTreeMap::new(), &files, set.target());
    for (file, controls) in control_files {
        let lettering = Lettering::new(&fonts, controls.iter());
        report.in_file(file.path(), |report| lettering.check(&[], report));
    }
}

//! What is said before the first write about a panel that does not suit the set.

use dwin_core::Slot;
use dwin_link::upload::{Options, Record};
use dwin_sdlayout::Checked;
use dwin_testing::cable::{Cable, Quirks, Uploaded};

use crate::sets::*;

/// Tries a set on a panel that has another, with warnings denied. Nothing may be changed.
fn refused(on_panel: &Checked, checked: &Checked) -> Uploaded {
    let mut cable = Cable::loaded(on_panel, Quirks::default());
    cable.denies_warnings = true;
    let variables = cable.panel.memory()[0x2000..].to_vec();
    let uploaded = first_upload(&mut cable, checked);
    assert!(!uploaded.is_done && cable.written.is_empty());
    assert!(cable.panel.is_drawing());
    assert!(cable.panel.memory()[0x2000..] == variables);
    uploaded
}

/// The small project with its pages in slot 23 and its icons in slot 32.
fn with_pages_in_23() -> Checked {
    let desk = small("");
    desk.replace("dwin.toml", "[pages]", "[pages]\nid = 23");
    desk.replace("dwin.toml", "[icons.switch]", "[icons.switch]\nid = 32");
    built(&desk)
}

#[test]
fn pages_in_another_slot_than_the_panel_has_them_are_warned_of() {
    let usual = built(&small(""));
    let moved = with_pages_in_23();
    refused(&usual, &moved).warns("the panel has its pages in slot 32");
    refused(&moved, &usual).warns("the panel has its pages in slot 23");
    first_upload(&mut Cable::loaded(&moved, Quirks::default()), &moved).succeeds_quietly();
    first_upload(&mut Cable::new(&moved, Quirks::default()), &moved).warns("most panels look");
}

#[test]
fn our_own_upload_does_not_settle_the_slot_of_the_pages_but_the_user_can() {
    let moved = with_pages_in_23();
    let mut cable = Cable::loaded(&built(&small("")), Quirks::default());
    let mut record = Record::default();
    let stating = |slot| options(|options| options.pages_slot = Some(Slot(slot)));
    for options in [Options::default(), Options::default(), stating(32)] {
        cable
            .upload(&moved, &mut record, options)
            .succeeds()
            .warns("CFG may not name");
    }
    for options in [stating(23), Options::default()] {
        cable
            .upload(&moved, &mut record, options)
            .succeeds_quietly();
    }
}

#[test]
fn switches_that_the_set_needs_and_the_panel_has_off_are_warned_of() {
    let usual = built(&small(""));
    for key in ["touch_auto_upload", "load_init_file"] {
        let desk = small(&format!("{key} = false"));
        let switched_off = built(&desk);
        refused(&switched_off, &usual).warns(key);

        let mut cable = Cable::loaded(&switched_off, Quirks::default());
        first_upload(&mut cable, &switched_off).succeeds_quietly();
        first_upload(&mut cable, &built(&album(1))).succeeds_quietly();
    }
}

#[test]
fn a_set_for_another_chip_is_warned_of_and_only_a_t5f0_gets_no_delay() {
    let desk = album(1);
    let t5l = built(&desk);
    desk.replace("dwin.toml", "t5l1", "t5f0");
    let t5f0 = built(&desk);
    refused(&t5l, &t5f0).warns("the panel seems to be a T5L");
    refused(&t5f0, &t5l).warns("the panel seems to be a T5F0");
    for (on_panel, delay) in [(&t5l, 6000), (&t5f0, 0)] {
        let mut cable = Cable::loaded(on_panel, Quirks::default());
        let uploaded = first_upload(&mut cable, &t5f0).succeeds();
        assert_eq!(uploaded.report.has_warnings(), delay > 0);
        assert_eq!(cable.delays, [delay]);
    }
}

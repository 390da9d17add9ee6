//! Flash that is smaller than the set assumes.

use dwin_core::{ByteSize, Slot};
use dwin_link::upload::Record;
use dwin_panel::Service;
use dwin_sdlayout::Checked;
use dwin_testing::cable::{Cable, Quirks, assert_loaded};

use crate::sets::*;

fn with_flash(mib: u64, checksum: Service) -> Quirks {
    faulty(|faults| {
        faults.flash = Some(ByteSize(mib << 20));
        faults.checksum = checksum;
    })
}

/// What a panel may have from its factory: a font in slot 0, and nothing else.
fn only_a_font() -> Checked {
    let desk = dwin_testing::Desk::new();
    desk.write(
        "dwin.toml",
        "format = 1\n\
         [panel]\n\
         platform = 't5l1'\n\
         size = '320x240'\n\
         [fonts.ascii]\n\
         kind = 'ascii'\n\
         max_width = 8\n",
    );
    built(&desk)
}

#[test]
fn a_small_flash_with_files_in_it_is_refused_before_any_write() {
    let desk = small("");
    let large = built(&desk);
    desk.replace("dwin.toml", "[config]", "flash = '8MiB'\n[config]");
    let fitting = built(&desk);
    for checksum in [Service::Always, Service::Never] {
        let mut cable = Cable::loaded(&fitting, with_flash(8, checksum));
        first_upload(&mut cable, &large).fails("has only 8 MiB");
        assert!(cable.written.is_empty());
        assert!(cable.panel.is_drawing());
        first_upload(&mut cable, &fitting).succeeds();
    }
    let mut cable = Cable::loaded(&only_a_font(), with_flash(4, Service::Always));
    first_upload(&mut cable, &fitting).fails("has only 4 MiB");
    assert!(cable.written.is_empty());
}

#[test]
fn font_0_survives_even_where_only_a_write_can_show_the_size() {
    let font = only_a_font();
    for checked in [built(&small("")), built(&album(2))] {
        for is_descending in [false, true] {
            let mut cable = Cable::loaded(&font, with_flash(8, Service::Never));
            let before = [0, 1, 31].map(|slot| cable.panel.flash().slot(Slot(slot)));
            let options = options(|options| options.is_descending = is_descending);
            cable
                .upload(&checked, &mut Record::default(), options)
                .fails("has only 8 MiB");
            assert!([0, 1, 31].map(|slot| cable.panel.flash().slot(Slot(slot))) == before);
            assert_eq!(cable.resets, 0);
        }
    }
}

#[test]
fn a_blank_small_flash_is_found_before_the_restart_and_a_blank_large_one_is_loaded() {
    for checked in [built(&small("")), built(&album(2))] {
        for checksum in [Service::Always, Service::Never] {
            for mib in [4, 8] {
                let mut cable = Cable::new(&checked, with_flash(mib, checksum));
                first_upload(&mut cable, &checked).fails(&format!("has only {mib} MiB"));
                assert_eq!(cable.resets, 0);
            }
            let mut cable = Cable::new(&checked, with_flash(16, checksum));
            let uploaded = first_upload(&mut cable, &checked).succeeds();
            assert!(!uploaded.says(dwin_core::Severity::Warning, "size"));
            assert_loaded(&mut cable.panel, &checked);
        }
    }
}

#[test]
fn a_size_that_nothing_can_show_is_warned_of() {
    let checked = built(&album(2));
    let mut quirks = with_flash(8, Service::Never);
    quirks.faults.read_back = Service::Never;
    let mut cable = Cable::new(&checked, quirks);
    first_upload(&mut cable, &checked)
        .succeeds()
        .warns("if it is only 8 MiB, 32");
}

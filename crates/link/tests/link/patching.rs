//! Sending only the pictures that have changed.

use dwin_core::Slot;
use dwin_link::upload::{Options, Record};
use dwin_panel::{Panel, Setup};
use dwin_sdlayout::Checked;
use dwin_testing::cable::{Cable, Quirks, assert_loaded};
use dwin_testing::rig::screen_of;
use dwin_testing::{Desk, assert_same_picture, noise, png};

use crate::sets::*;

/// A project that is edited, and a panel that is sent each edit.
struct Bench {
    desk: Desk,
    cable: Cable,
    record: Record,
}

impl Bench {
    fn new(desk: Desk, quirks: Quirks) -> Self {
        let cable = Cable::new(&built(&desk), quirks);
        let mut bench = Bench {
            desk,
            cable,
            record: Record::default(),
        };
        bench.send();
        bench
    }

    /// Uploads the project, and checks that the panel then has its pages.
    #[track_caller]
    fn send(&mut self) -> Checked {
        let checked = built(&self.desk);
        self.cable
            .upload(&checked, &mut self.record, Options::default())
            .succeeds();
        assert!(has_pages_of(&self.cable, &checked));
        checked
    }
}

#[test]
fn an_edited_page_takes_its_own_blocks_and_the_header_last() {
    for quirks in [Quirks::default(), without_checksum()] {
        let desk = album(10);
        // A file in slots 16 to 31 shows the size of the flash without a test write.
        desk.write("20.bin", "some data")
            .append("dwin.toml", "[card]\ncopy = ['20.bin']");
        let mut bench = Bench::new(desk, quirks);
        for (page, seed) in [(0, 100), (0, 101), (1, 102), (9, 103), (4, 104)] {
            paint(&bench.desk, page, seed);
            bench.send();
            assert!(
                bench.cable.written.len() <= 2,
                "{page}: {:?}",
                bench.cable.written
            );
            assert_eq!(bench.cable.written.last(), Some(&block_at(32)));
        }
        let checked = bench.send();
        assert!(bench.cable.written.is_empty());

        let mut carded = Panel::new(Setup::of(&checked, &mut Default::default()));
        for page in checked.pages() {
            assert!(carded.show_page(page) && bench.cable.panel.show_page(page));
            assert_same_picture(
                &screen_of(&mut bench.cable.panel),
                &screen_of(&mut carded),
                "a page",
            );
        }
    }
}

#[test]
fn pages_can_be_added_removed_swapped_and_repeated() {
    let mut bench = Bench::new(album(8), Quirks::default());
    let edits: [fn(&Desk); 5] = [
        |desk| paint(desk, 300, 50),
        |desk| desk.remove("pages/0.png"),
        |desk| {
            paint(desk, 2, 3);
            paint(desk, 3, 2);
        },
        |desk| paint(desk, 9, 5),
        |desk| desk.remove("pages/300.png"),
    ];
    for edit in edits {
        edit(&bench.desk);
        bench.send();
        assert!(bench.cable.written.len() <= 3, "{:?}", bench.cable.written);
    }
}

#[test]
fn where_no_picture_fits_the_first_block_the_gap_is_cleared_after_the_header() {
    let desk = album(5);
    desk.replace("dwin.toml", "quality = 12", "quality = 30");
    let mut bench = Bench::new(desk, Quirks::default());
    paint(&bench.desk, 0, 100);
    bench.send();
    assert!(
        bench
            .cable
            .written
            .ends_with(&[block_at(32), block_at(32) + 1])
    );
    assert_eq!(bench.cable.written.len(), 4);
}

#[test]
fn room_is_used_again_and_nothing_that_the_set_has_or_names_is_touched() {
    let desk = album(14);
    desk.write("icons/0.png", png(noise(8, 8, 0)));
    desk.append(
        "dwin.toml",
        "[icons.own]\nsource = 'icons'\nid = 36\n[controls]\ndisplay = 'display.toml'\n",
    );
    desk.write(
        "display.toml",
        "[[page.0]]\n\
         kind = 'variable_icon'\n\
         vp = 0x1000\n\
         pos = [0, 0]\n\
         icon_min = 0\n\
         icon_max = 0\n\
         value_min = 0\n\
         value_max = 0\n\
         icon_lib = 35\n",
    );
    let mut bench = Bench::new(desk, Quirks::default());
    for edit in 0..40 {
        paint(&bench.desk, 1 + edit * 5 % 13, 100 + u64::from(edit));
        bench.send();
        let own_room = block_at(32)..block_at(35);
        assert!(
            bench
                .cable
                .written
                .iter()
                .all(|block| own_room.contains(block)),
            "{edit}"
        );
    }
}

#[test]
fn without_room_or_with_all_the_library_goes_as_it_was_built() {
    let desk = album(14);
    desk.replace("dwin.toml", "[pages]", "[pages]\nid = 63");
    let mut full = Bench::new(desk, Quirks::default());
    paint(&full.desk, 1, 100);
    let checked = full.send();
    assert_loaded(&mut full.cable.panel, &checked);

    let mut bench = Bench::new(album(6), Quirks::default());
    paint(&bench.desk, 1, 100);
    let checked = bench.send();
    let all = options(|options| options.sends_all = true);
    bench
        .cable
        .upload(&checked, &mut bench.record, all)
        .succeeds();
    let file = checked.set.loaded().next().unwrap().1.bytes().unwrap();
    assert!(bench.cable.panel.flash().slot(Slot(32)).starts_with(&file));
}

#[test]
fn another_panel_gets_the_library_as_it_was_built_and_never_a_patch() {
    for quirks in [Quirks::default(), without_checksum()] {
        let mut bench = Bench::new(album(6), quirks);
        let other_desk = album(6);
        paint(&other_desk, 4, 200);
        bench.cable = Cable::loaded(&built(&other_desk), quirks);
        paint(&bench.desk, 1, 100);
        let checked = bench.send();
        assert_loaded(&mut bench.cable.panel, &checked);
    }
}

//! The sets and the panels that the tests use.

use dwin_core::{Report, Slot};
use dwin_icl::Container;
use dwin_link::upload::{Options, Record};
use dwin_panel::{Faults, Service};
use dwin_sdlayout::Checked;
use dwin_testing::cable::{Cable, Quirks, Uploaded};
use dwin_testing::{Desk, build, noise, png};

/// The number of the first block of a slot.
pub(crate) const fn block_at(slot: u16) -> u16 {
    8 * slot
}

pub(crate) fn built(desk: &Desk) -> Checked {
    build(&desk.path("")).checked
}

/// A project with eight blocks: one of file 13, one of 14, four of 22, and one each of pages and
/// icons.
pub(crate) fn small(config: &str) -> Desk {
    let desk = Desk::small_project();
    desk.replace("dwin.toml", "baud = 115200", config);
    desk.write(
        "vars.toml",
        format!("size = 131072\n{}", desk.text("vars.toml")),
    );
    desk
}

/// Gives a page of [`album`] a picture of about 20 KiB.
pub(crate) fn paint(desk: &Desk, page: u32, seed: u64) {
    desk.write(&format!("pages/{page}.png"), png(noise(320, 240, seed)));
}

/// A project with only pages, whose library takes several blocks.
pub(crate) fn album(pages: u32) -> Desk {
    let desk = Desk::new();
    desk.write(
        "dwin.toml",
        "format = 1\n\
         [panel]\n\
         platform = 't5l1'\n\
         size = '320x240'\n\
         [pages]\n\
         source = 'pages'\n\
         quality = 12\n",
    );
    for page in 0..pages {
        paint(&desk, page, page.into());
    }
    desk
}

/// The quirks of a sound line to a panel with these faults.
pub(crate) fn faulty(change: impl FnOnce(&mut Faults)) -> Quirks {
    let mut quirks = Quirks::default();
    change(&mut quirks.faults);
    quirks
}

pub(crate) fn without_checksum() -> Quirks {
    faulty(|faults| faults.checksum = Service::Never)
}

pub(crate) fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// Uploads a set through a port that has no record.
pub(crate) fn first_upload(cable: &mut Cable, checked: &Checked) -> Uploaded {
    cable.upload(checked, &mut Record::default(), Options::default())
}

/// The pictures of the library that starts in a slot, if it is a sound one with a right CRC.
pub(crate) fn pictures_in_flash(cable: &Cable, slot: Slot) -> Option<Vec<(u16, Vec<u8>)>> {
    let mut file = cable.panel.flash().slot(slot);
    let length = dwin_core::container::be32(&file, 8)? as usize + 8;
    for next in slot.0 + 1..64 {
        if file.len() < length {
            file.extend(cable.panel.flash().slot(Slot(next)));
        }
    }
    let mut report = Report::default();
    let library = Container::Icl.read(file.get(..length)?, &mut report)?;
    let pictures = library
        .entries
        .into_iter()
        .map(|entry| (entry.id, entry.data));
    report.is_empty().then(|| pictures.collect())
}

/// Whether the panel's library of pages is sound, and has exactly the set's pictures.
pub(crate) fn has_pages_of(cable: &Cable, checked: &Checked) -> bool {
    let library = checked.contents.background().expect("pages");
    let pictures = library
        .entries
        .iter()
        .map(|entry| (entry.id, entry.data.clone()));
    pictures_in_flash(cable, checked.contents.background_slot()) == Some(pictures.collect())
}

//! What arrives, what is checked, and how far the record is believed.

use dwin_core::{Severity, Slot};
use dwin_link::Protocol;
use dwin_link::upload::{self, Options, Proof, Record, UploadPlan};
use dwin_panel::{Service, Setup};
use dwin_testing::cable::{Cable, Mishap, Quirks, assert_loaded};
use dwin_testing::{Desk, hex};

use crate::sets::*;

#[test]
fn a_set_arrives_whatever_the_panel_and_the_line_do() {
    let none = Quirks::default();
    for config in ["uart_crc = false", "uart_crc = true"] {
        let checked = built(&small(config));
        for quirks in [
            none,
            Quirks {
                has_no_acks: true,
                baud: Some(9600),
                ..none
            },
            Quirks {
                echoes: true,
                sends_touches: true,
                ..none
            },
            Quirks {
                loses: Some(20),
                ..none
            },
            Quirks {
                has_no_acks: true,
                echoes: true,
                sends_touches: true,
                loses: Some(30),
                ..none
            },
        ] {
            let mut cable = Cable::new(&checked, quirks);
            first_upload(&mut cable, &checked).succeeds_quietly();
            assert_eq!(cable.resets, 1, "{quirks:?}");
            assert_loaded(&mut cable.panel, &checked);
        }
    }
}

#[test]
fn the_function_of_the_first_release_still_uploads() {
    let checked = built(&small(""));
    let mut report = dwin_core::Report::default();
    let plan = UploadPlan::of(&checked, Protocol::Dgus, false, &mut report).unwrap();
    let mut cable = Cable::new(&checked, Quirks::default());
    let outcomes = cable.talk(|link| {
        let record = &mut Record::default();
        Ok(upload::run(
            link,
            &plan,
            record,
            Options::default(),
            &mut |_, _| {},
            &mut report,
        ))
    });
    let outcomes = outcomes.unwrap().unwrap();
    assert_eq!(outcomes.iter().filter(|outcome| outcome.is_sent).count(), 8);
    assert!(upload::doubts(&outcomes).is_empty());
    assert_loaded(&mut cable.panel, &checked);
}

#[test]
fn files_that_cannot_be_checked_are_named_before_the_first_write() {
    let checked = built(&small(""));
    let mut cable = Cable::new(&checked, faulty(|faults| faults.has_other_checksum = true));
    cable.denies_warnings = true;
    first_upload(&mut cable, &checked).warns("the flash of 13.bin, 14.bin cannot be checked");
    assert!(cable.written.is_empty());

    cable.denies_warnings = false;
    let descending = options(|options| options.is_descending = true);
    let uploaded = cable
        .upload(&checked, &mut Record::default(), descending)
        .succeeds();
    assert_eq!(
        uploaded.proofs[..3],
        [Proof::Buffer, Proof::Buffer, Proof::ReadBack]
    );
    let warnings = uploaded
        .report
        .iter()
        .filter(|finding| finding.severity == Severity::Warning);
    assert_eq!(warnings.count(), 1);
    assert_eq!(cable.written.last(), Some(&block_at(13)));
    assert_loaded(&mut cable.panel, &checked);
}

#[test]
fn a_block_that_stays_wrong_is_an_error_and_nothing_restarts() {
    let checked = built(&small(""));
    for (slot, checksum) in [(14, Service::Always), (22, Service::Never)] {
        let quirks = faulty(|faults| {
            faults.worn_byte = Some(slot * Slot::BYTES as usize + 20_000);
            faults.checksum = checksum;
        });
        let mut cable = Cable::new(&checked, quirks);
        first_upload(&mut cable, &checked)
            .fails("still wrong after 3 writes")
            .fails("Keep the power on");
        assert_eq!(cable.resets, 0);
        assert!(!cable.panel.is_drawing());
    }
}

#[test]
fn only_what_changed_is_sent_and_another_panel_gets_what_it_lacks() {
    let desk = small("");
    let old = built(&desk);
    desk.replace("display.toml", "int_digits = 2", "int_digits = 3");
    let new = built(&desk);
    // Without the CRC nothing confirms file 13, so it is sent again.
    for (quirks, sent) in [
        (Quirks::default(), &[14][..]),
        (without_checksum(), &[13, 14]),
    ] {
        let mut record = Record::default();
        let mut cable = Cable::new(&old, quirks);
        cable
            .upload(&old, &mut record, Options::default())
            .succeeds();
        cable
            .upload(&new, &mut record, Options::default())
            .succeeds();
        let blocks: Vec<u16> = sent.iter().copied().map(block_at).collect();
        assert_eq!(cable.written, blocks);

        let mut other = Cable::new(&old, quirks);
        let uploaded = other
            .upload(&new, &mut record, Options::default())
            .succeeds();
        assert!(uploaded.says(Severity::Note, "this is another panel"));
        assert_loaded(&mut other.panel, &new);
    }
}

/// A panel that has had the set by cable, and then a card that changed one initial value.
fn changed_by_a_card(desk: &Desk, quirks: Quirks, record: &mut Record) -> Cable {
    let checked = built(desk);
    Cable::new(&checked, quirks)
        .upload(&checked, record, Options::default())
        .succeeds();
    desk.replace("vars.toml", "215", "216");
    let carded = built(desk);
    desk.replace("vars.toml", "216", "215");
    Cable::loaded(&carded, quirks)
}

#[test]
fn one_value_that_a_card_has_changed_is_found_with_or_without_the_crc() {
    let desk = small("");
    desk.append(
        "vars.toml",
        "[var.early]\n\
         vp = 0x2000\n\
         type = 'i16'\n\
         value = 7\n\
         [var.late]\n\
         vp = 0x3F00\n\
         type = 'i16'\n\
         value = 7\n",
    );
    let checked = built(&desk);
    for quirks in [Quirks::default(), without_checksum()] {
        let mut record = Record::default();
        let mut cable = changed_by_a_card(&desk, quirks, &mut record);
        let uploaded = cable
            .upload(&checked, &mut record, Options::default())
            .succeeds();
        assert!(cable.written.contains(&block_at(22)));
        assert!(!uploaded.proofs.contains(&Proof::Sample));
        assert_loaded(&mut cable.panel, &checked);
    }
}

#[test]
fn a_trusted_record_sends_only_the_change_and_names_what_it_skips() {
    let desk = small("");
    let mut record = Record::default();
    let mut cable = Cable::new(&built(&desk), without_checksum());
    cable
        .upload(&built(&desk), &mut record, Options::default())
        .succeeds();
    desk.replace("display.toml", "int_digits = 2", "int_digits = 3");
    let trusting = options(|options| options.trusts_record = true);
    cable
        .upload(&built(&desk), &mut record, trusting)
        .succeeds()
        .warns("blocks of 13.bin, 16_switch.icl, 22.bin, 32_pages.icl");
    assert_eq!(cable.written, [block_at(14)]);
}

/// The numbers of the frames so far that hold these bytes.
fn frames_with(cable: &Cable, bytes: &[u8]) -> Vec<usize> {
    let holds = |frame: &Vec<u8>| frame.windows(bytes.len()).any(|window| window == bytes);
    (0..cable.frames.len())
        .filter(|number| holds(&cable.frames[*number]))
        .collect()
}

#[test]
fn no_flipped_bit_of_the_flash_command_sends_a_block_elsewhere() {
    let checked = built(&album(1));
    let mut sound = Cable::new(&checked, Quirks::default());
    first_upload(&mut sound, &checked).succeeds();
    let [frame] = frames_with(&sound, &hex("02 0100 8000"))[..] else {
        panic!("one frame names the block");
    };
    for bit in 0..8 * sound.frames[frame].len() {
        let mishap = Some((frame, Mishap::FlippedRequest(bit)));
        let mut cable = Cable::new(
            &checked,
            Quirks {
                mishap,
                ..Quirks::default()
            },
        );
        first_upload(&mut cable, &checked).succeeds_quietly();
        cable.written.dedup();
        assert_eq!(cable.written, [block_at(32)], "bit {bit}");
    }
}

/// A line on which one write to flash also lands on the first block of file 13.
struct Stray {
    cable: Cable,
    has_strayed: bool,
}

impl dwin_link::Line for Stray {
    fn send(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        if !self.has_strayed && self.cable.written.contains(&block_at(22)) && bytes.len() > 200 {
            self.has_strayed = true;
            self.cable
                .panel
                .receive(&hex("5AA5 0F 82 00AA 5A02 0068 8000 1770 0000 0000"));
            self.cable.panel.take_events();
        }
        self.cable.send(bytes)
    }

    fn receive(&mut self, wait: std::time::Duration) -> std::io::Result<Vec<u8>> {
        self.cable.receive(wait)
    }

    fn set_baud(&mut self, baud: u32) -> std::io::Result<bool> {
        self.cable.set_baud(baud)
    }

    fn now(&self) -> std::time::Duration {
        self.cable.now()
    }
}

#[test]
fn the_last_check_mends_a_block_that_a_later_write_has_hit() {
    let checked = built(&small(""));
    let mut report = dwin_core::Report::default();
    let plan = UploadPlan::of(&checked, Protocol::Dgus, false, &mut report).unwrap();
    let mut setup = Setup::of(&checked, &mut report);
    setup.flash = setup.flash.erased();
    let mut line = Stray {
        cable: Cable::to(setup, Quirks::default()),
        has_strayed: false,
    };
    let stop = std::sync::atomic::AtomicBool::new(false);
    let mut link = dwin_link::Link::find(&mut line, dwin_link::Search::default(), &stop).unwrap();
    let record = &mut Record::default();
    upload::run(
        &mut link,
        &plan,
        record,
        Options::default(),
        &mut |_, _| {},
        &mut report,
    )
    .unwrap();
    assert_eq!(line.cable.written.last(), Some(&block_at(13)));
    assert_loaded(&mut line.cable.panel, &checked);
}

#[test]
fn a_dry_run_foretells_what_the_same_panel_is_sent() {
    let old_kernel = faulty(|faults| faults.has_old_kernel = true);
    for quirks in [Quirks::default(), without_checksum(), old_kernel] {
        let desk = small("");
        for page in 2..6 {
            paint(&desk, page, 1);
        }
        let mut record = Record::default();
        let mut cable = Cable::new(&built(&desk), quirks);
        for (edit, sends_all) in [(2, false), (3, false), (4, true), (4, false)] {
            paint(&desk, edit, edit.into());
            let checked = built(&desk);
            let options = options(|options| options.sends_all = sends_all);
            let plan =
                UploadPlan::of(&checked, Protocol::Dgus, false, &mut Default::default()).unwrap();
            let mut foretold = Vec::new();
            for expected in upload::forecast(&plan, &record, options) {
                if expected.is_sent {
                    foretold.push(
                        block_at(expected.block.slot.into()) + u16::from(expected.block.index),
                    );
                }
            }
            cable.upload(&checked, &mut record, options).succeeds();
            cable.written.sort();
            cable.written.dedup();
            assert_eq!(cable.written, foretold, "{quirks:?}, page {edit}");
        }
    }
}

#[test]
fn lib_files_arrive_in_the_database() {
    let desk = small("");
    let content: Vec<u8> = (0..5000_u32).map(|index| (index % 251) as u8).collect();
    desk.write("3.LIB", &content)
        .append("dwin.toml", "[card]\ncopy = ['3.LIB']");
    let checked = built(&desk);
    let mut cable = Cable::new(&checked, Quirks::default());
    first_upload(&mut cable, &checked).succeeds_quietly();
    let found = cable.talk(|link| {
        // This reads 2500 words from the word address of id 3 to VP 0x2000.
        link.write(dwin_core::Vp(0x0008), &hex("5A 001800 2000 09C4"))?;
        link.read(dwin_core::Vp(0x2000), content.len())
    });
    assert_eq!(found.unwrap(), content);
}

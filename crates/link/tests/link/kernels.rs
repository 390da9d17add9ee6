//! Kernels that lack a command, or stop serving one.

use std::time::Duration;

use dwin_core::Slot;
use dwin_link::upload::{Options, Proof, Record};
use dwin_panel::Service;
use dwin_testing::cable::{Cable, Mishap, Quirks, assert_loaded};

use crate::sets::*;

fn old_kernel(checksum: Service) -> Quirks {
    faulty(|faults| {
        faults.has_old_kernel = true;
        faults.checksum = checksum;
    })
}

#[test]
fn each_block_is_checked_in_the_best_way_that_is_left() {
    use Proof::{Buffer, Checksum, ReadBack};
    use Service::{Always, Never, NotDuringDelay, UntilBlocks};

    let checked = built(&small(""));
    // The proofs are those of file 13, which cannot be read back, and of the pages.
    for (checksum, read_back, proofs) in [
        (NotDuringDelay, Always, [Checksum, Checksum]),
        (NotDuringDelay, NotDuringDelay, [Checksum, Checksum]),
        (Always, Never, [Checksum, Checksum]),
        (UntilBlocks(3), Always, [Buffer, ReadBack]),
        (Never, NotDuringDelay, [Buffer, ReadBack]),
        (Never, UntilBlocks(4), [Buffer, Buffer]),
        (Never, Never, [Buffer, Buffer]),
    ] {
        let quirks = faulty(|faults| {
            faults.checksum = checksum;
            faults.read_back = read_back;
        });
        let mut cable = Cable::loaded(&checked, quirks);
        let uploaded = first_upload(&mut cable, &checked).succeeds();
        assert_eq!(
            [uploaded.proofs[0], uploaded.proofs[6]],
            proofs,
            "{quirks:?}"
        );
        for (file, proof) in ["13.bin", "32"].into_iter().zip(proofs) {
            let is_named = uploaded.says(dwin_core::Severity::Warning, file);
            assert_eq!(is_named, proof == Buffer, "{file}: {:?}", uploaded.report);
        }
        assert_loaded(&mut cable.panel, &checked);
    }
}

#[test]
fn a_kernel_that_reads_with_the_mode_in_the_guides_is_read_back() {
    let checked = built(&album(2));
    let mut quirks = without_checksum();
    quirks.faults.reads_with_printed_mode = true;
    let mut cable = Cable::new(&checked, quirks);
    let uploaded = first_upload(&mut cable, &checked).succeeds_quietly();
    assert!(
        uploaded
            .proofs
            .iter()
            .all(|proof| *proof == Proof::ReadBack)
    );
}

#[test]
fn a_kernel_that_cannot_stop_never_draws_between_two_writes() {
    let checked = built(&small(""));
    let ftdi = Duration::from_millis(16);
    for checksum in [Service::Always, Service::Never, Service::NotDuringDelay] {
        let kernel = old_kernel(checksum);
        for (quirks, is_slow) in [
            (kernel, false),
            (kernel, true),
            (
                Quirks {
                    latency: ftdi,
                    loses: Some(100),
                    ..kernel
                },
                false,
            ),
            (
                Quirks {
                    baud: Some(19_200),
                    latency: ftdi,
                    ..kernel
                },
                false,
            ),
            (
                Quirks {
                    baud: Some(9600),
                    ..kernel
                },
                false,
            ),
        ] {
            let mut cable = Cable::loaded(&checked, quirks);
            let options = options(|options| {
                options.is_slow = is_slow;
                options.is_forced = true;
            });
            cable
                .upload(&checked, &mut Record::default(), options)
                .succeeds();
            let between = 1..cable.written.len();
            let draws = cable
                .draws_after
                .iter()
                .any(|writes| between.contains(writes));
            assert!(!draws, "{quirks:?}: {:?}", cable.draws_after);
        }
    }
}

#[test]
fn at_9600_baud_such_a_kernel_is_refused_unless_forced() {
    let checked = built(&album(1));
    let quirks = Quirks {
        baud: Some(9600),
        ..old_kernel(Service::Always)
    };
    let mut cable = Cable::new(&checked, quirks);
    first_upload(&mut cable, &checked).fails("no upload is safe at 9600 baud: kernel 4.0");
    assert!(cable.written.is_empty());
    let forced = options(|options| options.is_forced = true);
    cable
        .upload(&checked, &mut Record::default(), forced)
        .succeeds()
        .warns("no upload is safe");
}

#[test]
fn after_a_failure_such_a_kernel_finds_no_library_and_not_half_of_one() {
    let old = built(&album(4));
    let desk = album(4);
    for page in 0..4 {
        paint(&desk, page, 100 + u64::from(page));
    }
    let new = built(&desk);
    let mut whole = Cable::loaded(&old, old_kernel(Service::Always));
    first_upload(&mut whole, &new).succeeds_quietly();

    let mut erased_headers = 0;
    for frame in (0..whole.frames.len()).step_by(40) {
        let mut cable = Cable::loaded(&old, old_kernel(Service::Always));
        cable.quirks.mishap = Some((frame, Mishap::Cut));
        let mut record = Record::default();
        let uploaded = cable.upload(&new, &mut record, Options::default());
        if cable.panel.flash().slot(Slot(32))[..16] == [0xFF; 16] {
            uploaded.fails("this kernel may not be able to stay stopped");
            erased_headers += 1;
        } else {
            assert!(
                has_pages_of(&cable, &old) || has_pages_of(&cable, &new),
                "frame {frame}"
            );
        }
        cable.quirks.mishap = None;
        cable
            .upload(&new, &mut record, Options::default())
            .succeeds_quietly();
        assert_loaded(&mut cable.panel, &new);
    }
    assert!(erased_headers > 0);
}

#[test]
fn after_a_failure_a_newer_kernel_stays_stopped() {
    let checked = built(&album(4));
    let mut cable = Cable::new(
        &checked,
        faulty(|faults| faults.worn_byte = Some(0x80_9000)),
    );
    first_upload(&mut cable, &checked).fails("the panel's drawing is stopped");
    cable.pass(Duration::from_secs(100));
    assert!(!cable.panel.is_drawing());
    assert!(cable.talk(|link| link.is_mid_upload()).unwrap());
}

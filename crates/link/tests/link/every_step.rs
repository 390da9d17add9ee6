//! One mishap at every step of a small upload.
//!
//! The upload changes file 14, which cannot be read back, and patches one page of a library.

use dwin_core::{Severity, Slot};
use dwin_link::upload::{Options, Record};
use dwin_panel::{Flash, Setup};
use dwin_sdlayout::Checked;
use dwin_testing::cable::{Cable, Mishap, Quirks, Uploaded};

use crate::sets::*;

const ICON: &str = "[[page.0]]\n\
                    kind = 'variable_icon'\n\
                    pos = [0, 0]\n\
                    icon_min = 0\n\
                    icon_max = 0\n\
                    value_min = 0\n\
                    value_max = 0\n\
                    icon_lib = 32\n\
                    vp = ";

/// A panel that has had the old set by cable, and is about to get the new one.
struct Start {
    old: Checked,
    new: Checked,
    setup: Setup,
    record: Record,
    quirks: Quirks,
}

impl Start {
    fn new(quirks: Quirks) -> Self {
        let desk = album(3);
        desk.append(
            "dwin.toml",
            "[controls]\ndisplay = 'display.toml'\n[card]\ncopy = ['20.bin']",
        );
        desk.write("20.bin", "some data");
        desk.write("display.toml", format!("{ICON}0x1000"));
        let old = built(&desk);
        desk.write("display.toml", format!("{ICON}0x1001"));
        paint(&desk, 1, 100);
        let new = built(&desk);

        let mut cable = Cable::new(&old, quirks);
        let mut record = Record::default();
        cable
            .upload(&old, &mut record, Options::default())
            .succeeds();
        let mut setup = Setup::of(&old, &mut Default::default());
        setup.flash = cable.panel.flash().clone();
        Start {
            old,
            new,
            setup,
            record,
            quirks,
        }
    }

    fn cable(&self, mishap: Option<(usize, Mishap)>) -> Cable {
        Cable::to(
            self.setup.clone(),
            Quirks {
                mishap,
                ..self.quirks
            },
        )
    }

    /// Checks the rule: flash holds the set, or a warning names each file that it does not hold.
    fn assert_rule(&self, cable: &Cable, uploaded: &Uploaded, case: &str) {
        for block in &uploaded.blocks {
            let is_there = cable.flash_at(block.address, block.bytes.len()) == block.bytes;
            assert!(
                is_there || uploaded.says(Severity::Warning, &block.file),
                "{case}: {block}"
            );
        }
        assert!(has_pages_of(cable, &self.new), "{case}");
    }

    fn try_with(&self, step: usize, mishap: Mishap) {
        let case = format!("{mishap:?} at frame {step}");
        let mut cable = self.cable(Some((step, mishap)));
        let mut record = self.record.clone();
        let mut uploaded = cable.upload(&self.new, &mut record, Options::default());
        let own = [block_at(14), block_at(32), block_at(32) + 2];
        assert!(
            cable.written.iter().all(|block| own.contains(block)),
            "{case}: {:?}",
            cable.written
        );
        if !uploaded.is_done {
            assert_eq!(mishap, Mishap::Cut, "{case}: {:?}", uploaded.report);
            let has_a_whole_library =
                has_pages_of(&cable, &self.old) || has_pages_of(&cable, &self.new);
            assert!(has_a_whole_library, "{case}");
            assert!(cable.resets == 0 || !record.is_unfinished(), "{case}");

            cable.quirks.mishap = None;
            cable.pass(std::time::Duration::from_secs(1));
            uploaded = cable.upload(&self.new, &mut record, Options::default());
            assert!(uploaded.is_done, "after {case}: {:?}", uploaded.report);
        }
        self.assert_rule(&cable, &uploaded, &case);
        assert!(is_blank(cable.panel.flash(), Slot(0)), "{case}");
    }

    /// Tries one kind of mishap at each frame. The kind and the flipped bit follow from the seed.
    ///
    /// Of the frames that only carry a piece of a block, one in `bulk_stride` is tried.
    fn try_every_step(&self, mut seed: u64, bulk_stride: usize) {
        let mut sound = self.cable(None);
        sound
            .upload(&self.new, &mut self.record.clone(), Options::default())
            .succeeds();
        assert_eq!(
            sound.written,
            [block_at(14), block_at(32) + 2, block_at(32)]
        );
        for (step, frame) in sound.frames.iter().enumerate() {
            if is_bulk(frame) && step % bulk_stride > 0 {
                continue;
            }
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            // Half of the flips hit the head of a frame, where they do the most harm.
            let reach = if seed & (1 << 20) == 0 {
                8 * 12
            } else {
                8 * 250
            };
            let bit = (seed >> 40) as usize % reach;
            let kinds = [
                Mishap::LostRequest,
                Mishap::LostAnswer,
                Mishap::FlippedRequest(bit),
                Mishap::FlippedAnswer(bit),
                Mishap::Cut,
            ];
            self.try_with(step, kinds[(seed >> 33) as usize % kinds.len()]);
        }
    }
}

/// Whether a frame writes 240 bytes, or asks for as many.
fn is_bulk(frame: &[u8]) -> bool {
    frame.len() > 240 || matches!(frame, [_, _, _, 0x83, _, _, 120])
}

fn is_blank(flash: &Flash, slot: Slot) -> bool {
    flash.slot(slot).iter().all(|byte| *byte == 0xFF)
}

#[test]
fn the_rule_holds_with_the_panels_crc() {
    Start::new(Quirks::default()).try_every_step(1, 1);
}

#[test]
fn the_rule_holds_with_reading_back_alone() {
    Start::new(without_checksum()).try_every_step(2, 41);
}

#[test]
fn the_rule_holds_on_an_old_kernel_without_acks() {
    let kernel = faulty(|faults| faults.has_old_kernel = true);
    Start::new(Quirks {
        has_no_acks: true,
        ..kernel
    })
    .try_every_step(3, 41);
}

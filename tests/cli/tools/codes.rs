//! The QR codes and barcodes of the virtual panel, read by another decoder.

use dwin_testing::rig::{Rig, t5uic1, ta};

use crate::support::*;

#[test]
#[ignore = "needs zbarimg"]
fn codes_are_read_back_by_another_decoder() {
    let desk = Desk::new();
    let text = |length: usize| "dwin/".repeat(99)[..length].to_owned();
    let bytes = |length| dwin_core::text::hex_bytes(text(length).as_bytes());
    let dgus = Rig::new(
        "",
        "",
        "0 = [{ kind = 'graphics', vp = 0x2000, area = [0, 0, 319, 239] }, { kind = 'qr_code', \
         vp = 0x1000, pos = [20, 20] }]",
    );
    for (mut rig, frames, read) in [
        (
            dgus,
            format!(
                "82 2000 0004 0001 0000 0000 013F 00EF FFFF, 82 1000 {}",
                bytes(41)
            ),
            text(41),
        ),
        (
            Rig::of(t5uic1("")),
            format!("01 FFFF, 21 0014 0014 04 {}", bytes(154)),
            text(154),
        ),
        (
            Rig::of(t5uic1("")),
            "2A 0014 0014 040000060308010303030903".into(),
            "4006381333931".into(),
        ),
        (
            Rig::of(ta("", "")),
            format!("40 0000 FFFF, 52, 96 0014 0014 03 {}", bytes(200)),
            text(200),
        ),
    ] {
        rig.send(&frames);
        assert_eq!(
            desk.write("code.png", png(rig.screen()))
                .tool("zbarimg", "--raw -q --nodbus code.png")
                .exits(0)
                .out
                .trim(),
            read
        );
    }
}

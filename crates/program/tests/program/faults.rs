//! The mistakes that real hardware hides, and bytes that are no program at all.

use dwin_program::Uart;

use crate::support::{Board, Dice};

#[test]
#[ignore = "needs SDCC"]
fn each_hidden_mistake_is_named_once() {
    for (statements, cause) in [
        ("MUX_SEL = 2;", "watchdog"),
        ("((void (*)(void))0x7000)();", "without code"),
        (
            "for (uint16_t n = 0; n < 300; n++) __asm__(\"push ar7\");",
            "stack wrap",
        ),
        ("*(__xdata char *)0x1000 = 1;", "below 0x8000"),
        ("__asm__(\"mov 0xDF, #1\");", "register 0xDF"),
        ("RAMMODE = 0x80;", "held variable memory"),
    ] {
        let mut board =
            Board::running(&format!("void main(void) {{ {statements} for (;;) {{}} }}"));
        let findings = board.run_ms(1100).run_ms(20).findings();
        let named = findings.iter().filter(|finding| finding.contains(cause));
        assert_eq!(named.count(), 1, "{statements} {findings:?}");
    }
}

#[test]
#[ignore = "needs SDCC"]
fn the_watchdog_restarts_a_program_unless_it_is_fed() {
    for (feeding, starts) in [("", 3), ("MUX_SEL |= 1;", 1)] {
        let source = format!(
            "void main(void) {{
               write_vp(0x1000, read_vp(0x1000) + 1);
               MUX_SEL = 2;
               for (;;) {{ {feeding} }}
             }}"
        );
        assert_eq!(Board::running(&source).run_ms(2500).words(), [starts]);
    }
}

#[test]
fn any_bytes_run_alike_with_and_without_skipping() {
    for seed in 0..200 {
        let mut dice = Dice(seed);
        // Random code alone seldom reaches a device, so it starts by setting some registers.
        let mut image = Vec::new();
        for _ in 0..60 {
            image.extend([0x75, dice.byte() | 0x80, dice.byte()]);
        }
        image.extend(dice.bytes(300 * seed as usize));

        let [mut skipping, mut full] = [Board::new(&image), Board::new(&image)];
        full.core.never_skip();
        for board in [&mut skipping, &mut full] {
            board.run_ms(1).core.receive(Uart::USUAL, &image[..20]);
            board.run_ms(1);
        }
        assert!(skipping.core.state() == full.core.state(), "seed {seed}");
    }
}

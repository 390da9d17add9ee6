//! How long each instruction is, and how many clocks it takes (T5L ASIC guide, instruction set).

/// The bytes of an instruction. Most follow from the low half of its opcode.
const fn length(opcode: u8) -> u64 {
    match (opcode & 0x0F, opcode) {
        (
            _,
            0x02
            | 0x10
            | 0x12
            | 0x20
            | 0x30
            | 0x43
            | 0x53
            | 0x63
            | 0x75
            | 0x85
            | 0x90
            | 0xB4..=0xBF
            | 0xD5,
        ) => 3,
        (_, 0x00 | 0x04 | 0x14 | 0x22 | 0x32 | 0x84 | 0xA4 | 0xA5 | 0xC4 | 0xD4) => 1,
        (_, 0xE0 | 0xE2 | 0xE4 | 0xF0 | 0xF2 | 0xF4) => 1,
        (0 | 1 | 2 | 4 | 5, _) | (_, 0x76..=0x7F | 0x86..=0x8F | 0xA6..=0xAF | 0xD8..=0xDF) => 2,
        _ => 1,
    }
}

/// An instruction takes one clock for each byte, but for those that are listed here.
pub(super) const fn clocks(opcode: u8) -> u64 {
    match opcode {
        // CJNE @Ri
        0xB6 | 0xB7 => 5,
        // Conditional jumps, CJNE and DJNZ
        0x10 | 0x20 | 0x30 | 0x40 | 0x50 | 0x60 | 0x70 | 0xB4..=0xBF | 0xD5 | 0xD8..=0xDF => {
            length(opcode) + 1
        }
        // MUL, DIV, RET and RETI
        0xA4 | 0x84 | 0x22 | 0x32 => 4,
        // MOVC, MOVX and JMP @A+DPTR
        0x83 | 0x93 | 0xE0 | 0xE2 | 0xE3 | 0xF0 | 0xF2 | 0xF3 | 0x73 => 3,
        // CPL C
        0xB3 => 2,
        // Those of one byte that read @Ri. The two from F6 on only write it.
        ..0xF6 if opcode & 0x0E == 0x06 && length(opcode) == 1 => 2,
        _ => length(opcode),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_instruction_set_has_its_known_counts_of_lengths() {
        // Of the 255 instructions of an 8051, 140 have one byte, 91 have two, and 24 have three.
        let count = |bytes| {
            (0..=255)
                .filter(|opcode| *opcode != 0xA5 && length(*opcode) == bytes)
                .count()
        };
        assert_eq!([count(1), count(2), count(3)], [140, 91, 24]);
    }

    #[test]
    fn the_exceptions_of_the_guide_take_their_clocks() {
        let [nop, sjmp, jz, djnz, cjne, cjne_indirect, load, store] =
            [0x00, 0x80, 0x60, 0xD8, 0xB4, 0xB6, 0xE6, 0xF6].map(clocks);
        assert_eq!(
            [nop, sjmp, jz, djnz, cjne, cjne_indirect, load, store],
            [1, 2, 3, 3, 4, 5, 2, 1]
        );
    }
}

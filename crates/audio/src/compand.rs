//! The 8-bit sample format: a sign bit and the number of a level.

/// The levels from 32 on, in sixteenths of a sample; below that, level k is k.
#[rustfmt::skip]
const LEVELS: [u16; 96] = [
    32, 33, 35, 37, 39, 41, 43, 45, 47, 49, 51, 53, 55, 57, 60, 64,
    67, 70, 73, 76, 79, 82, 86, 90, 94, 98, 103, 107, 112, 117, 122, 128,
    133, 139, 145, 152, 159, 166, 173, 180, 188, 196, 205, 214, 224, 234, 244, 255,
    267, 279, 291, 304, 317, 332, 346, 362, 378, 394, 412, 430, 449, 469, 490, 511,
    534, 558, 582, 608, 635, 663, 693, 723, 755, 789, 824, 860, 898, 938, 980, 1023,
    1069, 1116, 1165, 1217, 1271, 1327, 1386, 1447, 1511, 1578, 1648, 1721, 1797, 1877, 1960, 2047,
];
const LINEAR: u16 = 32;
const NEGATIVE: u8 = 0x80;

pub(crate) fn compress(sample: i16) -> u8 {
    let magnitude = sample.unsigned_abs() >> 4;
    let level =
        magnitude.min(LINEAR - 1) as usize + LEVELS.partition_point(|level| *level <= magnitude);
    level as u8 | if sample < 0 { NEGATIVE } else { 0 }
}

/// The levels that a panel plays back are unknown; this takes the bottom of each step.
pub(crate) fn expand(byte: u8) -> i16 {
    let level = u16::from(byte & !NEGATIVE);
    let magnitude = 16
        * level
            .checked_sub(LINEAR)
            .map_or(level, |above| LEVELS[usize::from(above)]) as i16;
    if byte & NEGATIVE == 0 {
        magnitude
    } else {
        -magnitude
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_take_the_highest_level_not_above_them() {
        let samples = [0, 15, 31 * 16, 34 * 16, -64 * 16, i16::MAX, i16::MIN];
        assert_eq!(samples.map(compress), [0, 0, 31, 33, 0x80 | 47, 127, 0xFF]);
        assert!((0..128).all(|byte| compress(expand(byte)) == byte));
    }
}

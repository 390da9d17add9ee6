//! EAN-13.

use dwin_core::{Color, Point, Rect, Size};

use crate::paint::Canvas;

const AREA: Size = Size::new(222, 94);
const MODULE: u16 = 2;
/// The seven modules of each digit in set A.
const PATTERNS: [u8; 10] = [0x0D, 0x19, 0x13, 0x3D, 0x23, 0x31, 0x2F, 0x3B, 0x37, 0x0B];
/// For each first digit, which of the next six are in set B.
const PARITIES: [u8; 10] = [0x00, 0x0B, 0x0D, 0x0E, 0x13, 0x19, 0x1C, 0x15, 0x16, 0x1A];

/// Draws twelve digits from 0 to 9, and their check digit.
pub(super) fn draw(canvas: &mut Canvas, at: Point, digits: [u8; 12]) {
    let sum: u32 = digits
        .iter()
        .zip([1, 3].iter().cycle())
        .map(|(digit, weight)| u32::from(*digit) * weight)
        .sum();
    let all = digits[1..]
        .iter()
        .copied()
        .chain([((10 - sum % 10) % 10) as u8]);
    let mut modules = vec![true, false, true];
    for (place, digit) in all.enumerate() {
        let plain = PATTERNS[usize::from(digit)];
        let inverse = !PATTERNS[usize::from(digit)] & 0x7F;
        let pattern = match place {
            6.. => inverse,
            _ if (PARITIES[usize::from(digits[0])] >> (5 - place)) & 1 == 1 => {
                inverse.reverse_bits() >> 1
            }
            _ => plain,
        };
        if place == 6 {
            // The guard between the two halves.
            modules.extend([false, true, false, true, false]);
        }
        modules.extend((0..7).rev().map(|bit| (pattern >> bit) & 1 == 1));
    }
    modules.extend([true, false, true]);
    canvas.fill(Rect::at(at, AREA), Color::WHITE);
    let first = at.moved(i32::from(AREA.width - MODULE * modules.len() as u16) / 2, 4);
    for (index, _) in (0..).zip(modules).filter(|(_, is_dark)| *is_dark) {
        canvas.fill(
            Rect::at(
                first.moved(index * i32::from(MODULE), 0),
                Size::new(MODULE, AREA.height - 8),
            ),
            Color::BLACK,
        );
    }
}

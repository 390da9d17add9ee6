//! Values as a panel spells them.

use dwin_core::Vp;
use dwin_core::container::array_at;
use dwin_core::layout::Record;
use dwin_showbin::Memory;
use dwin_showbin::controls::{VarType, VpPart};

/// The word at a control's `vp`, or the byte of it that the control shows.
pub(crate) fn word(memory: &Memory, record: &Record) -> u16 {
    let bytes = memory.at(record.get("vp").unwrap_or(Vp(0)), 2);
    match record.get::<Option<VpPart>>("vp_part").flatten() {
        Some(VpPart::HighByte) => bytes[0].into(),
        Some(VpPart::LowByte) => bytes[1].into(),
        _ => u16::from_be_bytes([bytes[0], bytes[1]]),
    }
}

/// The digits, sign and point of a number control's value.
pub(crate) fn spell(memory: &Memory, record: &Record) -> Option<String> {
    let bytes = memory.at(record.get("vp")?, 8);
    let decimals = usize::from(record.get::<u8>("frac_digits")?.min(20));
    let scaled = |float: f64| (float * 10f64.powi(decimals as i32)).round() as i128;
    let value: i128 = match record.get::<Option<VarType>>("var_type")?? {
        VarType::I16 => i16::from_be_bytes(array_at(&bytes, 0)?).into(),
        VarType::U16 => u16::from_be_bytes(array_at(&bytes, 0)?).into(),
        VarType::I32 => i32::from_be_bytes(array_at(&bytes, 0)?).into(),
        VarType::U32 => u32::from_be_bytes(array_at(&bytes, 0)?).into(),
        VarType::I64 => i64::from_be_bytes(array_at(&bytes, 0)?).into(),
        VarType::HighByte => bytes[0].into(),
        VarType::LowByte => bytes[1].into(),
        VarType::F32 => scaled(f32::from_be_bytes(array_at(&bytes, 0)?).into()),
        VarType::F64 => scaled(f64::from_be_bytes(array_at(&bytes, 0)?)),
    };
    let whole =
        if record.get("leading_zeros")? { usize::from(record.get::<u8>("int_digits")?).max(1) } else { 1 };
    let mut digits = format!("{:0width$}", value.unsigned_abs(), width = whole + decimals);
    if decimals > 0 {
        digits.insert(digits.len() - decimals, '.');
    }
    Some(format!("{}{digits}", if value < 0 { "-" } else { "" }))
}

/// Maps `value` from one range to another in a line; `None` outside the first.
pub(crate) fn along(value: i32, (from, to): (i32, i32), (start, end): (i32, i32)) -> Option<i32> {
    let share = || i64::from(value - from) * i64::from(end - start) / i64::from(to - from);
    (from.min(to)..=from.max(to))
        .contains(&value)
        .then(|| start + if from == to { 0 } else { share() as i32 })
}

/// As [`along`], with values outside the range taken as its nearer end.
pub(crate) fn clamped(value: i32, (from, to): (i32, i32), onto: (i32, i32)) -> i32 {
    along(value.clamp(from.min(to), from.max(to)), (from, to), onto).unwrap_or(onto.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn icons_may_descend_and_a_single_value_picks_the_first() {
        assert_eq!(
            [along(1, (0, 5), (211, 206)), along(7, (7, 7), (3, 9)), along(6, (0, 5), (0, 5))],
            [Some(210), Some(3), None]
        );
    }
}

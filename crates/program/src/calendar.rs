//! The date and time, for the clock chip and for the panel's own clock.

/// Year - 2000, month, day, weekday, hour, minute and second.
pub type Moment = [u8; 7];

/// Saturday, 2000-01-01.
pub const POWER_ON: Moment = [0, 1, 1, 6, 0, 0, 0];

/// Counts a field up, and says whether it went from `last` round to `first`.
fn carries(field: &mut u8, first: u8, last: u8) -> bool {
    let is_last = *field >= last;
    *field = if is_last { first } else { *field + 1 };
    is_last
}

/// One second later. Any bytes are taken, since touch controls can write there.
pub fn tick(moment: Moment) -> Moment {
    let [
        mut year,
        mut month,
        mut day,
        mut weekday,
        mut hour,
        mut minute,
        mut second,
    ] = moment;
    let days = match month {
        2 if year.is_multiple_of(4) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    if carries(&mut second, 0, 59) && carries(&mut minute, 0, 59) && carries(&mut hour, 0, 23) {
        carries(&mut weekday, 0, 6);
        if carries(&mut day, 1, days) && carries(&mut month, 1, 12) {
            carries(&mut year, 0, 99);
        }
    }
    [year, month, day, weekday, hour, minute, second]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn midnight_leads_to_the_next_day_of_the_calendar() {
        assert_eq!(tick([24, 2, 28, 3, 23, 59, 59]), [24, 2, 29, 4, 0, 0, 0]);
        assert_eq!(tick([22, 12, 31, 6, 23, 59, 59]), [23, 1, 1, 0, 0, 0, 0]);
    }
}

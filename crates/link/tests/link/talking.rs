//! The requests that are no upload.

use dwin_testing::cable::{Cable, Mishap, Quirks};

use crate::sets::*;

#[test]
fn a_restart_is_confirmed_whichever_frame_is_lost() {
    let checked = built(&album(1));
    for has_no_acks in [false, true] {
        for frame in 0..14 {
            for mishap in [
                Mishap::LostRequest,
                Mishap::FlippedRequest(8 * 7),
                Mishap::FlippedAnswer(8 * 7),
            ] {
                let quirks = Quirks {
                    has_no_acks,
                    mishap: Some((frame, mishap)),
                    ..Quirks::default()
                };
                let mut cable = Cable::loaded(&checked, quirks);
                cable.talk(|link| link.reset()).unwrap();
                assert_eq!(cable.resets, 1, "{quirks:?}");
            }
        }
    }
}

#[test]
fn a_likely_rate_is_tried_first_even_if_it_is_no_usual_one() {
    let quirks = Quirks {
        baud: Some(44_800),
        ..Quirks::default()
    };
    let mut cable = Cable::loaded(&built(&album(1)), quirks);
    assert_eq!(cable.talk(|link| Ok(link.identity().baud)).unwrap(), 44_800);
    assert_eq!(cable.frames.len(), 1);
}

//! From Intel HEX to `T5L51.bin`.

use dwin_core::Report;
use dwin_core::text::Source;
use dwin_program::image;

use crate::support::record;

const END: &str = ":00000001FF\n";

fn start() -> String {
    record(0, 0xF8, b"\xFF\xFFDWINT5") + &record(0, 0, &[0x02, 0x01, 0x00])
}

fn converted(hex: &str) -> dwin_core::Result<Vec<u8>> {
    image::from_hex(&Source::new("main.hex", hex))
}

#[test]
fn the_image_ends_at_the_highest_address_and_its_gaps_are_zeros() {
    let hex = record(4, 0, &[0, 0]) + &record(0, 0x100, &[0x80, 0xFE]) + &start() + END;
    let mut expected = vec![0; 0x102];
    expected[..3].copy_from_slice(&[0x02, 0x01, 0x00]);
    expected[0xF8..].copy_from_slice(b"\xFF\xFFDWINT5\x80\xFE");
    for saved in [
        hex.clone(),
        hex.to_lowercase(),
        hex.replace('\n', "\r\n\r\n"),
    ] {
        assert_eq!(converted(&saved).unwrap(), expected);
    }
}

#[test]
fn a_faulty_record_is_refused_at_its_line() {
    for (line, cause) in [
        (":0101000000FF\n".into(), "checksum is FF"),
        ("hello\n".into(), "colon"),
        (":01温\n".into(), "damaged"),
        (record(0, 1, &[9]), "where line 2 has put 01"),
        (record(0, 0xFFFF, &[1, 2]), "ends at 0xFFFF"),
    ] {
        let error = converted(&(start() + &line + END)).unwrap_err().to_string();
        assert!(
            error.contains(cause) && error.contains("main.hex:3"),
            "{error}"
        );
    }
}

#[test]
fn a_program_that_cannot_start_is_refused() {
    let unsigned = converted(&(record(0, 0, &[0x80, 0xFE]) + END)).unwrap_err();
    assert!(unsigned.help.contains("__code __at(0xF8)"));
    for (hex, cause) in [
        (start(), "no end record"),
        (
            record(0, 0xF8, b"\xFF\xFFDWINT5") + END,
            "nothing at address 0",
        ),
    ] {
        assert!(converted(&hex).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn an_image_that_is_cut_short_or_still_hex_is_named() {
    let hex = start() + END;
    for (file, cause) in [
        (converted(&hex).unwrap(), "the file ends"),
        (hex.into(), "Intel HEX"),
    ] {
        let mut report = Report::default();
        image::check(&file, &mut report);
        assert!(
            report
                .iter()
                .any(|finding| finding.to_string().contains(cause))
        );
    }
}

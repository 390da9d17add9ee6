//! `dwin cfg` for the panel's settings.

use crate::support::*;

const TA: &str = "--platform t5l1 --mode ta";
const T5F0: &str = "--platform t5f0";

#[test]
fn new_files_have_the_usual_values_and_no_enabled_block() {
    let desk = Desk::new();
    for (panel, start, length) in [
        ("", "54354C4331 38 00 10 20 28 001C 64 32 0064", 48),
        (TA, "54354C4331 00 00 00 20 28 001C 40", 39),
        (
            "--platform t5uic1 --set rotation=90",
            "54354331 81 00 0000 0044",
            16,
        ),
    ] {
        desk.ok(&format!("cfg new -o a.cfg --deny-warnings {panel}"));
        assert_eq!(
            desk.read("a.cfg"),
            [hex(start), vec![0; length - hex(start).len()]].concat()
        );
    }
}

/// The panel, the settings, and the offset and the bytes that they change.
const CHANGES: &[(&str, &str, usize, &str)] = &[
    ("", "uart_crc=true", 0x05, "B8"),
    ("", "audio_output=music", 0x05, "78"),
    ("", "load_init_file=false", 0x05, "18"),
    ("", "touch_auto_upload=false", 0x05, "28"),
    ("", "touch_sound=false", 0x05, "30"),
    ("", "backlight_standby=true", 0x05, "3C"),
    ("", "rotation=270", 0x05, "3B"),
    ("", "pwm_backlight=true", 0x06, "80"),
    ("", "nand_present=true", 0x06, "40"),
    ("", "format_nand=true", 0x06, "20"),
    ("", "nand_size=4gbit", 0x06, "10"),
    ("", "erase_flash=true", 0x06, "08"),
    ("", "adc_16bit=true", 0x06, "04"),
    ("", "os_code_encrypted=true", 0x06, "02"),
    ("", "run_os_during_download=true", 0x06, "01"),
    ("", "music_wae_id=40", 0x07, "28"),
    ("", "background_icl_id=23", 0x08, "17"),
    ("", "touch_report_hz=40", 0x09, "0A"),
    ("", "baud=57600", 0x0A, "0038"),
    ("", "baud=4800", 0x0A, "02A0"),
    ("", "baud=250000", 0x0A, "000D"),
    ("", "brightness=90", 0x0C, "5A"),
    ("", "standby_brightness=10", 0x0D, "0A"),
    ("", "standby_delay_ms=30000", 0x0E, "0BB8"),
    (
        "",
        "display.preset=800x480",
        0x10,
        "5AA5 01061E100320D2031401E00C00",
    ),
    (
        "",
        "display.preset=480x272 display.tcon=0x0D display.pclk_mhz=10",
        0x10,
        "5AA5 0115290201E0020A020110020D",
    ),
    ("", "touch.controller=gt911", 0x20, "5A 10 14 00"),
    (
        "",
        "touch.controller=resistive touch.invert_x=true touch.swap_xy=true touch.sensitivity=64",
        0x20,
        "5A 05 40",
    ),
    (
        "",
        "touch.controller=ili9881h touch.calibrate=true touch.invert_y=true touch.frequency=3",
        0x20,
        "5A 2A FF 03",
    ),
    (
        "",
        "clock_out.on=true clock_out.frequency_mhz=12",
        0x24,
        "5A 5A 45",
    ),
    ("", "buzzer.enabled=true", 0x27, "5A 6E 0BB8 00F0 0A"),
    (
        "",
        "buzzer.frequency_hz=1251 buzzer.duty_percent=50 buzzer.time_ms=200",
        0x27,
        "5A 6E 1771 0BB9 14",
    ),
    ("", "init_file.id=22", 0x2E, "5A 16"),
    ("", "system_clock.adjust=-2", 0x30, "5A FE"),
    ("", "picture_replace.icl_id=40", 0x32, "5A 28"),
    ("", "sd_folder.name=MY_SET", 0x40, "5A5A 06 4D595F534554"),
    ("", "backlight_delay.delay_ms=500", 0x70, "5A 32"),
    (TA, "touch_key_codes=true", 0x05, "40"),
    (TA, "touch_hold_upload=false", 0x05, "20"),
    (TA, "text_background_restore=true", 0x05, "10"),
    (TA, "touch_press_upload=false", 0x05, "08"),
    (TA, "touch_sound=false", 0x05, "04"),
    (TA, "touch_sound=0", 0x05, "04"),
    (TA, "text_restore_source=color", 0x06, "80"),
    (TA, "brightness=32", 0x0C, "20"),
    (T5F0, "led_closed_loop=true", 0x06, "80"),
    (T5F0, "background_icl_id=192", 0x08, "C0"),
    (
        T5F0,
        "extended.slow_refresh=true extended.uart1_crc=true",
        0x34,
        "5A 5A C0",
    ),
    (T5F0, "sd_folder.action=reset", 0x40, "5AAA"),
    (
        "--platform t5uic1",
        "boot_blank=true uart_crc=true",
        0x04,
        "E0",
    ),
    ("--platform t5uic1", "baud=9600", 0x08, "0330"),
    (
        "--platform t5uic1",
        "panel=320x240",
        0x05,
        "02 0000 0044 5A",
    ),
    ("--platform t5uic1", "calibrate_clock=true", 0x06, "5AA5"),
];

#[test]
fn each_setting_changes_its_own_bytes_and_no_other() {
    let desk = Desk::new();
    for &(panel, settings, offset, bytes) in CHANGES {
        desk.ok(&format!("cfg new -o a.cfg {panel}"));
        desk.ok(&format!(
            "cfg edit a.cfg -o b.cfg {panel} --allow-destructive --set {}",
            settings.replace(' ', " --set ")
        ));
        let mut expected = desk.read("a.cfg");
        let edited = desk.read("b.cfg");
        expected.resize(edited.len(), 0);
        expected.splice(offset..offset + hex(bytes).len(), hex(bytes));
        assert_eq!(edited, expected, "{settings}");
        desk.ok(&format!("cfg dump b.cfg {panel} -o b.toml"));
        desk.ok("cfg build b.toml -o c.cfg");
        assert!(desk.read("c.cfg") == edited, "{settings}");
        assert!(!desk.text("b.toml").contains("[bytes]"), "{settings}");
    }
}

#[test]
fn an_edit_keeps_length_and_leftovers_and_prints_the_change() {
    let desk = Desk::new();
    let file = |baud| {
        hex(&format!(
            "54354C4331 39 00 00 20 28 {baud} 40 00 0000 0000 01061E100320D2031401E00C0077 000F1000"
        ))
    };
    desk.write("a.cfg", file("001C"))
        .write("change.toml", "baud = 9600");
    desk.ok("cfg edit a.cfg --from change.toml")
        .prints("baud: 115200 -> 9600")
        .says("warning[risky-setting]");
    assert_eq!(desk.read("a.cfg"), file("0150"));
    // The leftover axis and calibration bits must not come into force.
    desk.ok("cfg edit a.cfg --set touch.controller=gt911 --allow-destructive");
    assert_eq!(desk.read("a.cfg")[0x20..], hex("5A 10 14 00"));
}

#[test]
fn mistakes_are_named_with_their_remedy_and_change_nothing() {
    let desk = Desk::new();
    desk.ok("cfg new -o a.cfg");
    let before = desk.read("a.cfg");
    for (setting, code, text) in [
        ("baud=921600", "baud", "806400"),
        ("baud=2400", "baud", "3153"),
        ("rotation=45", "bad-value", "steps of 90"),
        ("brightness=101", "bad-value", "0 to 100"),
        ("brigtness=5", "unknown-key", "did you mean `brightness`"),
        ("touch_sensitivity=5", "unknown-key", "`touch.sensitivity`"),
        ("touch_key_codes=true", "other-dialect", "T5L TA"),
        ("extended.on=true", "other-dialect", "T5F0"),
        ("touch.sensitivity=5", "missing-key", "controller"),
        ("display.preset=800x48", "bad-value", "800x480"),
        ("sd_folder.name=a/b", "bad-value", "letters, digits"),
        ("erase_flash=true", "destructive", "--allow-destructive"),
        ("bytes.0x06=0x20", "destructive", "format_nand"),
        (
            "display.preset=800x480",
            "destructive",
            "--allow-destructive",
        ),
        (
            "touch.controller=gt911",
            "destructive",
            "--allow-destructive",
        ),
        ("sd_folder.name=X", "destructive", "locks you out"),
        ("pwm_backlight=true", "destructive", "backlight"),
    ] {
        desk.fails(&format!("cfg edit a.cfg --set {setting}"), code)
            .says(text);
    }
    assert_eq!(desk.read("a.cfg"), before);
}

#[test]
fn confirming_one_hazard_does_not_confirm_another() {
    let desk = Desk::new();
    desk.write(
        "a.toml",
        "confirm = ['display']\n[display]\npreset = '480x272'",
    )
    .ok("cfg build a.toml -o a.cfg");
    desk.fails(
        "cfg build a.toml -o a.cfg --set erase_flash=true",
        "destructive",
    );
    desk.ok("cfg edit a.cfg --set brightness=0")
        .says("warning[risky-setting]");
}

#[test]
fn presets_have_the_refresh_rates_of_their_timings() {
    let presets = Desk::new().json("cfg presets");
    let hz = |name| {
        presets["presets"]
            .as_array()
            .unwrap()
            .iter()
            .find(|preset| preset["name"] == name)
            .map(|preset| format!("{:.1}", number(&preset["hz"])))
    };
    assert_eq!(
        ["800x480", "640x480", "1920x1080_edp"].map(hz),
        ["63.3", "61.4", "41.5"].map(|hz| Some(hz.into()))
    );
}

#[test]
fn a_t5uid1_file_is_refused_by_name() {
    Desk::new()
        .write("a.cfg", [&b"T5D1"[..], &[0; 124]].concat())
        .fails("cfg dump a.cfg", "other-platform")
        .says("T5UID1");
}

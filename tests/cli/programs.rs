//! 8051 programs as users meet them. The core has its own tests.

use crate::support::*;

/// It writes 7 to VP 0x1000, asks for page 1, and sends `A` on UART4 while P0.0 is a low output.
fn image() -> Vec<u8> {
    let mut image = hex("02 0100");
    image.resize(0xF8, 0);
    image.extend(b"\xFF\xFFDWINT5");
    // Each group is MOV register, #value.
    image.extend(hex("75F208 75FB07 75F8CC 75F800"));
    image.extend(hex("75F200 75F342 75FA5A 75FB01 75FD01 75F8CF 75F800"));
    image.extend(hex("75B701 758000 75E7E0 759680 759E41"));
    // SJMP to itself
    image.extend(hex("80FE"));
    image
}

/// The same as Intel HEX.
pub(crate) fn intel_hex() -> String {
    let mut text = String::new();
    for (index, data) in image().chunks(16).enumerate() {
        let address = (16 * index as u16).to_be_bytes();
        let mut record = [&[data.len() as u8][..], &address, &[0], data].concat();
        record.push(
            record
                .iter()
                .fold(0, |sum: u8, byte| sum.wrapping_sub(*byte)),
        );
        text += &format!(
            ":{}\r\n",
            dwin_core::text::hex_bytes(&record).replace(' ', "")
        );
    }
    text + ":00000001FF\r\n"
}

const SCRIPT: &str = "step = [
    { wait = 200, expect = { room = 7 }, expect_page = 1, expect_pins = { 'P0.0' = 0 } },
    { pins = { 'P1.0' = 0 }, expect_pins = { 'P1.0' = 0, 'P1.1' = 1 } },
    { send_bytes = '5A A5 04 83 10 00 01', expect_bytes = '' },
]";

#[test]
fn hex_becomes_the_image_and_a_faulty_one_leaves_it_alone() {
    let desk = Desk::new();
    desk.write("main.hex", format!("\u{FEFF}{}", intel_hex()))
        .write("T5L51.bin", [1; 5000]);
    desk.ok("program build main.hex -o T5L51.bin");
    assert_eq!(desk.read("T5L51.bin"), image());
    desk.ok("info T5L51.bin").prints("starts at: 0x0100");

    desk.replace("main.hex", ":00000001FF", ":00000001FE");
    desk.fails("program build main.hex -o T5L51.bin", "damaged")
        .says("main.hex:21");
    assert_eq!(desk.read("T5L51.bin"), image());
}

#[test]
fn a_project_builds_its_program_and_runs_it_in_place_of_the_stock_handler() {
    let desk = Desk::project();
    desk.write("main.hex", intel_hex())
        .write("tests/start.toml", SCRIPT);
    desk.append("dwin.toml", "\n[program]\nsource = 'main.hex'\n");
    desk.ok("build");
    assert_eq!(desk.read("build/DWIN_SET/T5L51.bin"), image());
    desk.ok("test tests/start.toml --deny-warnings");

    desk.write(
        "tests/start.toml",
        "step = [{ power_cycle = true, expect_bytes = '41' }]",
    );
    desk.ok("test tests/start.toml --uart 4");
    desk.fails("test tests/start.toml", "test-failed");
}

#[test]
fn the_program_of_a_set_runs_only_when_that_is_asked_for() {
    let desk = Desk::project();
    desk.ok("build");
    desk.write("build/DWIN_SET/T5L51.bin", image())
        .write("empty.bin", []);
    let replay = "sim build/DWIN_SET --replay empty.bin --screenshot";
    desk.ok(&format!("{replay} stock.png"))
        .says("--with-program");
    desk.ok(&format!("{replay} program.png --with-program"));
    assert!(desk.read("stock.png") != desk.read("program.png"));
}

//! `dwin test --host` with real firmware on the generated drivers.

use crate::support::*;

const ARDUINO: &str = "/usr/share/arduino/hardware/arduino/avr";

fn demo() -> Desk {
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/demo"), ".").ok("build");
    desk
}

fn assert_answers(desk: &Desk, host: &str) {
    desk.ok(&format!(
        "test tests/firmware --deny-warnings --timeout 60 --host '{host}'"
    ))
    .prints("2 of 2 steps");
}

#[test]
#[ignore = "needs avr-gcc, the Arduino core and QEMU"]
fn an_arduino_sketch_in_an_emulator_answers_a_tap() {
    let desk = demo();
    let core = format!("{ARDUINO}/cores/arduino");
    let flags = format!(
        "-mmcu=atmega328p -Os -DF_CPU=16000000L -DDECIMAL_DIG=9 -ffunction-sections \
         -fdata-sections -I{core} -I{ARDUINO}/variants/standard -Ibuild"
    );
    desk.tool(
        "avr-gcc",
        &format!("{flags} -c {core}/wiring.c {core}/hooks.c"),
    )
    .exits(0);
    let parts = ["main", "HardwareSerial", "HardwareSerial0", "Print", "abi"]
        .map(|name| format!("{core}/{name}.cpp"))
        .join(" ");
    let sketch = "-include Arduino.h -x c++ firmware/dryer.ino";
    desk.tool(
        "avr-g++",
        &format!(
            "{flags} -std=gnu++11 -Wl,--gc-sections wiring.o hooks.o {parts} {sketch} -o dryer.elf"
        ),
    )
    .exits(0);
    assert_answers(
        &desk,
        "qemu-system-avr -M uno -bios dryer.elf -display none -monitor none -serial $DWIN_PORT",
    );
}

#[test]
#[ignore = "needs pyserial"]
fn firmware_in_python_answers_a_tap() {
    assert_answers(&demo(), "PYTHONPATH=$DWIN_BUILD python3 firmware/dryer.py");
}

#[test]
#[ignore = "needs rustc"]
fn firmware_in_rust_answers_a_tap() {
    let desk = demo();
    desk.tool(
        "clippy-driver",
        "--edition 2024 -D warnings firmware/dryer.rs",
    )
    .exits(0);
    assert_answers(&desk, "./dryer");
}

const KEEPER: &str = r#"
import os, sys
sys.path.insert(0, os.environ["DWIN_BUILD"])
import dwin_panel
port = open(os.environ["DWIN_PORT"], "r+b", buffering=0)
panel = dwin_panel.Panel(port.write)
panel.ask_fingerprint()
panel.load()
while True:
    for event in panel.receive(port.read(1)):
        if event.name == "_fingerprint":
            panel.set_hour(event.value)
        if event.name == "_loaded":
            panel.set_count(1 + event.value)
            panel.set_target(panel_target + 1)
            panel.set_name("Mine")
            panel.save()
        if event.name == "target":
            panel_target = event.value
        if event.name == "_saved":
            panel.set_room(0)
"#;

#[test]
#[ignore = "needs Python"]
fn saved_values_outlast_a_power_cycle() {
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/driver"), ".")
        .write("keeper.py", KEEPER);
    let steps = "step = [
        { expect = { count = 1, target = 23, room = 0, hour = 1 } },
        { power_cycle = true, expect = { count = 2, target = 24, room = 0, name = 'Mine' } },
    ]";
    desk.write("tests/keep.toml", steps)
        .ok("test --deny-warnings --timeout 60 --host 'python3 keeper.py'");
}

#[test]
#[ignore = "needs a Unix shell and Python"]
fn a_host_that_fails_is_named_and_shown_and_always_stopped() {
    let desk = Desk::project();
    desk.write("tests/start.toml", "step = [{ expect = { room = 1 } }]");
    desk.fails("test --host 'echo oops; exit 3'", "host-failed")
        .says("before it opened its port (exit status: 3)")
        .says("| oops");
    desk.fails("test --timeout 1 --host 'sleep 600'", "host-failed")
        .says("did not open its port");

    // The lock is free only when every process that the host has started is gone.
    desk.write(
        "host.sh",
        "exec 3<>$DWIN_PORT 4>lock; flock 4; sleep 600 & printf '<&\\033>'; wait",
    );
    desk.fails(
        "test --timeout 1 --junit results.xml --host 'sh host.sh'",
        "test-failed",
    )
    .says("expected room = 1");
    desk.tool("flock", "--timeout 60 lock true").exits(0);

    let reader = "import xml.etree.ElementTree as tree\n\
                  root = tree.parse('results.xml').getroot()\n\
                  print(root.get('failures'), ascii(root.findtext('.//system-out')))";
    desk.write("read.py", reader)
        .tool("python3", "read.py")
        .exits(0)
        .prints("1 '<&\\ufffd>'");
}

#[test]
#[ignore = "needs SDCC and pymodbus"]
fn an_8051_program_polls_a_modbus_device_and_answers_a_button() {
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/modbus"), ".");
    let flags = "-mmcs51 --model-large --xram-loc 0x8000 --xram-size 0x8000";
    desk.tool("sdcc", &format!("{flags} program/main.c -o program/"))
        .exits(0);
    desk.ok("test --deny-warnings --timeout 60 --host 'python3 tank.py'")
        .prints("2 of 2 steps");

    desk.replace("tank.py", "9600", "19200");
    desk.ok("test --timeout 60 --host 'python3 tank.py'")
        .says("19200 baud, but the panel runs at 9600");
}

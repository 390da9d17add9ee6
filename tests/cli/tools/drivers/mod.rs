//! The generated drivers, with the compilers and the linters of their languages.

mod harness;
mod vectors;

use dwin_wire::Crc;

use self::harness::Language;
use crate::support::*;

pub(super) const STRICT: &str = "-Wall -Wextra -pedantic -Werror";
const ATMEGA: &str = "-mmcu=atmega328p -Os";

fn built(crc: Crc) -> Desk {
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/driver"), ".");
    if crc == Crc::On {
        desk.replace("dwin.toml", "uart_crc = false", "uart_crc = true");
    }
    desk.ok("build --deny-warnings");
    desk
}

#[test]
#[ignore = "needs a C compiler and Python"]
fn all_three_drivers_follow_one_table_of_vectors() {
    for crc in [Crc::Off, Crc::On] {
        let desk = built(crc);
        let fingerprint =
            dwin_core::text::hex_bytes(&desk.read("build/DWIN_SET/22.bin")[2 * 0x7042..][..4]);
        let vectors = vectors::all(crc, &fingerprint);
        desk.write("main.c", harness::program(&vectors, Language::C));
        desk.write("main.rs", harness::program(&vectors, Language::Rust));
        desk.write("main.py", harness::program(&vectors, Language::Python));
        desk.tool(
            "cc",
            &format!(
                "-std=c99 {STRICT} -fsanitize=address,undefined -fno-sanitize-recover -o in-c \
                 main.c"
            ),
        )
        .exits(0);
        desk.tool("rustc", "--edition 2021 -D warnings -o in-rust main.rs")
            .exits(0);

        let expected: Vec<&str> = vectors
            .iter()
            .flat_map(|vector| &vector.lines)
            .map(String::as_str)
            .collect();
        for command in ["./in-c", "./in-rust", "python3 main.py"] {
            let run = desk.tool("env", command).exits(0);
            for (found, expected) in run.out.lines().zip(&expected) {
                assert_eq!(found, *expected, "{command}, CRC {crc:?}");
            }
            assert_eq!(run.out.lines().count(), expected.len(), "{command}");
        }
    }
}

/// Checks the three drivers in a project's folder `build` with every tool.
fn assert_all_compile(desk: &Desk) {
    // The second file shows that two may include the driver.
    desk.write(
        "other.c",
        "#include \"build/dwin_panel.h\"\n\
         #include \"build/dwin_panel.h\"\n\
         int other(void) { return 0; }\n",
    );
    desk.write(
        "use.c",
        "#include \"build/dwin_panel.h\"\n\
         static void send(void *context, const uint8_t *bytes, size_t count) DWIN_REENTRANT {\n\
         (void)context; (void)bytes; (void)count; }\n\
         static struct dwin_panel panel;\n\
         int main(void) { struct dwin_event event; dwin_init(&panel, send, NULL); \
         dwin_show(&panel, 0);\n\
         return dwin_feed(&panel, 0, &event); }\n",
    );
    for (compiler, flags) in [
        ("gcc", "-std=c99 -O2 other.c"),
        ("g++", "-std=c++11 -x c++ -c"),
        ("avr-gcc", "-std=c99 -mmcu=atmega328p -Os -c"),
        ("avr-g++", "-std=c++11 -mmcu=atmega328p -x c++ -c"),
        ("arm-none-eabi-gcc", "-std=c99 -mcpu=cortex-m0 -Os -c"),
    ] {
        desk.tool(compiler, &format!("{STRICT} {flags} use.c -o use.o"))
            .exits(0);
    }
    desk.tool("sdcc", "-mmcs51 --std-c99 --model-large -c use.c")
        .exits(0);

    desk.write(
        "lib.rs",
        "//! Firmware.\n\
         #![no_std]\n\
         #![forbid(unsafe_code)]\n\
         #[path = \"build/dwin_panel.rs\"]\n\
         pub mod panel;\n",
    );
    desk.tool(
        "clippy-driver",
        "--edition 2024 --crate-type lib --emit metadata -D warnings lib.rs",
    )
    .exits(0);

    desk.tool(
        "python3",
        "-m ruff check --isolated --no-cache build/dwin_panel.py",
    )
    .exits(0);
    desk.tool(
        "python3",
        "-m mypy --strict --cache-dir /dev/null build/dwin_panel.py",
    )
    .exits(0);
    desk.tool("python3", "-m mpy_cross build/dwin_panel.py")
        .exits(0);
    desk.tool("python3", "build/dwin_panel.py").exits(0);
}

#[test]
#[ignore = "needs compilers for AVR, ARM and 8051, and Python's linters"]
fn the_drivers_are_free_of_warnings_whatever_the_names() {
    let desk = built(Crc::On);
    assert_all_compile(&desk);

    desk.append(
        "vars.toml",
        r#"'*/ #error """ {{ 温' = { values = ['self', 'a b', 'a-b', '*/ x'] }
        self = { values = ['None', 'type'] }
        page = { values = ['home', 'first'] }
        kind = { type = 'low_byte', values = ['text'] }
        '2nd' = { min = -3 }
        a-b = { type = 'high_byte' }
        a_b = { length = 1 }
        Room = { type = 'u32', values = ['option'] }
        event = { type = 'i64', min = -9223372036854775808 }
        alias = { vp = 0x5800 }
        "#,
    );
    desk.ok("build");
    assert_all_compile(&desk);

    let bare = Desk::set();
    bare.ok("import set -o . --platform t5l1");
    bare.ok("build");
    assert_all_compile(&bare);
}

#[test]
#[ignore = "needs the corpus, compilers for AVR, ARM and 8051, and Python's linters"]
fn the_drivers_of_an_imported_project_compile() {
    let desk = Desk::new();
    let corpus = std::env::var("DWIN_CORPUS").expect("DWIN_CORPUS names the corpus");
    desk.ok(&format!("import '{corpus}/sets/klipper/DWIN_SET' -o ."));
    desk.ok("build");
    assert!(desk.text("build/dwin_panel.h").matches("dwin_set_").count() > 20);
    assert_all_compile(&desk);
}

#[test]
#[ignore = "needs avr-gcc"]
fn five_setters_and_the_parser_with_crc_fit_a_small_processor() {
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/demo"), ".");
    desk.replace("dwin.toml", "[config]", "[config]\nuart_crc = true");
    desk.ok("build");
    desk.write(
        "main.c",
        "#include <avr/io.h>\n\
         #include \"build/dwin_panel.h\"\n\
         static struct dwin_panel panel;\n\
         static char job[2];\n\
         static void send(void *context, const uint8_t *bytes, size_t count) { (void)context; \
         while (count--) UDR0 = *bytes++; }\n\
         int main(void) { struct dwin_event event; dwin_init(&panel, send, NULL);\n\
         for (;;) if (dwin_feed(&panel, UDR0, &event)) { job[0] = (char)event.value;\n\
         dwin_set_chamber(&panel, event.value); dwin_set_humidity(&panel, event.vp); \
         dwin_set_target(&panel, PINB);\n\
         dwin_set_running(&panel, PINC); dwin_set_job(&panel, job); } }\n",
    );
    desk.tool(
        "avr-gcc",
        &format!("-std=c99 {ATMEGA} {STRICT} main.c -o main.elf"),
    )
    .exits(0);
    let sizes = desk.tool("avr-size", "main.elf").exits(0).out;
    let numbers: Vec<usize> = sizes
        .split_whitespace()
        .filter_map(|word| word.parse().ok())
        .collect();
    let [code, data, zeros, ..] = numbers[..] else {
        panic!("{sizes}");
    };
    println!("{sizes}");
    assert!(code + data < 2500 && data + zeros < 200, "{sizes}");
}

/// Random bytes, and replies that are cut short or damaged, with a save and a load going on.
const NOISE: &str = r#"
#include <stdlib.h>
#include "build/dwin_panel.h"

static void send(void *context, const uint8_t *bytes, size_t count) {
    while (count--) *(unsigned *)context += *bytes++;
}

int main(void) {
    static const uint16_t places[] = {
        0x0008, 0x5000, 0x5018, 0x5021, 0x57FE, 0x6000, 0x7000, 0x7040, 0xFFFE};
    struct dwin_panel *panel = malloc(sizeof *panel);
    struct dwin_event event;
    unsigned sum = 0, events = 0;
    char text[9];
    dwin_init(panel, send, &sum);
    srand(1);
    for (int round = 0; round < 40000; round++) {
        int words = rand() % 9 ? 1 + rand() % 8 : rand() % 125;
        unsigned vp = places[rand() % 9] + rand() % 5;
        uint8_t frame[300] = {0x5A, 0xA5, 4 + 2 * words + DWIN_IMPL_CRC, 0x83, vp >> 8, vp, words};
        int length = 7 + 2 * words;
        for (int at = 7; at < length; at++) frame[at] = rand() % 3 ? rand() : 0;
#if DWIN_IMPL_CRC
        uint16_t crc = dwin_impl_crc(frame + 3, length - 3);
        frame[length++] = crc;
        frame[length++] = crc >> 8;
#endif
        if (rand() % 4 == 0) frame[rand() % length] = rand();
        if (rand() % 4 == 0) length = rand() % length;
        if (rand() % 200 == 0) (rand() % 2 ? dwin_save : dwin_load)(panel);
        for (int at = 0; at < length; at++) {
            if (!dwin_feed(panel, frame[at], &event)) continue;
            events++;
            if (event.bytes + event.length > panel->received + sizeof panel->received) abort();
            dwin_get_wide(&event, text, sizeof text);
            dwin_set_russian(panel, text);
        }
        frame[length] = 0;
        dwin_set_wide(panel, (char *)frame);
        dwin_set_chinese(panel, (char *)frame);
    }
    free(panel);
    return events > 10000 ? 0 : 1;
}
"#;

#[test]
#[ignore = "needs a C compiler with sanitizers"]
fn the_c_parser_takes_any_bytes() {
    for crc in [Crc::Off, Crc::On] {
        let desk = built(crc);
        desk.write("noise.c", NOISE);
        for room in ["", "-DDWIN_RECEIVE_BYTES=21"] {
            desk.tool(
                "cc",
                &format!(
                    "-O1 -fsanitize=address,undefined -fno-sanitize-recover {room} -o noise noise.c"
                ),
            )
            .exits(0);
            desk.tool("env", "./noise").exits(0);
        }
    }
}

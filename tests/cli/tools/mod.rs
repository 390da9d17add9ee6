//! Tests that need Linux and outside programs: dosfstools, mtools, sfdisk, strace, QEMU, Chromium,
//! a C compiler.

mod browser;
#[cfg(target_arch = "x86_64")]
mod codes;
mod cpus;
mod drivers;
mod faults;
mod firmware;
mod images;
mod jpegs;
mod likeness;
mod sim;

use crate::support::*;

#[test]
#[ignore = "needs a C compiler"]
fn the_header_compiles_whatever_the_names() {
    let desk = Desk::project();
    desk.append(
        "vars.toml",
        "[var.'*/ #error 温']\nvp = 0x2000\ntype = 'u16'\n",
    );
    desk.ok("build");
    desk.write(
        "a.c",
        "#include \"build/dwin_ids.h\"\n\
         _Static_assert(DWIN_PAGE_SETTINGS == 1 && DWIN_VP_HEATER == 0x1002, \"ids\");\n",
    );
    desk.tool("cc", "-std=c11 -Wall -Werror -pedantic -fsyntax-only a.c")
        .exits(0);
}

#[test]
#[ignore = "needs Python's jsonschema"]
fn the_schemas_take_our_files_and_refuse_a_typo() {
    let desk = Desk::new();
    desk.copy(&in_checkout("fixtures/demo"), ".")
        .write("gt911.bin", crate::touch_chip::block());
    desk.write(
        "check.py",
        "import json, sys, tomllib, jsonschema\n\
         jsonschema.validate(tomllib.load(open(sys.argv[1], 'rb')), \
         json.load(open('schema.json')))",
    );
    for line in [
        "new -o a.cfg --allow-destructive --set display.preset=800x480",
        "dump a.cfg -o config.toml",
        "new -o b.cfg --registers gt911.bin",
        "dump b.cfg -o chip.toml",
    ] {
        desk.ok(&format!("cfg {line}"));
    }
    for (kind, file) in [
        ("project", "dwin"),
        ("config", "config"),
        ("touch-chip", "chip"),
        ("touch", "touch"),
        ("display", "display"),
        ("vars", "vars"),
    ] {
        desk.write("schema.json", desk.ok(&format!("schema {kind}")).out);
        desk.tool("python3", &format!("check.py {file}.toml"))
            .exits(0);
        // A variant may hold any table, so the typo goes before the variants.
        let name = format!("{file}.toml");
        let text = desk.text(&name);
        let before_variants = text.split("[variant.").next().unwrap();
        desk.write(&name, format!("{before_variants}typo = 1\n"));
        desk.tool("python3", &format!("check.py {file}.toml"))
            .exits(1)
            .says("ValidationError");
    }
}

#[test]
#[ignore = "needs prlimit"]
fn input_past_a_limit_is_refused_within_200_mib() {
    let desk = Desk::new();
    for line in crate::damaged::bombs(&desk) {
        let mut capped = desk.command("prlimit", &format!("--data={} '{DWIN}' {line}", 200 << 20));
        Run::of(capped.env("RAYON_NUM_THREADS", "2"))
            .exits(1)
            .says("error[limit]");
    }
}

#[test]
#[ignore = "needs ln and mkfifo"]
fn links_are_followed_and_pipes_and_devices_are_left_alone() {
    let desk = Desk::set();
    desk.mkdir("linked")
        .tool("ln", "-s ../art/0.png ../art/1.png ../art linked")
        .exits(0);
    desk.tool("ln", "-s kept.icl 32.icl").exits(0);
    desk.tool("mkfifo", "linked/7.dat pipe").exits(0);
    desk.write("kept.icl", "old")
        .ok("icl build linked -o 32.icl");
    assert!(desk.path("32.icl").is_symlink());
    assert!(desk.read("kept.icl") == desk.read("set/32.icl"));
    desk.run("icl list pipe")
        .exits(2)
        .says("not a regular file");
    desk.run("sd image --from set -o pipe")
        .exits(2)
        .says("device or a pipe");
    desk.remove("art/1.png");
    desk.run("icl build linked -o 32.icl")
        .exits(2)
        .says("1.png");
}

#[test]
#[ignore = "needs prlimit"]
fn deeply_nested_groups_need_no_more_stack_than_windows_gives() {
    let desk = Desk::new();
    let open = "<g opacity='.999'>".repeat(800);
    let close = "</g>".repeat(800);
    desk.write(
        "0.svg",
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='8' height='8'>{open}<rect width='8' \
             height='8'/>{close}</svg>"
        ),
    );
    desk.tool(
        "prlimit",
        &format!("--stack={} '{DWIN}' icl build 0.svg -o 40.icl", 1 << 20),
    )
    .exits(0);
}

//! Kills, full disks and read-only cards at every step, injected with strace.

use std::collections::BTreeMap;

use crate::support::*;

/// The calls that change a disk. Some exist only on some architectures.
const STEPS: [&str; 10] = [
    "write",
    "fsync",
    "ftruncate",
    "?mkdir",
    "?mkdirat",
    "?rename",
    "?renameat",
    "renameat2",
    "?unlink",
    "unlinkat",
];

fn traced(desk: &Desk, injection: &str, line: &str) -> (Run, bool) {
    // A shell's background job ignores Ctrl-C, and so would its children.
    let run = desk.tool(
        "env",
        &format!("--default-signal=INT strace -f -o trace.log {injection} '{DWIN}' {line} --quiet"),
    );
    let log = desk.text("trace.log");
    (run, log.contains("(INJECTED)") || log.contains("killed by"))
}

/// Runs `line` with each fault at each step. `place` is the folder that it changes, and `output`
/// the result in it.
fn survive(desk: &Desk, line: &str, place: &str, output: &str) {
    let start = desk.tree(place);
    let result = |tree: &BTreeMap<String, Vec<u8>>| {
        tree.iter()
            .filter(|(name, _)| name.starts_with(output))
            .map(|(n, b)| (n.clone(), b.clone()))
            .collect::<Vec<_>>()
    };
    desk.ok(line);
    let finish = desk.tree(place);
    let mut faults = 0;
    assert!(result(&start) != result(&finish));
    for (fault, step) in ["signal=KILL", "signal=INT", "error=ENOSPC", "error=EROFS"]
        .into_iter()
        .flat_map(|fault| STEPS.map(|step| (fault, step)))
    {
        for call in 1.. {
            desk.remove(place);
            for (name, bytes) in &start {
                _ = desk.write(&format!("{place}/{name}"), bytes);
            }
            let (run, was_hit) = traced(
                desk,
                &format!("-e trace={step} -e inject={step}:{fault}:when={call}"),
                line,
            );
            if !was_hit {
                run.exits(0);
                break;
            }
            faults += 1;
            let now = result(&desk.tree(place));
            let case = format!("{fault} at {step} {call}: {}", run.err);
            assert!(
                now == result(&finish) || now == result(&start) && run.code != Some(0),
                "{case}"
            );
            assert!(
                fault.starts_with("signal")
                    || run.code == Some(0)
                    || run.code == Some(2) && run.err.contains("error[io]"),
                "{case}"
            );
            desk.ok(line);
            let recovered = desk.tree(place);
            assert!(result(&recovered) == result(&finish), "{case}");
            assert!(
                recovered
                    .keys()
                    .all(|name| !name.to_lowercase().contains("tmp")),
                "{case}"
            );
        }
    }
    assert!(faults >= 16, "only {faults} faults were injected");
}

#[test]
#[ignore = "needs strace"]
fn cfg_edit_leaves_the_old_file_or_the_new() {
    survive(
        &Desk::set(),
        "cfg edit set/T5LCFG.CFG --set brightness=9",
        "set",
        "T5LCFG.CFG",
    );
}

#[test]
#[ignore = "needs strace"]
fn staging_leaves_the_old_set_or_the_new() {
    let desk = Desk::set();
    desk.write("card/DWIN_SET/40.icl", "old")
        .write("card/DWINPREV.BAK/41.icl", "older");
    survive(&desk, "sd stage card --from set", "card", "DWIN_SET/");
}

#[test]
#[ignore = "needs strace"]
fn a_build_leaves_the_old_set_or_the_new() {
    let desk = Desk::set();
    desk.write(
        "dwin.toml",
        "format = 1\n[config]\n[pages]\nsource = 'art'\n",
    )
    .ok("build");
    desk.write("art/1_named.png", png(page(64, 48, 5)))
        .remove("art/1.png");
    survive(&desk, "build", "build", "DWIN_SET/");
}

#[test]
#[ignore = "needs strace"]
fn a_rename_is_whole_or_the_next_run_completes_it() {
    let desk = Desk::new();
    let button = "[[page.home]]\nkind = 'button'\narea = [0, 0, 9, 9]\nnext_page = 'home'\n";
    desk.write(
        "p/dwin.toml",
        "format = 1\n[pages]\nsource = 'art'\n[controls]\ntouch = 'touch.toml'\n",
    )
    .write("p/art/0_home.png", png(page(64, 48, 0)))
    .write("p/touch.toml", button)
    .write("p/tests/a.toml", "[[step]]\nexpect_page = 'home'\n");
    desk.ok("build p");
    let sources = || {
        let mut tree = desk.tree("p");
        tree.retain(|name, _| !name.starts_with("build"));
        tree
    };
    let line = "rename home start --from p";
    let start = desk.tree("p");
    desk.ok(line);
    let finish = sources();
    assert!(finish.contains_key("art/0_start.png"));

    let mut faults = 0;
    for fault in ["signal=KILL", "error=ENOSPC"] {
        for step in STEPS {
            for call in 1.. {
                desk.remove("p");
                for (name, bytes) in &start {
                    desk.write(&format!("p/{name}"), bytes);
                }
                let injection = format!("-e trace={step} -e inject={step}:{fault}:when={call}");
                if !traced(&desk, &injection, line).1 {
                    break;
                }
                faults += 1;
                if sources() != finish {
                    desk.ok(line);
                }
                assert!(sources() == finish, "{fault} at {step} {call}");
            }
        }
    }
    assert!(faults >= 16, "only {faults} faults were injected");
}

#[test]
#[ignore = "needs strace"]
fn a_source_that_vanishes_at_any_read_is_named_and_the_old_output_stays() {
    let desk = Desk::set();
    desk.write("card/DWIN_SET/40.icl", "old")
        .write("dwin.toml", "format = 1\n[pages]\nsource = 'art'\n")
        .ok("build");
    desk.write("art/0.png", png(page(64, 48, 5)));
    for (line, source, output) in [
        (
            "sd stage card --from set --platform t5l1",
            "set/32.icl",
            "card",
        ),
        ("build", "art/1.png", "build/DWIN_SET"),
    ] {
        let before = desk.tree(output);
        for call in 1.. {
            let (run, was_hit) = traced(
                &desk,
                &format!("-P {source} -e trace=openat -e inject=openat:error=ENOENT:when={call}+"),
                line,
            );
            if !was_hit {
                assert!(call > 1);
                assert!(run.code == Some(0));
                break;
            }
            run.exits(2).says(source);
            assert!(desk.tree(output) == before);
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn a_blocked_rename_is_tried_again_and_a_failed_swap_keeps_the_backup() {
    let desk = Desk::set();
    let line = "sd stage card --from set";
    desk.write("card/DWIN_SET/40.icl", "old")
        .write("card/DWINPREV.BAK/41.icl", "older");
    let before = desk.tree("card");
    let stuck = "-P card/DWIN_SET -e inject=?rename,?renameat,renameat2:error=EACCES";
    traced(&desk, stuck, line).0.exits(2);
    assert_eq!(desk.tree("card"), before);
    let (run, was_hit) = traced(
        &desk,
        "-e inject=?rename,?renameat:error=EBUSY:when=1..3 -e inject=fsync:error=EOPNOTSUPP:when=1",
        line,
    );
    assert!(was_hit, "{run:?}");
    assert!(run.code == Some(0), "{run:?}");
    assert_eq!(desk.names("card").len(), 2);
    assert_eq!(desk.tree("card/DWIN_SET"), desk.tree("set"));
}

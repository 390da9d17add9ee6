//! Building libraries and fonts, as whole processes.

use std::fs;
use std::path::Path;

use crate::measure::{Cost, DWIN, Table, median, once, python};
use crate::pages;

const PAGES: usize = 270;
const FIXED: &str = "icl build pages -o 16.icl --quality 90 --sampling 420";
const FITTED: &str = "icl build pages -o 16.icl --slots 32";

/// Writes a project of the folder `pages`, with more keys for that library.
pub(crate) fn project(root: &Path, keys: &str) {
    let head = "format = 1\n\
                [panel]\n\
                platform = 't5l1'\n\
                size = '800x480'\n\
                flash = '32MiB'\n\
                [config]\n\
                [pages]\n\
                source = 'pages'\n";
    fs::write(root.join("dwin.toml"), format!("{head}{keys}\n")).expect("the project is written");
}

/// Fills the folder `pages`.
pub(crate) fn fill(root: &Path, count: usize, write: fn(&Path, usize, usize)) {
    let folder = &root.join("pages");
    fs::create_dir_all(folder).expect("a folder for pages");
    std::thread::scope(|scope| {
        for first in 0..2 {
            scope.spawn(move || {
                for id in (first..count).step_by(2) {
                    write(folder, id, id);
                }
            });
        }
    });
    // Writing the input back to disk would otherwise slow whichever run syncs first.
    once(root, "sync", "-f .");
}

pub(crate) fn clean_build(root: &Path) -> Cost {
    median(1, |_| {
        let _ = fs::remove_dir_all(root.join("build"));
        once(root, DWIN, "build")
    })
}

fn dwin(root: &Path, runs: usize, arguments: &str) -> Cost {
    median(runs, |_| once(root, DWIN, arguments))
}

fn mib(root: &Path) -> f64 {
    fs::metadata(root.join("16.icl"))
        .expect("the library is there")
        .len() as f64
        / f64::from(1 << 20)
}

/// Measures the baseline and both ways of encoding, and gives the baseline.
fn encoders(root: &Path, kind: &str, table: &mut Table) -> (f64, &'static str) {
    fs::write(root.join("baseline.py"), include_str!("baseline.py"))
        .expect("the baseline is written");
    // A version manager's shim for `python3` would add its own start-up time.
    let program = python("import sys; print(sys.executable)");
    let Cost(seconds, peak) = median(5, |_| {
        once(root, &program, "baseline.py pages baseline.jpg")
    });
    println!("| {kind} pages: baseline | {seconds:.6} | | | {peak:.0} |");
    let baseline = (seconds, "x baseline");
    let fixed = dwin(root, 5, FIXED);
    table.row(
        &format!("{kind} pages: quality 90, 4:2:0 ({:.1} MiB)", mib(root)),
        fixed,
        baseline,
        1.0,
    );
    table.row(
        &format!("{kind} pages: fitted to 32 slots"),
        dwin(root, 1, FITTED),
        baseline,
        5.0,
    );
    baseline
}

pub(crate) fn drawn(root: &Path, table: &mut Table) {
    fill(root, PAGES, pages::write);
    let baseline = encoders(root, "Drawn", table);
    project(root, "slots = 32");
    table.row(
        "`build`, fitted, nothing changed",
        dwin(root, 9, "build"),
        baseline,
        0.25,
    );
    project(root, "quality = 90\nsampling = 420");
    table.row(
        "`build`, quality 90, nothing changed",
        dwin(root, 9, "build"),
        baseline,
        0.25,
    );
    let one_changed = median(9, |run| {
        pages::write(&root.join("pages"), 100, 9000 + run);
        once(root, DWIN, "build")
    });
    table.row(
        "`build`, quality 90, one page changed",
        one_changed,
        baseline,
        0.25,
    );
}

pub(crate) fn real_pages(root: &Path, table: &mut Table) {
    fill(root, PAGES, pages::write_real);
    encoders(root, "Real", table);
}

pub(crate) fn refit(root: &Path, table: &mut Table) {
    fill(root, 81, pages::write_real);
    project(root, "slots = 12");
    let clean = clean_build(root);
    let one_changed = median(9, |run| {
        pages::write_real(&root.join("pages"), 8 * run, 8 * run + 81);
        once(root, DWIN, "build")
    });
    table.row(
        "81 real pages, fitted, one changed",
        one_changed,
        (clean.0, "x a clean build"),
        0.1,
    );
}

pub(crate) fn scale(root: &Path, table: &mut Table) {
    fill(root, PAGES, pages::write);
    let fixed = dwin(root, 3, FIXED);
    let fitted = once(root, DWIN, FITTED);
    fill(root, 10 * PAGES, pages::write);
    for (work, arguments, few) in [
        ("at quality 90", FIXED, fixed),
        (
            "fitted",
            "icl build pages -o 16.icl --max-size 80MiB",
            fitted,
        ),
    ] {
        let cost = once(root, DWIN, arguments);
        let output = mib(root);
        let work = format!("Ten times the pages, {work} ({output:.0} MiB)");
        table.row_within(
            &work,
            cost,
            (few.0, "x 270 pages"),
            11.0,
            Table::MOST_MIB + 3.0 * output,
        );
    }
}

pub(crate) fn fonts(root: &Path, table: &mut Table) {
    let face = std::env::var("DWIN_CJK_FACE")
        .unwrap_or("/usr/share/fonts/truetype/wqy/wqy-microhei.ttc".into());
    fs::copy(&face, root.join("chinese.ttc")).expect("the Chinese typeface is there");
    table.row(
        "Font 0",
        dwin(root, 5, "font build --kind ascii -o 0.HZK"),
        (1.0, "s"),
        0.5,
    );
    table.row(
        "GBK 24x24",
        dwin(
            root,
            3,
            "font build chinese.ttc --kind gbk --size 24x24 -o 23.HZK",
        ),
        (1.0, "s"),
        2.0,
    );
}

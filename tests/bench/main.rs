//! `cargo bench`: times whole `dwin` processes beside a libjpeg-turbo baseline, on input that it makes.
//!
//! It needs Python with Pillow, GNU time, 4 GB of temporary space, and a Chinese typeface:
//! Debian's fonts-wqy-microhei, or the one that `DWIN_CJK_FACE` names.

mod pages;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

const PAGES: usize = 270;
const MOST_MIB: f64 = 150.0;
const DWIN: &str = env!("CARGO_BIN_EXE_dwin");
const PROJECT: &str = "format = 1\n[panel]\nplatform = \"t5l1\"\nsize = \"800x480\"\nflash = \"32MiB\"\n[config]\n[pages]\nsource = \"pages\"\n";

/// Wall seconds and peak MiB.
#[derive(Clone, Copy)]
struct Cost(f64, f64);

fn once(folder: &Path, program: &str, arguments: &str) -> Cost {
    let start = Instant::now();
    let output = Command::new("time")
        .args(["-f", "%M", program])
        .args(arguments.split(' '))
        .current_dir(folder)
        .output()
        .expect("GNU time runs");
    let (seconds, stderr) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{program} {arguments}: {stderr}");
    Cost(
        seconds,
        stderr.lines().last().and_then(|line| line.parse::<f64>().ok()).expect("GNU time prints KiB")
            / 1024.0,
    )
}

/// The median time and the highest peak of `runs` runs, after one to warm the caches.
fn median(runs: usize, mut run: impl FnMut(usize) -> Cost) -> Cost {
    let mut costs: Vec<Cost> = (0..=runs).map(&mut run).skip(1).collect();
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Cost(costs[runs / 2].0, costs.iter().map(|cost| cost.1).fold(0.0, f64::max))
}

fn main() -> ExitCode {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let temporary = tempfile::tempdir().expect("a temporary folder");
    let (root, mut all_met) = (temporary.path(), true);
    for (name, count) in [("pages", PAGES), ("many", 10 * PAGES)] {
        let folder = root.join(name);
        fs::create_dir(&folder).expect("a folder for pages");
        std::thread::scope(|scope| {
            for first in 0..2 {
                let folder = &folder;
                scope.spawn(move || (first..count).step_by(2).for_each(|id| pages::write(folder, id, id)));
            }
        });
    }
    fs::write(root.join("baseline.py"), include_str!("baseline.py")).expect("the baseline is written");
    let face =
        std::env::var("DWIN_CJK_FACE").unwrap_or("/usr/share/fonts/truetype/wqy/wqy-microhei.ttc".into());
    fs::copy(&face, root.join("chinese.ttc")).expect("the Chinese typeface is there");
    // Writing the input back to disk would otherwise slow whichever run syncs first.
    once(root, "sync", ".");
    let dwin = |runs, arguments: &str| median(runs, |_| once(root, DWIN, arguments));
    let length = |name: &str| {
        fs::metadata(root.join(name)).expect("the library is there").len() as f64 / f64::from(1 << 20)
    };

    // A version manager's shim for `python3` would add its own start-up time to the baseline.
    let python = Command::new("python3")
        .args(["-c", "import sys; print(sys.executable, end='')"])
        .output()
        .expect("Python runs");
    let python = String::from_utf8_lossy(&python.stdout);
    // Pillow's releases differ in speed, so a ratio means little without its version.
    let named = Command::new(&*python)
        .args(["-c", "import PIL; print('Baseline: Pillow', PIL.__version__)"])
        .status();
    assert!(named.is_ok_and(|status| status.success()), "{python} has no Pillow");
    let baseline = median(9, |_| once(root, &python, "baseline.py pages baseline.jpg"));
    println!("| Work | Seconds | Ratio | Target | Peak MiB |\n|---|---|---|---|---|");
    println!("| Baseline | {:.3} | 1 | | {:.0} |", baseline.0, baseline.1);
    let mut row = |work: &str, Cost(seconds, peak), (unit, of): (f64, &str), target: f64, most_mib: f64| {
        let is_met = seconds / unit <= target && peak < most_mib;
        println!(
            "| {work} | {seconds:.3} | {:.2} {of} | {target}{} | {peak:.0} |",
            seconds / unit,
            if is_met { "" } else { " MISSED" }
        );
        all_met &= is_met;
    };
    let against_baseline = (baseline.0, "x baseline");
    let fixed = dwin(9, "icl build pages -o 16.icl --quality 90 --sampling 420");
    row(&format!("Quality 90, 4:2:0 ({:.1} MiB)", length("16.icl")), fixed, against_baseline, 1.0, MOST_MIB);
    let fitted = dwin(3, "icl build pages -o 16.icl --slots 32");
    row("Fitted to 32 slots", fitted, against_baseline, 20.0, MOST_MIB);

    let project = |keys: &str| {
        fs::write(root.join("dwin.toml"), format!("{PROJECT}{keys}")).expect("the project is written")
    };
    project("slots = 32\n");
    row("`build`, fitted, nothing changed", dwin(9, "build"), against_baseline, 0.25, MOST_MIB);
    project("quality = 90\nsampling = 420\n");
    row("`build`, quality 90, nothing changed", dwin(9, "build"), against_baseline, 0.25, MOST_MIB);
    let one_changed = median(9, |run| {
        pages::write(&root.join("pages"), 100, 9000 + run);
        once(root, DWIN, "build")
    });
    row("`build`, quality 90, one page changed", one_changed, against_baseline, 0.25, MOST_MIB);

    let many = dwin(5, "icl build many -o 16.icl --quality 90 --sampling 420");
    let output = length("16.icl");
    row(
        &format!("Ten times the pages, quality 90 ({output:.0} MiB)"),
        many,
        (fixed.0, "x 270 pages"),
        11.0,
        MOST_MIB + 3.0 * output,
    );
    let many_fitted = dwin(1, "icl build many -o 16.icl --max-size 80MiB");
    row(
        "Ten times the pages, fitted to 80 MiB",
        many_fitted,
        (fitted.0, "x 270 pages"),
        11.0,
        MOST_MIB + 3.0 * 80.0,
    );
    row("Font 0", dwin(9, "font build --kind ascii -o 0.HZK"), (1.0, "s"), 0.5, MOST_MIB);
    row(
        "GBK 24x24",
        dwin(5, "font build chinese.ttc --kind gbk --size 24x24 -o 23.HZK"),
        (1.0, "s"),
        2.0,
        MOST_MIB,
    );
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

//! Timing, and the table that holds each figure against its target.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

pub(crate) const DWIN: &str = env!("CARGO_BIN_EXE_dwin");

/// Wall seconds and peak MiB.
#[derive(Clone, Copy)]
pub(crate) struct Cost(pub(crate) f64, pub(crate) f64);

pub(crate) fn real(name: &str) -> PathBuf {
    let path =
        Path::new(&std::env::var("DWIN_CORPUS").expect("DWIN_CORPUS names the corpus")).join(name);
    path.canonicalize()
        .unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The output of a Python program.
pub(crate) fn python(program: &str) -> String {
    let output = Command::new("python3")
        .args(["-c", program])
        .output()
        .expect("Python runs");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).trim().into()
}

/// `arguments` are split at spaces.
pub(crate) fn once(folder: &Path, program: &str, arguments: &str) -> Cost {
    let start = Instant::now();
    let mut command = Command::new("time");
    command
        .args(["-f", "%M", program])
        .args(arguments.split(' '))
        .current_dir(folder);
    let output = command.output().expect("GNU time runs");
    let seconds = start.elapsed().as_secs_f64();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} {arguments}: {stderr}");
    let peak = stderr
        .lines()
        .last()
        .and_then(|line| line.parse::<f64>().ok());
    Cost(seconds, peak.expect("GNU time prints KiB") / 1024.0)
}

/// Work inside this process, whose memory is not measured.
pub(crate) fn timed(work: impl FnOnce()) -> Cost {
    let start = Instant::now();
    work();
    Cost(start.elapsed().as_secs_f64(), 0.0)
}

/// The median time and the highest peak of `runs` runs, after one to warm the caches.
pub(crate) fn median(runs: usize, mut run: impl FnMut(usize) -> Cost) -> Cost {
    let mut costs: Vec<Cost> = (0..=runs).map(&mut run).skip(1).collect();
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Cost(
        costs[runs / 2].0,
        costs.iter().map(|cost| cost.1).fold(0.0, f64::max),
    )
}

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) has_missed: bool,
}

impl Table {
    pub(crate) const MOST_MIB: f64 = 150.0;

    /// Prints a row. The work may take `target` times the seconds of `unit`, and the usual memory.
    pub(crate) fn row(&mut self, work: &str, cost: Cost, unit: (f64, &str), target: f64) {
        self.row_within(work, cost, unit, target, Self::MOST_MIB);
    }

    pub(crate) fn row_within(
        &mut self,
        work: &str,
        Cost(seconds, peak): Cost,
        (unit, of): (f64, &str),
        target: f64,
        most_mib: f64,
    ) {
        let is_met = seconds / unit <= target && peak < most_mib;
        let verdict = if is_met { "" } else { " MISSED" };
        let peak = if peak > 0.0 {
            format!("{peak:.0}")
        } else {
            String::new()
        };
        println!(
            "| {work} | {seconds:.6} | {:.3} {of} | {target}{verdict} | {peak} |",
            seconds / unit
        );
        self.has_missed |= !is_met;
    }
}

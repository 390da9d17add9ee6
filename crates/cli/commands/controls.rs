//! `touch`, `display` and `vars`.

use std::path::{Path, PathBuf};

use clap::Subcommand;
use dwin_core::layout::Context;
use dwin_core::{Code, Mode, Platform, Report, Size, Slot, count, files};
use dwin_sdlayout::Asked;
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;
use serde_json::json;

use super::{deliver_dump, load_toml, shown};
use crate::job::{Job, Output};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Which {
    Touch,
    Display,
    Vars,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Controls {
    /// Compile and check TOML
    #[command(after_help = "Example:\n  \
                            dwin touch build touch.toml -o 13.bin\n  \
                            dwin display build display.toml -o 14.bin\n  \
                            dwin vars build vars.toml -o 22.bin")]
    Build {
        /// The source
        toml: PathBuf,
        /// The panel's file
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// The screen as the viewer sees it, to check the controls against
        #[arg(long, value_name = "WxH")]
        size: Option<Size>,
    },
    /// Print a file as TOML that builds to the same bytes
    #[command(after_help = "Example:\n  \
                            dwin touch dump 13.bin --mode ta\n  \
                            dwin display dump 14.bin -o display.toml\n  \
                            dwin vars dump 22.bin")]
    Dump {
        /// The panel's file
        file: PathBuf,
        /// Write the TOML here instead of printing it
        #[arg(short, long, value_name = "TOML")]
        output: Option<PathBuf>,
    },
}

impl Controls {
    pub(super) fn run(self, which: Which, job: &mut Job) -> Option<Output> {
        let target = job.take(job.asked().target())?;
        if !(target.is_dgus() || which == Which::Touch && target.mode() == Mode::Ta) {
            return job.report.fail(Code::Usage.error(
                format!("{target} has no such file"),
                "leave out `--platform` and `--mode`",
            ));
        }
        match self {
            Controls::Build { toml, output, size } => {
                build(which, &toml, &output, size, target.platform(), job)
            }
            Controls::Dump { file, output } => {
                let bytes = job.take(files::read(&file))?;
                let asked = job.asked();
                let toml = job.report.in_file(&file, |report| match which {
                    Which::Touch => dump_touch(&file, &bytes, asked, report),
                    Which::Display => {
                        Display::read(&bytes, report).map(|display| display.to_toml())
                    }
                    Which::Vars => report
                        .take(Memory::read(&bytes))
                        .map(|memory| memory.to_toml()),
                })?;
                deliver_dump(toml, &file, output.as_deref(), job)
            }
        }
    }
}

fn dump_touch(path: &Path, bytes: &[u8], asked: Asked, report: &mut Report) -> Option<String> {
    let mode = report
        .take(dwin_project::inspect::target_of(
            path,
            bytes,
            asked,
            &mut Report::default(),
        ))?
        .mode();
    let map = TouchMap::read(bytes, mode, report)?;
    if asked.mode.is_none()
        && map
            .records()
            .iter()
            .all(|record| record.kind_name() == "button")
    {
        let message =
            format!("assuming {mode} mode: a map of plain buttons looks the same in both");
        report.push(Code::Assumed.note(message, "pass `--mode` to say otherwise"));
    }
    Some(map.to_toml(&Context::default()))
}

fn build(
    which: Which,
    toml: &Path,
    output: &Path,
    screen: Option<Size>,
    platform: Platform,
    job: &mut Job,
) -> Option<Output> {
    let table = load_toml(toml, job)?;
    let context = Context {
        screen,
        names: None,
    };
    let mode = job.asked().mode;
    let (bytes, items, noun, slot) = job.report.in_file(toml, |report| match which {
        Which::Touch => TouchMap::from_toml(&table, mode, &context, report)
            .inspect(|map| map.check_platform(platform, report))
            .map(|map| (map.to_bytes(), map.records().len(), "control", Slot::TOUCH)),
        Which::Display => Display::from_toml(&table, &context, report).map(|all| {
            (
                all.to_bytes(),
                all.records().len(),
                "control",
                Slot::DISPLAY,
            )
        }),
        Which::Vars => Memory::from_toml(&table, report)
            .map(|(memory, all)| (memory.bytes().into(), all.len(), "variable", Slot::VARS)),
    })?;
    if dwin_core::leading_number(&files::name_of(output)).map(|(id, _)| Slot(id)) != Some(slot) {
        let message = format!("the panel looks for this file under a name that starts with {slot}");
        job.report.push(
            Code::NoId
                .note(message, format!("name it {slot}.bin on the card"))
                .in_file(output),
        );
    }
    job.write(output, &bytes, [toml])?;
    let text = format!(
        "Wrote {}: {}, {} bytes\n",
        output.display(),
        count(items, noun),
        bytes.len()
    );
    Some(Output::summary(
        text,
        json!({ "output": shown(output), "bytes": bytes.len(), format!("{noun}s"): items }),
    ))
}

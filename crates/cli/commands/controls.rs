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
        /// The TOML file
        toml: PathBuf,
        /// The file for the panel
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
        /// The file for the panel
        file: PathBuf,
        /// Write the TOML here instead of printing it
        #[arg(short, long, value_name = "TOML")]
        output: Option<PathBuf>,
    },
}

impl Controls {
    pub(super) fn run(self, which: Which, job: &mut Job) -> Option<Output> {
        let target = job.take(job.asked().target())?;
        let has_such_a_file =
            target.is_dgus() || (which == Which::Touch && target.mode() == Mode::Ta);
        if !has_such_a_file {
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

/// A panel file, and what it holds.
struct Compiled {
    bytes: Vec<u8>,
    /// How many controls or variables it has.
    items: usize,
}

impl Which {
    fn slot(self) -> Slot {
        match self {
            Which::Touch => Slot::TOUCH,
            Which::Display => Slot::DISPLAY,
            Which::Vars => Slot::VARS,
        }
    }

    /// What the file is a list of.
    fn item(self) -> &'static str {
        match self {
            Which::Touch | Which::Display => "control",
            Which::Vars => "variable",
        }
    }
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
    if which == Which::Vars && screen.is_some() {
        job.no_effect("--size", "variables have no place on the screen");
    }
    let context = Context {
        screen,
        names: None,
    };
    let mode = job.asked().mode;
    let Compiled { bytes, items } = job.report.in_file(toml, |report| match which {
        Which::Touch => {
            let map = TouchMap::from_toml(&table, mode, &context, report)?;
            map.check_platform(platform, report);
            Some(Compiled {
                bytes: map.to_bytes(),
                items: map.records().len(),
            })
        }
        Which::Display => {
            let display = Display::from_toml(&table, &context, report)?;
            Some(Compiled {
                bytes: display.to_bytes(),
                items: display.records().len(),
            })
        }
        Which::Vars => {
            let (memory, variables) = Memory::from_toml(&table, report)?;
            Some(Compiled {
                bytes: memory.bytes().into(),
                items: variables.len(),
            })
        }
    })?;
    let slot = which.slot();
    let noun = which.item();
    if super::slot_in_name(output) != Some(slot) {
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

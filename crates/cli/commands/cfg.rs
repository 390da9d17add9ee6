//! `cfg`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use dwin_cfg::{Config, Consent, Magic, PRESETS, TouchChip};
use dwin_core::files::{self, FolderLock};
use dwin_core::text::{self, At, Source, Table, quote, read_key};
use dwin_core::{Code, Report};
use dwin_project::inspect::{self, Difference};
use dwin_sdlayout::Asked;
use serde_json::json;

use super::{deliver_dump, load_toml, shown};
use crate::job::{Job, Output};
use crate::render;

#[derive(Debug, Subcommand)]
pub(crate) enum Cfg {
    /// Write a settings file with the usual values, which keeps the factory's display and touch
    #[command(after_help = "Example:\n  \
                            dwin cfg new -o T5LCFG.CFG --set baud=9600 --set rotation=90\n  \
                            dwin cfg new -o CTPCFG.CFG --registers gt911.h")]
    New {
        /// The settings file
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// Make a CTPCFG from a GT911's register data: a hex list, a C array or raw bytes
        #[arg(long, value_name = "FILE")]
        registers: Option<PathBuf>,
        #[command(flatten)]
        changes: Changes,
    },
    /// Print a settings file as TOML
    #[command(after_help = "Example:\n  dwin cfg dump T5LCFG.CFG -o config.toml")]
    Dump {
        /// The settings file
        file: PathBuf,
        /// Write the TOML here instead of printing it
        #[arg(short, long, value_name = "TOML")]
        output: Option<PathBuf>,
        /// Show the settings that are at their default too
        #[arg(long)]
        all: bool,
    },
    /// Make a settings file from TOML
    #[command(after_help = "Example:\n  dwin cfg build config.toml -o T5LCFG.CFG")]
    Build {
        /// The settings
        toml: PathBuf,
        /// The settings file
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        changes: Changes,
    },
    /// Change settings in a file, and no other byte
    #[command(after_help = "Example:\n  \
                            dwin cfg edit T5LCFG.CFG --set baud=57600 --set \
                            buzzer.frequency_hz=2000")]
    Edit {
        /// The settings file
        file: PathBuf,
        /// Take the changes from this TOML
        #[arg(long, value_name = "TOML", required_unless_present = "set")]
        from: Option<PathBuf>,
        /// Write the result here instead of changing the file
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        changes: Changes,
    },
    /// List the display timings that `display.preset` can name
    #[command(after_help = "Example:\n  dwin cfg presets")]
    Presets,
}

#[derive(Debug, Args)]
pub(crate) struct Changes {
    /// A setting in the TOML's terms, such as baud=57600 or display.preset=800x480
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<String>,
    /// Accept settings that erase data, lock the panel or replace the factory's display and touch
    /// values
    #[arg(long)]
    allow_destructive: bool,
}

/// A line of TOML for `KEY=VALUE`. The shell has eaten the quotes around words, so they are put
/// back.
fn setting(argument: &str) -> Result<String, String> {
    let (key, value) = argument
        .split_once('=')
        .filter(|(key, _)| !key.trim().is_empty())
        .ok_or("write KEY=VALUE, as in baud=57600")?;
    let key: Vec<String> = key.trim().split('.').map(text::key).collect();
    let line = |value: &str| format!("{} = {value}", key.join("."));
    let is_toml = !value.contains('\n')
        && text::parse(&Source::new("", &line(value)), &mut Report::default()).is_some();
    Ok(line(&if is_toml { value.into() } else { quote(value) }))
}

impl Changes {
    /// The TOML file, if any, then the `--set` arguments.
    fn tables(&self, toml: Option<&Path>, job: &mut Job) -> Option<Vec<Table>> {
        // Both are parsed, so that the faults of both are reported.
        let mut tables = Vec::new();
        if let Some(toml) = toml {
            tables.push(load_toml(toml, job));
        }
        if !self.set.is_empty() {
            let lines = Source::new("--set", &self.set.join("\n"));
            tables.push(text::parse(&lines, &mut job.report));
        }
        tables.into_iter().collect()
    }

    fn consent(&self) -> Consent {
        if self.allow_destructive {
            Consent::All
        } else {
            Consent::Listed
        }
    }
}

/// The panel that the tables name. A later table wins.
fn stated(tables: &[Table], report: &mut Report) -> Option<Asked> {
    let mut asked = Asked::default();
    for table in tables {
        let platform = read_key(table, "platform", "", report)?;
        let mode = read_key(table, "mode", "", report)?;
        asked = Asked { platform, mode }.or(asked);
    }
    Some(asked)
}

fn load_registers(name: &At<String>) -> dwin_core::Result<Vec<u8>> {
    files::read(&files::resolve(
        name.span.path().parent().unwrap_or(Path::new("")),
        name,
    ))
}

impl Cfg {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        match self {
            Cfg::New {
                output,
                registers,
                changes,
            } => new(&output, registers.as_deref(), &changes, job),
            Cfg::Build {
                toml,
                output,
                changes,
            } => {
                let tables = changes.tables(Some(&toml), job)?;
                build(&tables, changes.consent(), Some(&toml), &output, job)
            }
            Cfg::Dump { file, output, all } => {
                let bytes = job.take(files::read(&file))?;
                let asked = job.asked();
                let toml = job
                    .report
                    .in_file(&file, |report| dump(&file, &bytes, all, asked, report))?;
                deliver_dump(toml, &file, output.as_deref(), job)
            }
            Cfg::Edit {
                file,
                from,
                output,
                changes,
            } => edit(&file, from.as_deref(), output.as_deref(), &changes, job),
            Cfg::Presets => Some(presets()),
        }
    }
}

fn name_starts_with(path: &Path, prefix: &str) -> bool {
    files::name_of(path)
        .to_ascii_uppercase()
        .starts_with(prefix)
}

fn new(
    output: &Path,
    registers: Option<&Path>,
    changes: &Changes,
    job: &mut Job,
) -> Option<Output> {
    let mut tables = changes.tables(None, job)?;
    if let Some(path) = registers {
        let packet = format!("[[packet]]\nfile = {}", quote(&path.to_string_lossy()));
        tables.insert(
            0,
            text::parse(&Source::new("--registers", &packet), &mut job.report)?,
        );
    } else if name_starts_with(output, "CTPCFG") {
        let message = "there is no default CTPCFG: a wrong one kills touch";
        let help = "give the data for your glass with `--registers FILE`";
        return job.report.fail(Code::Usage.error(message, help));
    }
    build(&tables, changes.consent(), registers, output, job)
}

fn dump(
    path: &Path,
    bytes: &[u8],
    with_defaults: bool,
    asked: Asked,
    report: &mut Report,
) -> Option<String> {
    if Magic::detect(bytes) == Some(Magic::TouchChip) {
        let chip = report.take(TouchChip::read(bytes))?;
        chip.check(report);
        return Some(chip.dump());
    }
    let config = read_config(path, bytes, asked, report)?;
    Some(if with_defaults {
        config.dump_all()
    } else {
        config.dump()
    })
}

fn read_config(path: &Path, bytes: &[u8], asked: Asked, report: &mut Report) -> Option<Config> {
    let mut assumed = Report::default();
    let target = report.take(inspect::target_of(path, bytes, asked, &mut assumed))?;
    let config = report.take(Config::read(bytes, target))?;
    report.extend(assumed);
    if let Some(finding) = config.wrong_dialect() {
        report.push(finding.at_most(dwin_core::Severity::Warning));
    }
    Some(config)
}

fn build(
    tables: &[Table],
    consent: Consent,
    input: Option<&Path>,
    output: &Path,
    job: &mut Job,
) -> Option<Output> {
    let (bytes, what) = if tables.iter().any(TouchChip::is_described_by) {
        let chip = TouchChip::build(tables, &load_registers, &mut job.report)?;
        let message = "the layout of CTPCFG rests on a guide alone";
        job.report
            .push(Code::Unverified.note(message, "keep the glass's original block at hand"));
        (
            chip.bytes().to_vec(),
            "register writes for the touch chip".into(),
        )
    } else {
        let mut asked = stated(tables, &mut job.report)?;
        if asked.platform.is_none() && name_starts_with(output, "T5UIC1") {
            asked.platform = Some(dwin_core::Platform::T5uic1);
        }
        let target = job.target(asked, "the meaning of the settings")?;
        let config = Config::build(target, tables, consent, &mut job.report)?;
        (config.bytes().to_vec(), format!("settings for {target}"))
    };
    job.write(output, &bytes, input)?;
    let text = format!(
        "Wrote {}: {what}, {} bytes\n",
        output.display(),
        bytes.len()
    );
    Some(Output::summary(
        text,
        json!({ "output": shown(output), "bytes": bytes.len() }),
    ))
}

fn edit(
    file: &Path,
    from: Option<&Path>,
    output: Option<&Path>,
    changes: &Changes,
    job: &mut Job,
) -> Option<Output> {
    // Two edits at once would otherwise lose one of them.
    let _lock = FolderLock::wait(files::parent_of(file)).ok();
    let old = job.take(files::read(file))?;
    let tables = changes.tables(from, job)?;
    let flags = job.asked();
    let (new, differences) = job.report.in_file(file, |report| {
        if Magic::detect(&old) == Some(Magic::TouchChip) {
            let before = report.take(TouchChip::read(&old))?;
            let after = before.edit(&tables, &load_registers, report)?;
            return Some((
                after.bytes().to_vec(),
                Difference::between(before.settings(), after.settings()),
            ));
        }
        let before = read_config(file, &old, flags.or(stated(&tables, report)?), report)?;
        let after = before.edit(&tables, changes.consent(), report)?;
        Some((
            after.bytes().to_vec(),
            Difference::between(before.settings(), after.settings()),
        ))
    })?;
    let target = output.unwrap_or(file);
    let is_needless = new == old && output.is_none();
    if !is_needless {
        job.write(target, &new, from)?;
    }
    let last = if is_needless {
        "Nothing to change.\n".into()
    } else {
        format!("Wrote {}\n", target.display())
    };
    Some(Output::summary(
        render::differences(&differences) + &last,
        json!({ "output": shown(target), "changes": differences }),
    ))
}

fn presets() -> Output {
    let mut rows = Vec::new();
    let mut listed = Vec::new();
    for preset in PRESETS {
        rows.push([
            preset.name.into(),
            preset.size().to_string(),
            format!("{:.1}", preset.refresh_hz()),
            preset.evidence().into(),
            preset.remark.into(),
        ]);
        listed.push(json!({
            "name": preset.name,
            "size": preset.size(),
            "hz": preset.refresh_hz(),
            "evidence": preset.evidence(),
            "remark": preset.remark,
        }));
    }
    let mut text = render::table(["preset", "pixels", "Hz", "evidence", "remark"], rows);
    text += "A resolution does not identify a panel. Leave `display` alone unless you know the \
             glass.\n";
    Output::product(text, json!({ "presets": listed }))
}

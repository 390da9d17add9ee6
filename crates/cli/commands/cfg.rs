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
    /// Write a settings file with the usual values, and the factory's blocks left alone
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
        let file = toml.map(|toml| load_toml(toml, job));
        let set = (!self.set.is_empty())
            .then(|| text::parse(&Source::new("--set", &self.set.join("\n")), &mut job.report));
        file.into_iter().chain(set).collect()
    }

    fn consent(&self) -> Consent {
        if self.allow_destructive {
            Consent::All
        } else {
            Consent::Listed
        }
    }
}

/// The panel that the tables name.
fn stated(tables: &[Table], report: &mut Report) -> Option<Asked> {
    let read = |table| {
        Some(Asked {
            platform: read_key(table, "platform", "", report)?,
            mode: read_key(table, "mode", "", report)?,
        })
    };
    tables
        .iter()
        .map(read)
        .try_fold(Asked::default(), |earlier, later| Some(later?.or(earlier)))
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
            } => {
                let mut tables = changes.tables(None, job)?;
                if let Some(path) = &registers {
                    let packet = format!("[[packet]]\nfile = {}", quote(&path.to_string_lossy()));
                    tables.insert(
                        0,
                        text::parse(&Source::new("--registers", &packet), &mut job.report)?,
                    );
                } else if files::name_of(&output)
                    .to_ascii_uppercase()
                    .starts_with("CTPCFG")
                {
                    let help = "give the data for your glass with `--registers FILE`";
                    return job.report.fail(
                        Code::Usage
                            .error("there is no default CTPCFG: a wrong one kills touch", help),
                    );
                }
                build(
                    &tables,
                    changes.consent(),
                    registers.as_deref(),
                    &output,
                    job,
                )
            }
            Cfg::Build {
                toml,
                output,
                changes,
            } => build(
                &changes.tables(Some(&toml), job)?,
                changes.consent(),
                Some(&toml),
                &output,
                job,
            ),
            Cfg::Dump { file, output, all } => {
                let bytes = job.take(files::read(&file))?;
                let asked = job.asked();
                let toml = job
                    .report
                    .in_file(&file, |report| match Magic::detect(&bytes) {
                        Some(Magic::TouchChip) => report
                            .take(TouchChip::read(&bytes))
                            .inspect(|chip| chip.check(report))
                            .map(|chip| chip.dump()),
                        _ => read_config(&file, &bytes, asked, report).map(|config| {
                            if all {
                                config.dump_all()
                            } else {
                                config.dump()
                            }
                        }),
                    })?;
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

fn read_config(path: &Path, bytes: &[u8], asked: Asked, report: &mut Report) -> Option<Config> {
    let mut assumed = Report::default();
    let config = report.take(
        inspect::target_of(path, bytes, asked, &mut assumed)
            .and_then(|target| Config::read(bytes, target)),
    )?;
    report.extend(assumed);
    report.extend(
        config
            .wrong_dialect()
            .map(|finding| finding.at_most(dwin_core::Severity::Warning)),
    );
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
        job.report.push(Code::Unverified.note(
            "the layout of CTPCFG rests on a guide alone",
            "keep the glass's original block at hand",
        ));
        (
            chip.bytes().to_vec(),
            "register writes for the touch chip".into(),
        )
    } else {
        let named = files::name_of(output)
            .to_ascii_uppercase()
            .starts_with("T5UIC1")
            .then_some(dwin_core::Platform::T5uic1);
        let stated = stated(tables, &mut job.report)?.or(Asked {
            platform: named,
            mode: None,
        });
        let target = job.target(stated, "the meaning of the settings")?;
        (
            Config::build(target, tables, consent, &mut job.report)?
                .bytes()
                .to_vec(),
            format!("settings for {target}"),
        )
    };
    job.write(output, &bytes, input)?;
    Some(Output::summary(
        format!(
            "Wrote {}: {what}, {} bytes\n",
            output.display(),
            bytes.len()
        ),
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
    let row = |preset: &dwin_cfg::Preset| {
        [
            preset.name.into(),
            preset.size().to_string(),
            format!("{:.1}", preset.refresh_hz()),
            preset.evidence().into(),
            preset.remark.into(),
        ]
    };
    let table = render::table(
        ["preset", "pixels", "Hz", "evidence", "remark"],
        PRESETS.iter().map(row),
    );
    let json: Vec<_> = (PRESETS.iter())
        .map(|p| {
            json!({
                "name": p.name,
                "size": p.size(),
                "hz": p.refresh_hz(),
                "evidence": p.evidence(),
                "remark": p.remark,
            })
        })
        .collect();
    Output::product(
        table
            + "A resolution does not identify a panel. Leave `display` alone unless you know the \
               glass.\n",
        json!({ "presets": json }),
    )
}

//! `sd stage`, `sd image` and `sd check`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use dwin_core::files::{self, During};
use dwin_core::{ByteSize, Code, Report, Severity, count};
use dwin_project::Progress;
use dwin_sdlayout::card::{self, Inspection, System};
use dwin_sdlayout::{Extras, FolderName, Kernels, Payload, crc};
use serde_json::{Value as Json, json};

use super::{shown, subject};
use crate::args::{CheckArgs, word};
use crate::job::{Job, Output};
use crate::render;

const HOW_TO_LOAD: &str = "To load it: eject the card, power off the panel, insert the card and \
                           power on.\n\
                           Wait for the end of the download, then power off and take the card \
                           out.\n";

#[derive(Debug, Subcommand)]
pub(crate) enum Sd {
    /// Check a set and put it on a mounted card, replacing the card's DWIN_SET
    #[command(
        after_help = "Example:\n  dwin sd stage /media/card\n  dwin sd stage E:\\ --from DWIN_SET"
    )]
    Stage {
        /// The card's root folder
        card: PathBuf,
        /// Write to a card whose format is wrong
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        cargo: Cargo,
    },
    /// Check a set and write an image of a correctly formatted card that holds it
    #[command(after_help = "Example:\n  dwin sd image --from DWIN_SET -o card.img")]
    Image {
        /// The image file
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// The image's size; the card must be at least this large
        #[arg(long, default_value_t = card::DEFAULT_SIZE)]
        size: ByteSize,
        #[command(flatten)]
        cargo: Cargo,
    },
    /// Check a card's format and the set on it; only ever reads
    #[command(after_help = "Example:\n  dwin sd check /media/card\n  dwin sd check card.img")]
    Check {
        /// A mounted card, a device or an image
        #[arg(value_name = "CARD|DEVICE|IMAGE")]
        card: PathBuf,
        /// The system to give the format commands for [default: this one]
        #[arg(long, value_parser = word::<System>())]
        os: Option<System>,
        #[command(flatten)]
        place: Place,
        #[command(flatten)]
        checks: CheckArgs,
    },
}

/// Where on the card the set lies.
#[derive(Debug, Args)]
pub(crate) struct Place {
    /// The panel's download folder, if a CFG has renamed it
    #[arg(long, value_name = "NAME", default_value = dwin_sdlayout::SET_NAME)]
    folder: FolderName,
}

/// What goes on the card.
#[derive(Debug, Args)]
pub(crate) struct Cargo {
    /// A project, which is built first, or a DWIN_SET folder [default: the project at or above the
    /// current folder]
    #[arg(long, value_name = "PROJECT|SET")]
    from: Option<PathBuf>,
    /// Also copy kernels. The wrong one can brick a panel
    #[arg(long)]
    with_kernel: bool,
    /// Add a CRC file, and pad the files that it covers with 0xFF
    #[arg(long)]
    crc: bool,
    /// Leave the 8051 program out of that CRC
    #[arg(long, requires = "crc")]
    crc_without_program: bool,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    checks: CheckArgs,
}

impl Cargo {
    fn payload(&self, job: &mut Job) -> Option<Payload> {
        let mut options = self.checks.options();
        options.new_crc = self.crc;
        options.kernels = if self.with_kernel {
            Kernels::Loaded
        } else {
            Kernels::Left
        };
        let checked = subject::checked(self.from.as_deref(), options, job)?;
        job.gate()?;
        let program = if self.crc_without_program {
            crc::Program::Skip
        } else {
            crc::Program::Cover
        };
        let extras = Extras {
            kernels: self.with_kernel,
            crc: self.crc.then_some(program),
        };
        let renamed = checked
            .contents
            .config
            .as_ref()
            .and_then(dwin_cfg::Config::download_folder);
        if let Some(name) = renamed.filter(|name| !name.eq_ignore_ascii_case(&self.place.folder)) {
            let message = format!(
                "once the panel has loaded this card, it ignores {} and looks in {name}",
                &*self.place.folder
            );
            job.report.push(Code::CardFolder.note(
                message,
                format!("pass `--folder {name}` for every later card"),
            ));
        }
        let payload = Payload::for_card(&checked.set, extras, &mut job.report)
            .filter(|_| job.gate().is_some())?;
        Some(payload.in_folder(self.place.folder.clone()))
    }
}

fn listing(payload: &Payload) -> (String, String, Json) {
    let total = ByteSize(payload.files().map(|(_, bytes)| bytes).sum());
    let table = render::table(
        ["bytes", "file"],
        payload
            .files()
            .map(|(name, bytes)| [bytes.to_string(), name.into()]),
    );
    let json = payload
        .files()
        .map(|(name, bytes)| json!({ "name": name, "bytes": bytes }))
        .collect();
    (
        table,
        format!("{} ({total})", count(payload.files().count(), "file")),
        json,
    )
}

fn format_advice(inspection: &Inspection, system: System) -> (String, Vec<String>) {
    let commands = inspection.format_commands(system);
    let caution = match (&inspection.device, system) {
        (Some(_), System::Windows) if system == System::of_cards() => {
            " Run it in PowerShell as administrator."
        }
        (Some(_), _) if system == System::of_cards() => "",
        (_, System::Windows) => {
            " Run it in PowerShell as administrator, with the card's number from `Get-Disk` for N."
        }
        _ => " Put the card's device in place of the example.",
    };
    let lines: String = commands
        .iter()
        .map(|command| format!("  {command}\n"))
        .collect();
    let plain = if system == System::Windows {
        "If it already has MBR and one partition of 1 to 8 GiB, this is enough, with its letter \
         for X:\n  \
         format /q X: /fs:fat32 /a:4096\n"
    } else {
        ""
    };
    (
        format!("To format the card on {system}, ERASING it:{caution}\n{lines}{plain}"),
        commands,
    )
}

impl Sd {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        match self {
            Sd::Stage { card, force, cargo } => stage(card, force, &cargo, job),
            Sd::Image {
                output,
                size,
                cargo,
            } => {
                let payload = cargo.payload(job)?;
                job.take(files::protect(&output, payload.inputs()))?;
                job.report
                    .extend(card::judge_size(size).map(|finding| finding.in_file(&output)));
                job.gate()?;
                job.take(payload.write_image(&output, size))?;
                let (table, total, files) = listing(&payload);
                let text = format!(
                    "{table}Wrote {}: a card of {size} with {total}.\n\
                     Write it to a card with Raspberry Pi Imager, balenaEtcher or dd.\n\
                     {HOW_TO_LOAD}",
                    output.display()
                );
                Some(Output::summary(
                    text,
                    json!({ "output": shown(&output), "bytes": size.0, "files": files }),
                ))
            }
            Sd::Check {
                card,
                os,
                place,
                checks,
            } => {
                let mut inspection = card::inspect_in(&card, &place.folder, &mut job.report)?;
                let mut checks = checks.options();
                checks.kernels = Kernels::Loaded;
                let checked = inspection
                    .folder
                    .take()
                    .and_then(|folder| subject::check_folder(folder, checks, job));
                let (set_text, mut json) = checked
                    .as_ref()
                    .map_or((String::new(), json!({})), subject::describe);
                let (advice, commands) =
                    format_advice(&inspection, os.unwrap_or(System::of_cards()));
                (json["card"], json["format_commands"]) =
                    (json!(inspection.format), json!(commands));
                let is_unseen = inspection.format == card::Format::default();
                let format = if is_unseen {
                    String::new()
                } else {
                    format!("Card: {}\n", inspection.format)
                };
                let advice = if inspection.needs_formatting || is_unseen || os.is_some() {
                    advice
                } else {
                    String::new()
                };
                Some(Output::summary(
                    format!("{format}{set_text}{advice}{}", subject::verdict(job)),
                    json,
                ))
            }
        }
    }
}

fn stage(card: PathBuf, force: bool, cargo: &Cargo, job: &mut Job) -> Option<Output> {
    job.take(std::fs::read_dir(&card).during("open", &card))?;
    let mut findings = Report::default();
    let inspection = card::inspect_format(&card, &mut findings);
    let is_refused = findings.has_errors() && !force;
    job.report.extend(findings.into_iter().map(|finding| {
        if force {
            finding.at_most(Severity::Warning)
        } else {
            finding
        }
    }));
    if is_refused {
        let refusal = Code::CardFolder.note(
            "nothing was written to the card",
            "mend the card, or pass `--force` to write to it regardless",
        );
        job.report.push(refusal.in_file(&card));
        let (advice, commands) = format_advice(&inspection, System::of_cards());
        return Some(Output::summary(
            advice,
            json!({ "format_commands": commands }),
        ))
        .filter(|_| inspection.needs_formatting);
    }
    let payload = cargo.payload(job)?;
    job.bar.start("writing", payload.files().count());
    let staged = payload.stage(&card, &|| job.bar.step());
    let previous = job.take(staged)?;
    let (table, total, files) = listing(&payload);
    let set = card.join(&*cargo.place.folder);
    let kept = match previous.as_ref() {
        Some(path) => {
            format!(
                "The previous set is kept as {}, which the panel ignores.\n",
                path.display()
            )
        }
        None => String::new(),
    };
    let checked = if files::READS_THE_MEDIUM {
        " and read them back"
    } else {
        "; eject the card before you pull it"
    };
    let text = format!(
        "{table}Wrote {total} to {}{checked}.\n{kept}{HOW_TO_LOAD}",
        set.display()
    );
    Some(Output::summary(
        text,
        json!({ "set": shown(&set), "previous": previous.as_deref().map(shown), "files": files }),
    ))
}

//! `sd stage`, `sd image` and `sd check`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use dwin_core::files::{self, During};
use dwin_core::{ByteSize, Code, Report, Severity, count};
use dwin_project::Progress;
use dwin_sdlayout::card::{self, Inspection, System};
use dwin_sdlayout::{Extras, FileKind, FolderName, Kernels, Payload, crc};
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
        contents: Contents,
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
        contents: Contents,
    },
    /// Check a card's format and the set on it. Nothing is written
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
pub(crate) struct Contents {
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
    /// Leave the 8051 program out of the CRC file
    #[arg(long, requires = "crc")]
    crc_without_program: bool,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    checks: CheckArgs,
}

impl Contents {
    fn payload(&self, job: &mut Job) -> Option<Payload> {
        let mut options = self.checks.options();
        options.new_crc = self.crc;
        options.kernels = if self.with_kernel {
            Kernels::Loaded
        } else {
            Kernels::Left
        };
        let checked = subject::checked(self.from.as_deref(), options, job)?;
        let has =
            |is_wanted: fn(FileKind) -> bool| checked.set.loaded().any(|(kind, _)| is_wanted(kind));
        if self.with_kernel && !has(|kind| matches!(kind, FileKind::Kernel(_))) {
            job.no_effect("--with-kernel", "the set has no kernel");
        }
        if self.crc_without_program && !has(|kind| kind == FileKind::Program) {
            job.no_effect("--crc-without-program", "the set has no 8051 program");
        }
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
        if let Some(config) = &checked.contents.config
            && let Some(name) = config.download_folder()
            && !name.eq_ignore_ascii_case(&self.place.folder)
        {
            let message = format!(
                "once the panel has loaded this card, it ignores {} and looks in {name}",
                &*self.place.folder
            );
            job.report.push(Code::CardFolder.note(
                message,
                format!("pass `--folder {name}` for every later card"),
            ));
        }
        let payload = Payload::for_card(&checked.set, extras, &mut job.report)?;
        job.gate()?;
        Some(payload.in_folder(self.place.folder.clone()))
    }
}

/// The files that go on a card.
struct Listing {
    table: String,
    /// Their number and size, in words.
    total: String,
    files: Vec<Json>,
}

fn listing(payload: &Payload) -> Listing {
    let mut rows = Vec::new();
    let mut files = Vec::new();
    let mut size = ByteSize(0);
    for (name, bytes) in payload.files() {
        rows.push([bytes.to_string(), name.into()]);
        files.push(json!({ "name": name, "bytes": bytes }));
        size.0 += bytes;
    }
    Listing {
        table: render::table(["bytes", "file"], rows),
        total: format!("{} ({size})", count(files.len(), "file")),
        files,
    }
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
            Sd::Stage {
                card,
                force,
                contents,
            } => stage(card, force, &contents, job),
            Sd::Image {
                output,
                size,
                contents,
            } => image(&output, size, &contents, job),
            Sd::Check {
                card,
                os,
                place,
                checks,
            } => check(&card, os, &place, &checks, job),
        }
    }
}

fn image(output: &Path, size: ByteSize, contents: &Contents, job: &mut Job) -> Option<Output> {
    let payload = contents.payload(job)?;
    job.take(files::protect(output, payload.inputs()))?;
    if let Some(finding) = card::judge_size(size) {
        job.report.push(finding.in_file(output));
    }
    job.gate()?;
    job.take(payload.write_image(output, size))?;

    let Listing {
        table,
        total,
        files,
    } = listing(&payload);
    let mut text = table;
    text += &format!(
        "Wrote {}: a card of {size} with {total}.\n",
        output.display()
    );
    text += "Write it to a card with Raspberry Pi Imager, balenaEtcher or dd.\n";
    text += HOW_TO_LOAD;
    Some(Output::summary(
        text,
        json!({ "output": shown(output), "bytes": size.0, "files": files }),
    ))
}

fn check(
    card: &Path,
    os: Option<System>,
    place: &Place,
    checks: &CheckArgs,
    job: &mut Job,
) -> Option<Output> {
    let mut inspection = card::inspect_in(card, &place.folder, &mut job.report)?;
    let is_format_seen = inspection.format != card::Format::default();
    let mut text = String::new();
    let mut json = json!({});
    if is_format_seen {
        text += &format!("Card: {}\n", inspection.format);
    }

    let mut checks = checks.options();
    checks.kernels = Kernels::Loaded;
    if let Some(folder) = inspection.folder.take()
        && let Some(checked) = subject::check_folder(folder, checks, job)
    {
        let (set_text, set_json) = subject::describe(&checked);
        text += &set_text;
        json = set_json;
    }

    let (advice, commands) = format_advice(&inspection, os.unwrap_or(System::of_cards()));
    if inspection.needs_formatting || !is_format_seen || os.is_some() {
        text += &advice;
    }
    text += &subject::verdict(job);
    json["card"] = json!(inspection.format);
    json["format_commands"] = json!(commands);
    Some(Output::summary(text, json))
}

fn stage(card: PathBuf, force: bool, contents: &Contents, job: &mut Job) -> Option<Output> {
    job.take(std::fs::read_dir(&card).during("open", &card))?;
    let mut findings = Report::default();
    let inspection = card::inspect_format(&card, &mut findings);
    let is_refused = findings.has_errors() && !force;
    let most = if force {
        Severity::Warning
    } else {
        Severity::Error
    };
    for finding in findings {
        job.report.push(finding.at_most(most));
    }
    if is_refused {
        let refusal = Code::CardFolder.note(
            "nothing was written to the card",
            "mend the card, or pass `--force` to write to it regardless",
        );
        job.report.push(refusal.in_file(&card));
        if !inspection.needs_formatting {
            return None;
        }
        let (advice, commands) = format_advice(&inspection, System::of_cards());
        return Some(Output::summary(
            advice,
            json!({ "format_commands": commands }),
        ));
    }
    let payload = contents.payload(job)?;
    job.bar.start("writing", payload.files().count());
    let staged = payload.stage(&card, &|| job.bar.step());
    let previous = job.take(staged)?;
    let Listing {
        table,
        total,
        files,
    } = listing(&payload);
    let set = card.join(&*contents.place.folder);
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

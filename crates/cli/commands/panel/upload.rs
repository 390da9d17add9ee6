//! `panel upload`.

use clap::Args;
use dwin_core::{Code, Diagnostic, Report, Result, Rotation, Severity, count};
use dwin_link::upload::{self, Block, Cargo, Options, Outcome, Proof, Record};
use dwin_link::{Link, Protocol};
use dwin_sdlayout::{Checked, Kernels};
use dwin_wire::Crc;
use serde_json::{Value as Json, json};

use super::port::PortArgs;
use crate::args::CheckArgs;
use crate::commands::subject;
use crate::job::{Job, Output};
use crate::render;

/// Build and check a project or a set, and send the panel what has changed
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  \
                        dwin panel upload --port /dev/ttyUSB0\n  \
                        dwin panel upload --port COM3 --from DWIN_SET --dry-run")]
pub(crate) struct Upload {
    #[command(flatten)]
    port: PortArgs,
    /// Send every block, whatever was sent before
    #[arg(long)]
    all: bool,
    /// Show the blocks and the time, without opening the port
    #[arg(long)]
    dry_run: bool,
    /// Send although the panel's family or size is not the project's
    #[arg(long)]
    force: bool,
    /// Also send an 8051 or DWIN OS program, which can take over the port
    #[arg(long)]
    with_program: bool,
    /// Skip what was sent before, even if nothing can confirm that this is the same panel
    #[arg(long, conflicts_with = "all")]
    trust_record: bool,
    /// Leave 6 s between two writes to flash
    #[arg(long)]
    slow: bool,
    /// Write the last block first, as the vendor's tool does
    #[arg(long)]
    descending: bool,
    #[command(flatten)]
    checks: CheckArgs,
}

/// How the panel differs from what the set is for.
fn contradictions(link: &mut Link<'_>, checked: &Checked) -> Result<Vec<Diagnostic>> {
    let found = link.identity();
    let wanted = Protocol::of(checked.set.target());
    let other = |message: String| {
        Code::OtherPanel.error(message, "check the port and the project, or pass `--force`")
    };
    let setting = |message: String| {
        Code::NotSent.warning(
            message,
            "a cable cannot change that: load the CFG from a card",
        )
    };
    if found.protocol != wanted {
        return Ok(vec![other(format!(
            "the panel speaks {}, but the set is for {wanted}",
            found.protocol
        ))]);
    }
    let config = checked.contents.config.as_ref();
    let mut findings = Vec::new();
    if config.is_some_and(|config| Crc::from(config.behaviour().has_crc) != found.crc) {
        findings.push(setting("the panel's CRC setting is not the CFG's".into()));
    }
    if wanted == Protocol::Dgus {
        let panel = link.describe()?;
        findings.extend(match (panel.size, checked.screen) {
            (None, _) => Some(other(
                "the panel gives no resolution, so it seems to be T5UID1 or DGUS I".into(),
            )),
            (Some(size), Some(screen)) if ![size, size.turned(Rotation::R90)].contains(&screen) => {
                Some(other(format!(
                    "the panel is {size}, but the set is for {screen}"
                )))
            }
            _ => None,
        });
        let rotation = Rotation::of_quarters(panel.settings);
        let stated = config
            .map(|config| config.rotation())
            .filter(|stated| *stated != rotation);
        findings.extend(stated.map(|stated| {
            setting(format!(
                "the panel is turned by {rotation} degrees, but the CFG says {stated}"
            ))
        }));
    }
    Ok(findings)
}

fn words(proof: Proof) -> [&'static str; 2] {
    match proof {
        Proof::ReadBack => ["read_back", "read back"],
        Proof::Checksum => ["checksum", "by the panel's CRC"],
        Proof::Sample => ["sample", "by samples"],
        Proof::Buffer => ["buffer", "only in RAM, before the write"],
        _ => ["record", "no"],
    }
}

/// A row for each file: its blocks, those that go, and the least that is known of one.
fn listing(cargo: &Cargo, blocks: &[(&Block, bool, Option<Proof>)]) -> (String, Json) {
    let row = |blocks: &[(&Block, bool, Option<Proof>)]| {
        let sent = blocks.iter().filter(|(_, is_sent, _)| *is_sent).count();
        let proof = blocks.iter().filter_map(|(.., proof)| *proof).min();
        let verified = match proof {
            Some(proof) => {
                format!(", verified: {}", words(proof)[1])
            }
            None => String::new(),
        };
        [
            blocks[0].0.slot.to_string(),
            blocks.len().to_string(),
            sent.to_string(),
            format!("{}{verified}", blocks[0].0.file),
        ]
    };
    let mut text = render::table(
        ["slot", "blocks", "sent", "file"],
        blocks.chunk_by(|a, b| a.0.file == b.0.file).map(row),
    );
    text.extend(
        cargo
            .extras()
            .map(|name| format!("Also: {}\n", render::plain(name))),
    );
    text.extend(
        cargo
            .left()
            .iter()
            .map(|(name, _)| format!("Not by cable: {}\n", render::plain(name))),
    );
    let block = |(block, is_sent, proof): &(&Block, bool, Option<Proof>)| {
        json!({
            "file": block.file,
            "slot": block.slot,
            "block": block.index,
            "sent": is_sent,
            "verified": proof.map(|proof| words(proof)[0]),
        })
    };
    let left: Vec<Json> = cargo
        .left()
        .iter()
        .map(|(name, reason)| json!({ "file": name, "reason": reason }))
        .collect();
    let sent = blocks.iter().filter(|(_, is_sent, _)| *is_sent).count();
    (
        text,
        json!({
            "sent": sent,
            "blocks": blocks.iter().map(block).collect::<Vec<_>>(),
            "extras": cargo.extras().collect::<Vec<_>>(),
            "left": left,
        }),
    )
}

fn doubts(outcomes: &[Outcome<'_>], report: &mut Report) {
    let files = |proof: Proof| {
        let mut names: Vec<&str> = outcomes
            .iter()
            .filter(|outcome| outcome.proof == proof)
            .map(|outcome| &*outcome.block.file)
            .collect();
        names.dedup();
        Some(names.join(", ")).filter(|names| !names.is_empty())
    };
    report.extend(files(Proof::Buffer).map(|names| {
        Code::NotVerified.note(
            format!("the flash of {names} cannot be read; the blocks were right in RAM"),
            "look at the panel",
        )
    }));
    report.extend(files(Proof::Record).map(|names| {
        let message = format!(
            "blocks of {names} were skipped as sent before, and cannot be read to confirm that"
        );
        Code::NotVerified.warning(
            message,
            "if this is another panel, or a card was loaded since, run again with `--all`",
        )
    }));
}

impl Upload {
    fn dry_run(&self, cargo: &Cargo, protocol: Protocol, baud: u32) -> Output {
        let record = if self.all {
            Record::default()
        } else {
            Record::of_port(&self.port.port)
        };
        let blocks: Vec<_> = cargo
            .blocks()
            .iter()
            .map(|block| (block, !record.has(block), None))
            .collect();
        let planned = blocks.iter().filter(|(_, is_sent, _)| *is_sent).count();
        let (text, mut json) = listing(cargo, &blocks);
        let seconds = upload::estimate(protocol, planned, baud)
            .as_secs_f64()
            .ceil() as u64;
        (json["seconds"], json["dry_run"]) = (json!(seconds), json!(true));
        let time = format!("{} min {} s at {baud} baud", seconds / 60, seconds % 60);
        Output::product(
            format!(
                "{text}Would send {}: about {time}, or twice that if they must be read back\n",
                count(planned, "block")
            ),
            json,
        )
    }

    fn send(
        &self,
        link: &mut Link<'_>,
        checked: &Checked,
        cargo: Cargo,
        job: &mut Job,
    ) -> Option<Output> {
        let findings = job.take(contradictions(link, checked))?;
        job.report.extend(findings.into_iter().map(|finding| {
            if self.force {
                finding.at_most(Severity::Warning)
            } else {
                finding
            }
        }));
        job.gate()?;
        let protocol = link.identity().protocol;
        let cargo = if protocol == Protocol::of(checked.set.target()) {
            cargo
        } else {
            Cargo::of(checked, protocol, self.with_program, &mut job.report)?
        };
        let mut record = Record::of_port(&self.port.port);
        let mut options = Options::default();
        options.trusts_record = self.trust_record;
        options.is_slow = self.slow;
        options.is_descending = self.descending;
        if self.all {
            job.take(record.clear())?;
        }
        let outcomes = upload::run(
            link,
            &cargo,
            &mut record,
            options,
            &mut |done, total| job.bar.sending(done, total),
            &mut job.report,
        )?;
        doubts(&outcomes, &mut job.report);
        let (text, json) = listing(
            &cargo,
            &outcomes
                .iter()
                .map(|outcome| (outcome.block, outcome.is_sent, Some(outcome.proof)))
                .collect::<Vec<_>>(),
        );
        let next = if protocol == Protocol::Dgus {
            "The panel has restarted"
        } else {
            "Switch the panel off and on"
        };
        Some(Output::summary(
            format!(
                "{text}Sent {} of {}. {next}.\n",
                json["sent"],
                count(outcomes.len(), "block")
            ),
            json,
        ))
    }

    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let mut checks = self.checks.options();
        checks.kernels = Kernels::Left;
        let checked = subject::checked(self.port.from.as_deref(), checks, job)
            .filter(|_| job.gate().is_some())?;
        let protocol = Protocol::of(checked.set.target());
        let baud = checked
            .contents
            .config
            .as_ref()
            .map(|config| config.behaviour().baud);
        let cargo = Cargo::of(&checked, protocol, self.with_program, &mut job.report)
            .filter(|_| job.gate().is_some())?;
        if self.dry_run {
            return Some(self.dry_run(
                &cargo,
                protocol,
                self.port.baud.or(baud).unwrap_or(115_200),
            ));
        }
        self.port.with(baud, job, |link, job| {
            Ok(self.send(link, &checked, cargo, job))
        })?
    }
}

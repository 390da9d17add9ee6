//! `panel upload`.

use clap::Args;
use dwin_core::{Severity, count};
use dwin_link::upload::{self, Block, Options, Proof, Record, UploadPlan};
use dwin_link::{Link, Protocol};
use dwin_sdlayout::{Checked, Kernels};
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

/// A proof's word in JSON.
fn json_word(proof: Proof) -> &'static str {
    match proof {
        Proof::ReadBack => "read_back",
        Proof::Checksum => "checksum",
        Proof::Sample => "sample",
        Proof::Buffer => "buffer",
        _ => "record",
    }
}

fn words(proof: Proof) -> &'static str {
    match proof {
        Proof::ReadBack => "read back",
        Proof::Checksum => "by the panel's CRC",
        Proof::Sample => "by samples",
        Proof::Buffer => "only in RAM, before the write",
        _ => "no",
    }
}

/// A block as it is listed. In a dry run nothing is known of it.
struct Listed<'a> {
    block: &'a Block,
    is_sent: bool,
    proof: Option<Proof>,
}

fn count_sent(blocks: &[Listed<'_>]) -> usize {
    blocks.iter().filter(|listed| listed.is_sent).count()
}

/// The row of one file: its blocks, those that go, and the least that is known of one.
fn row(blocks: &[Listed<'_>]) -> [String; 4] {
    let first = blocks[0].block;
    let mut file = first.file.clone();
    if let Some(proof) = blocks.iter().filter_map(|listed| listed.proof).min() {
        file += &format!(", verified: {}", words(proof));
    }
    [
        first.slot.to_string(),
        blocks.len().to_string(),
        count_sent(blocks).to_string(),
        file,
    ]
}

/// What goes and what stays, as text and as JSON.
fn listing(plan: &UploadPlan, blocks: &[Listed<'_>]) -> (String, Json) {
    let files = blocks.chunk_by(|a, b| a.block.file == b.block.file);
    let mut text = render::table(["slot", "blocks", "sent", "file"], files.map(row));
    for name in plan.extras() {
        text += &format!("Also: {}\n", render::plain(name));
    }
    let mut left = Vec::new();
    for (name, reason) in plan.left() {
        text += &format!("Not by cable: {}\n", render::plain(name));
        left.push(json!({ "file": name, "reason": reason }));
    }
    let mut listed = Vec::new();
    for Listed {
        block,
        is_sent,
        proof,
    } in blocks
    {
        listed.push(json!({
            "file": block.file,
            "slot": block.slot,
            "block": block.index,
            "sent": is_sent,
            "verified": proof.map(json_word),
        }));
    }
    let extras: Vec<&str> = plan.extras().collect();
    let json =
        json!({ "sent": count_sent(blocks), "blocks": listed, "extras": extras, "left": left });
    (text, json)
}

impl Upload {
    fn dry_run(&self, plan: &UploadPlan, protocol: Protocol, baud: u32) -> Output {
        let record = if self.all {
            Record::default()
        } else {
            Record::of_port(&self.port.port)
        };
        let blocks: Vec<_> = plan
            .blocks()
            .iter()
            .map(|block| Listed {
                block,
                is_sent: !record.has(block),
                proof: None,
            })
            .collect();
        let planned = count_sent(&blocks);
        let (text, mut json) = listing(plan, &blocks);
        let seconds = upload::estimate(protocol, planned, baud)
            .as_secs_f64()
            .ceil() as u64;
        json["seconds"] = json!(seconds);
        json["dry_run"] = json!(true);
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
        plan: UploadPlan,
        job: &mut Job,
    ) -> Option<Output> {
        let most = if self.force {
            Severity::Warning
        } else {
            Severity::Error
        };
        for finding in job.take(upload::mismatches(link, checked))? {
            job.report.push(finding.at_most(most));
        }
        job.gate()?;
        let protocol = link.identity().protocol;
        let plan = if protocol == Protocol::of(checked.set.target()) {
            plan
        } else {
            UploadPlan::of(checked, protocol, self.with_program, &mut job.report)?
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
            &plan,
            &mut record,
            options,
            &mut |done, total| job.bar.sending(done, total),
            &mut job.report,
        )?;
        job.report.extend(upload::doubts(&outcomes));
        let blocks: Vec<_> = outcomes
            .iter()
            .map(|outcome| Listed {
                block: outcome.block,
                is_sent: outcome.is_sent,
                proof: Some(outcome.proof),
            })
            .collect();
        let (text, json) = listing(&plan, &blocks);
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
        let checked = subject::checked(self.port.from.as_deref(), checks, job)?;
        job.gate()?;
        let protocol = Protocol::of(checked.set.target());
        let baud = checked
            .contents
            .config
            .as_ref()
            .map(|config| config.behaviour().baud);
        let plan = UploadPlan::of(&checked, protocol, self.with_program, &mut job.report)?;
        job.gate()?;
        if self.dry_run {
            return Some(self.dry_run(&plan, protocol, self.port.baud.or(baud).unwrap_or(115_200)));
        }
        self.port.with(baud, job, |link, job| {
            Ok(self.send(link, &checked, plan, job))
        })?
    }
}

//! `panel upload`. `listing` prints its blocks, and `watch` repeats it on each save.

mod listing;
mod watch;

use std::path::PathBuf;

use clap::Args;
use dwin_core::{Platform, Severity, Slot, count};
use dwin_link::upload::{self, Options, Record, UploadPlan};
use dwin_link::{Link, Protocol};
use dwin_sdlayout::{Checked, FileKind, Kernels};
use serde_json::json;

use self::listing::{Listed, count_sent, listing};
use super::port::{FACTORY_BAUD, PortArgs};
use crate::args::ScreenArgs;
use crate::commands::subject;
use crate::job::{Job, Output};

/// Build and check a project or a set, and send the panel what has changed
#[derive(Debug, Args)]
#[command(
    mut_arg("port", |port| port.required(false).required_unless_present("dry_run")),
    after_help = "Example:\n  \
                  dwin panel upload --port /dev/ttyUSB0\n  \
                  dwin panel upload --port /dev/ttyUSB0 --watch\n  \
                  dwin panel upload --from DWIN_SET --dry-run"
)]
pub(crate) struct Upload {
    #[command(flatten)]
    port: PortArgs,
    /// Send every block as it was built, whatever was sent before
    #[arg(long)]
    all: bool,
    /// Show the blocks and the time, without opening a port. With --port, leave out what that port
    /// was sent before
    #[arg(long)]
    dry_run: bool,
    /// Keep the port open, and upload again on each save that builds
    #[arg(long, conflicts_with = "dry_run")]
    watch: bool,
    /// Send although the panel's family or size is not the project's, or its rate is too slow to be
    /// safe
    #[arg(long)]
    force: bool,
    /// Also send an 8051 or DWIN OS program, which can take over the port
    #[arg(long)]
    with_program: bool,
    /// Skip what was sent before, even if the panel cannot confirm that it holds it
    #[arg(long, conflicts_with = "all")]
    trust_record: bool,
    /// The slot in which the panel's own CFG has it look for pages. No command can read that
    #[arg(long, value_name = "SLOT")]
    pages_slot: Option<u8>,
    /// Leave 6 s between two writes to flash
    #[arg(long)]
    slow: bool,
    /// Write the last block first, as the vendor's tool does
    #[arg(long)]
    descending: bool,
    #[command(flatten)]
    checks: ScreenArgs,
}

/// A set that has passed its checks, and its blocks.
struct Built {
    checked: Checked,
    plan: UploadPlan,
}

impl Built {
    fn protocol(&self) -> Protocol {
        Protocol::of(self.checked.set.target())
    }

    fn baud(&self) -> Option<u32> {
        let config = self.checked.contents.config.as_ref()?;
        Some(config.behaviour().baud)
    }
}

/// A time as `2 min 5 s`.
fn minutes(seconds: u64) -> String {
    format!("{} min {} s", seconds / 60, seconds % 60)
}

impl Upload {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.trusts_record = self.trust_record;
        options.is_slow = self.slow;
        options.is_descending = self.descending;
        options.sends_all = self.all;
        options.is_forced = self.force;
        options.pages_slot = self.pages_slot.map(|slot| Slot(slot.into()));
        options
    }

    /// Warns of the flags that this set gives nothing to do.
    fn judge_flags(&self, checked: &Checked, job: &mut Job) {
        let mut kinds = checked.set.loaded().map(|(kind, _)| kind);
        if self.with_program
            && !kinds.any(|kind| matches!(kind, FileKind::Program | FileKind::OsProgram))
        {
            job.no_effect("--with-program", "the set has no program");
        }
        if self.pages_slot.is_some() && checked.set.target().platform() == Platform::T5uic1 {
            job.no_effect("--pages-slot", "a T5UIC1 has no library of pages");
        }
    }

    /// Builds or checks the set. `inputs` become the files that the outcome depends on.
    fn build(&self, inputs: &mut Vec<PathBuf>, job: &mut Job) -> Option<Built> {
        let mut checks = self.checks.options();
        checks.kernels = Kernels::Left;
        let opened = subject::open_with_inputs(self.port.from.as_deref(), checks, job);
        *inputs = opened.inputs;
        let checked = opened.subject?.checked;
        self.judge_flags(&checked, job);
        job.gate()?;
        let protocol = Protocol::of(checked.set.target());
        let plan = UploadPlan::of(&checked, protocol, self.with_program, &mut job.report)?;
        job.gate()?;
        Some(Built { checked, plan })
    }

    fn dry_run(&self, built: &Built) -> Output {
        let baud = self.port.baud.or(built.baud()).unwrap_or(FACTORY_BAUD);
        let seconds_for = |blocks: usize| {
            let time = upload::estimate(built.protocol(), blocks, baud);
            time.as_secs_f64().ceil() as u64
        };
        let forecast = upload::forecast(&built.plan, &self.port.record(), self.options());
        let mut blocks = Vec::new();
        for expected in &forecast {
            blocks.push(Listed {
                block: &expected.block,
                is_sent: expected.is_sent,
                proof: None,
            });
        }
        let planned = count_sent(&blocks);
        let most = built.plan.blocks().len().max(planned);

        let (mut text, mut json) = listing(&built.plan, &blocks);
        text += &format!(
            "Would send {}: about {} at {baud} baud. Reading back, where a panel has no CRC of \
             its flash, takes up to twice as long again.\n",
            count(planned, "block"),
            minutes(seconds_for(planned)),
        );
        if planned < most {
            text += &format!(
                "That is if the panel confirms what it was last sent. Otherwise it gets up to \
                 {}: about {}.\n",
                count(most, "block"),
                minutes(seconds_for(most)),
            );
        }
        json["seconds"] = json!(seconds_for(planned));
        json["at_most"] = json!(most);
        json["dry_run"] = json!(true);
        Output::product(text, json)
    }

    /// Reports what will not work on this panel. Nothing is written to it.
    fn prepare(
        &self,
        link: &mut Link<'_>,
        plan: UploadPlan,
        record: &Record,
        options: Options,
        job: &mut Job,
    ) -> Option<upload::Upload> {
        let prepared = upload::Upload::prepare(link, plan, record, options, &mut job.report)?;
        job.gate()?;
        // An upload can take minutes, and the user may want to stop it because of a warning.
        job.print_findings_early();
        Some(prepared)
    }

    /// The plan for the panel on the port, unless that is not the set's panel.
    fn plan_for(&self, link: &mut Link<'_>, built: &Built, job: &mut Job) -> Option<UploadPlan> {
        let most = if self.force {
            Severity::Warning
        } else {
            Severity::Error
        };
        for finding in job.take(upload::mismatches(link, &built.checked))? {
            job.report.push(finding.at_most(most));
        }
        if job.report.has_errors() {
            return None;
        }
        let protocol = link.identity().protocol;
        if protocol == built.protocol() {
            return Some(built.plan.clone());
        }
        UploadPlan::of(&built.checked, protocol, self.with_program, &mut job.report)
    }

    fn send(
        &self,
        link: &mut Link<'_>,
        built: &Built,
        options: Options,
        job: &mut Job,
    ) -> Option<Output> {
        let plan = self.plan_for(link, built, job)?;
        let mut record = self.port.record();
        let mut prepared = self.prepare(link, plan.clone(), &record, options, job)?;
        let mut progress = |done, total| job.bar.sending(done, total);
        let outcomes = prepared.send(link, &mut record, &mut progress, &mut job.report)?;

        let mut blocks = Vec::new();
        for outcome in &outcomes {
            blocks.push(Listed {
                block: outcome.block,
                is_sent: outcome.is_sent,
                proof: Some(outcome.proof),
            });
        }
        let (mut text, json) = listing(&plan, &blocks);
        let next = match link.identity().protocol {
            Protocol::Dgus => "The panel has restarted",
            Protocol::Drawing(_) => "Switch the panel off and on",
        };
        text += &format!(
            "Sent {} of {}. {next}.\n",
            count_sent(&blocks),
            count(blocks.len(), "block")
        );
        Some(Output::summary(text, json))
    }

    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        job.is_stream = self.watch;
        let mut inputs = Vec::new();
        let built = self.build(&mut inputs, job)?;
        if self.dry_run {
            return Some(self.dry_run(&built));
        }
        if self.watch {
            return self.watch(built, &inputs, job);
        }
        let search = self.port.search(built.baud());
        self.port.with_search(search, job, |link, job| {
            Ok(self.send(link, &built, self.options(), job))
        })?
    }
}

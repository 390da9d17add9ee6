//! `panel upload --watch`.

use std::path::PathBuf;
use std::time::Duration;

use dwin_core::{Code, PageId, Result};
use dwin_link::upload::Options;
use dwin_link::{Link, Protocol};
use dwin_sim::Saves;
use serde_json::json;

use super::{Built, Upload};
use crate::job::{Job, Output};
use crate::stream::{self, StartFolder};

/// How often the sources are looked at.
const LOOK: Duration = Duration::from_millis(50);

/// Waits for a save. The result is false after Ctrl-C.
fn wait_for_save(link: &mut Link<'_>, saves: &mut Saves) -> Result<bool> {
    while !saves.wait(Duration::ZERO) {
        // Listening drops the touches that the panel sends, and notices a port that has closed.
        let heard = link.listen(LOOK);
        if stream::is_stopped() {
            return Ok(false);
        }
        heard?;
    }
    Ok(true)
}

/// The page that a panel shows, if it is one that restarts after an upload.
fn shown_page(link: &mut Link<'_>) -> Option<PageId> {
    if link.identity().protocol != Protocol::Dgus {
        return None;
    }
    link.page(None).ok()
}

/// Prints the findings and the outcome of one round. `failure` is its event if there is no output.
fn tell(round: &Job, output: Option<Output>, failure: &str) -> std::io::Result<()> {
    let findings = round.print_findings();
    let is_sent = output.is_some();
    if round.common.json {
        let mut object = output.map_or(json!({}), Output::into_json);
        object["event"] = json!(if is_sent { "sent" } else { failure });
        object["ok"] = json!(is_sent && !round.has_failed());
        object["diagnostics"] = json!(findings);
        return stream::line(&object.to_string());
    }
    if round.common.quiet {
        return Ok(());
    }
    let text = match &output {
        Some(output) => output.text(),
        None => "The panel was not updated.\n",
    };
    stream::line(&format!(
        "{text}Save a file to send the change. Ctrl-C stops."
    ))
}

impl Upload {
    /// Uploads a set, and returns to the page that was shown.
    fn send_and_return(
        &self,
        link: &mut Link<'_>,
        built: &Built,
        options: Options,
        round: &mut Job,
    ) -> Option<Output> {
        let page = shown_page(link);
        let output = self.send(link, built, options, round)?;
        // If the new set lacks that page, the panel stays on its first one.
        if let Some(page) = page.filter(|page| built.checked.pages().contains(page))
            && !round.take(link.show_page(page))?
        {
            let message = format!("the panel does not return to page {page}");
            round
                .report
                .push(Code::MissingPage.note(message, "a control may have switched it"));
        }
        Some(output)
    }

    /// Uploads now and after each save, until Ctrl-C. The result says whether the last upload that
    /// was tried has succeeded.
    fn keep_sending(
        &self,
        link: &mut Link<'_>,
        first: Built,
        mut saves: Saves,
        job: &mut Job,
    ) -> Result<bool> {
        let mut options = self.options();
        let mut round = job.next_round();
        round.report = std::mem::take(&mut job.report);
        let mut built = Some(first);
        let mut has_succeeded = true;
        let start = StartFolder::now();
        loop {
            let is_told = match &built {
                Some(built) => {
                    let output = self.send_and_return(link, built, options, &mut round);
                    has_succeeded = output.is_some() && !round.has_failed();
                    options.sends_all &= output.is_none();
                    tell(&round, output, "failed")
                }
                None => tell(&round, None, "rejected"),
            };
            if is_told.is_err() || !wait_for_save(link, &mut saves)? {
                return Ok(has_succeeded);
            }
            round = job.next_round();
            start.enter_again();
            let mut inputs = Vec::new();
            built = self.build(&mut inputs, &mut round);
            saves.follow(&inputs);
            round.report.extend(saves.take_note());
        }
    }

    pub(super) fn watch(&self, first: Built, inputs: &[PathBuf], job: &mut Job) -> Option<Output> {
        let saves = Saves::watch(inputs);
        let search = self.port.search(first.baud());
        let has_succeeded = self.port.with_search(search, job, |link, job| {
            self.keep_sending(link, first, saves, job)
        })?;
        if !has_succeeded {
            let message = "the last upload has failed, so the panel does not hold the last build";
            return job
                .report
                .fail(Code::UploadFailed.error(message, "see the error above"));
        }
        Some(Output::summary(String::new(), json!({})))
    }
}

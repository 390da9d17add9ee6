//! `--all-variants`: one command for a project and for each of its variants.

use std::path::Path;

use clap::Args;
use dwin_core::{Code, Report};
use dwin_project::Project;
use serde_json::json;

use super::subject;
use crate::job::{Job, Output};

#[derive(Debug, Args)]
pub(crate) struct VariantArgs {
    /// Do this for the project, and then for each of its variants
    #[arg(long)]
    all_variants: bool,
}

impl VariantArgs {
    /// Does the work once, or once for each variant. It is given the name of the variant only in
    /// the second case.
    pub(super) fn run(
        &self,
        project: Option<&Path>,
        job: &mut Job,
        mut work: impl FnMut(&mut Job, Option<&str>) -> Option<Output>,
    ) -> Option<Output> {
        if !self.all_variants {
            return work(job, None);
        }
        if job.common.variant.is_some() {
            return job.report.fail(Code::Usage.error(
                "`--variant` and `--all-variants` are both given",
                "keep one",
            ));
        }
        let (file, _) = subject::project(project, Default::default(), job)?;
        let mut findings = Report::default();
        let Some(project) = Project::load(&file, &mut findings) else {
            job.report.extend(findings);
            return None;
        };

        let mut text = String::new();
        let mut results = Vec::new();
        let mut is_whole = true;
        for name in [None]
            .into_iter()
            .chain(project.variants().into_iter().map(Some))
        {
            let mut round = job.next_round();
            round.common.variant.clone_from(&name);
            let output = work(&mut round, name.as_deref());
            let is_ok = output.is_some() && !round.has_failed();
            is_whole &= output.is_some();

            let title = match &name {
                Some(name) => format!("variant {name}"),
                None => "the project".into(),
            };
            text += &format!(
                "== {title}\n{}",
                output.as_ref().map_or("Failed.\n", Output::text)
            );
            let mut result = output.map_or(json!({}), Output::into_json);
            result["variant"] = json!(name);
            result["ok"] = json!(is_ok);
            results.push(result);
            add_findings(round.report, name.as_deref(), job);
        }
        let mut output = Output::summary(text, json!({ "variants": results }));
        output.differs = !is_whole;
        Some(output)
    }
}

/// Adds the findings of a variant, but for those that the project itself has had.
fn add_findings(findings: Report, variant: Option<&str>, job: &mut Job) {
    let told: std::collections::HashSet<String> =
        job.report.iter().map(ToString::to_string).collect();
    for finding in findings {
        match variant {
            Some(_) if told.contains(&finding.to_string()) => {}
            Some(name) => job
                .report
                .push(finding.about(format_args!("variant {name}"))),
            None => job.report.push(finding),
        }
    }
}

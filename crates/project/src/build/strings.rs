//! `dwin strings update`.

use dwin_core::text::At;
use dwin_core::{Code, Report, Severity};

use super::BuildOptions;
use super::inputs::Inputs;
use crate::manifest::Languages;
use crate::strings::{self, Phrase};
use crate::{Project, Updated};

/// The table of a project that names none.
const USUAL_SOURCE: &str = "strings.csv";

impl Project {
    /// All that is to be translated in this variant. Only errors are reported.
    fn phrases(
        mut self,
        languages: &At<Languages>,
        options: &BuildOptions,
        report: &mut Report,
    ) -> Option<Vec<Phrase>> {
        self.manifest.languages = Some(languages.clone());
        let hardware = report.take(self.hardware(options))?;
        let context = self.context(hardware, options, &(), self.root.join("build"));
        let mut findings = Report::default();
        let phrases =
            findings.strictly(|findings| context.phrases(&mut Inputs::default(), findings));
        report.extend(
            findings
                .into_iter()
                .filter(|finding| finding.severity == Severity::Error),
        );
        phrases
    }

    /// Brings the translations up to date with the drawings of every variant, and adds a column or
    /// a file for each language in `added`.
    pub fn update_strings(
        &self,
        added: &[String],
        options: &BuildOptions,
        report: &mut Report,
    ) -> Option<Updated> {
        let languages = self.manifest.languages.clone().unwrap_or_else(|| {
            let span = self.table.span().clone();
            let source = At {
                value: USUAL_SOURCE.to_owned(),
                span: span.clone(),
            };
            At {
                value: Languages {
                    source,
                    tags: Vec::new(),
                },
                span,
            }
        });
        let mut phrases = self.base()?.phrases(&languages, options, report)?;
        for name in self.variants() {
            phrases.extend(
                self.in_variant(&name, &mut Report::default())?
                    .phrases(&languages, options, report)?,
            );
        }

        let source = dwin_core::files::resolve(&self.root, &languages.source);
        let updated = report.take(strings::update(&languages, &source, &phrases, added))?;
        if self.manifest.languages.is_none() {
            let help = format!(
                "add the lines `[languages]` and `source = \"{USUAL_SOURCE}\"` to dwin.toml"
            );
            report.push(Code::NoEffect.note("the project does not use the table yet", help));
        }
        Some(updated)
    }
}

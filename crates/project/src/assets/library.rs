//! Picture libraries: from sources to JPEGs. Fitting a budget is in `budget`.

use dwin_core::{Code, Diagnostic, Platform, Report, Result, Slot};
use dwin_icl::Container;
use dwin_picture::{Encoded, Metadata, Outcome, Profile, Treatment};
use rayon::prelude::*;

use super::SourceFile;
use super::intake::Input;
use super::options::LibraryOptions;
use crate::Progress;
use crate::cache::{Cache, Hash};

/// The JPEGs of a library.
#[derive(Clone, Debug)]
pub struct Library {
    container: Container,
    pictures: Vec<(SourceFile, Encoded)>,
}

impl Library {
    /// Each source with what became of it, in id order.
    pub fn pictures(&self) -> &[(SourceFile, Encoded)] {
        &self.pictures
    }

    /// The file for a slot.
    pub fn pack(&self, slot: Option<Slot>) -> Result<Vec<u8>> {
        let mut jpegs = Vec::new();
        for (source, encoded) in &self.pictures {
            jpegs.push((source.id, encoded.jpeg.as_slice()));
        }
        self.container.write(&jpegs, slot)
    }

    /// Whether a chip with another limit on a picture's bytes than `platform` would get other
    /// pictures.
    pub fn rests_on(&self, platform: Platform) -> bool {
        let own_limit = platform.limits().safe_jpeg;
        let smallest_chip = Platform::T5f0.limits();
        self.pictures.iter().any(|(_, Encoded { jpeg, outcome })| {
            // A fit ends a little below the limit that holds a picture back.
            let is_held_back =
                outcome.treatment == Treatment::Lowered || jpeg.len() > own_limit / 10 * 9;
            let suits_smallest_chip = outcome.size.pixels() <= smallest_chip.screen.pixels();
            is_held_back || (suits_smallest_chip && jpeg.len() > smallest_chip.safe_jpeg)
        })
    }

    /// The file's length where it crosses no chip boundary.
    pub(crate) fn bytes(&self) -> u64 {
        let highest_id = self.pictures.last().map_or(0, |(source, _)| source.id);
        let stored_bytes = self.container.stored_bytes();
        let mut bytes = self.container.index_bytes(highest_id);
        for (_, encoded) in &self.pictures {
            bytes += stored_bytes(&encoded.jpeg);
        }
        bytes as u64
    }

    /// Whether any picture was treated in this way.
    pub(super) fn has_any(&self, is_wanted: impl Fn(Treatment) -> bool) -> bool {
        self.pictures
            .iter()
            .any(|(_, encoded)| is_wanted(encoded.outcome.treatment))
    }

    /// Tells what did not go as asked.
    fn report(&self, options: &LibraryOptions, report: &mut Report) {
        if options.settings.profile == Profile::Untested && self.container == Container::Icl {
            let finding = if self.has_any(|treatment| treatment == Treatment::Fitted) {
                Code::Unverified.warning(
                    "the JPEGs have tables that no real ICL has",
                    "look at every page on the panel",
                )
            } else {
                Code::Unverified.note(
                    "untested JPEG tables are only used with a budget",
                    "give `slots` or a size",
                )
            };
            report.push(finding);
        }
        for (source, encoded) in &self.pictures {
            report.in_file(&source.path, |report| {
                report.extend(changed_quality(&encoded.outcome, options.settings.platform));
                report.extend(blurred_key(&encoded.outcome));
                report.extend(options.lost_dither(&encoded.outcome));
            });
        }
    }
}

/// The note for a picture that did not get the quality that was asked for.
fn changed_quality(outcome: &Outcome, platform: Platform) -> Option<Diagnostic> {
    let quality = match outcome.quality {
        Some(quality) => format!("quality {quality} at {}", outcome.sampling),
        None => String::new(),
    };
    match outcome.treatment {
        Treatment::Lowered => {
            let limit = platform.limits().safe_jpeg;
            let message = format!(
                "lowered to {quality}, the best that fits the {limit} bytes that {platform} takes"
            );
            let help =
                "a budget (`--slots`, `--max-size`) gives a better picture in the same bytes";
            Some(Code::QualityLowered.note(message, help))
        }
        Treatment::Raised => {
            let message = format!("raised to {quality} to keep the key colour right");
            Some(Code::KeyColor.note(message, "nothing needs doing"))
        }
        _ => None,
    }
}

fn blurred_key(outcome: &Outcome) -> Option<Diagnostic> {
    let key = outcome.blurred_key?;
    let message = format!(
        "after decoding, some transparent pixels are off the key {key} and may show as specks"
    );
    Some(Code::KeyColor.warning(message, "allow more bytes, or raise the control's `filter`"))
}

/// Encodes `sources`, which are in id order.
pub fn library(
    sources: &[SourceFile],
    options: &LibraryOptions,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<Library> {
    LibraryMaker {
        sources,
        options: *options,
        cache: &Cache::default(),
        progress,
    }
    .make(report)
}

/// One library in the making.
pub(crate) struct LibraryMaker<'a> {
    pub(crate) sources: &'a [SourceFile],
    pub(crate) options: LibraryOptions,
    pub(crate) cache: &'a Cache,
    pub(crate) progress: &'a dyn Progress,
}

impl LibraryMaker<'_> {
    pub(crate) fn make(&self, report: &mut Report) -> Option<Library> {
        let library = match self.options.budget {
            Some(budget) => {
                let room = self.options.room().unwrap_or(u64::MAX);
                self.within(budget.min(room), report)?
            }
            None => self.without_budget(report)?,
        };
        library.report(&self.options, report);
        Some(library)
    }

    /// Every picture at the quality that was asked for, unless the library would then pass the end
    /// of flash.
    fn without_budget(&self, report: &mut Report) -> Option<Library> {
        let encoded = self.each("encoding", report, |input, report| {
            self.at_one_quality(input, report)
        })?;
        let library = self.of(encoded);
        match self.options.room() {
            Some(room) if library.bytes() > room => self.squeezed(library.bytes(), room, report),
            _ => Some(library),
        }
    }

    pub(super) fn of(&self, encoded: Vec<Encoded>) -> Library {
        Library {
            container: self.options.container(),
            pictures: self.sources.iter().cloned().zip(encoded).collect(),
        }
    }

    /// Runs `work` on every source in parallel, and reports in id order.
    pub(super) fn each<T: Send>(
        &self,
        task: &str,
        report: &mut Report,
        work: impl Fn(&Input<'_>, &mut Report) -> Option<T> + Sync,
    ) -> Option<Vec<T>> {
        self.progress.start(task, self.sources.len());
        let one = |source: &SourceFile| {
            let mut findings = Report::default();
            let value = findings.in_file(&source.path, |findings| {
                let input = findings.take(source.read())?;
                work(&input, findings)
            });
            self.progress.step();
            (value, findings)
        };
        let (values, findings): (Vec<_>, Vec<_>) =
            self.sources.par_iter().with_max_len(1).map(one).unzip();
        report.extend(findings.into_iter().flatten());
        values.into_iter().collect()
    }

    fn at_one_quality(&self, input: &Input<'_>, report: &mut Report) -> Option<Encoded> {
        let settings = self.options.settings;
        let key = self.cache.is_on().then(|| {
            Hash::key((
                input.hash(),
                LibraryOptions {
                    slot: None,
                    ..self.options
                },
            ))
        });
        if let Some(key) = key
            && let Some(cached) = self.cached(key)
        {
            return Some(cached);
        }
        let encoded = match self.options.kept(&input.bytes, Metadata::Keep, report) {
            Some(kept) => kept,
            None => {
                let picture = input.load(&self.options, report)?;
                report.take(dwin_picture::encode(&picture, &settings))?
            }
        };
        // A picture with findings is loaded each time, so that they are reported each time.
        if let Some(key) = key
            && report.is_empty()
        {
            self.remember(key, &encoded);
        }
        Some(encoded)
    }

    pub(super) fn cached(&self, key: Hash) -> Option<Encoded> {
        let (outcome, mut jpegs) = self.cache.get::<Outcome>(key)?;
        Some(Encoded {
            jpeg: jpegs.pop()?,
            outcome,
        })
    }

    pub(super) fn remember(&self, key: Hash, encoded: &Encoded) {
        self.cache.put(key, &encoded.outcome, &[&encoded.jpeg]);
    }
}

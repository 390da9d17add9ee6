//! Picture libraries: from sources to JPEGs. Fitting a budget is in `budget`.

use dwin_core::{Code, Platform, Report, Result, Slot};
use dwin_icl::Container;
use dwin_picture::{Encoded, Metadata, Outcome, Profile, Treatment};
use rayon::prelude::*;

use super::Source;
use super::intake::Input;
use super::options::LibraryOptions;
use crate::Progress;
use crate::cache::{Cache, Hash};

/// The JPEGs of a library.
#[derive(Clone, Debug)]
pub struct Library {
    container: Container,
    pictures: Vec<(Source, Encoded)>,
}

impl Library {
    /// Each source with what became of it, in id order.
    pub fn pictures(&self) -> &[(Source, Encoded)] {
        &self.pictures
    }

    /// The file for a slot.
    pub fn pack(&self, slot: Option<Slot>) -> Result<Vec<u8>> {
        self.container.write(
            &self
                .pictures
                .iter()
                .map(|(source, encoded)| (source.id, &encoded.jpeg[..]))
                .collect::<Vec<_>>(),
            slot,
        )
    }

    /// Whether a chip with another limit on a picture's bytes than `platform` would get other
    /// pictures.
    pub fn rests_on(&self, platform: Platform) -> bool {
        let own = platform.limits().safe_jpeg;
        self.pictures.iter().any(|(_, Encoded { jpeg, outcome })| {
            // A fit ends a little below the limit that holds a picture back.
            let is_held = outcome.treatment == Treatment::Lowered || jpeg.len() > own / 10 * 9;
            let smallest = Platform::T5f0.limits();
            is_held
                || outcome.size.pixels() <= smallest.screen.pixels()
                    && jpeg.len() > smallest.safe_jpeg
        })
    }

    /// The file's length where it crosses no chip boundary.
    pub(crate) fn bytes(&self) -> u64 {
        let index = self
            .container
            .index_bytes(self.pictures.last().map_or(0, |(source, _)| source.id));
        (index
            + self
                .pictures
                .iter()
                .map(|(_, encoded)| self.container.stored_bytes()(&encoded.jpeg))
                .sum::<usize>()) as u64
    }

    /// Tells what did not go as asked.
    fn report(&self, options: &LibraryOptions, report: &mut Report) {
        let settings = &options.settings;
        if settings.profile == Profile::Untested && self.container == Container::Icl {
            let finding = if self
                .pictures
                .iter()
                .any(|(_, encoded)| encoded.outcome.treatment == Treatment::Fitted)
            {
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
        for (source, Encoded { outcome, .. }) in &self.pictures {
            let quality = match outcome.quality {
                Some(quality) => {
                    format!("quality {quality} at {}", outcome.sampling)
                }
                None => String::new(),
            };
            let changed = match outcome.treatment {
                Treatment::Lowered => Some(Code::QualityLowered.note(
                    format!(
                        "lowered to {quality}, the best that fits the {} bytes that {} takes",
                        settings.platform.limits().safe_jpeg,
                        settings.platform
                    ),
                    "a budget (`--slots`, `--max-size`) gives a better picture in the same bytes",
                )),
                Treatment::Raised => Some(Code::KeyColor.note(
                    format!("raised to {quality} to keep the key colour right"),
                    "nothing needs doing",
                )),
                _ => None,
            };
            let blurred = outcome.blurred_key.map(|key| {
                let message = format!(
                    "after decoding, some transparent pixels are off the key {key} and may show \
                     as specks"
                );
                Code::KeyColor.warning(message, "allow more bytes, or raise the control's `filter`")
            });
            report.extend(
                changed
                    .into_iter()
                    .chain(blurred)
                    .chain(options.lost_dither(outcome))
                    .map(|finding| finding.in_file(&source.path)),
            );
        }
    }
}

/// Encodes `sources`, which are in id order.
pub fn library(
    sources: &[Source],
    options: &LibraryOptions,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<Library> {
    Maker {
        sources,
        options: *options,
        cache: &Cache::default(),
        progress,
    }
    .make(report)
}

/// One library in the making.
pub(crate) struct Maker<'a> {
    pub(crate) sources: &'a [Source],
    pub(crate) options: LibraryOptions,
    pub(crate) cache: &'a Cache,
    pub(crate) progress: &'a dyn Progress,
}

impl Maker<'_> {
    pub(crate) fn make(&self, report: &mut Report) -> Option<Library> {
        let room = self.options.room();
        let library = match self.options.budget {
            Some(budget) => self.within(room.map_or(budget, |room| room.min(budget)), report)?,
            None => {
                let plain = self.of(self.each("encoding", report, |input, report| {
                    self.at_one_quality(input, report)
                })?);
                match room.filter(|room| plain.bytes() > *room) {
                    Some(room) => self.squeezed(plain.bytes(), room, report)?,
                    None => plain,
                }
            }
        };
        library.report(&self.options, report);
        Some(library)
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
        let one = |source: &Source| {
            let mut findings = Report::default();
            let value = findings.in_file(&source.path, |findings| {
                work(&findings.take(source.read())?, findings)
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
        if let Some(cached) = key.and_then(|key| self.cached(key)) {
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
        if let Some(key) = key.filter(|_| report.iter().next().is_none()) {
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

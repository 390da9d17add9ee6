//! Fitting a library to a number of bytes.

use dwin_core::{Code, Diagnostic, Report, Result};
use dwin_picture::{Budget, Encoded, Fit, Metadata, Picture, Pictures, Price, Treatment};

use super::intake::Input;
use super::{Library, LibraryMaker, LibraryOptions};
use crate::cache::Hash;

/// What is known of a source before it is fitted.
struct Surveyed {
    hash: Hash,
    weight: usize,
    /// Whether it is new to the cache. One with findings is surveyed every time, so of that one it
    /// is not known.
    is_edited: bool,
}

impl LibraryMaker<'_> {
    /// An ICO that would pass the end of flash, fitted to the `room` there is.
    pub(super) fn squeezed(&self, bytes: u64, room: u64, report: &mut Report) -> Option<Library> {
        let mut findings = Report::default();
        let library = self.within(room, &mut findings);
        // The pictures' own findings were reported by the first try.
        for finding in findings {
            if finding.file.is_none() || finding.severity == dwin_core::Severity::Error {
                report.push(finding);
            }
        }
        let library = library?;
        let all_kept = !library.has_any(|treatment| treatment != Treatment::Kept);
        let remedy = if all_kept {
            "the icons' metadata is dropped"
        } else {
            "the quality is lowered to fit"
        };
        let message = format!(
            "the library would take {bytes} bytes, and {room} remain to the end of flash, so \
             {remedy}"
        );
        report.push(Code::QualityLowered.note(message, "a lower id leaves more room"));
        Some(library)
    }

    /// What a picture's results depend on besides itself. Where the library lies and how large it
    /// is are no part of it.
    fn recipe(&self) -> Hash {
        Hash::key(LibraryOptions {
            slot: None,
            budget: None,
            ..self.options
        })
    }

    /// Each source is loaded for its findings, unless it is known to have none.
    fn survey(&self, report: &mut Report) -> Option<Vec<Surveyed>> {
        let recipe = self.recipe();
        self.each("checking", report, |input, report| {
            let hash = input.hash();
            let key = Hash::key(("clean", hash, recipe));
            if let Some((weight, _)) = self.cache.get(key) {
                return Some(Surveyed {
                    hash,
                    weight,
                    is_edited: false,
                });
            }
            let picture = input.load(&self.options, report)?;
            let weight = report.take(dwin_picture::weight(&picture))?;
            let is_clean = report.is_empty();
            if is_clean {
                self.cache.put(key, &weight, &[]);
            }
            Some(Surveyed {
                hash,
                weight,
                is_edited: is_clean,
            })
        })
    }

    /// Estimates of the file's length, from the coarsest pictures to the finest.
    pub(crate) fn demand(&self, report: &mut Report) -> Option<Vec<u64>> {
        // The fit that follows reports the pictures' warnings.
        let mut findings = Report::default();
        let Some(surveyed) = self.survey(&mut findings) else {
            report.extend(findings);
            return None;
        };
        let all = Reloader {
            maker: self,
            recipe: self.recipe(),
            surveyed: &surveyed,
            indices: (0..surveyed.len()).collect(),
        };
        let index = self
            .options
            .container()
            .index_bytes(self.sources.last()?.id);
        let sizes = report.take(dwin_picture::demand(&all, &self.options.settings))?;
        Some(
            sizes
                .into_iter()
                .map(|bytes| (bytes + index) as u64)
                .collect(),
        )
    }

    /// The best library of at most `budget` bytes. If JPEGs are to be kept, it keeps them whole if
    /// that fits, else without their metadata, else not at all.
    pub(super) fn within(&self, budget: u64, report: &mut Report) -> Option<Library> {
        let surveyed = self.survey(report)?;
        if self.options.keep_jpeg {
            for metadata in [Metadata::Keep, Metadata::Strip] {
                // The findings of a try that does not fit are dropped.
                let mut findings = Report::default();
                let library = match self.fit_keeping(metadata, budget, &surveyed, &mut findings) {
                    Some(Fitted::Needs(_)) => continue,
                    Some(Fitted::Done(library)) => Some(library),
                    None => None,
                };
                report.extend(findings);
                return library;
            }
            let message = format!(
                "the JPEGs do not fit {budget} bytes as they are, so all are encoded again"
            );
            report.push(Code::Reencoded.warning(message, "allow more room to keep them"));
        }
        let none_kept = vec![None; surveyed.len()];
        match report.take(self.fit_around(none_kept, budget, &surveyed))? {
            Fitted::Done(library) => Some(library),
            Fitted::Needs(least) => report.fail(self.over_budget(least, budget)),
        }
    }

    fn fit_keeping(
        &self,
        metadata: Metadata,
        budget: u64,
        surveyed: &[Surveyed],
        report: &mut Report,
    ) -> Option<Fitted> {
        let kept = self.each("reading", report, |input, report| {
            Some(self.kept(input, metadata, report))
        })?;
        report.take(self.fit_around(kept, budget, surveyed))
    }

    /// A source JPEG as it is, if it can be kept.
    fn kept(&self, input: &Input<'_>, metadata: Metadata, report: &mut Report) -> Option<Encoded> {
        let key = Hash::key(("kept", input.hash(), self.recipe(), metadata));
        if let Some(cached) = self.cached(key) {
            return Some(cached);
        }
        let kept = self.options.kept(&input.bytes, metadata, report)?;
        if report.is_empty() {
            self.remember(key, &kept);
        }
        Some(kept)
    }

    fn over_budget(&self, least: u64, budget: u64) -> Diagnostic {
        let slots = least.div_ceil(self.options.settings.platform.limits().slot_bytes) as usize;
        let message = format!(
            "the pictures do not fit {budget} bytes: the smallest possible library has {least} \
             bytes ({})",
            dwin_core::count(slots, "slot")
        );
        Code::OverBudget.error(message, "allow that much, or use fewer or smaller pictures")
    }

    /// Fits the pictures that are not `kept` into what those leave of the budget.
    fn fit_around(
        &self,
        kept: Vec<Option<Encoded>>,
        budget: u64,
        surveyed: &[Surveyed],
    ) -> Result<Fitted> {
        let container = self.options.container();
        let highest_id = self.sources.last().map_or(0, |source| source.id);
        let stored_bytes = container.stored_bytes();
        let mut kept_lengths = Vec::new();
        for jpeg in &kept {
            kept_lengths.push(jpeg.as_ref().map(|kept| stored_bytes(&kept.jpeg)));
        }
        let kept_bytes: usize = kept_lengths.iter().flatten().sum();
        let fixed = (container.index_bytes(highest_id) + kept_bytes) as u64;

        let rest = Reloader {
            maker: self,
            recipe: self.recipe(),
            surveyed,
            indices: (0..kept.len()).filter(|at| kept[*at].is_none()).collect(),
        };
        let gaps = |fitted: &[usize]| {
            let lengths = fill_holes(kept_lengths.iter().copied(), fitted.iter().copied());
            container.gap_bytes(highest_id, lengths, self.options.slot)
        };
        let left = budget.saturating_sub(fixed).min(u32::MAX.into()) as usize;
        let room = Budget::in_container(left, stored_bytes, &gaps);
        Ok(
            match dwin_picture::fit(&rest, &self.options.settings, room)? {
                Fit::Done(fitted) if fixed <= budget => {
                    let all = fill_holes(kept.into_iter(), fitted.into_iter());
                    Fitted::Done(self.of(all.collect()))
                }
                Fit::Done(_) => Fitted::Needs(fixed),
                Fit::Needs(bytes) => Fitted::Needs(fixed + bytes as u64),
            },
        )
    }
}

/// The outcome of one try to meet a budget.
enum Fitted {
    Done(Library),
    /// The least budget that would do.
    Needs(u64),
}

/// The items of `with_holes`, with the next of `fillers` in place of each `None`.
fn fill_holes<T>(
    with_holes: impl Iterator<Item = Option<T>>,
    mut fillers: impl Iterator<Item = T>,
) -> impl Iterator<Item = T> {
    with_holes.filter_map(move |item| item.or_else(|| fillers.next()))
}

/// Some of a library's sources, loaded afresh for each pass of a fit.
struct Reloader<'a> {
    maker: &'a LibraryMaker<'a>,
    recipe: Hash,
    surveyed: &'a [Surveyed],
    indices: Vec<usize>,
}

impl Reloader<'_> {
    fn hash(&self, index: usize) -> Hash {
        self.surveyed[self.indices[index]].hash
    }
}

impl Pictures for Reloader<'_> {
    fn count(&self) -> usize {
        self.indices.len()
    }

    fn with(&self, index: usize, work: &mut dyn FnMut(&Picture) -> Result<()>) -> Result<()> {
        let source = &self.maker.sources[self.indices[index]];
        let input = source.read()?;
        if input.hash() == self.hash(index)
            && let Some(picture) = input.load(&self.maker.options, &mut Report::default())
        {
            return work(&picture).map_err(|error| error.in_file(&source.path));
        }
        let message = "the file changed while dwin was running";
        Err(Code::Io
            .error(message, "run the command again")
            .in_file(&source.path))
    }

    fn start_pass(&self, count: usize) {
        self.maker.progress.start("fitting", count);
    }

    fn step(&self) {
        self.maker.progress.step();
    }

    fn cached(
        &self,
        index: usize,
        price: Price,
        make: &mut dyn FnMut() -> Result<Encoded>,
    ) -> Result<Encoded> {
        let key = Hash::key((self.hash(index), self.recipe, price));
        if let Some(cached) = self.maker.cached(key) {
            return Ok(cached);
        }
        let encoded = make()?;
        self.maker.remember(key, &encoded);
        Ok(encoded)
    }

    fn is_edited(&self, index: usize) -> bool {
        self.surveyed[self.indices[index]].is_edited
    }

    fn weight(&self, index: usize) -> Result<usize> {
        Ok(self.surveyed[self.indices[index]].weight)
    }

    fn cached_sizes(
        &self,
        index: usize,
        make: &mut dyn FnMut() -> Result<Vec<usize>>,
    ) -> Result<Vec<usize>> {
        let key = Hash::key(("demand", self.hash(index), self.recipe));
        let cache = self.maker.cache;
        if let Some((sizes, _)) = cache.get(key) {
            return Ok(sizes);
        }
        let sizes = make()?;
        cache.put(key, &sizes, &[]);
        Ok(sizes)
    }
}

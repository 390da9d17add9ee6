//! Fitting a library to a number of bytes.

use dwin_core::{Code, Diagnostic, Report, Result};
use dwin_picture::{Budget, Encoded, Fit, Metadata, Picture, Pictures, Price, Treatment};

use super::intake::Input;
use super::{Library, LibraryOptions, Maker};
use crate::cache::Hash;

/// What is known of a source before it is fitted.
struct Surveyed {
    hash: Hash,
    weight: usize,
    /// Whether it is new to the cache. One with findings is surveyed every time, so of that one it
    /// is not known.
    is_edited: bool,
}

impl Maker<'_> {
    /// An ICO that would pass the end of flash, fitted to the `room` there is.
    pub(super) fn squeezed(&self, bytes: u64, room: u64, report: &mut Report) -> Option<Library> {
        let mut findings = Report::default();
        let library = self.within(room, &mut findings);
        // The pictures' own findings were reported by the first try.
        report.extend(findings.into_iter().filter(|finding| {
            finding.file.is_none() || finding.severity == dwin_core::Severity::Error
        }));
        let library = library?;
        let all_kept = library
            .pictures()
            .iter()
            .all(|(_, encoded)| encoded.outcome.treatment == Treatment::Kept);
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
            let is_clean = report.iter().next().is_none();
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
        let surveyed = self.survey(&mut findings);
        report.extend(findings.into_iter().filter(|_| surveyed.is_none()));
        let surveyed = surveyed?;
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

    /// The best library of at most `budget` bytes.
    pub(super) fn within(&self, budget: u64, report: &mut Report) -> Option<Library> {
        self.best_within(budget, &self.survey(report)?, report)
    }

    /// A source JPEG as it is, if it can be kept.
    fn kept(&self, input: &Input<'_>, metadata: Metadata, report: &mut Report) -> Option<Encoded> {
        let key = Hash::key(("kept", input.hash(), self.recipe(), metadata));
        self.cached(key).or_else(|| {
            let kept = self.options.kept(&input.bytes, metadata, report)?;
            if report.iter().next().is_none() {
                self.remember(key, &kept);
            }
            Some(kept)
        })
    }

    /// Keeps JPEGs whole if that fits, else without their metadata, else not at all.
    fn best_within(
        &self,
        budget: u64,
        surveyed: &[Surveyed],
        report: &mut Report,
    ) -> Option<Library> {
        for metadata in [Metadata::Keep, Metadata::Strip]
            .into_iter()
            .filter(|_| self.options.keep_jpeg)
        {
            let mut findings = Report::default();
            let kept = self.each("reading", &mut findings, |input, report| {
                Some(self.kept(input, metadata, report))
            });
            let fitted =
                kept.and_then(|kept| findings.take(self.fit_around(kept, budget, surveyed)));
            if !matches!(fitted, Some(Err(_))) {
                report.extend(findings);
                return fitted?.ok();
            }
        }
        if self.options.keep_jpeg {
            report.push(Code::Reencoded.warning(
                format!(
                    "the JPEGs do not fit {budget} bytes as they are, so all are encoded again"
                ),
                "allow more room to keep them",
            ));
        }
        let fitted = report.take(self.fit_around(vec![None; surveyed.len()], budget, surveyed))?;
        report.take(fitted.map_err(|least| self.over_budget(least, budget)))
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

    /// Fits the pictures that are not `kept` into what those leave of the budget; or tells the
    /// least budget that would do.
    fn fit_around(
        &self,
        kept: Vec<Option<Encoded>>,
        budget: u64,
        surveyed: &[Surveyed],
    ) -> Result<std::result::Result<Library, u64>> {
        let container = self.options.container();
        let highest_id = self.sources.last().map_or(0, |source| source.id);
        let stored = container.stored_bytes();
        let records: Vec<Option<usize>> = kept
            .iter()
            .map(|kept| Some(stored(&kept.as_ref()?.jpeg)))
            .collect();
        let fixed =
            (container.index_bytes(highest_id) + records.iter().flatten().sum::<usize>()) as u64;
        let rest = Reloader {
            maker: self,
            recipe: self.recipe(),
            surveyed,
            indices: (0..kept.len()).filter(|at| kept[*at].is_none()).collect(),
        };
        let gaps = |fitted: &[usize]| {
            let mut fitted = fitted.iter().copied();
            let all = records
                .iter()
                .filter_map(|kept| kept.or_else(|| fitted.next()));
            container.gap_bytes(highest_id, all, self.options.slot)
        };
        let left = budget.saturating_sub(fixed).min(u32::MAX.into()) as usize;
        let room = Budget::in_container(left, stored, &gaps);
        Ok(
            match dwin_picture::fit(&rest, &self.options.settings, room)? {
                Fit::Done(encoded) if fixed <= budget => {
                    let mut fitted = encoded.into_iter();
                    Ok(self.of(kept
                        .into_iter()
                        .filter_map(|kept| kept.or_else(|| fitted.next()))
                        .collect()))
                }
                Fit::Done(_) => Err(fixed),
                Fit::Needs(bytes) => Err(fixed + bytes as u64),
            },
        )
    }
}

/// Some of a library's sources, loaded afresh for each pass of a fit.
struct Reloader<'a> {
    maker: &'a Maker<'a>,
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
        let hash = self.hash(index);
        let input = Some(source.read()?).filter(|input| input.hash() == hash);
        let picture =
            input.and_then(|input| input.load(&self.maker.options, &mut Report::default()));
        let changed = || {
            Code::Io.error(
                "the file changed while dwin was running",
                "run the command again",
            )
        };
        let result = picture
            .ok_or_else(changed)
            .and_then(|picture| work(&picture));

        result.map_err(|error| error.in_file(&source.path))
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
        self.maker
            .cached(key)
            .map_or_else(|| make().inspect(|made| self.maker.remember(key, made)), Ok)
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
        match cache.get(key) {
            Some((sizes, _)) => Ok(sizes),
            None => make().inspect(|sizes| cache.put(key, sizes, &[])),
        }
    }
}

//! Fitting a library to a number of bytes.

use dwin_core::{Code, Diagnostic, Report, Result};
use dwin_picture::{Budget, Encoded, Fit, Metadata, Picture, Pictures, Treatment};

use super::{Library, LibraryOptions, Maker};
use crate::cache::Hash;

/// What a first look at the sources gave.
enum Survey<T> {
    Cached(T),
    /// Only a result without findings may be cached, since a cached one reports none.
    Loaded {
        hashes: Vec<Hash>,
        is_clean: bool,
    },
}

impl Maker<'_> {
    /// An ICO that would pass the end of flash, fitted to the `room` there is.
    pub(super) fn squeezed(&self, bytes: u64, room: u64, report: &mut Report) -> Option<Library> {
        let mut findings = Report::default();
        let library = self.within(room, &mut findings);
        // The pictures' own findings were reported by the first try.
        report.extend(
            findings
                .into_iter()
                .filter(|finding| finding.file.is_none() || finding.severity == dwin_core::Severity::Error),
        );
        let library = library?;
        let all_kept =
            library.pictures().iter().all(|(_, encoded)| encoded.outcome.treatment == Treatment::Kept);
        let remedy =
            if all_kept { "the icons' metadata is dropped" } else { "the quality is lowered to fit" };
        let message = format!(
            "the library would take {bytes} bytes, and {room} remain to the end of flash, so {remedy}"
        );
        report.push(Code::QualityLowered.note(message, "a lower id leaves more room"));
        Some(library)
    }

    /// The hash of every source. Unless `known` finds their result in the cache, each is also loaded once for its findings.
    fn survey<T>(&self, report: &mut Report, known: impl FnOnce(&[Hash]) -> Option<T>) -> Option<Survey<T>> {
        let hashes = self.each("reading", report, |input, _| Some(input.hash()))?;
        if let Some(result) = known(&hashes) {
            return Some(Survey::Cached(result));
        }
        let mut findings = Report::default();
        let loaded =
            self.each("checking", &mut findings, |input, report| input.load(&self.options, report).map(drop));
        let is_clean = findings.iter().next().is_none();
        report.extend(findings);
        loaded.map(|_| Survey::Loaded { hashes, is_clean })
    }

    /// Estimates of the file's length, from the coarsest pictures to the finest.
    pub(crate) fn demand(&self, report: &mut Report) -> Option<Vec<u64>> {
        let key =
            |hashes: &[Hash]| Hash::key(("demand", hashes, LibraryOptions { slot: None, ..self.options }));
        let mut findings = Report::default();
        let surveyed = self.survey(&mut findings, |hashes| self.cache.get::<Vec<u64>>(key(hashes)));
        let hashes = match surveyed {
            Some(Survey::Cached((sizes, _))) => return Some(sizes),
            Some(Survey::Loaded { hashes, .. }) => hashes,
            None => {
                report.extend(findings);
                return None;
            }
        };
        let all = Reloader { maker: self, hashes: &hashes, indices: (0..hashes.len()).collect() };
        let index = self.options.container().index_bytes(self.sources.last()?.id);
        let sizes: Vec<u64> = report
            .take(dwin_picture::demand(&all, &self.options.settings))?
            .into_iter()
            .map(|bytes| (bytes + index) as u64)
            .collect();
        self.cache.put(key(&hashes), &sizes, &[]);
        Some(sizes)
    }

    /// The best library of at most `budget` bytes.
    pub(super) fn within(&self, budget: u64, report: &mut Report) -> Option<Library> {
        let ids: Vec<u16> = self.sources.iter().map(|source| source.id).collect();
        let key = |hashes: &[Hash]| Hash::key((hashes, &ids, self.options, budget));
        let (hashes, is_clean) = match self.survey(report, |hashes| self.cached(key(hashes)))? {
            Survey::Cached(cached) => return Some(self.of(cached)),
            Survey::Loaded { hashes, is_clean } => (hashes, is_clean),
        };
        let mut findings = Report::default();
        let library = self.best_within(budget, &hashes, &mut findings);
        if let Some(library) =
            library.as_ref().filter(|_| is_clean && findings.iter().next().is_none() && self.cache.is_on())
        {
            self.remember(
                key(&hashes),
                &library.pictures().iter().map(|(_, encoded)| encoded.clone()).collect::<Vec<_>>(),
            );
        }
        report.extend(findings);
        library
    }

    /// Keeps JPEGs whole if that fits, else without their metadata, else not at all.
    fn best_within(&self, budget: u64, hashes: &[Hash], report: &mut Report) -> Option<Library> {
        for metadata in [Metadata::Keep, Metadata::Strip].into_iter().filter(|_| self.options.keep_jpeg) {
            let mut findings = Report::default();
            let kept = self.each("reading", &mut findings, |input, report| {
                Some(self.options.kept(&input.bytes, metadata, report))
            });
            let fitted = kept.and_then(|kept| findings.take(self.fit_around(kept, budget, hashes)));
            if !matches!(fitted, Some(Err(_))) {
                report.extend(findings);
                return fitted?.ok();
            }
        }
        if self.options.keep_jpeg {
            report.push(Code::Reencoded.warning(
                format!("the JPEGs do not fit {budget} bytes as they are, so all are encoded again"),
                "allow more room to keep them",
            ));
        }
        let fitted = report.take(self.fit_around(vec![None; hashes.len()], budget, hashes))?;
        report.take(fitted.map_err(|least| self.over_budget(least, budget)))
    }

    fn over_budget(&self, least: u64, budget: u64) -> Diagnostic {
        let slots = least.div_ceil(self.options.settings.platform.limits().slot_bytes) as usize;
        let message = format!(
            "the pictures do not fit {budget} bytes: the smallest possible library has {least} bytes ({})",
            dwin_core::count(slots, "slot")
        );
        Code::OverBudget.error(message, "allow that much, or use fewer or smaller pictures")
    }

    /// Fits the pictures that are not `kept` into what those leave of the budget; or tells the least budget that would do.
    fn fit_around(
        &self,
        kept: Vec<Option<Encoded>>,
        budget: u64,
        hashes: &[Hash],
    ) -> Result<std::result::Result<Library, u64>> {
        let container = self.options.container();
        let (highest_id, stored) =
            (self.sources.last().map_or(0, |source| source.id), container.stored_bytes());
        let records: Vec<Option<usize>> =
            kept.iter().map(|kept| Some(stored(&kept.as_ref()?.jpeg))).collect();
        let fixed = (container.index_bytes(highest_id) + records.iter().flatten().sum::<usize>()) as u64;
        let rest = Reloader {
            maker: self,
            hashes,
            indices: (0..kept.len()).filter(|at| kept[*at].is_none()).collect(),
        };
        let gaps = |fitted: &[usize]| {
            let mut fitted = fitted.iter().copied();
            let all = records.iter().filter_map(|kept| kept.or_else(|| fitted.next()));
            container.gap_bytes(highest_id, all, self.options.slot)
        };
        let left = budget.saturating_sub(fixed).min(u32::MAX.into()) as usize;
        let room = Budget::in_container(left, stored, &gaps);
        Ok(match dwin_picture::fit(&rest, &self.options.settings, room)? {
            Fit::Done(encoded) if fixed <= budget => {
                let mut fitted = encoded.into_iter();
                Ok(self.of(kept.into_iter().filter_map(|kept| kept.or_else(|| fitted.next())).collect()))
            }
            Fit::Done(_) => Err(fixed),
            Fit::Needs(bytes) => Err(fixed + bytes as u64),
        })
    }
}

/// Some of a library's sources, loaded afresh for each pass of a fit.
struct Reloader<'a> {
    maker: &'a Maker<'a>,
    hashes: &'a [Hash],
    indices: Vec<usize>,
}

impl Pictures for Reloader<'_> {
    fn count(&self) -> usize {
        self.indices.len()
    }

    fn with(&self, index: usize, work: &mut dyn FnMut(&Picture) -> Result<()>) -> Result<()> {
        let (source, hash) = (&self.maker.sources[self.indices[index]], self.hashes[self.indices[index]]);
        let input = Some(source.read()?).filter(|input| input.hash() == hash);
        let picture = input.and_then(|input| input.load(&self.maker.options, &mut Report::default()));
        let changed = || Code::Io.error("the file changed while dwin was running", "run the command again");
        let result = picture.ok_or_else(changed).and_then(|picture| work(&picture));
        self.maker.progress.step();
        result.map_err(|error| error.in_file(&source.path))
    }

    fn start_pass(&self, count: usize) {
        self.maker.progress.start("fitting", count);
    }
}

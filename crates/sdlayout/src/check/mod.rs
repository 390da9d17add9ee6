//! Every check of a set: its `names`, its `places` in flash, what is `inside` each file, what its
//! `settings` make of it, and the `links` from its controls.

mod inside;
mod links;
mod names;
mod places;
mod settings;

use std::collections::BTreeSet;

use dwin_cfg::{Config, Consent, RuledOut};
use dwin_core::{Code, Mode, Platform, Report, Severity, Size, Slot, Target};
use dwin_showbin::Display;
use dwin_touchbin::TouchMap;

pub(crate) use self::places::high_font;
use crate::{Asked, Contents, FileKind, Flash, FlashMap, Set, crc};

/// Whether a set's kernels go to the panel with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kernels {
    /// They do if somebody copies the folder by hand.
    #[default]
    Perhaps,
    /// They stay behind, so nothing about them matters.
    Left,
    /// They do.
    Loaded,
}

/// What the user has declared or allowed.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The panel's flash.
    pub flash: Flash,
    /// The screen as the viewer sees it.
    pub screen: Option<Size>,
    /// The slot of the library that holds the pages.
    pub pages: Option<Slot>,
    /// Overlapping files are only a warning, unless there is a CRC file.
    pub allow_overlap: bool,
    /// Settings that erase or lock the panel are only a warning.
    pub allow_destructive: bool,
    /// A new CRC file will take the place of any in the set.
    pub new_crc: bool,
    /// What becomes of the kernels.
    pub kernels: Kernels,
}

/// What was just built from TOML and checked there, so that findings across files point at its
/// lines.
#[derive(Clone, Debug, Default)]
pub struct Compiled {
    /// Whether the CFG was.
    pub config: bool,
    /// The touch map.
    pub touch: Option<TouchMap>,
    /// The display controls.
    pub display: Option<Display>,
}

/// A set that has been checked, whatever was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The files.
    pub set: Set,
    /// What is inside them.
    pub contents: Contents,
    /// Where they lie in flash.
    pub map: FlashMap,
    /// The screen as the viewer sees it, if known.
    pub screen: Option<Size>,
}

/// Reports everything that would keep a panel from showing the set.
pub fn check(set: Set, options: &Options, compiled: Compiled, report: &mut Report) -> Checked {
    names::check(&set, options.kernels, report);
    let mut contents = Contents::read(&set, report);
    contents.pages = options.pages.unwrap_or(contents.pages);
    let mut map = FlashMap::of(&set, options.flash);
    let screen = options.screen.or_else(|| contents.screen());
    if let (Some(config), Some(file), false) = (
        &contents.config,
        set.find(FileKind::Config),
        compiled.config,
    ) {
        let consent = if options.allow_destructive {
            Consent::All
        } else {
            Consent::Listed
        };
        report.in_file(file.path(), |report| config.check(consent, report));
    }
    if let (Some(touch), Some(file)) = (
        compiled.touch.as_ref().or(contents.touch.as_ref()),
        set.data(Slot::TOUCH),
    ) {
        report.in_file(file.path(), |report| {
            if compiled.touch.is_none() {
                touch.check(screen, report);
            }
            touch.check_platform(set.target().platform(), report);
        });
    }
    if let (Some(display), Some(file), None) = (
        &contents.display,
        set.data(Slot::DISPLAY),
        &compiled.display,
    ) {
        report.in_file(file.path(), |report| display.check(screen, report));
    }
    contents.touch = compiled.touch.or(contents.touch);
    contents.display = compiled.display.or(contents.display);
    let by_controls = contents
        .controls()
        .flat_map(links::files_named)
        .map(|(_, slot)| slot);
    let pages = contents.controls().next().map(|_| contents.pages);
    for slot in by_controls
        .chain(pages)
        .chain(contents.config.iter().flat_map(Config::slots))
    {
        map.claim(slot);
    }
    let checked = Checked {
        set,
        contents,
        map,
        screen,
    };
    places::check(&checked, options, report);
    inside::check(&checked, report);
    settings::check(&checked, options, report);
    links::check(&checked, report);
    if let Some(file) = checked.set.find(FileKind::Crc).filter(|_| !options.new_crc) {
        crc::verify(&checked.set, file, None, report);
    }
    checked
}

impl Checked {
    /// Whether the findings rest on what was not `asked`: the files decided against the default
    /// panel, or another panel that they fit as well would be judged differently.
    pub fn rests_on_assumption(&self, asked: Asked, options: &Options) -> bool {
        let target = self.set.target();
        if asked.target().ok() != Some(target) {
            return true;
        }
        let verdict = |target: Target| {
            let mut report = Report::default();
            check(
                self.set.seen_by(target).ok()?,
                options,
                Compiled::default(),
                &mut report,
            );
            let findings = report
                .iter()
                .filter(|finding| finding.severity > Severity::Note);
            Some(
                findings
                    .map(|finding| (finding.code, finding.severity))
                    .collect::<BTreeSet<_>>(),
            )
        };
        let ruled_out = self
            .contents
            .config
            .as_ref()
            .map(|config| RuledOut::by(config.bytes()))
            .unwrap_or_default();
        let chips = [Platform::T5l0, Platform::T5l2, Platform::T5f0]
            .into_iter()
            .filter(|_| asked.platform.is_none());
        let chips = chips
            .filter(|chip| *chip != Platform::T5f0 || !ruled_out.t5f0)
            .map(|chip| (chip, target.mode()));
        let may_be_ta = asked.mode.is_none() && !ruled_out.ta && self.contents.display.is_none();
        let others = chips.chain(may_be_ta.then_some((target.platform(), Mode::Ta)));
        let mut others = others
            .filter_map(|(chip, mode)| verdict(Target::new(chip, mode).ok()?))
            .peekable();
        let Some(own) = others.peek().and_then(|_| verdict(target)) else {
            return false;
        };
        // A panel for which the files are foreign or unreadable is not one that they fit.
        let is_unfit = |(code, _): &(Code, Severity)| {
            matches!(
                code,
                Code::OtherPlatform | Code::Damaged | Code::IgnoredFile
            )
        };
        others.any(|other| other != own && !other.difference(&own).any(is_unfit))
    }
}

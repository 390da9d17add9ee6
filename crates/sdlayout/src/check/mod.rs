//! Every check of a set: its `names`, its `places` in flash, what is `inside` each file, what its
//! `settings` make of it, the `links`, `fonts` and `extents` of its controls, and the `sources`
//! that lie beside them.

mod extents;
mod fonts;
mod inside;
mod links;
mod names;
mod other_pages;
mod places;
mod settings;
mod sources;

use std::collections::BTreeSet;

use dwin_cfg::{Consent, RuledOut};
use dwin_core::{Code, Mode, PageId, Platform, Report, Severity, Size, Slot, Target};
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

/// Runs the checks that the CFG and the controls have of their own. What was compiled from TOML
/// has had them.
fn check_own_rules(
    set: &Set,
    contents: &Contents,
    screen: Option<Size>,
    options: &Options,
    compiled: &Compiled,
    report: &mut Report,
) {
    if !compiled.config
        && let Some(config) = &contents.config
        && let Some(file) = set.find(FileKind::Config)
    {
        let consent = if options.allow_destructive {
            Consent::All
        } else {
            Consent::Listed
        };
        report.in_file(file.path(), |report| config.check(consent, report));
    }
    if let Some(touch) = compiled.touch.as_ref().or(contents.touch.as_ref())
        && let Some(file) = set.data(Slot::TOUCH)
    {
        report.in_file(file.path(), |report| {
            if compiled.touch.is_none() {
                touch.check(screen, report);
            }
            touch.check_platform(set.target().platform(), report);
        });
    }
    if compiled.display.is_none()
        && let Some(display) = &contents.display
        && let Some(file) = set.data(Slot::DISPLAY)
    {
        report.in_file(file.path(), |report| display.check(screen, report));
    }
}

/// The slots in which the controls and the CFG make the panel look for a file.
fn slots_referred_to(contents: &Contents) -> Vec<Slot> {
    let mut slots = Vec::new();
    for record in contents.controls() {
        slots.extend(links::files_named(record).map(|(_, slot)| slot));
    }
    if contents.controls().next().is_some() {
        slots.push(contents.pages);
    }
    if let Some(config) = &contents.config {
        slots.extend(config.slots());
    }
    slots
}

/// Reports everything that would keep a panel from showing the set.
pub fn check(set: Set, options: &Options, compiled: Compiled, report: &mut Report) -> Checked {
    let checked = check_panel_files(set, options, compiled, report);
    sources::check(&checked, report);
    checked
}

fn check_panel_files(
    set: Set,
    options: &Options,
    compiled: Compiled,
    report: &mut Report,
) -> Checked {
    names::check(&set, options.kernels, report);
    let mut contents = Contents::read(&set, report);
    contents.pages = options.pages.unwrap_or(contents.pages);
    let screen = options.screen.or_else(|| contents.screen());
    check_own_rules(&set, &contents, screen, options, &compiled, report);
    let ready_made = fonts::ready_made(&compiled);
    contents.touch = compiled.touch.or(contents.touch);
    contents.display = compiled.display.or(contents.display);

    let mut map = FlashMap::of(&set, options.flash);
    for slot in slots_referred_to(&contents) {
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
    fonts::check(&checked, &ready_made, report);
    extents::check(&checked, report);
    other_pages::check(&checked, report);
    if !options.new_crc
        && let Some(file) = checked.set.find(FileKind::Crc)
    {
        crc::verify(&checked.set, file, None, report);
    }
    checked
}

impl Checked {
    /// The pages that have a picture, in order.
    pub fn pages(&self) -> Vec<PageId> {
        let mut pages = Vec::new();
        if let Some(library) = self.contents.background() {
            pages.extend(library.entries.iter().map(|entry| PageId(entry.id)));
        }
        for (kind, _) in self.set.loaded() {
            if let FileKind::Picture(slot) = kind
                && let Ok(id) = u16::try_from(slot.0)
            {
                pages.push(PageId(id));
            }
        }
        pages.sort();
        pages
    }

    /// Whether the findings rest on what was not `asked`: the files decided against the default
    /// panel, or another panel that they fit as well would be judged differently.
    pub fn rests_on_assumption(&self, asked: Asked, options: &Options) -> bool {
        let target = self.set.target();
        if asked.target().ok() != Some(target) {
            return true;
        }
        let others = self.other_possible_targets(asked);
        if others.is_empty() {
            return false;
        }
        let Some(own) = self.faults_on(target, options) else {
            return false;
        };
        // A panel for which the files are foreign or unreadable is not one that they fit.
        let shows_misfit = |(code, _): &(Code, Severity)| {
            matches!(
                code,
                Code::OtherPlatform | Code::Damaged | Code::IgnoredFile
            )
        };
        for other in others {
            if let Some(faults) = self.faults_on(other, options)
                && faults != own
                && !faults.difference(&own).any(shows_misfit)
            {
                return true;
            }
        }
        false
    }

    /// The panels that differ in something that was not `asked`, and that the files do not rule
    /// out.
    fn other_possible_targets(&self, asked: Asked) -> Vec<Target> {
        let own = self.set.target();
        let ruled_out = match &self.contents.config {
            Some(config) => RuledOut::by(config.bytes()),
            None => RuledOut::default(),
        };
        let mut targets = Vec::new();
        if asked.platform.is_none() {
            targets.extend(Target::new(Platform::T5l0, own.mode()));
            targets.extend(Target::new(Platform::T5l2, own.mode()));
            if !ruled_out.t5f0 {
                targets.extend(Target::new(Platform::T5f0, own.mode()));
            }
        }
        if asked.mode.is_none() && !ruled_out.ta && self.contents.display.is_none() {
            targets.extend(Target::new(own.platform(), Mode::Ta));
        }
        targets
    }

    /// The kinds of warning and error that the same files get on a panel.
    fn faults_on(&self, target: Target, options: &Options) -> Option<BTreeSet<(Code, Severity)>> {
        let mut report = Report::default();
        check_panel_files(
            self.set.seen_by(target).ok()?,
            options,
            Compiled::default(),
            &mut report,
        );
        let faults = report
            .iter()
            .filter(|finding| finding.severity > Severity::Note);
        Some(
            faults
                .map(|finding| (finding.code, finding.severity))
                .collect(),
        )
    }
}

//! Every check of a set: its `names`, its `places` in flash, what is `inside` each file, and the `links` between them.

mod inside;
mod links;
mod names;
mod places;

use dwin_cfg::Consent;
use dwin_core::{Report, Size};
use dwin_showbin::Display;
use dwin_touchbin::TouchMap;

use crate::{Contents, FileKind, Flash, FlashMap, Set, crc};

/// What the user has declared or allowed.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The panel's flash.
    pub flash: Flash,
    /// The screen as the viewer sees it.
    pub screen: Option<Size>,
    /// Overlapping files are only a warning, unless there is a CRC file.
    pub allow_overlap: bool,
    /// Settings that erase or lock the panel are only a warning.
    pub allow_destructive: bool,
    /// A new CRC file will take the place of any in the set.
    pub new_crc: bool,
}

/// What was just built from TOML and checked there, so that findings across files point at its lines.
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
    names::check(&set, report);
    let mut contents = Contents::read(&set, report);
    let (map, screen) = (FlashMap::of(&set, options.flash), options.screen.or_else(|| contents.screen()));
    if let (Some(config), Some(file), false) = (&contents.config, set.find(FileKind::Config), compiled.config)
    {
        let consent = if options.allow_destructive { Consent::All } else { Consent::Listed };
        report.in_file(file.path(), |report| config.check(consent, report));
    }
    if let (Some(touch), Some(file), None) =
        (&contents.touch, set.data(dwin_core::Slot::TOUCH), &compiled.touch)
    {
        report.in_file(file.path(), |report| touch.check(screen, report));
    }
    if let (Some(display), Some(file), None) =
        (&contents.display, set.data(dwin_core::Slot::DISPLAY), &compiled.display)
    {
        report.in_file(file.path(), |report| display.check(screen, report));
    }
    contents.touch = compiled.touch.or(contents.touch);
    contents.display = compiled.display.or(contents.display);

    let checked = Checked { set, contents, map, screen };
    places::check(&checked, options, report);
    inside::check(&checked, report);
    links::check(&checked, report);
    if let Some(file) = checked.set.find(FileKind::Crc).filter(|_| !options.new_crc) {
        crc::verify(&checked.set, file, None, report);
    }
    checked
}

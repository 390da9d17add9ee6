//! From a drawing with sample values to ordinary controls, icons, fonts and pages.
//!
//! A control may say `look = "#room"` or `keyboard = "numeric"`. This stage replaces such keys by
//! those that the panel's records have, and makes the pictures that they need. The later stages of
//! a build see only what a user could also have written by hand.
//!
//! [`run`] calls the steps in order:
//!
//! | Step | Modules |
//! |---|---|
//! | Find out what each page's drawing holds | `pages`, `survey` |
//! | Add the pages and the keys of keyboards | `keyboards` |
//! | Order pictures from the drawings | `looks`, `buttons` |
//! | Make them, page by page | `drawn` |
//! | Gather them in libraries and fonts | `icons`, `fonts` |
//! | Give each control its keys | `placing`, `lettering`, `tracks`, `curves`, `timers`, `values` |
//!
//! A key that the user has written always wins over a derived one. A derived key stands at the
//! place of the key that it follows from, so that findings point there.

mod buttons;
mod control;
mod curves;
mod drawn;
mod fonts;
mod icons;
mod keyboards;
mod keys;
mod lettering;
mod looks;
mod pages;
mod placing;
mod survey;
mod timers;
mod tracks;
mod values;

use std::collections::HashMap;

use dwin_core::layout::Names;
use dwin_core::text::Table;
use dwin_core::{Report, Size, Target};
use dwin_showbin::Variable;

use self::control::{Control, ControlFile};
pub(crate) use self::fonts::DerivedFont;
use self::fonts::Fonts;
pub(crate) use self::icons::DerivedLibrary;
use self::icons::Icons;
pub(crate) use self::keys::{add_to_schema, display_keys, touch_keys};
use self::pages::Pages;
use crate::assets::{LibraryOptions, SourceFile};
use crate::cache::Cache;
use crate::manifest::Manifest;

/// What the stage works from. None of it changes.
pub(crate) struct Brief<'a> {
    pub(crate) manifest: &'a Manifest,
    pub(crate) target: Target,
    /// The screen as the viewer sees it, if it is stated.
    pub(crate) screen: Option<Size>,
    pub(crate) page_options: LibraryOptions,
    pub(crate) icon_options: LibraryOptions,
    /// Whether the project builds or copies a font 0 of its own.
    pub(crate) has_font_zero: bool,
    pub(crate) variables: HashMap<&'a str, &'a Variable>,
    pub(crate) cache: &'a Cache,
}

/// What the later stages of a build get in the place of the project's pages and controls.
#[derive(Default)]
pub(crate) struct Design {
    /// The pages without their samples, and then the derived ones.
    pub(crate) pages: Vec<SourceFile>,
    pub(crate) touch: Option<Table>,
    pub(crate) display: Option<Table>,
    pub(crate) libraries: Vec<DerivedLibrary>,
    pub(crate) fonts: Vec<DerivedFont>,
    /// Where the named elements of each page lie.
    pub(crate) drawings: Names,
}

impl Brief<'_> {
    /// The variable that a control names as its `vp`.
    fn variable_of(&self, control: &Control) -> Option<&Variable> {
        self.variables.get(control.text("vp")?).copied()
    }
}

/// The controls of both files.
struct Controls {
    touch: Vec<Control>,
    display: Vec<Control>,
}

/// Gives the controls their ordinary keys, and gives the libraries and the fonts that they need.
fn derive(
    brief: &Brief<'_>,
    pages: &mut Pages<'_>,
    controls: &mut Controls,
    report: &mut Report,
) -> (Icons, Fonts) {
    for control in controls.touch.iter_mut().chain(&mut controls.display) {
        control.attempt(report, |control| values::convert(control, brief));
    }
    let keyboards = keyboards::add(brief, pages, &mut controls.touch, report);

    let looks = looks::order(brief, pages, &mut controls.display, report);
    let echoes = keyboards::order_echoes(brief, pages, &keyboards);
    let buttons = buttons::order(brief, pages, &controls.touch, &keyboards, report);
    pages.make_artwork(report);

    let mut icons = Icons::default();
    let mut fonts = Fonts::new(brief, controls);
    let knobs = placing::apply(
        brief,
        pages,
        &looks,
        &mut controls.display,
        &mut icons,
        &mut fonts,
        report,
    );
    keyboards::place_echoes(
        pages,
        &keyboards,
        &echoes,
        &mut controls.touch,
        &mut fonts,
        report,
    );
    buttons::apply(pages, &buttons, &mut controls.touch, report);
    tracks::complete_drags(brief, pages, &knobs, &mut controls.touch);
    for control in &mut controls.display {
        values::start_before_text(control, brief);
        if let Some(findings) = control.attempt(report, |control| curves::complete(control, pages))
        {
            report.extend(findings);
        }
    }
    timers::complete(pages, controls, report);
    (icons, fonts)
}

/// Derives all that the drawings give. `touch` and `display` are the files as they are written.
pub(crate) fn run(
    brief: &Brief<'_>,
    sources: Vec<SourceFile>,
    touch: Option<Table>,
    display: Option<Table>,
    report: &mut Report,
) -> Design {
    let mut pages = Pages::new(brief, sources, touch.iter().chain(&display));
    let mut design = Design::default();
    if !brief.target.is_dgus() {
        keys::refuse_all(brief, report);
        design.touch = touch.filter(|file| keys::has_none(file, brief.target, report));
        return pages.finish(design);
    }

    let touch = touch.map(|file| ControlFile::read(file, &pages, report));
    let display = display.map(|file| ControlFile::read(file, &pages, report));
    let mut controls = Controls {
        touch: ControlFile::controls(touch.as_ref()),
        display: ControlFile::controls(display.as_ref()),
    };
    let (icons, fonts) = derive(brief, &mut pages, &mut controls, report);

    design.touch = touch.and_then(|file| file.rewritten(&controls.touch));
    design.display = display.and_then(|file| file.rewritten(&controls.display));
    design.libraries = icons.into_libraries();
    design.fonts = fonts.into_fonts();
    pages.finish(design)
}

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
//! | Order pictures from the drawings | `looks`, `labels`, `phrases`, `buttons` |
//! | Make them, page by page | `drawn` |
//! | Gather them in libraries and fonts | `icons`, `fonts` |
//! | Give each control its keys | `placing`, `lettering`, `tracks`, `curves`, `timers`, `values`, `language` |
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
mod labels;
pub(crate) mod language;
mod lettering;
mod looks;
mod pages;
mod phrases;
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
use self::language::{Switch, Wording};
use self::pages::Pages;
use self::placing::Placed;
use crate::assets::{LibraryOptions, SourceFile};
use crate::cache::Cache;
use crate::manifest::Manifest;
use crate::strings::Phrase;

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
    pub(crate) wording: Option<&'a Wording>,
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
    pub(crate) switch: Switch,
    /// The curves that have a `range`.
    pub(crate) curves: Vec<dwin_driver::Curve>,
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

/// Orders the labels, and makes all that is ordered.
fn make_artwork(brief: &Brief<'_>, pages: &mut Pages<'_>, touch: &[Control], report: &mut Report) {
    if let Some(wording) = brief.wording {
        labels::order(wording, pages, touch, report);
    }
    pages.make_artwork(report);
    if let Some(wording) = brief.wording {
        labels::report_misfits(wording, pages, report);
    }
}

/// Gives the controls their ordinary keys, and gives the libraries and the fonts that they need.
fn derive(
    brief: &Brief<'_>,
    pages: &mut Pages<'_>,
    controls: &mut Controls,
    report: &mut Report,
) -> Design {
    for control in controls.touch.iter_mut().chain(&mut controls.display) {
        control.attempt(report, |control| values::convert(control, brief));
    }
    let keyboards = keyboards::add(brief, pages, &mut controls.touch, report);
    let looks = looks::order(brief, pages, &mut controls.display, report);
    let echoes = keyboards::order_echoes(brief, pages, &keyboards);
    let buttons = buttons::order(brief, pages, &controls.touch, &keyboards, report);
    make_artwork(brief, pages, &controls.touch, report);

    let mut icons = Icons::default();
    let mut fonts = Fonts::new(brief, controls);
    let Placed { knobs, worded } = placing::apply(
        brief,
        pages,
        &looks,
        &mut controls.display,
        &mut icons,
        &mut fonts,
        report,
    );
    let mut switch = Switch::default();
    if let Some(wording) = brief.wording {
        switch = Switch::new(wording, worded, &mut controls.display, report);
        switch.complete_buttons(wording, &mut controls.touch, report);
        controls
            .display
            .extend(labels::controls(wording, pages, &mut icons));
    }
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
    curves::choose_channels(&mut controls.display, report);
    let mut curves = Vec::new();
    for control in &mut controls.display {
        values::start_before_text(control, brief);
        if let Some(findings) = control.attempt(report, |control| {
            curves::complete(control, pages, &mut curves)
        }) {
            report.extend(findings);
        }
    }
    timers::complete(pages, controls, report);

    let mut libraries = icons.into_libraries();
    libraries.extend(switch.take_library());
    Design {
        libraries,
        fonts: fonts.into_fonts(),
        switch,
        curves,
        ..Design::default()
    }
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
    if !brief.target.is_dgus() {
        keys::refuse_all(brief, report);
        make_artwork(brief, &mut pages, &[], report);
        let touch = touch.filter(|file| keys::has_none(file, brief.target, report));
        return pages.finish(Design {
            touch,
            ..Design::default()
        });
    }

    let touch = touch.map(|file| ControlFile::read(file, &pages, report));
    let display = display.map(|file| ControlFile::read(file, &pages, report));
    let mut controls = Controls {
        touch: ControlFile::controls(touch.as_ref()),
        display: ControlFile::controls(display.as_ref()),
    };
    let mut design = derive(brief, &mut pages, &mut controls, report);

    design.touch = touch.and_then(|file| file.rewritten(&controls.touch));
    design.display = display.and_then(|file| file.rewritten(&controls.display));

    pages.finish(design)
}

/// All texts of the drawings and all words of values that are to be translated.
pub(crate) fn phrases(
    brief: &Brief<'_>,
    sources: Vec<SourceFile>,
    touch: Option<Table>,
    display: Option<Table>,
    report: &mut Report,
) -> Vec<Phrase> {
    let mut pages = Pages::new(brief, sources, touch.iter().chain(&display));
    if brief.target.is_dgus() {
        // The looks tell which texts are samples.
        let touch = touch.map(|file| ControlFile::read(file, &pages, report));
        let display = display.map(|file| ControlFile::read(file, &pages, report));
        let keyboards = keyboards::add(
            brief,
            &mut pages,
            &mut ControlFile::controls(touch.as_ref()),
            report,
        );
        looks::order(
            brief,
            &mut pages,
            &mut ControlFile::controls(display.as_ref()),
            report,
        );
        keyboards::order_echoes(brief, &mut pages, &keyboards);
    }

    let mut found = Vec::new();
    for (_, page) in pages.iter() {
        // The texts of a faulty drawing would be taken for unused.
        if page.survey.is_none() && page.source.is_svg() {
            page.report_fault(brief, report);
        }
        found.extend(phrases::all_on(page));
    }
    let mut variables: Vec<&Variable> = brief.variables.values().copied().collect();
    variables.sort_by_key(|variable| (variable.vp(), variable.name()));
    for variable in variables {
        let choices = &variable.meaning().choices;
        if choices.iter().any(|choice| choice.word != choice.name) {
            let worded = choices
                .iter()
                .filter(|choice| choice.word.contains(char::is_alphabetic));
            found.extend(worded.map(|choice| phrases::of_value(variable.name(), choice)));
        }
    }
    found
}

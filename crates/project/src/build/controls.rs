//! `[controls]`. Controls name variables, and a variable's text is stored for the font of the
//! control that shows it.

use dwin_core::layout::Kind;
use dwin_core::layout::{self, Context, Mention, Names, Role};
use dwin_core::text::{At, Table};
use dwin_core::{Code, Platform, Report, Slot, Target};
use dwin_sdlayout::{Compiled, File, FileKind};
use dwin_showbin::{Display, Memory, Variable};
use dwin_touchbin::TouchMap;

use super::lettering::{Fonts, Lettering};
use super::site::Site;

/// For each control, what it names.
pub(super) type Mentions = Vec<Vec<(Role, Mention)>>;

/// The three files as parsed. One that is absent or faulty is `None`.
#[derive(Default)]
pub(super) struct Tables {
    vars: Option<Table>,
    touch: Option<Table>,
    display: Option<Table>,
}

/// What the three files became.
#[derive(Default)]
pub(super) struct Controls {
    pub(super) files: Vec<File>,
    pub(super) compiled: Compiled,
    pub(super) variables: Vec<Variable>,
}

impl Tables {
    /// Whether any control names an element of a drawing.
    pub(super) fn uses_drawings(&self, target: Target) -> bool {
        let files = self.with_kinds(target);
        files
            .iter()
            .any(|(file, kinds)| layout::mentions_an_element(file, kinds))
    }
    /// The touch file and the display file, each with the kinds of control that it can hold.
    fn with_kinds(&self, target: Target) -> Vec<(&Table, &'static [Kind])> {
        let mut files = Vec::new();
        if let Some(touch) = &self.touch {
            files.push((touch, TouchMap::kinds(target.mode())));
        }
        if let Some(display) = &self.display {
            files.push((display, Display::kinds()));
        }
        files
    }

    pub(super) fn mentions(&self, target: Target) -> Mentions {
        let files = self.with_kinds(target).into_iter();
        files
            .flat_map(|(file, kinds)| layout::mentions(file, kinds))
            .collect()
    }
}

impl Site<'_> {
    pub(super) fn control_tables(&self, report: &mut Report) -> Tables {
        let Some(controls) = &self.project.manifest.controls else {
            return Tables::default();
        };
        let mut load = |source: &Option<At<String>>, is_supported: bool| match source.as_ref()? {
            source if is_supported => self.load_toml(source, report),
            source => report.fail(
                Code::OtherDialect
                    .error(
                        format!("{} has no such file", self.target),
                        "remove the key",
                    )
                    .at(&source.span),
            ),
        };
        Tables {
            vars: load(&controls.vars, self.target.is_dgus()),
            touch: load(&controls.touch, self.target.platform() != Platform::T5uic1),
            display: load(&controls.display, self.target.is_dgus()),
        }
    }

    /// The variables with their texts stored for whatever shows them. Controls are read once for
    /// that alone.
    fn variables(
        &self,
        table: &Table,
        display: Option<&Table>,
        fonts: &Fonts<'_>,
        names: &Names,
        report: &mut Report,
    ) -> Option<(Memory, Vec<Variable>)> {
        let mut names = names.clone();
        for variable in Memory::outline(table, report)? {
            names.insert(Role::Variable, variable.name(), &variable);
        }
        let context = Context {
            screen: self.screen,
            names: Some(&names),
        };
        let mut faults = Report::default();
        let display = match display.map(|table| Display::from_toml(table, &context, &mut faults)) {
            // Until they are mended, no text can be judged. The outline lets the other controls be
            // checked.
            Some(None) => return Some((Memory::default(), Memory::outline(table, report)?)),
            display => display.flatten(),
        };
        let lettering = Lettering::new(fonts, display.iter().flat_map(Display::records));
        Memory::from_toml_for(table, &|name, vp| lettering.reader(name, vp), report)
    }

    /// Compiles the three files, and returns them with what they were made from.
    pub(super) fn controls(
        &self,
        tables: &Tables,
        vars_slot: Slot,
        fonts: &Fonts<'_>,
        names: &mut Names,
        report: &mut Report,
    ) -> Controls {
        let mut made = Controls::default();
        let Some(controls) = &self.project.manifest.controls else {
            return made;
        };
        let file = |slot: Slot, name: &Option<At<String>>, bytes: Vec<u8>| {
            self.file(
                FileKind::Data(slot),
                name.as_ref(),
                &format!("{slot}.bin"),
                bytes,
            )
        };
        fonts.describe(names);
        if controls.vars.is_some() {
            // Without its variables, every control would have a false error.
            let compiled = tables.vars.as_ref().and_then(|table| {
                self.variables(table, tables.display.as_ref(), fonts, names, report)
            });
            let Some((memory, variables)) = compiled else {
                return made;
            };
            for variable in &variables {
                names.insert(Role::Variable, variable.name(), variable);
            }
            if !controls.no_vars_file {
                made.files.extend(report.take(file(
                    vars_slot,
                    &controls.vars_file,
                    memory.bytes().into(),
                )));
            } else if let Some(variable) = variables.iter().find(|variable| variable.has_value()) {
                let message = "it has a value, but the project builds no file of initial values";
                report.push(variable.blame(
                    Code::NotLoaded.warning(message, "remove `no_vars_file` from [controls]"),
                ));
            }
            made.variables = variables;
        }
        let context = Context {
            screen: self.screen,
            names: Some(names),
        };
        let touch = tables.touch.as_ref().and_then(|table| {
            TouchMap::from_toml(table, Some(self.target.mode()), &context, report)
        });
        let display = tables
            .display
            .as_ref()
            .and_then(|table| Display::from_toml(table, &context, report));
        made.files.extend(touch.iter().filter_map(|touch| {
            report.take(file(Slot::TOUCH, &controls.touch_file, touch.to_bytes()))
        }));
        made.files.extend(display.iter().filter_map(|all| {
            report.take(file(Slot::DISPLAY, &controls.display_file, all.to_bytes()))
        }));
        let records = display
            .iter()
            .flat_map(Display::records)
            .chain(touch.iter().flat_map(TouchMap::records));
        Lettering::new(fonts, records).check(&made.variables, report);
        made.compiled = Compiled {
            config: false,
            touch,
            display,
        };
        made
    }
}

//! `[controls]`. Controls name variables, and a variable's text is stored for the font of the
//! control that shows it.

use dwin_core::layout::Kind;
use dwin_core::layout::{self, Context, Mention, Names, Role};
use dwin_core::text::{At, Table};
use dwin_core::{Code, Platform, Report, Slot, Target};
use dwin_driver::Curve;
use dwin_sdlayout::lettering::{Fonts, Lettering};
use dwin_sdlayout::{Compiled, File, FileKind};
use dwin_showbin::{Display, Memory, Needs, Variable};
use dwin_touchbin::TouchMap;

use super::context::BuildContext;
use super::driver::ForDriver;
use crate::design::language::{self, Switch};
use crate::manifest;

/// For each control, what it names.
pub(super) type Mentions = Vec<Vec<(Role, Mention)>>;

/// The three files as parsed. One that is absent or faulty is `None`.
#[derive(Default)]
pub(super) struct Tables {
    pub(super) vars: Option<Table>,
    pub(super) touch: Option<Table>,
    pub(super) display: Option<Table>,
    /// What the controls need of variable memory.
    pub(super) needs: Needs,
    /// What follows the language.
    pub(super) switch: Switch,
    /// The curves that have a `range`.
    pub(super) curves: Vec<Curve>,
}

/// What the three files became.
#[derive(Default)]
pub(super) struct Controls {
    pub(super) files: Vec<File>,
    pub(super) compiled: Compiled,
    pub(super) variables: Vec<Variable>,
    pub(super) for_driver: ForDriver,
}

impl Tables {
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

impl BuildContext<'_> {
    pub(super) fn control_tables(&self, report: &mut Report) -> Tables {
        let no_files = manifest::Controls::default();
        let controls = self.project.manifest.controls.as_ref().unwrap_or(&no_files);
        let is_dgus = self.target.is_dgus();
        let has_touch = self.target.platform() != Platform::T5uic1;
        let vars = self.control_table(controls.vars.as_ref(), is_dgus, report);
        let touch = self.control_table(controls.touch.as_ref(), has_touch, report);
        let display = self.control_table(controls.display.as_ref(), is_dgus, report);
        let of_variants = self.project.control_files_of_all_variants();
        let mut needs = super::needs::of(touch.iter().chain(&display).chain(&of_variants));
        needs.taken.push(dwin_driver::OWN_WORDS);
        if self.project.manifest.languages.is_some() {
            needs.taken.push(language::RESERVED);
        }
        Tables {
            vars,
            touch: touch.map(|file| self.scaled(file, "touch", report)),
            display: display.map(|file| self.scaled(file, "display", report)),
            needs,
            ..Tables::default()
        }
    }

    /// The file of controls that `key` names, for the screen of this build.
    fn scaled(&self, file: Table, key: &str, report: &mut Report) -> Table {
        match &self.project.variant {
            Some(variant) => {
                crate::variant::scaled_controls(file, key, &self.project.manifest, variant, report)
            }
            None => file,
        }
    }

    fn control_table(
        &self,
        path: Option<&At<String>>,
        is_supported: bool,
        report: &mut Report,
    ) -> Option<Table> {
        let path = path?;
        if !is_supported {
            let message = format!("{} has no such file", self.target);
            return report.fail(
                Code::OtherDialect
                    .error(message, "remove the key")
                    .at(&path.span),
            );
        }
        self.load_toml(path, report)
    }

    /// The variables with their texts stored for whatever shows them. Controls are read once for
    /// that alone.
    fn variables(
        &self,
        tables: &Tables,
        fonts: &Fonts<'_>,
        names: &Names,
        report: &mut Report,
    ) -> Option<(Memory, Vec<Variable>)> {
        let table = tables.vars.as_ref()?;
        let mut names = names.clone();
        for variable in Memory::outline_with(table, &tables.needs, report)? {
            names.insert(Role::Variable, variable.name(), &variable);
        }
        let context = Context {
            screen: self.screen,
            names: Some(&names),
        };
        let mut display = None;
        if let Some(controls) = &tables.display {
            // Their faults are reported when they are compiled.
            display = Display::from_toml(controls, &context, &mut Report::default());
            if display.is_none() {
                // No text can be judged until they are fixed. The outline lets the other controls
                // be checked.
                return Some((
                    Memory::default(),
                    Memory::outline_with(table, &tables.needs, report)?,
                ));
            }
        }
        let lettering = Lettering::new(fonts, display.iter().flat_map(Display::records));
        Memory::from_toml_with(
            table,
            &tables.needs,
            &|name, vp| lettering.reader(name, vp),
            report,
        )
    }

    /// Compiles the three files, and adds the variables to `names`.
    pub(super) fn controls(
        &self,
        tables: &Tables,
        vars_slot: Slot,
        fonts: &Fonts<'_>,
        names: &mut Names,
        report: &mut Report,
    ) -> Controls {
        let mut made = Controls::default();
        let no_files = manifest::Controls::default();
        let keys = self.project.manifest.controls.as_ref().unwrap_or(&no_files);
        fonts.describe(names);
        let mut initial_values = None;
        if keys.vars.is_some() || tables.vars.is_some() {
            // Without its variables, every control would have a false error.
            let Some((memory, mut variables)) = self.variables(tables, fonts, names, report) else {
                return made;
            };
            for variable in &mut variables {
                names.insert(Role::Variable, variable.name(), &*variable);
                if variable.name() == language::VARIABLE {
                    variable.set_followers(tables.switch.followers.clone());
                }
            }
            initial_values = Some(memory.bytes().to_vec());
            made.variables = variables;
        }

        let context = Context {
            screen: self.screen,
            names: Some(names),
        };
        if let Some(table) = &tables.touch {
            made.compiled.touch =
                TouchMap::from_toml(table, Some(self.target.mode()), &context, report);
        }
        if let Some(table) = &tables.display {
            made.compiled.display = Display::from_toml(table, &context, report);
        }
        made.for_driver = ForDriver::new(keys, tables, &made.variables, names, report);
        if let Some(memory) = initial_values {
            let file = self.initial_values(memory, keys, tables, vars_slot, &mut made, report);
            made.files.extend(file);
        }
        if let Some(touch) = &made.compiled.touch {
            let file = self.data_file(Slot::TOUCH, keys.touch_file.as_ref(), touch.to_bytes());
            made.files.extend(report.take(file));
        }
        if let Some(display) = &made.compiled.display {
            let file = self.data_file(
                Slot::DISPLAY,
                keys.display_file.as_ref(),
                display.to_bytes(),
            );
            made.files.extend(report.take(file));
        }

        let display_controls = made.compiled.display.iter().flat_map(Display::records);
        let touch_controls = made.compiled.touch.iter().flat_map(TouchMap::records);
        Lettering::new(fonts, display_controls.chain(touch_controls))
            .check(&made.variables, report);
        made
    }

    /// The file of initial values, with the table of the languages and the fingerprint in it.
    fn initial_values(
        &self,
        mut memory: Vec<u8>,
        keys: &manifest::Controls,
        tables: &Tables,
        slot: Slot,
        made: &mut Controls,
        report: &mut Report,
    ) -> Option<File> {
        if keys.no_vars_file {
            warn_of_lost_value(&made.variables, report);
            return None;
        }
        let records = made
            .compiled
            .display
            .as_ref()
            .map_or(&[][..], Display::records);
        tables.switch.write_table(records, &mut memory);
        made.for_driver.complete(&mut memory);
        report.take(self.data_file(slot, keys.vars_file.as_ref(), memory))
    }

    fn data_file(
        &self,
        slot: Slot,
        name: Option<&At<String>>,
        bytes: Vec<u8>,
    ) -> dwin_core::Result<File> {
        self.file(FileKind::Data(slot), name, &format!("{slot}.bin"), bytes)
    }
}

/// Warns once if a variable has a value, in a project that builds no file for the values.
fn warn_of_lost_value(variables: &[Variable], report: &mut Report) {
    if let Some(variable) = variables.iter().find(|variable| variable.has_value()) {
        let message = "it has a value, but the project builds no file of initial values";
        let help = "remove `no_vars_file` from [controls]";
        report.push(variable.blame(Code::NotLoaded.warning(message, help)));
    }
}

//! `[controls]`: variables first, since controls name them.

use dwin_core::layout::{self, Context, Mention, Names, Role};
use dwin_core::text::{At, Table};
use dwin_core::{Code, Platform, Report, Slot, Target};
use dwin_sdlayout::{Compiled, File, FileKind};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;

use super::Site;

/// For each control, what it names.
pub(super) type Mentions = Vec<Vec<(Role, Mention)>>;

/// The three files as parsed. One that is absent or faulty is `None`.
#[derive(Default)]
pub(super) struct Tables {
    vars: Option<Table>,
    touch: Option<Table>,
    display: Option<Table>,
}

impl Tables {
    pub(super) fn mentions(&self, target: Target) -> Mentions {
        let files = [(&self.touch, TouchMap::kinds(target.mode())), (&self.display, Display::kinds())];
        let of_file = |(file, kinds): (&Option<Table>, _)| {
            Some(layout::mentions(file.as_ref()?.get("page")?.table().ok()?, kinds))
        };
        files.into_iter().filter_map(of_file).flatten().collect()
    }
}

impl Site<'_> {
    pub(super) fn control_tables(&self, report: &mut Report) -> Tables {
        let Some(controls) = &self.project.manifest.controls else { return Tables::default() };
        let mut load = |source: &Option<At<String>>, is_supported: bool| match source.as_ref()? {
            source if is_supported => self.load_toml(source, report),
            source => report.fail(
                Code::OtherDialect
                    .error(format!("{} has no such file", self.target), "remove the key")
                    .at(&source.span),
            ),
        };
        Tables {
            vars: load(&controls.vars, self.target.is_dgus()),
            touch: load(&controls.touch, self.target.platform() != Platform::T5uic1),
            display: load(&controls.display, self.target.is_dgus()),
        }
    }

    pub(super) fn controls(
        &self,
        tables: &Tables,
        vars_slot: Slot,
        files: &mut Vec<File>,
        names: &mut Names,
        report: &mut Report,
    ) -> Compiled {
        let Some(controls) = &self.project.manifest.controls else { return Compiled::default() };
        let mut add = |slot: Slot, name: &Option<At<String>>, bytes: Vec<u8>, report: &mut Report| {
            files.extend(report.take(self.file(
                FileKind::Data(slot),
                name.as_ref(),
                &format!("{slot}.bin"),
                bytes,
            )));
        };
        if controls.vars.is_some() {
            // Without its variables, every control would have a false error.
            let compiled = tables.vars.as_ref().and_then(|table| Memory::from_toml(table, report));
            let Some((memory, variables)) = compiled else { return Compiled::default() };
            variables.iter().for_each(|variable| names.insert(Role::Variable, variable.name(), variable));
            add(vars_slot, &controls.vars_file, memory.bytes().into(), report);
        }
        let context = Context { screen: self.screen, names: Some(names) };
        let touch = tables
            .touch
            .as_ref()
            .and_then(|table| TouchMap::from_toml(table, Some(self.target.mode()), &context, report));
        let display = tables.display.as_ref().and_then(|table| Display::from_toml(table, &context, report));
        touch.iter().for_each(|touch| add(Slot::TOUCH, &controls.touch_file, touch.to_bytes(), report));
        display
            .iter()
            .for_each(|display| add(Slot::DISPLAY, &controls.display_file, display.to_bytes(), report));
        Compiled { config: false, touch, display }
    }
}

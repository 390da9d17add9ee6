//! `[controls]`: variables first, since controls name them.

use dwin_core::layout::{Context, Names, Role};
use dwin_core::text::At;
use dwin_core::{Code, Platform, Report, Slot};
use dwin_sdlayout::{Compiled, File, FileKind};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;

use super::Site;

impl Site<'_> {
    pub(super) fn controls(
        &self,
        vars_slot: Slot,
        files: &mut Vec<File>,
        names: &mut Names,
        report: &mut Report,
    ) -> Compiled {
        let Some(controls) = &self.project.manifest.controls else { return Compiled::default() };
        let load =
            |source: &Option<At<String>>, is_supported: bool, report: &mut Report| match source.as_ref()? {
                source if is_supported => self.load_toml(source, report),
                source => report.fail(
                    Code::OtherDialect
                        .error(format!("{} has no such file", self.target), "remove the key")
                        .at(&source.span),
                ),
            };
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
            let compiled = load(&controls.vars, self.target.is_dgus(), report)
                .and_then(|table| Memory::from_toml(&table, report));
            let Some((memory, variables)) = compiled else { return Compiled::default() };
            variables.iter().for_each(|variable| names.insert(Role::Variable, variable.name(), variable));
            add(vars_slot, &controls.vars_file, memory.bytes().into(), report);
        }
        let context = Context { screen: self.screen, names: Some(names) };
        let touch = load(&controls.touch, self.target.platform() != Platform::T5uic1, report)
            .and_then(|table| TouchMap::from_toml(&table, Some(self.target.mode()), &context, report));
        let display = load(&controls.display, self.target.is_dgus(), report)
            .and_then(|table| Display::from_toml(&table, &context, report));
        touch.iter().for_each(|touch| add(Slot::TOUCH, &controls.touch_file, touch.to_bytes(), report));
        display
            .iter()
            .for_each(|display| add(Slot::DISPLAY, &controls.display_file, display.to_bytes(), report));
        Compiled { config: false, touch, display }
    }
}

//! `[config]` and `[touch_chip]`.

use super::inputs::Inputs;
use dwin_cfg::{Config, Consent, TouchChip};
use dwin_core::text::{self, At, Source, Table, read_key};
use dwin_core::{Code, Mode, Platform, Report, Result, Slot, files};
use dwin_sdlayout::{File, FileKind};
use std::path::PathBuf;

use super::context::BuildContext;
use super::part::{Part, Purpose};

/// The panel's settings, before the ids of the pages and sounds are filled in.
pub(super) struct Settings {
    pub(super) config: Config,
    layers: Layers,
}

/// A table of the project file that describes a settings file.
struct Layers {
    /// The table in the file that `source` names, if any, then the keys beside `source`. A later
    /// table wins.
    tables: Vec<Table>,
    /// The file's name on the card.
    file_name: Option<At<String>>,
}

impl Settings {
    /// The slot that the user has set by hand under `key`.
    pub(super) fn stated(&self, key: &str) -> Option<At<Slot>> {
        let node = self
            .layers
            .tables
            .iter()
            .rev()
            .find_map(|table| table.get(key))?;
        let slot = Slot(node.byte().ok()?.into());
        Some(At {
            value: slot,
            span: node.span.clone(),
        })
    }

    /// Points the settings at the slots of the pages and the sounds.
    pub(super) fn follow(&mut self, parts: &[Part]) {
        let states_output = self
            .layers
            .tables
            .iter()
            .any(|table| table.get("audio_output").is_some());
        for part in parts {
            let Some(slot) = part.slot else {
                continue;
            };
            match part.purpose {
                Purpose::Pages => self.set(&format!("background_icl_id = {slot}")),
                Purpose::Sounds if states_output => self.set(&format!("music_wae_id = {slot}")),
                Purpose::Sounds => {
                    self.set(&format!("music_wae_id = {slot}\naudio_output = \"music\""));
                }
                Purpose::Font | Purpose::Icons => {}
            }
        }
    }

    fn set(&mut self, toml: &str) {
        // The slot was chosen within the key's range, and the warning about a changed id is for
        // `cfg edit`.
        let mut ignored = Report::default();
        if let Some(table) = text::parse(&Source::new("", toml), &mut ignored)
            && let Some(config) = self.config.edit(&[table], Consent::Listed, &mut ignored)
        {
            self.config = config;
        }
    }

    pub(super) fn into_file(self, context: &BuildContext<'_>) -> Result<File> {
        let name = self.layers.file_name.as_ref();
        context.file(
            FileKind::Config,
            name,
            self.config.file_name(),
            self.config.bytes().into(),
        )
    }
}

impl BuildContext<'_> {
    fn layers(&self, table: &Table, report: &mut Report) -> Option<Layers> {
        let source = read_key::<Option<At<String>>>(table, "source", "", report);
        let file_name = read_key::<Option<At<String>>>(table, "file", "", report);
        let mut tables = Vec::new();
        if let Some(source) = source? {
            tables.push(self.load_toml(&source, report)?);
        }
        tables.push(table.without(&["source", "file"]));
        Some(Layers {
            tables,
            file_name: file_name?,
        })
    }

    /// `None` if the project has no `[config]`, or a faulty one.
    pub(super) fn settings(&self, report: &mut Report) -> Option<Settings> {
        let layers = self.layers(self.project.manifest.config.as_ref()?, report)?;
        for table in &layers.tables {
            self.check_panel_of(table, report);
        }
        let consent = if self.options.checks.allow_destructive {
            Consent::All
        } else {
            Consent::Listed
        };
        let config = report.in_file(layers.tables.first()?.span().path(), |report| {
            Config::build(self.target, &layers.tables, consent, report)
        })?;
        Some(Settings { config, layers })
    }

    /// Reports settings that say that they are for another panel than the project's.
    fn check_panel_of(&self, table: &Table, report: &mut Report) {
        let platform = read_key::<Option<Platform>>(table, "platform", "", report).flatten();
        let mode = read_key::<Option<Mode>>(table, "mode", "", report).flatten();
        let own = self.target.platform();
        let is_same_chip =
            platform.is_none_or(|other| other == own || (other.is_t5l() && own.is_t5l()));
        let is_same_mode = mode.is_none_or(|mode| mode == self.target.mode());
        if !is_same_chip || !is_same_mode {
            let message = format!("these settings are for another panel than {}", self.target);
            let help = "change [panel], or the settings";
            report.push(
                Code::OtherDialect
                    .error(message, help)
                    .at(table.span_of("platform")),
            );
        }
    }

    /// `None` if the project has no `[touch_chip]`, or a faulty one.
    pub(super) fn touch_chip(&self, inputs: &mut Inputs, report: &mut Report) -> Option<File> {
        let table = self.project.manifest.touch_chip.as_ref()?;
        if !self.target.is_dgus() {
            let message = format!("{} has no CTPCFG file", self.target);
            return report.fail(
                Code::OtherDialect
                    .error(message, "remove this table")
                    .at(table.span()),
            );
        }
        let layers = self.layers(table, report)?;
        for table in &layers.tables {
            for name in TouchChip::files_named(table) {
                inputs.add(register_file(&name));
            }
        }
        let load = |name: &At<String>| files::read(&register_file(name));
        let chip = TouchChip::build(&layers.tables, &load, report)?;
        let name = layers.file_name.as_ref();
        report.take(self.file(FileKind::TouchChip, name, "CTPCFG.CFG", chip.bytes().into()))
    }
}

/// The `file` of a packet is relative to the TOML file that names it.
fn register_file(name: &At<String>) -> PathBuf {
    files::resolve(files::parent_of(name.span.path()), name)
}

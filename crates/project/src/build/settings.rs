//! `[config]` and `[touch_chip]`.

use dwin_cfg::{Config, Consent, TouchChip};
use dwin_core::text::{self, At, Source, Table, read_key};
use dwin_core::{Code, Mode, Platform, Report, Result, Slot, files};
use dwin_sdlayout::{File, FileKind};

use super::part::{Part, Use};
use super::site::Site;

/// The panel's settings, before the ids of the pages and sounds are filled in.
pub(super) struct Settings {
    pub(super) config: Config,
    tables: Vec<Table>,
    name: Option<At<String>>,
}

impl Settings {
    /// The slot that the user has set by hand under `key`.
    pub(super) fn stated(&self, key: &str) -> Option<At<Slot>> {
        let node = self.tables.iter().rev().find_map(|table| table.get(key))?;
        Some(At {
            value: Slot(node.integer(0, 255).ok()? as u32),
            span: node.span.clone(),
        })
    }

    /// Points the settings at a part's slot.
    pub(super) fn follow(&mut self, part: &Part) {
        let has_output = self
            .tables
            .iter()
            .any(|table| table.get("audio_output").is_some());
        let lines = match (part.usage, part.slot) {
            (Use::Pages, Some(slot)) => format!("background_icl_id = {slot}"),
            (Use::Sounds, Some(slot)) if has_output => format!("music_wae_id = {slot}"),
            (Use::Sounds, Some(slot)) => format!("music_wae_id = {slot}\naudio_output = \"music\""),
            _ => return,
        };
        // The slot was chosen within the key's range, and the warning about a changed id is for
        // `cfg edit`.
        let mut unheard = Report::default();
        let table = text::parse(&Source::new("", &lines), &mut unheard);
        if let Some(config) =
            table.and_then(|table| self.config.edit(&[table], Consent::Listed, &mut unheard))
        {
            self.config = config;
        }
    }

    pub(super) fn into_file(self, site: &Site<'_>) -> Result<File> {
        site.file(
            FileKind::Config,
            self.name.as_ref(),
            self.config.file_name(),
            self.config.bytes().into(),
        )
    }
}

impl Site<'_> {
    /// The table in `source`, if any, then the keys beside it; and the `file` name.
    fn layers(
        &self,
        table: &Table,
        report: &mut Report,
    ) -> Option<(Vec<Table>, Option<At<String>>)> {
        let [source, name] =
            ["source", "file"].map(|key| read_key::<Option<At<String>>>(table, key, "", report));
        let included = match source? {
            Some(source) => Some(self.load_toml(&source, report)?),
            None => None,
        };
        Some((
            included
                .into_iter()
                .chain([table.without(&["source", "file"])])
                .collect(),
            name?,
        ))
    }

    pub(super) fn settings(&self, report: &mut Report) -> Option<Settings> {
        let (tables, name) = self.layers(self.project.manifest.config.as_ref()?, report)?;
        for table in &tables {
            let platform = read_key::<Option<Platform>>(table, "platform", "", report).flatten();
            let mode = read_key::<Option<Mode>>(table, "mode", "", report).flatten();
            let same_chip = |platform: Platform| {
                platform == self.target.platform()
                    || platform.is_t5l() && self.target.platform().is_t5l()
            };
            if !platform.is_none_or(same_chip)
                || mode.is_some_and(|mode| mode != self.target.mode())
            {
                let message = format!("these settings are for another panel than {}", self.target);
                report.push(
                    Code::OtherDialect
                        .error(message, "change [panel], or the settings")
                        .at(table.span_of("platform")),
                );
            }
        }
        let consent = if self.options.checks.allow_destructive {
            Consent::All
        } else {
            Consent::Listed
        };
        let config = report.in_file(tables.first()?.span().path(), |report| {
            Config::build(self.target, &tables, consent, report)
        })?;
        Some(Settings {
            config,
            tables,
            name,
        })
    }

    pub(super) fn touch_chip(&self, report: &mut Report) -> Option<File> {
        let table = self.project.manifest.touch_chip.as_ref()?;
        if !self.target.is_dgus() {
            return report.fail(
                Code::OtherDialect
                    .error(
                        format!("{} has no CTPCFG file", self.target),
                        "remove this table",
                    )
                    .at(table.span()),
            );
        }
        let (tables, name) = self.layers(table, report)?;
        let load = |name: &At<String>| {
            files::read(&files::resolve(files::parent_of(name.span.path()), name))
        };
        let chip = TouchChip::build(&tables, &load, report)?;
        report.take(self.file(
            FileKind::TouchChip,
            name.as_ref(),
            "CTPCFG.CFG",
            chip.bytes().into(),
        ))
    }
}

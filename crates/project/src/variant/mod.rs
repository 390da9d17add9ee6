//! `[variant.NAME]`: the same product on another panel.
//!
//! A variant is the project with some keys replaced. `controls` and `assets` scale what is
//! written in pixels.

mod assets;
mod controls;

use dwin_core::text::{At, FromToml, Node, Table, Value};
use dwin_core::{Code, Report, Result, Scale, Size, suggest};
use dwin_picture::Scaling;

pub(crate) use self::controls::scaled as scaled_controls;
use crate::Project;
use crate::manifest::Manifest;

/// Drawings are stretched to a screen whose shape differs by at most this factor.
const MOST_STRETCH: f64 = 1.1;

/// What a variant has changed.
#[derive(Debug)]
pub(crate) struct Variant {
    pub(crate) name: At<String>,
    /// The keys that it states.
    keys: Table,
    /// From the project's screen to its own. `None` if they are the same.
    pub(crate) scale: Option<Scale>,
    /// Whether its drawings have the project's layout.
    pub(crate) keeps_layout: bool,
}

/// Whether drawings of one size can be stretched to another, and nobody sees it.
pub(crate) fn are_alike(one: Size, other: Size) -> bool {
    let shape = |size: Size| f64::from(size.width) / f64::from(size.height);
    (1.0 / MOST_STRETCH..=MOST_STRETCH).contains(&(shape(one) / shape(other)))
}

impl Variant {
    /// Whether it states a key, given as its path, such as `["pages", "source"]`.
    pub(crate) fn states(&self, path: &[&str]) -> bool {
        let mut node = self.keys.to_node();
        for key in path {
            match node.table().ok().and_then(|table| table.get(key)) {
                Some(inner) => node = inner.clone(),
                None => return false,
            }
        }
        true
    }
}

/// A table with the keys of another in the place of its own. Inner tables are merged too.
fn merged(base: &Table, changes: &Table) -> Table {
    let mut entries = base.entries().to_vec();
    for change in changes.entries() {
        let Some(entry) = entries.iter_mut().find(|entry| entry.key == change.key) else {
            entries.push(change.clone());
            continue;
        };
        if let (Value::Table(old), Value::Table(new)) = (&entry.node.value, &change.node.value) {
            entry.node = Node {
                value: Value::Table(merged(old, new)),
                span: change.node.span.clone(),
            };
        } else {
            *entry = change.clone();
        }
    }
    Table::new(base.span().clone(), entries, Vec::new())
}

/// A variant's name is that of its output folder, and a part of its screenshots' names.
fn check_name(name: &At<String>, earlier: &[(At<String>, Table)]) -> Result<()> {
    let is_plain = |character: char| character.is_alphanumeric() || "-_".contains(character);
    if name.is_empty()
        || !name.chars().all(is_plain)
        || name.eq_ignore_ascii_case(dwin_sdlayout::SET_NAME)
    {
        let message = format!("{:?} cannot be the name of a variant's folder", name.value);
        return Err(Code::BadValue
            .error(message, "use letters, digits, - and _")
            .at(&name.span));
    }
    if earlier
        .iter()
        .any(|(other, _)| other.to_lowercase() == name.to_lowercase())
    {
        let message = format!(
            "two variants are called `{}`, but for letter case",
            name.value
        );
        return Err(Code::DuplicateName
            .error(message, "rename one")
            .at(&name.span));
    }
    Ok(())
}

impl Manifest {
    fn screen(&self) -> Option<Size> {
        self.panel.as_ref()?.size
    }
}

/// How the pixels of a screen lie on another that shows the same drawings.
fn scale_for(from: Size, to: Size, scaling: Scaling) -> Scale {
    let Scale { across, down, .. } = Scale::between(from, to);
    match scaling {
        Scaling::Stretch => Scale::between(from, to),
        Scaling::Contain => Scale::centred(from, to, across.min(down)),
        Scaling::Cover => Scale::centred(from, to, across.max(down)),
    }
}

impl Project {
    /// The names of its variants, in the order of the file.
    pub fn variants(&self) -> Vec<String> {
        self.manifest
            .variant
            .0
            .iter()
            .map(|(name, _)| name.value.clone())
            .collect()
    }

    /// Reports the faults of every variant, so that none waits until that variant is built.
    pub(crate) fn check_variants(&self, report: &mut Report) -> Option<()> {
        let variants = &self.manifest.variant.0;
        report.strictly(|report| {
            for (index, (name, keys)) in variants.iter().enumerate() {
                report.take(check_name(name, &variants[..index]));
                if let Some(inner) = keys.get("variant") {
                    report.push(
                        Code::BadValue
                            .error(
                                "a variant cannot have variants",
                                "give each its own [variant.NAME]",
                            )
                            .at(&inner.span),
                    );
                }
                self.manifest_with(keys, report);
            }
            Some(())
        })
    }

    fn manifest_with(&self, keys: &Table, report: &mut Report) -> Option<Manifest> {
        report.strictly(|report| Manifest::from_toml(&merged(&self.table, keys).to_node(), report))
    }

    /// The project as it is written, whichever variant this is.
    pub(crate) fn base(&self) -> Option<Project> {
        let manifest = Manifest::from_toml(&self.table.to_node(), &mut Report::default())?;
        Some(Project {
            root: self.root.clone(),
            manifest,
            table: self.table.clone(),
            variant: None,
        })
    }

    /// The project with the keys of one of its variants.
    pub(crate) fn in_variant(&self, typed: &str, report: &mut Report) -> Option<Project> {
        let variants = &self.manifest.variant.0;
        let Some((name, keys)) = variants
            .iter()
            .find(|(name, _)| name.to_lowercase() == typed.to_lowercase())
        else {
            let help = match variants[..] {
                [] => format!("add a table such as [variant.{typed}.panel] to dwin.toml"),
                _ => suggest(typed, self.variants()),
            };
            return report
                .fail(Code::Usage.error(format!("the project has no variant `{typed}`"), help));
        };
        let mut manifest = self.manifest_with(keys, report)?;
        let mut variant = Variant {
            name: name.clone(),
            keys: keys.clone(),
            scale: None,
            keeps_layout: true,
        };
        match (self.manifest.screen(), manifest.screen()) {
            (Some(from), Some(to)) if from != to => {
                variant.scale_between(from, to, &mut manifest, report);
            }
            (None, Some(_)) => {
                let message = "the variant has a size, but the project has none to scale from";
                return report.fail(
                    Code::MissingKey
                        .error(message, "add `size` under [panel]")
                        .at(&name.span),
                );
            }
            _ => {}
        }
        Some(Project {
            root: self.root.clone(),
            manifest,
            table: self.table.clone(),
            variant: Some(variant),
        })
    }
}

impl Variant {
    /// Makes the pages, the icons and the fonts of `manifest` fit another screen.
    fn scale_between(
        &mut self,
        from: Size,
        to: Size,
        manifest: &mut Manifest,
        report: &mut Report,
    ) {
        let has_own_drawings = self.states(&["pages", "source"]);
        let mut scaling = Scaling::Stretch;
        if let Some(pages) = &mut manifest.pages {
            let pages = &mut pages.value;
            if pages.fit.is_none() && !has_own_drawings && !are_alike(from, to) {
                let message = format!(
                    "the pages are drawn for {from}, so at {to} they get bars on two sides"
                );
                let help = "give the variant drawings of its own with `pages.source`, or state \
                            its `pages.fit`";
                report.push(Code::PictureSize.warning(message, help).at(&self.name.span));
                scaling = Scaling::Contain;
            }
            scaling = pages
                .fit
                .get_or_insert(At {
                    value: scaling,
                    span: self.name.span.clone(),
                })
                .value;
            if !self.states(&["pages", "size"]) {
                pages.size = None;
            }
        }

        self.keeps_layout = !has_own_drawings || are_alike(from, to);
        let scale = if !has_own_drawings {
            scale_for(from, to, scaling)
        } else if self.keeps_layout {
            Scale::between(from, to)
        } else {
            // On a screen that is turned, icons and fonts keep their share of the shorter side.
            let shorter = |size: Size| f64::from(size.width.min(size.height));
            Scale::uniform(shorter(to) / shorter(from))
        };
        self.scale = Some(scale);
        assets::scale(manifest, self, scale);
    }
}

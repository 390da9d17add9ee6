//! What a variant must have in common with its project, so that one firmware serves both.

use dwin_core::text::Table;
use dwin_core::{Code, Report};
use dwin_showbin::{Memory, Variable};

use super::context::BuildContext;
use super::controls::Tables;
use crate::Project;
use crate::assets::{self, LibraryOptions, Medium, SourceFile};
use crate::variant::{Variant, are_alike};

impl Project {
    /// A file of this project that some other build reports the faults of.
    fn quiet_table(&self, written: &str) -> Option<Table> {
        dwin_core::text::load(
            &dwin_core::files::resolve(&self.root, written),
            &mut Report::default(),
        )
    }

    /// The files of controls of all variants. Variables keep clear of what any of them needs.
    pub(super) fn control_files_of_all_variants(&self) -> Vec<Table> {
        let variants = self.variants();
        let mut projects: Vec<Project> = variants
            .iter()
            .filter_map(|name| self.base()?.in_variant(name, &mut Report::default()))
            .collect();
        if !variants.is_empty() {
            projects.extend(self.base());
        }
        let mut paths = Vec::new();
        for controls in projects
            .iter()
            .filter_map(|project| project.manifest.controls.as_ref())
        {
            paths.extend(
                controls
                    .touch
                    .iter()
                    .chain(&controls.display)
                    .map(|path| path.value.clone()),
            );
        }
        paths.sort();
        paths.dedup();
        paths
            .iter()
            .filter_map(|path| self.quiet_table(path))
            .collect()
    }
}

impl BuildContext<'_> {
    /// Checks the drawings that a variant has of its own.
    pub(super) fn check_own_pages(
        &self,
        variant: &Variant,
        pages: &[SourceFile],
        options: &LibraryOptions,
        report: &mut Report,
    ) -> Option<()> {
        self.check_shape(variant, pages.first()?, options, report);

        let base = self.project.base()?;
        let paths: Vec<_> = base
            .manifest
            .pages?
            .source
            .0
            .iter()
            .map(|path| self.path(path))
            .collect();
        let originals = assets::scan(&paths, Medium::Pictures(u16::MAX), &mut Report::default())?;
        for original in originals
            .iter()
            .filter(|original| !original.name.is_empty())
        {
            let mut same_name = pages.iter().filter(|page| page.name == original.name);
            if same_name.clone().any(|page| page.id == original.id) {
                continue;
            }
            report.push(match same_name.next() {
                Some(page) => {
                    let message = format!(
                        "`{}` is page {} here, but page {} in the project",
                        page.name, page.id, original.id
                    );
                    Code::DuplicateName
                        .error(
                            message,
                            "give it the same number, so that one firmware serves both",
                        )
                        .in_file(&page.path)
                }
                None => {
                    let message = format!("the variant has no page `{}`", original.name);
                    Code::MissingPage
                        .warning(message, format!("draw its {}", original.file_name()))
                        .at(&variant.name.span)
                }
            });
        }
        Some(())
    }

    /// Warns if a drawing is stretched to another shape, and nobody has asked for that.
    fn check_shape(
        &self,
        variant: &Variant,
        page: &SourceFile,
        options: &LibraryOptions,
        report: &mut Report,
    ) -> Option<()> {
        let screen = self
            .screen
            .filter(|_| !variant.states(&["pages", "fit"]) && variant.scale.is_some())?;
        let unscaled = LibraryOptions {
            resize: None,
            ..*options
        };
        let size = page
            .read()
            .ok()?
            .load(&unscaled, &mut Report::default())?
            .size();
        if !are_alike(size, screen) {
            let message = format!("the picture is {size}, but the variant's screen is {screen}");
            report.push(
                Code::PictureSize
                    .warning(
                        message,
                        "draw it in the screen's shape, or state the variant's `pages.fit`",
                    )
                    .in_file(&page.path),
            );
        }
        Some(())
    }

    /// Checks the variables that a variant has in a file of its own.
    pub(super) fn check_own_variables(
        &self,
        variables: &[Variable],
        tables: &Tables,
        report: &mut Report,
    ) -> Option<()> {
        let base = self.project.base()?;
        let file = base.quiet_table(base.manifest.controls.as_ref()?.vars.as_ref()?)?;
        for original in Memory::outline_with(&file, &tables.needs, &mut Report::default())? {
            let Some(own) = variables.iter().find(|own| own.name() == original.name()) else {
                continue;
            };
            let [own_values, values] = [own, &original].map(|variable| {
                variable
                    .meaning()
                    .choices
                    .iter()
                    .map(|choice| &choice.name)
                    .collect::<Vec<_>>()
            });
            if own.vp() != original.vp() || (!values.is_empty() && own_values != values) {
                let message = format!(
                    "its address or its values differ from the project's, where it is at {}",
                    original.vp()
                );
                report.push(own.blame(Code::VpConflict.error(
                    message,
                    "declare the variables in the same order in both files",
                )));
            }
        }
        Some(())
    }
}

//! Pictures of a set's pages as a panel would show them at power-on, and a web page to browse them.
//!
//! `page` has a virtual panel draw each one, and `site` writes `index.html`.

mod page;
mod site;

use std::path::Path;

use dwin_core::layout::Names;
use dwin_core::{Code, Diagnostic, PageId, Report, files};
use dwin_panel::{Assignment, Glossary, Setup};
use dwin_sdlayout::Checked;
use rayon::prelude::*;

/// What things are called, and the values to show in place of the initial ones.
#[derive(Clone, Copy, Debug)]
pub struct Values<'a> {
    /// The names.
    pub glossary: &'a Glossary,
    /// The values.
    pub assignments: &'a [Assignment],
}

/// Writes `page_N.png` for each page, the icons, and `index.html` to `folder`. Returns the pages'
/// file names.
///
/// `findings` are listed on the web page. What an earlier preview left in the folder is removed.
pub fn write(
    checked: &Checked,
    findings: &[Diagnostic],
    folder: &Path,
    report: &mut Report,
) -> Option<Vec<String>> {
    let glossary = Glossary::new(checked.contents.controls(), &Names::default(), &[]);
    write_with(
        checked,
        &Values {
            glossary: &glossary,
            assignments: &[],
        },
        findings,
        folder,
        report,
    )
}

/// As [`write`], with names and values.
pub fn write_with(
    checked: &Checked,
    values: &Values<'_>,
    findings: &[Diagnostic],
    folder: &Path,
    report: &mut Report,
) -> Option<Vec<String>> {
    let index = folder.join("index.html");
    let earlier = files::read(&index)
        .ok()
        .map(|html| site::files_listed_in(&html));
    let in_set = files::is_same(folder, checked.set.path());
    if matches!(earlier, Some(None)) || in_set {
        let message = if in_set {
            "the output is the set itself"
        } else {
            "the folder has an index.html that is no preview"
        };
        return report.fail(
            Code::WouldOverwrite
                .error(message, "give `-o` a folder of its own")
                .in_file(folder),
        );
    }
    let setup = Setup::of(checked, report);
    let draw = |id: &PageId| {
        let mut findings = Report::default();
        (
            page::draw(
                *id,
                &setup,
                checked,
                values,
                &folder.join(site::page_file(id.0)),
                &mut findings,
            ),
            findings,
        )
    };
    let (pages, problems): (Vec<_>, Vec<_>) = page::ids(checked).par_iter().map(draw).unzip();
    report.strictly(|report| {
        report.extend(problems.into_iter().flatten());
        Some(())
    })?;
    let site = site::Site {
        checked,
        glossary: values.glossary,
        pages: &pages,
        findings,
    };
    for (name, data) in site.icons() {
        if !files::holds(&folder.join(&name), data).unwrap_or(false) {
            report.take(files::write(&folder.join(name), data))?;
        }
    }
    let html = site.html();
    report.take(files::write(&index, html.as_bytes()))?;
    let current = site::files_listed_in(html.as_bytes()).unwrap_or_default();
    for stale in earlier.flatten().unwrap_or_default().difference(&current) {
        // A leftover picture is harmless: the new page does not link to it.
        let _ = std::fs::remove_file(folder.join(stale));
    }
    Some(
        pages
            .iter()
            .map(|page| site::page_file(page.id.0))
            .collect(),
    )
}

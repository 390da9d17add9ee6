//! Pictures of a set's pages as a panel would show them at power-on, and a web page to browse them.
//!
//! `page` has a virtual panel draw each one, and `site` writes `index.html`.

mod page;
mod site;

use std::collections::BTreeSet;
use std::path::Path;

use dwin_core::layout::Names;
use dwin_core::{Code, Diagnostic, PageId, Report, files};
use dwin_panel::{Assignment, Glossary, Setup};
use dwin_sdlayout::Checked;
use rayon::prelude::*;

const INDEX: &str = "index.html";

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
    let earlier = report.take(earlier_files(checked, folder))?;
    let pages = draw_pages(checked, values, folder, report)?;
    let web_page = site::WebPage {
        checked,
        glossary: values.glossary,
        pages: &pages,
        findings,
    };
    for (name, data) in web_page.icons() {
        if !files::holds(&folder.join(&name), data).unwrap_or(false) {
            report.take(files::write(&folder.join(name), data))?;
        }
    }
    let html = web_page.html();
    report.take(files::write(&folder.join(INDEX), html.as_bytes()))?;
    let current = site::files_listed_in(html.as_bytes()).unwrap_or_default();
    for stale in earlier.difference(&current) {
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

/// The pictures of an earlier preview in the folder. It is an error if the folder holds something
/// else that a preview would spoil.
fn earlier_files(checked: &Checked, folder: &Path) -> dwin_core::Result<BTreeSet<String>> {
    let refusal = |message| {
        Code::WouldOverwrite
            .error(message, "give `-o` a folder of its own")
            .in_file(folder)
    };
    if files::is_same(folder, checked.set.path()) {
        return Err(refusal("the output is the set itself"));
    }
    let Ok(html) = files::read(&folder.join(INDEX)) else {
        return Ok(BTreeSet::new());
    };
    site::files_listed_in(&html)
        .ok_or_else(|| refusal("the folder has an index.html that is no preview"))
}

/// Draws the pages in parallel, and reports in their order.
fn draw_pages(
    checked: &Checked,
    values: &Values<'_>,
    folder: &Path,
    report: &mut Report,
) -> Option<Vec<page::Page>> {
    let setup = Setup::of(checked, report);
    let draw = |id: &PageId| {
        let mut findings = Report::default();

        let page = page::draw(*id, &setup, checked, values, folder, &mut findings);
        (page, findings)
    };
    let (pages, findings): (Vec<_>, Vec<Report>) = page::ids(checked).par_iter().map(draw).unzip();
    let is_drawn = report.succeeds(|report| report.extend(findings.into_iter().flatten()));
    is_drawn.then_some(pages)
}

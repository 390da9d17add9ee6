//! One page, as a panel that has just been switched on shows it.

use std::collections::BTreeSet;
use std::path::Path;

use dwin_core::Result;
use dwin_core::layout::Record;
use dwin_core::{Code, PageId, Report, Size, files};
use dwin_panel::{Event, Panel, Setup, Shown};
use dwin_sdlayout::Checked;

use crate::Values;
use crate::site;

/// A page that has been drawn.
pub(crate) struct Page {
    pub(crate) id: PageId,
    pub(crate) size: Size,
    pub(crate) shown: Vec<Shown>,
    /// The tags of the languages in which it has been drawn too.
    pub(crate) languages: Vec<String>,
}

/// Every page that has a picture or a control.
pub(crate) fn ids(checked: &Checked) -> Vec<PageId> {
    let mut ids: BTreeSet<PageId> = checked.contents.controls().map(Record::page).collect();
    ids.extend(checked.pages());
    ids.into_iter().collect()
}

pub(crate) fn display_controls(checked: &Checked, page: PageId) -> &[Record] {
    let all = checked.contents.display_controls();
    let first = all.partition_point(|record| record.page() < page);
    let end = all.partition_point(|record| record.page() <= page);
    &all[first..end]
}

/// Whether a control shows one of the values that were set.
fn shows_set_value(shown: &Shown, checked: &Checked, values: &Values<'_>) -> bool {
    let Some(record) = display_controls(checked, shown.page).get(shown.index) else {
        return false;
    };
    let Some(term) = values.glossary.term_of(record) else {
        return false;
    };
    values
        .assignments
        .iter()
        .any(|assignment| term.extent().contains(&assignment.offset))
}

/// Writes the page in each language of the project, and gives their tags.
fn draw_languages(
    panel: &mut Panel,
    id: PageId,
    values: &Values<'_>,
    folder: &Path,
) -> Result<Vec<String>> {
    let mut tags = Vec::new();
    let Some(language) = values.glossary.language() else {
        return Ok(tags);
    };
    for (number, choice) in language.shape.meaning().choices.iter().enumerate() {
        panel.assign(&language.assignment(&choice.name)?);
        files::write(
            &folder.join(site::language_file(id.0, number)),
            &panel.screen().to_png()?,
        )?;
        tags.push(choice.name.clone());
    }
    Ok(tags)
}

/// Writes a page's picture. The check has judged the initial values, so only what was set can give
/// new findings.
pub(crate) fn draw(
    id: PageId,
    setup: &Setup,
    checked: &Checked,
    values: &Values<'_>,
    folder: &Path,
    report: &mut Report,
) -> Page {
    let mut panel = Panel::new(setup.clone());
    panel.pose(id);
    for assignment in values.assignments {
        panel.assign(assignment);
    }
    if panel.page() != id {
        panel.pose(id);
    }
    let picture = panel.screen();
    let size = picture.size();
    report.take(
        picture
            .to_png()
            .and_then(|png| files::write(&folder.join(site::page_file(id.0)), &png)),
    );
    let shown = panel.shown().to_vec();
    for control in &shown {
        if let Some(problem) = &control.problem
            && shows_set_value(control, checked, values)
        {
            report.push(problem.clone());
        }
    }
    for event in panel.take_events() {
        if let Event::Finding(finding) = event
            && finding.code == Code::BadPicture
        {
            report.push(finding.about(format_args!("page {id}")));
        }
    }
    let languages = report
        .take(draw_languages(&mut panel, id, values, folder))
        .unwrap_or_default();
    Page {
        id,
        size,
        shown,
        languages,
    }
}

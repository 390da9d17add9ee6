//! One page, as a panel that has just been switched on shows it.

use std::collections::BTreeSet;

use dwin_core::layout::Record;
use dwin_core::{Code, PageId, Report, Size, files};
use dwin_panel::{Event, Panel, Setup, Shown};
use dwin_sdlayout::Checked;

use crate::Values;

/// A page that has been drawn.
pub(crate) struct Page {
    pub(crate) id: PageId,
    pub(crate) size: Size,
    pub(crate) shown: Vec<Shown>,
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

/// Writes a page's picture. The check has judged the initial values, so only what was set can give
/// new findings.
pub(crate) fn draw(
    id: PageId,
    setup: &Setup,
    checked: &Checked,
    values: &Values<'_>,
    path: &std::path::Path,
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
    report.take(picture.to_png().and_then(|png| files::write(path, &png)));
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
    Page { id, size, shown }
}

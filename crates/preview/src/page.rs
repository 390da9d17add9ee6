//! One page, as a panel that has just been switched on shows it.

use std::collections::BTreeSet;

use dwin_core::layout::Record;
use dwin_core::{Code, PageId, Report, Size, files};
use dwin_panel::{Event, Panel, Setup, Shown};
use dwin_sdlayout::{Checked, FileKind};

use crate::Values;

/// A page that has been drawn.
pub(crate) struct Page {
    pub(crate) id: PageId,
    pub(crate) size: Size,
    pub(crate) shown: Vec<Shown>,
}

/// Every page that has a picture or a control.
pub(crate) fn ids(checked: &Checked) -> Vec<PageId> {
    let mut ids: BTreeSet<u16> = checked
        .contents
        .controls()
        .map(|record| record.page().0)
        .collect();
    ids.extend(
        checked
            .contents
            .background()
            .iter()
            .flat_map(|pages| &pages.entries)
            .map(|entry| entry.id),
    );
    ids.extend(checked.set.loaded().filter_map(|(kind, _)| {
        if let FileKind::Picture(slot) = kind {
            u16::try_from(slot.0).ok()
        } else {
            None
        }
    }));
    ids.into_iter().map(PageId).collect()
}

pub(crate) fn display_controls(checked: &Checked, page: PageId) -> &[Record] {
    let all = match checked.contents.display.as_ref() {
        Some(display) => display.records(),
        None => &[][..],
    };
    &all[all.partition_point(|record| record.page() < page)
        ..all.partition_point(|record| record.page() <= page)]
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
    let is_set = |shown: &&Shown| {
        let term = display_controls(checked, shown.page)
            .get(shown.index)
            .and_then(|record| values.glossary.term_of(record));
        term.is_some_and(|term| {
            values
                .assignments
                .iter()
                .any(|assignment| term.extent().contains(&assignment.offset))
        })
    };
    report.extend(
        panel
            .shown()
            .iter()
            .filter(is_set)
            .filter_map(|shown| shown.problem.clone()),
    );
    let shown = panel.shown().to_vec();
    report.extend(
        panel
            .take_events()
            .into_iter()
            .filter_map(|event| match event {
                Event::Finding(finding) if finding.code == Code::BadPicture => {
                    Some(finding.about(format_args!("page {id}")))
                }
                _ => None,
            }),
    );
    Page { id, size, shown }
}

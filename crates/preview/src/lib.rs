//! Pictures of a set's pages as a panel would show them at power-on, and a web page to browse them.
//!
//! `page` picks what to draw, `icons` and `text` draw it on a `canvas`, and `site` writes `index.html`.
//! Where the firmware's rule is unknown, the drawing is a fair guess: nothing was compared with a panel.

mod canvas;
mod icons;
mod number;
mod page;
mod site;
mod text;

use std::path::Path;

use dwin_core::{Code, Diagnostic, Report, files};
use dwin_sdlayout::Checked;
use rayon::prelude::*;

use crate::page::Scene;

/// Writes `page_N.png` for each page, the icons, and `index.html` to `folder`. Returns the pages' file names.
///
/// `findings` are listed on the web page. What an earlier preview left in the folder is removed.
pub fn write(
    checked: &Checked,
    findings: &[Diagnostic],
    folder: &Path,
    report: &mut Report,
) -> Option<Vec<String>> {
    let index = folder.join("index.html");
    let earlier = files::read(&index).ok().map(|html| site::files_listed_in(&html));
    let in_set = files::is_same(folder, checked.set.path());
    if matches!(earlier, Some(None)) || in_set {
        let message = if in_set {
            "the output is the set itself"
        } else {
            "the folder has an index.html that is no preview"
        };
        return report
            .fail(Code::WouldOverwrite.error(message, "give `-o` a folder of its own").in_file(folder));
    }
    let scene = Scene::new(checked);
    let draw = |id: &u16| {
        let mut findings = Report::default();
        let picture = scene.draw(*id, &mut findings);
        findings
            .take(picture.to_png().and_then(|png| files::write(&folder.join(site::page_file(*id)), &png)));
        ((*id, picture.size()), findings)
    };
    let (pages, problems): (Vec<_>, Vec<_>) = scene.page_ids().par_iter().map(draw).unzip();
    report.strictly(|report| {
        report.extend(problems.into_iter().flatten());
        Some(())
    })?;
    let site = site::Site::new(checked, &pages, findings);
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
    Some(pages.iter().map(|(id, _)| site::page_file(*id)).collect())
}

//! `{ after_ms = 2000, next_page = "home" }`: a page that goes on by itself.

use dwin_core::{Code, PageId, Report, Result};

use super::Controls;
use super::control::Control;
use super::pages::Pages;

/// An `image_animation` counts the time for a page in steps of this length, in one byte.
const STEP_MS: i64 = 8;
const LONGEST_FRAME_MS: i64 = 255 * STEP_MS;

/// Each two seconds take a copy of the page.
const LONGEST_MS: i64 = 10_000;

/// The copies of a page that make up a long wait.
struct Wait {
    page: PageId,
    copies: Vec<PageId>,
    /// The control on the last copy, which leads on.
    last: Option<Control>,
}

fn derive_run(control: &mut Control, begin: PageId, end: PageId, frame_ms: i64) {
    control.derive("kind", "image_animation");
    control.derive("page_begin", begin);
    control.derive("page_end", end);
    control.derive("frame_ms", frame_ms);
}

/// `None` if the control is no timer.
fn derive_timer(control: &mut Control, pages: &mut Pages<'_>) -> Result<Option<Wait>> {
    let Some(time) = control.take("after_ms") else {
        return Ok(None);
    };
    let time = time.integer(STEP_MS, LONGEST_MS)?;
    let Some(next) = control.take("next_page") else {
        return Err(Code::MissingKey.error(
            "`next_page` is missing",
            "add `next_page = \"home\"`, the page that follows",
        ));
    };
    let page = control.page;
    let next = pages.named(&next)?;
    if next == page {
        return Err(Code::BadValue.error("the page that follows is this page", "name another"));
    }

    let frames = (time + LONGEST_FRAME_MS - 1) / LONGEST_FRAME_MS;
    let frame_ms = (time / frames + STEP_MS / 2) / STEP_MS * STEP_MS;
    let mut wait = Wait {
        page,
        copies: Vec::new(),
        last: None,
    };
    if frames == 1 {
        let begin = if next.0 == page.0 + 1 { page } else { next };
        derive_run(control, begin, next, frame_ms);
        return Ok(Some(wait));
    }

    let count = frames as u16 - 1;
    let first = pages.free_ids(count)?;
    let last = PageId(first.0 + count - 1);
    for copy in (first.0..=last.0).map(PageId) {
        pages.add_copy(page, copy)?;
        wait.copies.push(copy);
    }
    let mut onward = control.moved_to(last);
    derive_run(&mut onward, next, next, frame_ms);
    derive_run(control, first, last, frame_ms);
    wait.last = Some(onward);
    Ok(Some(wait))
}

/// Gives the copies of a page its controls, but for its timer.
fn copy_controls(controls: &mut Vec<Control>, wait: &Wait) {
    let is_copied =
        |control: &&Control| control.page == wait.page && !control.was_given("after_ms");
    let own: Vec<Control> = controls.iter().filter(is_copied).cloned().collect();
    for copy in &wait.copies {
        controls.extend(own.iter().map(|control| control.moved_to(*copy)));
    }
}

pub(super) fn complete(pages: &mut Pages<'_>, controls: &mut Controls, report: &mut Report) {
    let mut waits = Vec::new();
    for control in &mut controls.display {
        waits.extend(
            control
                .attempt(report, |control| derive_timer(control, pages))
                .flatten(),
        );
    }
    for wait in waits {
        copy_controls(&mut controls.touch, &wait);
        copy_controls(&mut controls.display, &wait);
        controls.display.extend(wait.last);
    }
}

//! Which page is shown, and what entering one starts.

use std::time::Duration;

use dwin_core::{Code, PageId, Slot};
use dwin_icl::Container;
use dwin_showbin::controls::{Control, ImageAnimation};
use dwin_wire::system;

use super::Dgus;
use super::memory::{RecordBytes, is_hidden};
use crate::Event;
use crate::paint::JpegPlace;

/// A running `image_animation`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slideshow {
    pub(super) due: Duration,
    period: Duration,
    /// The frame that is shown, once one is, and the first and last.
    shown: Option<u16>,
    range: [u16; 2],
    /// If the frames are no pages: their library, and the page that follows them.
    apart: Option<(Slot, PageId)>,
}

impl Slideshow {
    fn of(control: ImageAnimation<'_>, page: PageId, now: Duration) -> Self {
        let begin = control.page_begin().0;
        let end = control.page_end().0;
        let period = Duration::from_millis(8) * control.frame_ms().max(1).into();
        let apart = Some((control.image_lib().0, control.page_after()))
            .filter(|(library, _)| library.0 != 0);
        let is_under_way =
            apart.is_none() && page.0 != end && (begin.min(end)..=begin.max(end)).contains(&page.0);
        Slideshow {
            due: now + period,
            period,
            shown: is_under_way.then_some(page.0),
            range: [begin, end],
            apart,
        }
    }

    /// The picture that it shows in place of the page's.
    pub(super) fn backdrop(self) -> Option<(Slot, u16)> {
        self.apart.map(|(library, _)| library).zip(self.shown)
    }
}

impl Dgus {
    /// The controls of a page that are not hidden, as they are now, each with its place on the
    /// page.
    pub(super) fn live_controls(&self, page: PageId) -> Vec<(usize, RecordBytes)> {
        let stored = self.displays.get(&page).into_iter().flatten();
        stored
            .map(|record| self.memory.live(record))
            .enumerate()
            .filter(|(_, record)| !is_hidden(record))
            .collect()
    }

    /// The page whose controls lie above all others, and whether it takes the touch.
    pub(super) fn overlay(&self) -> Option<(PageId, bool)> {
        self.in_force(system::OVERLAY)
            .map(|[mode, high, low]| (PageId(u16::from_be_bytes([high, low])), mode == 1))
    }

    /// The overlay's page, unless it is the page that is shown anyway.
    pub(super) fn overlaid_page(&self) -> Option<PageId> {
        let (page, _) = self.overlay()?;
        (page != self.page).then_some(page)
    }

    pub(super) fn picture_of(&self, page: PageId) -> JpegPlace {
        let in_library = |slot| JpegPlace::Page(slot, page.0, self.setup.turn);
        if let Some(replacement) = self.setup.config.replacement()
            && self.painter.has(in_library(replacement))
        {
            return in_library(replacement);
        }
        match self.in_force(system::PAGES) {
            Some([_, high, low]) => in_library(Slot(u16::from_be_bytes([high, low]).into())),
            None => in_library(self.setup.pages),
        }
    }

    /// Warns if VP 0x00DE takes the pages from a slot that holds no library.
    pub(super) fn check_page_library(&mut self) {
        let Some([_, high, low]) = self.in_force(system::PAGES) else {
            return;
        };
        let slot = Slot(u16::from_be_bytes([high, low]).into());
        // A host may write the switch before the id, and slot 0 holds a font.
        if slot != Slot(0) && Container::detect(self.painter.flash().from(slot)).is_none() {
            let message =
                format!("0x00DE takes the pages from library {slot}, which the set lacks");
            self.out
                .find(Code::MissingLibrary.warning(message, "add the library, or name another"));
        }
    }

    /// A set without pages leaves those that the panel has, of which nothing is known.
    pub(super) fn lacks_pages(&self) -> bool {
        self.painter.flash().is_erased(self.setup.pages)
    }

    /// The host's switch. False if it is ignored.
    pub(super) fn switch_page(&mut self, page: PageId) -> bool {
        let has_picture = self.can_show(page);
        if has_picture {
            self.cancel_touch();
            self.change_page(page);
        }
        has_picture
    }

    fn can_show(&mut self, page: PageId) -> bool {
        let source = self.picture_of(page);
        let has_picture = self.painter.has(source) || self.lacks_pages();
        if !has_picture {
            self.out
                .find(self.painter.absence(source).about("the switch is ignored"));
        }
        has_picture
    }

    /// A control's switch, which an open entry survives.
    pub(super) fn go_to(&mut self, page: PageId) {
        if self.can_show(page) {
            self.change_page(page);
        }
    }

    fn change_page(&mut self, page: PageId) {
        if page != self.page {
            self.page = page;
            self.slideshow = None;
            self.out.tell(Event::Page(page));
            self.enter_page();
        }
    }

    pub(super) fn enter_page(&mut self) {
        let page = self.page;
        self.motion.enter();
        for (_, record) in self.live_controls(page) {
            match (Control::of(&record), Control::vp(&record)) {
                (Some(Control::ImageAnimation(control)), _) if self.page == page => {
                    self.slideshow = Some(Slideshow::of(control, page, self.now));
                }
                (Some(Control::DataTransfer(control)), Some(vp)) => {
                    let mut data = control.data().0;
                    data.resize(22, 0);
                    if control.upload() {
                        self.upload(vp, &data);
                    }
                    self.store(vp, &data);
                }
                _ => {}
            }
        }
    }

    pub(super) fn next_slide(&mut self) {
        let Some(
            show @ Slideshow {
                range: [begin, end],
                ..
            },
        ) = self.slideshow.take()
        else {
            return;
        };
        let next = match (show.shown, show.apart) {
            (Some(shown), Some((_, after))) if shown == end => return self.go_to(after),
            (Some(shown), _) => shown.saturating_add_signed(if end > shown { 1 } else { -1 }),
            (None, _) => begin,
        };
        if show.apart.is_none() {
            self.go_to(PageId(next));
        }
        // A page with a record of its own has started that.
        if self.slideshow.is_none() && (next != end || show.apart.is_some()) {
            self.slideshow = Some(Slideshow {
                due: self.now + show.period,
                shown: Some(next),
                ..show
            });
        }
    }
}

//! The pages of a project, with what is ordered from each and what comes of that.

use std::collections::{BTreeMap, BTreeSet};

use dwin_core::layout::{self, Context, Mention, Names, Role};
use dwin_core::text::{Node, Table};
use dwin_core::{Code, Diagnostic, Mode, PageId, Rect, Report, Result};
use dwin_picture::drawing;
use dwin_showbin::Display;
use dwin_touchbin::TouchMap;
use rayon::prelude::*;

use super::drawn::{self, Artwork, Files, Look, Made, Order, Pressing};
use super::survey::Survey;
use super::{Brief, Design};
use crate::assets::SourceFile;
use crate::cache::Hash;

/// A touch map cannot name a higher page.
const LAST_PAGE: u16 = 1023;

pub(super) struct Page {
    pub(super) source: SourceFile,
    /// What translators call it. `None` for a page that the user has not drawn.
    pub(super) title: Option<String>,
    /// `None` unless it is a sound SVG.
    pub(super) survey: Option<Survey>,
    pub(super) order: Order,
    /// `None` if nothing is ordered, or if the page's picture is faulty.
    pub(super) artwork: Option<(Artwork, Files)>,
}

/// Stands for a look that has been ordered.
#[derive(Clone, Copy)]
pub(super) struct Ticket {
    page: PageId,
    index: usize,
}

/// A look that has been made.
#[derive(Clone, Copy)]
pub(super) struct Delivery<'a> {
    pub(super) made: &'a Made,
    pub(super) files: &'a Files,
    /// The drawing that it comes from.
    pub(super) source: &'a SourceFile,
}

pub(super) struct Pages<'a> {
    brief: &'a Brief<'a>,
    pages: BTreeMap<PageId, Page>,
    /// The names of the pages, and the places of their elements.
    names: Names,
    /// The pages that controls name by number. A derived page must not be taken for one of them.
    numbered: BTreeSet<u32>,
}

fn numbered_pages(file: &Table) -> Vec<u32> {
    let keys = file
        .get("page")
        .and_then(|pages| pages.table().ok())
        .map(Table::entries)
        .unwrap_or_default();
    let mut pages: Vec<u32> = keys
        .iter()
        .filter_map(|entry| entry.key.parse().ok())
        .collect();
    for kinds in [TouchMap::kinds(Mode::Dgus), Display::kinds()] {
        for mention in layout::mentions(file, kinds).into_iter().flatten() {
            if let (Role::Page, Mention::Id(id)) = mention {
                pages.push(id);
            }
        }
    }
    pages
}

impl Page {
    /// The artwork for its order, from the cache if it can be.
    fn make(&self, brief: &Brief<'_>) -> Result<Option<(Artwork, Files)>> {
        let input = self.source.read()?;
        let options = &brief.page_options;
        let key = Hash::key((
            "artwork",
            input.hash(),
            options.resize,
            options.matte,
            &self.order,
        ));
        if let Some((artwork, files)) = brief.cache.get(key) {
            return Ok(Some((artwork, Files(files))));
        }

        let made = if self.survey.is_some() {
            drawing::open(&input.bytes, &input.loading(options), |drawing| {
                drawn::make(drawing, &self.order)
            })?
        } else {
            // A picture that cannot be loaded is reported when it is encoded.
            let picture = input.load(options, &mut Report::default());
            picture
                .map(|picture| drawn::press_plain_picture(picture, &self.order))
                .transpose()?
        };
        if let Some((artwork, files)) = &made {
            brief.cache.put(
                key,
                artwork,
                &files.0.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            );
        }
        Ok(made)
    }

    /// Reports why its drawing cannot be read.
    pub(super) fn report_fault(&self, brief: &Brief<'_>, report: &mut Report) {
        report.in_file(&self.source.path, |report| {
            report
                .take(self.source.read())?
                .load(&brief.page_options, report)
        });
    }
}

impl<'a> Pages<'a> {
    /// `files` are those of the controls.
    pub(super) fn new<'b>(
        brief: &'a Brief<'a>,
        sources: Vec<SourceFile>,
        files: impl Iterator<Item = &'b Table>,
    ) -> Self {
        let files: Vec<&Table> = files.collect();
        let numbered = files.iter().flat_map(|file| numbered_pages(file)).collect();
        let mut pages = Pages {
            brief,
            pages: BTreeMap::new(),
            names: Names::default(),
            numbered,
        };

        // Without controls and languages, nothing asks what a drawing holds.
        let survey = |source: &SourceFile| {
            if files.is_empty() && brief.manifest.languages.is_none() {
                None
            } else {
                Survey::of(source, brief)
            }
        };
        let surveys: Vec<Option<Survey>> = sources.par_iter().map(survey).collect();
        for (source, survey) in sources.into_iter().zip(surveys) {
            pages.insert(source, survey);
        }
        pages
    }

    fn insert(&mut self, source: SourceFile, survey: Option<Survey>) {
        let id = PageId(source.id);
        if !source.name.is_empty() && !source.is_later_frame() {
            self.names.insert(Role::Page, &source.name, u32::from(id.0));
        }
        if let Some(survey) = &survey {
            self.names.describe_drawing(id, survey.elements.clone());
        }
        let title = match source.name.as_str() {
            _ if source.is_derived => None,
            "" => Some(id.to_string()),
            name => Some(name.to_owned()),
        };
        let order = Order {
            looks: Vec::new(),
            labels: Vec::new(),
            is_painted: false,
            own_pressed_areas: Vec::new(),
            buttons: Vec::new(),
            pressing: Pressing::Layer,
            encoding: self.brief.icon_options.settings,
        };
        self.pages.insert(
            id,
            Page {
                source,
                title,
                survey,
                order,
                artwork: None,
            },
        );
    }

    pub(super) fn context(&self) -> Context<'_> {
        Context {
            screen: self.brief.screen,
            names: Some(&self.names),
        }
    }

    pub(super) fn get(&self, page: PageId) -> Option<&Page> {
        self.pages.get(&page)
    }

    pub(super) fn get_mut(&mut self, page: PageId) -> Option<&mut Page> {
        self.pages.get_mut(&page)
    }

    pub(super) fn survey(&self, page: PageId) -> Option<&Survey> {
        self.get(page)?.survey.as_ref()
    }

    /// The page that a value gives by its name or its number.
    pub(super) fn named(&self, node: &Node) -> Result<PageId> {
        self.context().page(node, LAST_PAGE)
    }

    /// The box that a value gives, for a control on `page`.
    pub(super) fn area(&self, node: &Node, page: PageId) -> Result<Rect> {
        self.context().area(node, page)
    }

    /// The first of `count` free numbers in a row, above those of all pages so far.
    pub(super) fn free_ids(&self, count: u16) -> Result<PageId> {
        let after_last = self
            .pages
            .last_key_value()
            .map_or(0, |(id, _)| u32::from(id.0) + 1);
        let is_free = |first: &u32| {
            self.numbered
                .range(*first..first + u32::from(count))
                .next()
                .is_none()
        };
        match (after_last..=u32::from(LAST_PAGE + 1 - count)).find(is_free) {
            Some(first) => Ok(PageId(first as u16)),
            None => {
                let message = format!(
                    "no page number up to {LAST_PAGE} is left for a keyboard, a pressed look or a \
                     wait"
                );
                Err(Code::Limit.error(message, "give the pages lower numbers"))
            }
        }
    }

    /// Adds a page that has no file. It has the typefaces of the page that it is made for, and
    /// findings name that page's file.
    pub(super) fn add(&mut self, made_for: PageId, content: Vec<u8>) -> Result<PageId> {
        let id = self.free_ids(1)?;
        let Some(page) = self.get(made_for) else {
            return Err(no_picture(made_for));
        };
        let source = page.source.derived(id.0, content);
        let survey = Survey::of(&source, self.brief);
        self.insert(source, survey);
        Ok(id)
    }

    /// Adds a page that looks like another.
    pub(super) fn add_copy(&mut self, original: PageId, id: PageId) -> Result<()> {
        let source = self
            .get(original)
            .ok_or_else(|| no_picture(original))?
            .source
            .copy_as(id.0);
        self.insert(source, None);
        Ok(())
    }

    /// Adds a second page with the same drawing, which gets looks and labels of its own.
    pub(super) fn add_twin(&mut self, original: PageId) -> Result<PageId> {
        let id = self.free_ids(1)?;
        let page = self.get(original).ok_or_else(|| no_picture(original))?;
        let title = page.title.clone();
        self.insert(page.source.copy_as(id.0), page.survey.clone());
        if let Some(twin) = self.get_mut(id) {
            twin.title = title;
        }
        Ok(id)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (PageId, &Page)> {
        self.pages.iter().map(|(id, page)| (*id, page))
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = (PageId, &mut Page)> {
        self.pages.iter_mut().map(|(id, page)| (*id, page))
    }

    /// Orders a look. `None` if the page's drawing is faulty, which encoding it reports.
    pub(super) fn order(&mut self, id: PageId, look: Look) -> Result<Option<Ticket>> {
        match self.pages.get_mut(&id) {
            Some(page) if page.survey.is_some() => {
                page.order.looks.push(look);
                Ok(Some(Ticket {
                    page: id,
                    index: page.order.looks.len() - 1,
                }))
            }
            Some(page) if page.source.is_svg() => Ok(None),
            _ => {
                let message = format!("page {id} has no drawing to find `#{}` in", look.element);
                Err(Code::UnknownName.error(
                    message,
                    "only SVG pages have elements: export the page as SVG",
                ))
            }
        }
    }

    /// Makes all that is ordered, and takes the samples out of the pages.
    pub(super) fn make_artwork(&mut self, report: &mut Report) {
        let brief = self.brief;
        let has_order = |page: &&mut Page| !page.order.is_empty();
        let mut ordered: Vec<&mut Page> = self.pages.values_mut().filter(has_order).collect();
        let results: Vec<_> = ordered
            .par_iter()
            .with_max_len(1)
            .map(|page| page.make(brief))
            .collect();
        for (page, result) in ordered.iter_mut().zip(results) {
            page.artwork = report
                .take(result.map_err(|error| error.in_file(&page.source.path)))
                .flatten();
            if let Some((artwork, files)) = &page.artwork
                && let Some(blanked) = artwork.blanked
            {
                page.source.set_content(files.get(blanked).into());
            }
        }
    }

    /// What has come of a look. `Ok(None)` if its whole page has failed.
    pub(super) fn delivery(&self, ticket: Ticket) -> Result<Option<Delivery<'_>>> {
        let Some(Page {
            source,
            artwork: Some((artwork, files)),
            ..
        }) = self.get(ticket.page)
        else {
            return Ok(None);
        };
        match artwork.looks.get(ticket.index) {
            Some(Ok(made)) => Ok(Some(Delivery {
                made,
                files,
                source,
            })),
            Some(Err(fault)) => Err(fault.to_diagnostic().about(source.file_name())),
            None => Ok(None),
        }
    }

    /// Completes a design with the pages.
    pub(super) fn finish(self, mut design: Design) -> Design {
        for (id, page) in self.pages {
            if let Some(survey) = page.survey {
                design.drawings.describe_drawing(id, survey.elements);
            }
            design.pages.push(page.source);
        }
        design
    }
}

fn no_picture(page: PageId) -> Diagnostic {
    Code::MissingPage.error(
        format!("page {page} has no picture"),
        "add it to the folder of [pages]",
    )
}

impl Delivery<'_> {
    /// The warnings about the look.
    pub(super) fn warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.made
            .warnings
            .iter()
            .map(move |fault| fault.to_diagnostic().about(self.source.file_name()))
    }
}

//! Where the named elements of the pages lie.

use dwin_core::layout::Names;
use dwin_core::{PageId, Rect};
use rayon::prelude::*;

use super::part::Use;
use super::site::Site;
use crate::assets::{LibraryOptions, Source};
use crate::cache::{Cache, Hash};

/// `None` if the page is no SVG, or a faulty one, which encoding it has reported.
fn elements_of(
    page: &Source,
    options: &LibraryOptions,
    cache: &Cache,
) -> Option<Vec<(String, [i32; 4])>> {
    let input = page.read().ok()?;
    let key = Hash::key(("elements", input.hash(), options.resize));
    cache.get(key).map(|(elements, _)| elements).or_else(|| {
        let found = dwin_picture::elements(&input.bytes, &input.loading(options))
            .ok()??
            .into_iter();
        let elements: Vec<_> = found
            .flat_map(|element| {
                element
                    .names
                    .into_iter()
                    .map(move |name| (name, element.area.corners()))
            })
            .collect();
        cache.put(key, &elements, &[]);
        Some(elements)
    })
}

impl Site<'_> {
    pub(super) fn describe_drawings(&self, pages: &[Source], names: &mut Names) {
        let table = self.project.manifest.pages.as_ref();
        let (Some(options), cache) = (
            table.and_then(|table| self.library_options(table, Use::Pages).ok()),
            &self.cache,
        ) else {
            return;
        };
        let drawings: Vec<_> = pages
            .par_iter()
            .filter_map(|page| Some((PageId(page.id), elements_of(page, &options, cache)?)))
            .collect();
        for (page, elements) in drawings {
            names.describe_drawing(
                page,
                elements
                    .into_iter()
                    .map(|(name, [x1, y1, x2, y2])| (name, Rect { x1, y1, x2, y2 }))
                    .collect(),
            );
        }
    }
}

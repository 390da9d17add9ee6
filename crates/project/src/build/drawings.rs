//! Where the named elements of the pages lie.

use dwin_core::layout::Names;
use dwin_core::{PageId, Rect};
use rayon::prelude::*;

use super::context::BuildContext;
use super::part::Purpose;
use crate::assets::{LibraryOptions, SourceFile};
use crate::cache::{Cache, Hash};

/// `None` if the page is no SVG, or a faulty one, which encoding it has reported.
fn elements_of(
    page: &SourceFile,
    options: &LibraryOptions,
    cache: &Cache,
) -> Option<Vec<(String, [i32; 4])>> {
    let input = page.read().ok()?;
    let key = Hash::key(("elements", input.hash(), options.resize));
    if let Some((elements, _)) = cache.get(key) {
        return Some(elements);
    }
    let mut elements = Vec::new();
    for element in dwin_picture::elements(&input.bytes, &input.loading(options)).ok()?? {
        for name in element.names {
            elements.push((name, element.area.corners()));
        }
    }
    cache.put(key, &elements, &[]);
    Some(elements)
}

impl BuildContext<'_> {
    /// Tells `names` where the elements of each page lie, so that controls can name them.
    pub(super) fn describe_drawings(&self, pages: &[SourceFile], names: &mut Names) {
        let Some(table) = &self.project.manifest.pages else {
            return;
        };
        let Ok(options) = self.library_options(table, Purpose::Pages) else {
            return;
        };
        let drawings: Vec<_> = pages
            .par_iter()
            .map(|page| elements_of(page, &options, &self.cache))
            .collect();
        for (page, elements) in pages.iter().zip(drawings) {
            let Some(elements) = elements else {
                continue;
            };
            let areas = elements
                .into_iter()
                .map(|(name, [x1, y1, x2, y2])| (name, Rect { x1, y1, x2, y2 }));
            names.describe_drawing(PageId(page.id), areas.collect());
        }
    }
}

//! Estimating what it takes to draw an SVG: a few lines of markup can ask for hours or gigabytes.
//!
//! Work is counted in pixels painted, not in seconds, so every machine refuses the same files.

use std::iter::successors;

use dwin_core::limits::{SVG_HELD_PIXELS, SVG_PAINTED_PIXELS};
use dwin_core::{Code, Result};
use resvg::usvg::{Group, Node, Paint, Path, Rect, Transform, Tree};

/// What each costs, as a number of plainly painted pixels.
const NODE: f64 = 512.0;
const SEGMENT: f64 = 128.0;
const LAYER_PIXEL: f64 = 8.0;
const FILTERED_PIXEL: f64 = 64.0;
/// The renderer leaves out a stroke with more dashes than this.
const MOST_DASHES: f64 = 1e6;
/// It cuts a filter's region to this many times the picture's width and height.
const FILTER_REACH: f64 = 5.0;
/// The most characters in one text.
const LONGEST_TEXT: u64 = 1 << 15;

/// Where something is drawn.
#[derive(Clone, Copy)]
struct Surface {
    transform: Transform,
    size: [f64; 2],
    /// The pixels of this surface and of all that are open beneath it.
    held: f64,
}

impl Surface {
    fn pixels(self) -> f64 {
        self.size[0] * self.size[1]
    }

    /// The width and height that `bounds` covers, up to `most`.
    fn covered(self, bounds: Option<Rect>, most: [f64; 2]) -> [f64; 2] {
        match bounds.and_then(|bounds| bounds.transform(self.transform)) {
            Some(bounds) => [
                most[0].min(f64::from(bounds.width()) + 1.0),
                most[1].min(f64::from(bounds.height()) + 1.0),
            ],
            None => [0.0; 2],
        }
    }

    /// A surface of `size` that is drawn on before it goes onto this one.
    fn above(self, size: [f64; 2]) -> Result<Surface> {
        let above = Surface {
            size,
            held: self.held + (size[0] * size[1]).max(0.0),
            ..self
        };
        if above.held > SVG_HELD_PIXELS as f64 {
            let message = format!(
                "the SVG's layers, filters and pattern tiles hold over {SVG_HELD_PIXELS} pixels \
                 at once, the limit"
            );
            return Err(Code::Limit.error(message, "export it as a PNG"));
        }
        Ok(above)
    }
}

struct Work {
    painted: f64,
    picture: [f64; 2],
}

/// Refuses an SVG whose texts take too long to set. That time grows with the square of a text's
/// length.
pub(super) fn check_texts(document: &roxmltree::Document<'_>) -> Result<()> {
    let is_text = |node: &roxmltree::Node<'_, '_>| node.tag_name().name() == "text";
    let mut work = 0;
    for text in document.descendants().filter(is_text) {
        let pieces = text.descendants().filter(roxmltree::Node::is_text);
        // Runs of white space are set as one space.
        let words = pieces.flat_map(|piece| piece.text().unwrap_or_default().split_whitespace());
        let length: u64 = words.map(|word| word.chars().count() as u64 + 1).sum();
        work += length.saturating_sub(1).pow(2);
        if work > LONGEST_TEXT.pow(2) {
            let message = format!(
                "the SVG's texts are past the limit, the work of setting one text of \
                 {LONGEST_TEXT} characters"
            );
            return Err(Code::Limit.error(
                message,
                "split long texts into lines, or export it as a PNG",
            ));
        }
    }
    Ok(())
}

/// Refuses an SVG that is past the limits on drawing.
pub(super) fn check(tree: &Tree, size: dwin_core::Size, transform: Transform) -> Result<()> {
    let size = [size.width, size.height].map(f64::from);
    Work {
        painted: 0.0,
        picture: size,
    }
    .group(
        tree.root(),
        Surface {
            transform,
            size,
            held: 0.0,
        },
    )
}

impl Work {
    fn spend(&mut self, pixels: f64) -> Result<()> {
        // `max` drops a NaN, which would pass every later comparison.
        self.painted += pixels.max(0.0);
        if self.painted > SVG_PAINTED_PIXELS as f64 {
            let message = format!(
                "drawing the SVG takes more than the limit, the work of painting \
                 {SVG_PAINTED_PIXELS} pixels"
            );
            return Err(Code::Limit.error(message, "export it as a PNG"));
        }
        Ok(())
    }

    /// The surface that a group's children are drawn on.
    fn enter(&mut self, group: &Group, on: Surface) -> Result<Surface> {
        let on = Surface {
            transform: on.transform.pre_concat(group.transform()),
            ..on
        };
        if !group.should_isolate() {
            return Ok(on);
        }
        let filters = group.filters().len();
        let most = if filters > 0 {
            self.picture.map(|side| side * FILTER_REACH)
        } else {
            on.size
        };
        let layer = on.above(on.covered(
            group.layer_bounding_box().map(|bounds| bounds.to_rect()),
            most,
        ))?;
        // The result of each step of a filter is kept until the last one is done.
        let steps: usize = group
            .filters()
            .iter()
            .map(|filter| filter.nodes().len())
            .sum();
        layer.above([layer.pixels(), steps as f64])?;
        let per_pixel = LAYER_PIXEL * (1 + steps) as f64 + FILTERED_PIXEL * filters as f64;
        self.spend(layer.pixels() * per_pixel)?;
        Ok(layer)
    }

    fn group(&mut self, group: &Group, on: Surface) -> Result<()> {
        let on = self.enter(group, on)?;
        self.children(group, on)
    }

    fn children(&mut self, group: &Group, on: Surface) -> Result<()> {
        for node in group.children() {
            self.node(node, on)?;
        }
        Ok(())
    }

    fn node(&mut self, node: &Node, on: Surface) -> Result<()> {
        self.spend(NODE)?;
        match node {
            Node::Path(path) => self.path(path, on),
            Node::Text(text) => self.group(text.flattened(), on),
            Node::Image(image) => {
                // It is decoded each time that it is drawn.
                let stored = f64::from(image.size().width()) * f64::from(image.size().height());
                let [width, height] = on.covered(Some(image.bounding_box()), on.size);
                self.spend(LAYER_PIXEL * (stored + width * height))?;
                self.subroots(node, on)
            }
            Node::Group(group) => {
                let on = self.enter(group, on)?;
                self.children(group, on)?;
                self.subroots(node, on)?;
                // `subroots` follows a chain of clip paths or masks for only two links.
                let clips = successors(group.clip_path(), |clip| clip.clip_path()).skip(2);
                let masks = successors(group.mask(), |mask| mask.mask()).skip(2);
                for clip in clips {
                    self.layer(clip.root(), on)?;
                }
                for mask in masks {
                    self.layer(mask.root(), on)?;
                }
                Ok(())
            }
        }
    }

    /// A node's clip paths, masks and embedded drawings.
    fn subroots(&mut self, node: &Node, on: Surface) -> Result<()> {
        let mut result = Ok(());
        node.subroots(|root| {
            if result.is_ok() {
                result = self.layer(root, on);
            }
        });
        result
    }

    fn layer(&mut self, root: &Group, on: Surface) -> Result<()> {
        self.spend(NODE + on.pixels())?;
        self.group(root, on.above(on.size)?)
    }

    fn path(&mut self, path: &Path, on: Surface) -> Result<()> {
        let [width, height] = on.covered(path.stroke_bounding_box(), on.size);
        self.spend(width * height + SEGMENT * (dashes(path) + path.data().len() as f64))?;
        let paints = [
            path.fill().map(|fill| fill.paint()),
            path.stroke().map(|stroke| stroke.paint()),
        ];
        for paint in paints.into_iter().flatten() {
            let Paint::Pattern(pattern) = paint else {
                continue;
            };
            // A tile is drawn whole, however little of it shows.
            let (across, down) = on.transform.pre_concat(pattern.transform()).get_scale();
            let size = [
                pattern.rect().width() * across,
                pattern.rect().height() * down,
            ]
            .map(f64::from);
            let tile = Surface {
                transform: Transform::from_scale(across, down),
                ..on.above(size)?
            };
            self.spend(tile.pixels())?;
            self.group(pattern.root(), tile)?;
        }
        Ok(())
    }
}

fn dashes(path: &Path) -> f64 {
    match path.stroke().and_then(|stroke| stroke.dasharray()) {
        Some(dashes) => {
            let length: f32 = path
                .data()
                .points()
                .windows(2)
                .map(|pair| pair[0].distance(pair[1]))
                .sum();
            (f64::from(length / dashes.iter().sum::<f32>()) * dashes.len() as f64 / 2.0)
                .min(MOST_DASHES)
        }
        None => 0.0,
    }
}

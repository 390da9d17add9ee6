//! One picture of a drawing, ready to be measured and drawn.

use std::collections::HashMap;

use dwin_core::{Color, Point, Rect, Report, Result, Size};
use resvg::tiny_skia::{self, Pixmap, Transform};
use resvg::usvg::{self, Node};

use super::super::elements::joined;
use super::super::{elements, markup, placing, tree_of, work, xml};
use super::{Changes, Drawing, Layer, Part};
use crate::{Matte, Picture};

/// The point of a line of text that stays in place when its words change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum TextAnchor {
    /// Its left end.
    Left,
    /// Its middle.
    Middle,
    /// Its right end.
    Right,
}

impl TextAnchor {
    /// How much of a line's width lies left of the anchor.
    pub fn share(self) -> f32 {
        match self {
            TextAnchor::Left => 0.0,
            TextAnchor::Middle => 0.5,
            TextAnchor::Right => 1.0,
        }
    }
}

/// How a text is set.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// The anchor of its first line.
    pub anchor: TextAnchor,
    /// Whether it runs straight across the screen.
    pub is_upright: bool,
    /// Whether no typeface has one of its characters.
    pub lacks_glyphs: bool,
}

/// A node, with what the groups around it do to it.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub(super) node: &'a Node,
    /// From the coordinates of the node's group to pixels.
    pub(super) transform: Transform,
    pub(super) opacity: f32,
}

/// A picture of a drawing.
pub struct View<'a> {
    drawing: &'a Drawing<'a>,
    tree: usvg::Tree,
    size: Size,
    placing: Transform,
    /// For each id, the way to each node that has it: the index of a child at each level.
    ways: HashMap<String, Vec<Vec<usize>>>,
    /// Whether drawing even a small piece of it takes long.
    is_costly: bool,
}

/// The pixels that a box touches. An edge that is all but on a pixel's border counts as on it.
pub(super) fn touched(area: tiny_skia::Rect) -> Rect {
    const SLACK: f32 = 0.02;
    const FAR: f32 = 30_000.0;
    Rect {
        x1: (area.left() + SLACK).floor().clamp(-FAR, FAR) as i32,
        y1: (area.top() + SLACK).floor().clamp(-FAR, FAR) as i32,
        x2: (area.right() - SLACK).ceil().clamp(-FAR, FAR) as i32,
        y2: (area.bottom() - SLACK).ceil().clamp(-FAR, FAR) as i32,
    }
}

/// The box of the characters of a text that are not hidden.
fn visible_part(text: &usvg::Text) -> Option<tiny_skia::Rect> {
    if text.layouted().iter().all(|span| span.visible) {
        return text.flattened().stroke_bounding_box();
    }
    let is_shown = |node: &&Node| matches!(node, Node::Path(path) if path.is_visible());
    let shown = text.flattened().children().iter().filter(is_shown);
    shown.filter_map(Node::stroke_bounding_box).reduce(joined)
}

/// Draws a line that is level or upright. Its box has no area, so the renderer does not draw it
/// alone.
fn draw_level_line(path: &usvg::Path, transform: Transform, canvas: &mut Pixmap) {
    if let Some(stroke) = path.stroke()
        && let usvg::Paint::Color(color) = stroke.paint()
    {
        let mut paint = tiny_skia::Paint::default();
        paint.set_color_rgba8(color.red, color.green, color.blue, stroke.opacity().to_u8());
        canvas.stroke_path(path.data(), &paint, &stroke.to_tiny_skia(), transform, None);
    }
}

impl<'a> Placed<'a> {
    fn children(self) -> Vec<Placed<'a>> {
        let Node::Group(group) = self.node else {
            return Vec::new();
        };
        let transform = self.transform.pre_concat(group.transform());
        let opacity = self.opacity * group.opacity().get();
        group
            .children()
            .iter()
            .map(|node| Placed {
                node,
                transform,
                opacity,
            })
            .collect()
    }

    /// The box of all that it draws. `None` if it draws nothing.
    pub(super) fn ink(self) -> Option<tiny_skia::Rect> {
        let own = match self.node {
            _ if self.opacity == 0.0 => return None,
            Node::Path(path) if !path.is_visible() => return None,
            Node::Text(text) => visible_part(text)?,
            Node::Group(group) => {
                let inside = self
                    .children()
                    .into_iter()
                    .filter_map(Placed::ink)
                    .reduce(joined)?;
                let transform = self.transform.pre_concat(group.transform());
                let filtered = group
                    .filters_bounding_box()
                    .and_then(|region| region.to_rect().transform(transform));
                let windows = elements::windows_of(group, transform);
                return windows
                    .iter()
                    .try_fold(filtered.unwrap_or(inside), |rest, window| {
                        rest.intersect(window)
                    });
            }
            _ => self.node.stroke_bounding_box()?,
        };
        own.transform(self.transform)
    }

    /// The text that it is, or that is the only thing in it.
    pub(super) fn text(self) -> Option<(&'a usvg::Text, Transform)> {
        match self.node {
            Node::Text(text) => Some((text, self.transform)),
            _ => self.children().first()?.text(),
        }
    }

    /// Draws it alone. The layer's top left lies at `corner` of the screen.
    pub(super) fn layer(self, corner: [f32; 2], size: Size) -> Layer {
        let mut layer = Layer {
            size,
            pixels: vec![[0; 4]; size.pixels()],
        };
        let Some(mut canvas) = Pixmap::new(size.width.into(), size.height.into()) else {
            return layer;
        };
        let transform = self.transform.post_translate(-corner[0], -corner[1]);
        if let Some(bounds) = self.node.abs_layer_bounding_box() {
            // The renderer moves the node's box to the corner, which is taken back here.
            let transform = transform.pre_translate(bounds.x(), bounds.y());
            resvg::render_node(self.node, transform, &mut canvas.as_mut());
        } else if let Node::Path(path) = self.node {
            draw_level_line(path, transform, &mut canvas);
        }
        for (pixel, drawn) in layer
            .pixels
            .iter_mut()
            .zip(canvas.data().as_chunks::<4>().0)
        {
            *pixel = drawn.map(|channel| (f32::from(channel) * self.opacity).round() as u8);
        }
        layer
    }

    pub(super) fn line(self) -> Option<Line> {
        let (text, transform) = self.text()?;
        let anchor = match text.chunks().first()?.anchor() {
            usvg::TextAnchor::Start => TextAnchor::Left,
            usvg::TextAnchor::Middle => TextAnchor::Middle,
            usvg::TextAnchor::End => TextAnchor::Right,
        };
        let is_straight = transform.ky.abs() < 0.001 && transform.sx > 0.0 && transform.sy > 0.0;
        let follows_path = text
            .chunks()
            .iter()
            .any(|chunk| matches!(chunk.text_flow(), usvg::TextFlow::Path(_)));
        let mut glyphs = text
            .layouted()
            .iter()
            .flat_map(|span| &span.positioned_glyphs);
        Some(Line {
            anchor,
            is_upright: is_straight
                && !follows_path
                && text.writing_mode() == usvg::WritingMode::LeftToRight,
            lacks_glyphs: glyphs.any(|glyph| glyph.id.0 == 0),
        })
    }
}

/// The id of a node. The renderer puts an element that has a filter or a clip path in a group
/// without an id, and that group then stands for it.
fn id_of(node: &Node) -> &str {
    match node {
        Node::Group(group)
            if group.id().is_empty()
                && (!group.filters().is_empty() || group.clip_path().is_some()) =>
        {
            match group.children() {
                [only] if !matches!(only, Node::Group(_)) => only.id(),
                _ => "",
            }
        }
        _ => node.id(),
    }
}

/// Notes the way to each node with an id, and tells whether the group has pictures or filters.
fn survey(
    group: &usvg::Group,
    way: &mut Vec<usize>,
    ways: &mut HashMap<String, Vec<Vec<usize>>>,
) -> bool {
    let mut is_costly = !group.filters().is_empty();
    for (index, node) in group.children().iter().enumerate() {
        way.push(index);
        let id = id_of(node);
        if !id.is_empty() {
            ways.entry(id.into()).or_default().push(way.clone());
        }
        is_costly |= match node {
            Node::Group(inner) if id == inner.id() => survey(inner, way, ways),
            Node::Group(_) | Node::Image(_) => true,
            Node::Path(_) | Node::Text(_) => false,
        };
        way.pop();
    }
    is_costly
}

impl Drawing<'_> {
    /// The picture with these changes.
    pub fn view(&self, changes: &Changes) -> Result<View<'_>> {
        let mut edits = self.identifying();
        edits.extend(self.edits(changes));
        self.view_of(&xml::with_edits(&self.document, edits))
    }

    pub(super) fn view_of(&self, text: &str) -> Result<View<'_>> {
        // The page's own picture reports what is left out.
        let report = &mut Report::default();
        let text = elements::without_reserved_layers(markup::prepared(text.as_bytes(), report)?)?;
        let tree = tree_of(&text, None, &self.loading, report)?;
        let (size, placing) = placing(&tree, &self.loading)?;
        work::check(&tree, size, placing)?;

        let mut ways = HashMap::new();
        let is_costly = survey(tree.root(), &mut Vec::new(), &mut ways);
        Ok(View {
            drawing: self,
            tree,
            size,
            placing,
            ways,
            is_costly,
        })
    }
}

impl View<'_> {
    fn top_level(&self) -> Vec<Placed<'_>> {
        let nodes = self.tree.root().children().iter();
        nodes
            .map(|node| Placed {
                node,
                transform: self.placing,
                opacity: 1.0,
            })
            .collect()
    }

    fn follow(&self, way: &[usize]) -> Option<Placed<'_>> {
        let (last, groups) = way.split_last()?;
        let mut group = self.tree.root();
        let mut transform = self.placing;
        let mut opacity = 1.0;
        for index in groups {
            let Node::Group(inner) = group.children().get(*index)? else {
                return None;
            };
            group = inner;
            transform = transform.pre_concat(group.transform());
            opacity *= group.opacity().get();
        }
        Some(Placed {
            node: group.children().get(*last)?,
            transform,
            opacity,
        })
    }

    /// The nodes that have this id.
    pub(super) fn with_id(&self, id: &str) -> Vec<Placed<'_>> {
        let ways = self.ways.get(id).into_iter().flatten();
        ways.filter_map(|way| self.follow(way)).collect()
    }

    fn placed(&self, part: Part) -> Option<Placed<'_>> {
        let id = self.drawing.ids.get(&self.drawing.whole(part).0)?;
        self.with_id(id).pop()
    }

    /// The whole picture's box.
    pub fn screen(&self) -> Rect {
        Rect::at(Point::ORIGIN, self.size)
    }

    /// The pixels that a part draws on. `None` if it draws nothing.
    pub fn ink(&self, part: Part) -> Option<Rect> {
        self.placed(part)?
            .ink()
            .map(touched)
            .filter(|ink| !ink.is_empty())
    }

    /// How a text is set. `None` if it is not drawn.
    pub fn line(&self, text: Part) -> Option<Line> {
        self.placed(text)?.line()
    }

    /// The width in pixels of the first stroke in a part.
    pub fn stroke_width(&self, part: Part) -> Option<f32> {
        let mut waiting = vec![self.placed(part)?];
        while let Some(placed) = waiting.pop() {
            if let Node::Path(path) = placed.node
                && let Some(stroke) = path.stroke()
            {
                return Some(stroke.width().get() * placed.transform.get_scale().1);
            }
            waiting.extend(placed.children().into_iter().rev());
        }
        None
    }

    /// The box of each shape, picture and text that is drawn.
    pub fn shapes(&self) -> Vec<Rect> {
        let mut shapes = Vec::new();
        let mut waiting = self.top_level();
        while let Some(placed) = waiting.pop() {
            match placed.node {
                Node::Group(_) => waiting.extend(placed.children()),
                _ => shapes.extend(placed.ink().map(touched)),
            }
        }
        shapes
    }

    /// What a part alone draws in a box.
    pub fn layer(&self, part: Part, area: Rect) -> Option<Layer> {
        Some(
            self.placed(part)?
                .layer([area.x1 as f32, area.y1 as f32], area.size()),
        )
    }

    /// A piece of the picture.
    pub fn picture(&self, area: Rect) -> Picture {
        let background = match self.drawing.loading.matte {
            Matte::Onto(color) | Matte::Keyed(_, Some(color)) => color,
            Matte::Keyed(_, None) => Color::WHITE,
        };
        let size = area.size();
        let beneath = Picture::plain(size, background);
        let Some(mut canvas) = Pixmap::new(size.width.into(), size.height.into()) else {
            return beneath;
        };
        let transform = self
            .placing
            .post_translate(-area.x1 as f32, -area.y1 as f32);
        resvg::render(&self.tree, transform, &mut canvas.as_mut());
        Layer {
            size,
            pixels: canvas.data().as_chunks().0.into(),
        }
        .over(&beneath)
    }

    /// Several pieces of the picture.
    pub fn pictures(&self, areas: &[Rect]) -> Vec<Picture> {
        if !self.is_costly || areas.is_empty() {
            return areas.iter().map(|area| self.picture(*area)).collect();
        }
        // A filter also reads the pixels around a piece.
        let whole = self.picture(self.screen());
        areas.iter().map(|area| whole.cropped(*area)).collect()
    }
}

//! Other characters in the style of a text, each set by itself.

use dwin_core::{Code, Result, Size};
use resvg::tiny_skia::{self, Transform};
use resvg::usvg::{self, FontResolver};
use roxmltree::Node;

use super::super::faces::{Faces, WithFeatures};
use super::super::xml::{self, Edit, escaped};
use super::changes::INVISIBLE;
use super::view::{Line, Placed, View};
use super::words::{self, Piece, Slot};
use super::{DEFINITIONS, Drawing, Layer, Part, is_one_of};

/// Characters to set. At least one of them must have ink.
#[derive(Clone, Debug)]
pub enum Wanted {
    /// As the text would set them.
    AsDrawn(String),
    /// One character, with all digits equally wide if the typeface has such digits.
    Cell(char),
}

/// The typeface of a text.
#[derive(Clone, Debug)]
pub struct Typeface {
    /// Its file.
    pub file: Vec<u8>,
    /// Which face of that file.
    pub index: u32,
    /// The weight that the text asks for.
    pub weight: u16,
}

/// A text's sample in its place, and other characters in its style.
pub struct Specimens<'a> {
    view: View<'a>,
    id: &'a str,
    faces: &'a Faces,
}

/// Some characters that have been set.
#[derive(Clone, Copy)]
pub struct Specimen<'a> {
    placed: Placed<'a>,
    text: &'a usvg::Text,
    transform: Transform,
}

/// The markup of a node with the edits that lie inside it.
fn edited_part(node: Node<'_, '_>, within: std::ops::Range<usize>, edits: &[Edit]) -> String {
    let mut inside = Vec::new();
    for (range, new) in edits {
        if within.start <= range.start && range.end <= within.end {
            inside.push((
                range.start - within.start..range.end - within.start,
                new.clone(),
            ));
        }
    }
    xml::edited(&node.document().input_text()[within], xml::in_order(inside))
}

/// A copy of a text that has only these characters, in the style of `piece`.
fn lone_copy(text: Node<'_, '_>, piece: &Piece<'_, '_>, wanted: &Wanted, edits: &[Edit]) -> String {
    let mut markup = match wanted {
        Wanted::AsDrawn(characters) => escaped(characters),
        Wanted::Cell(character) => format!(
            "<tspan style=\"font-variant-numeric:tabular-nums\">{}</tspan>",
            escaped(&character.to_string())
        ),
    };
    for around in piece.node.ancestors().skip(1) {
        let content_start = around.first_child().map_or(0, |first| first.range().start);
        let start_tag = edited_part(around, around.range().start..content_start, edits);
        let name = start_tag[1..]
            .split(|c: char| c.is_whitespace() || c == '>')
            .next()
            .unwrap_or_default();
        markup = format!("{start_tag}{markup}</{name}>");
        if around == text {
            break;
        }
    }
    markup
}

impl Drawing<'_> {
    /// Sets the `wanted` characters as the sample in a text is set.
    pub fn specimens(&self, text: Part, slot: Slot, wanted: &[Wanted]) -> Result<Specimens<'_>> {
        let whole = self.node(self.whole(text));
        let (Some(piece), Some(id)) = (
            words::piece_of(self.node(text), slot),
            self.ids.get(&whole.id()),
        ) else {
            return Err(Code::BadPicture.error("the text is empty", "write a sample value in it"));
        };
        let mut edits = self.identifying();

        let mut in_place = edits.clone();
        in_place.push(xml::with_style(whole, INVISIBLE));
        in_place.push(piece.styled("visibility:visible !important"));
        let mut copies = edited_part(whole, whole.range(), &in_place);
        let mut in_copies = edits.clone();
        in_copies.extend(
            whole
                .descendants()
                .flat_map(words::without_character_places),
        );
        for characters in wanted {
            copies += &lone_copy(whole, &piece, characters, &in_copies);
        }
        edits.push((whole.range(), copies));

        // Pictures and other texts take long to prepare, and are not needed.
        for node in self
            .document
            .descendants()
            .filter(|node| is_one_of(*node, &["image", "text"]))
        {
            if node != whole
                && !node
                    .ancestors()
                    .any(|around| is_one_of(around, &DEFINITIONS))
            {
                edits.push((node.range(), String::new()));
            }
        }
        let view = self.view_of(&xml::with_edits(&self.document, edits))?;
        Ok(Specimens {
            view,
            id,
            faces: self.loading.faces.unwrap_or(Faces::builtin()),
        })
    }
}

impl Specimens<'_> {
    /// The sample in its place, and then the wanted characters. It is empty if the text is not
    /// drawn.
    pub fn all(&self) -> Vec<Specimen<'_>> {
        let mut all = Vec::new();
        for placed in self.view.with_id(self.id) {
            if let Some((text, transform)) = placed.text() {
                all.push(Specimen {
                    placed,
                    text,
                    transform,
                });
            }
        }
        all
    }

    /// The typeface in which a specimen starts.
    pub fn typeface(&self, specimen: Specimen<'_>) -> Option<Typeface> {
        let key = specimen.spans().next()?.positioned_glyphs.first()?.font;
        let face = self.faces.load(WithFeatures::face_of(key))?;
        let weight = specimen
            .text
            .chunks()
            .first()?
            .spans()
            .first()?
            .font()
            .weight();
        Some(Typeface {
            file: face.as_bytes().into(),
            index: face.index,
            weight,
        })
    }
}

impl<'a> Specimen<'a> {
    fn spans(self) -> impl Iterator<Item = &'a usvg::layout::Span> {
        self.text.layouted().iter().filter(|span| span.visible)
    }

    /// How it is set.
    pub fn line(self) -> Option<Line> {
        self.placed.line()
    }

    /// The left end of its baseline, in pixels.
    pub fn origin(self) -> [f32; 2] {
        let mut leftmost = [f32::MAX, 0.0];
        for glyph in self.spans().flat_map(|span| &span.positioned_glyphs) {
            let mut point = tiny_skia::Point::zero();
            self.transform
                .pre_concat(glyph.transform())
                .map_point(&mut point);
            if point.x < leftmost[0] {
                leftmost = [point.x, point.y];
            }
        }
        leftmost
    }

    /// The pixels that are added after each character but the last.
    pub fn letter_spacing(self) -> f32 {
        let span = self
            .text
            .chunks()
            .first()
            .and_then(|chunk| chunk.spans().last());
        span.map_or(0.0, usvg::TextSpan::letter_spacing) * self.transform.sx
    }

    /// How far right of its origin the next character would start, without letter spacing.
    pub fn advance(self) -> f32 {
        self.text.bounding_box().width() * self.transform.sx
    }

    /// The left, top, right and bottom of what it draws, from its origin.
    pub fn ink(self) -> Option<[f32; 4]> {
        let ink = self.placed.ink()?;
        let [x, y] = self.origin();
        Some([
            ink.left() - x,
            ink.top() - y,
            ink.right() - x,
            ink.bottom() - y,
        ])
    }

    /// Draws it alone, with its origin at this point of the layer.
    pub fn draw(self, size: Size, origin: [f32; 2]) -> Layer {
        let [x, y] = self.origin();
        self.placed.layer([x - origin[0], y - origin[1]], size)
    }
}

//! The twelve icons of an `artistic_number`, in the style of a sample.
//!
//! A panel puts the icons side by side, so each is a whole number of pixels wide. Within its icon,
//! each glyph is moved by a fraction of a pixel to where the drawing would have it.

use dwin_core::{Point, Rect, Size};
use dwin_picture::Picture;
use dwin_picture::drawing::{Layer, Part, Sample, Slot, Specimen, TextAnchor, Wanted};

use super::keying::{self, Cut};
use super::{Fault, Files, Look, Made, NumberWish, Outcome, Page, Problem, Run, Shape, room, text};

/// With a key, digits on one colour must be this near to the drawing, in dB.
const GOOD_FIDELITY: f64 = 33.0;

/// A kind of character. Those of one kind have icons of one width.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Digit,
    Minus,
    Point,
}

/// The class of each icon, in the order of the library.
const CLASSES: [Class; 12] = {
    let mut classes = [Class::Digit; 12];
    classes[10] = Class::Minus;
    classes[11] = Class::Point;
    classes
};

/// The characters of a number, by their classes.
fn spelled(is_negative: bool, whole_digits: usize, decimals: usize) -> Vec<Class> {
    let mut classes = Vec::new();
    if is_negative {
        classes.push(Class::Minus);
    }
    classes.extend(vec![Class::Digit; whole_digits.max(1)]);
    if decimals > 0 {
        classes.push(Class::Point);
        classes.extend(vec![Class::Digit; decimals]);
    }
    classes
}

/// The measures of one class.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// How far the next character starts in the drawing.
    advance: f32,
    /// The width of the icon.
    width: i32,
}

/// How numbers lie around their anchor, in the drawing and on the panel.
struct Layout {
    /// By class.
    cells: [Cell; 3],
    letter_spacing: f32,
    anchor: TextAnchor,
    /// The anchor in the drawing.
    anchor_x: f32,
}

impl Layout {
    fn cells_of(glyphs: &[Specimen<'_>], letter_spacing: f32) -> [Cell; 3] {
        let mut cells = [Cell::default(); 3];
        for (glyph, class) in glyphs.iter().zip(CLASSES) {
            let cell = &mut cells[class as usize];
            let [left, _, right, _] = glyph.ink().unwrap_or_default();
            cell.advance = cell.advance.max(glyph.advance() + letter_spacing);
            cell.width = cell.width.max((right - left).ceil() as i32).max(1);
        }
        let [digit, minus, point] = &mut cells;
        digit.width = digit.width.max(digit.advance.round() as i32);
        minus.width = minus.width.max(minus.advance.round() as i32);
        // The point makes up for the rounding of the digit beside it.
        point.width = point
            .width
            .max((digit.advance + point.advance).round() as i32 - digit.width);
        cells
    }

    fn cell(&self, class: Class) -> Cell {
        self.cells[class as usize]
    }

    fn width(&self, number: &[Class]) -> i32 {
        number.iter().map(|class| self.cell(*class).width).sum()
    }

    /// Where the panel starts a number, from the control's position.
    fn start(&self, number: &[Class]) -> i32 {
        -(self.width(number) as f32 * self.anchor.share()).floor() as i32
    }

    /// Where the control would have to be for the characters of one class to lie as in the drawing.
    fn best_position(&self, number: &[Class], wanted: Class) -> f32 {
        let advances: f32 = number.iter().map(|class| self.cell(*class).advance).sum();
        let mut in_drawing = self.anchor_x - (advances - self.letter_spacing) * self.anchor.share();
        let mut on_panel = self.start(number);
        let mut positions = Vec::new();
        for class in number {
            if *class == wanted {
                positions.push(in_drawing - on_panel as f32);
            }
            in_drawing += self.cell(*class).advance;
            on_panel += self.cell(*class).width;
        }
        positions.iter().sum::<f32>() / positions.len().max(1) as f32
    }

    /// The mean of the best positions for several numbers.
    fn best_for_all(&self, numbers: &[Vec<Class>], wanted: Class) -> f32 {
        let mut sum = 0.0;
        for number in numbers {
            let mut number = number.clone();
            match wanted {
                _ if number.contains(&wanted) => {}
                Class::Minus => number.insert(0, wanted),
                _ => number.push(wanted),
            }
            sum += self.best_position(&number, wanted);
        }
        sum / numbers.len().max(1) as f32
    }
}

/// The twelve glyphs, each in its icon's box.
struct Glyphs {
    layers: Vec<Layer>,
    layout: Layout,
    pos: Point,
    height: i32,
}

impl Glyphs {
    /// `usual` are numbers like the sample. They come out nearest to the drawing.
    fn draw(glyphs: &[Specimen<'_>], layout: Layout, baseline: f32, usual: &[Vec<Class>]) -> Self {
        let inks: Vec<[f32; 4]> = glyphs
            .iter()
            .map(|glyph| glyph.ink().unwrap_or_default())
            .collect();
        // The top row stays blank, since the panel takes the key from it.
        let top = inks
            .iter()
            .map(|ink| (baseline + ink[1]).floor() as i32)
            .min()
            .unwrap_or(0)
            - 1;
        let bottom = inks
            .iter()
            .map(|ink| (baseline + ink[3]).ceil() as i32)
            .max()
            .unwrap_or(0);

        let digit = layout.cell(Class::Digit);
        let margin = (digit.width as f32 - digit.advance) / 2.0;
        let x = (layout.best_for_all(usual, Class::Digit) - margin).round();

        let mut layers = Vec::new();
        for ((glyph, class), [left, _, right, _]) in glyphs.iter().zip(CLASSES).zip(inks) {
            let cell = layout.cell(class);
            // A narrow digit stands in the middle of its cell.
            let centring = (cell.advance - layout.letter_spacing - glyph.advance()) / 2.0;
            let wanted = layout.best_for_all(usual, class) - x + centring;
            let origin = wanted.min(cell.width as f32 - right).max(-left);
            let size = Size::new(cell.width as u16, (bottom - top) as u16);
            layers.push(glyph.draw(size, [origin, baseline - top as f32]));
        }
        Glyphs {
            layers,
            layout,
            pos: Point {
                x: x as i32,
                y: top,
            },
            height: bottom - top,
        }
    }

    /// The pixels that a number covers.
    fn area(&self, number: &[Class]) -> Rect {
        let corner = self.pos.moved(self.layout.start(number), 0);
        Rect::at(
            corner,
            Size::new(self.layout.width(number) as u16, self.height as u16),
        )
    }

    /// The icons on what a function gives for their size, and those backgrounds.
    fn on(&self, background: impl Fn(Size) -> Picture) -> (Vec<Picture>, Vec<Picture>) {
        let backgrounds: Vec<Picture> = self
            .layers
            .iter()
            .map(|layer| background(layer.size()))
            .collect();
        let icons = self
            .layers
            .iter()
            .zip(&backgrounds)
            .map(|(layer, beneath)| layer.over(beneath))
            .collect();
        (icons, backgrounds)
    }
}

/// The characters to set: the sample, the ten digits, the minus and the point.
fn wanted_for(sample: &Sample) -> Vec<Wanted> {
    let minus = if sample.text.contains('−') {
        '−'
    } else {
        '-'
    };
    let point = if sample.text.contains(',') && !sample.text.contains('.') {
        ','
    } else {
        '.'
    };
    let mut wanted = vec![Wanted::AsDrawn(sample.text.clone())];
    wanted.extend(('0'..='9').chain([minus, point]).map(Wanted::Cell));
    wanted
}

/// How many digits a sample has before its point, and after it.
fn digits_of(sample: &Sample) -> (usize, usize) {
    let (whole, fraction) = sample
        .text
        .rsplit_once(['.', ','])
        .unwrap_or((&sample.text, ""));
    (
        whole.matches(|c: char| c.is_ascii_digit()).count(),
        fraction.chars().count(),
    )
}

impl Page<'_> {
    /// How near the keyed 8 comes to the drawing at its worst place in the field, in dB.
    fn worst_fidelity(
        &self,
        glyphs: &Glyphs,
        keyed: &[Picture],
        beneath: &Picture,
    ) -> Outcome<f64> {
        let layer = &glyphs.layers[8];
        let icon = keying::decoded(&keyed[8], &self.order.encoding)?;
        let width = i32::from(layer.size().width);
        let last = (i32::from(beneath.size().width) - width).max(0);
        let mut worst = f64::MAX;
        for x in (0..=last).step_by(width as usize).chain([last]) {
            let beneath = beneath.cropped(Rect::at(Point { x, y: 0 }, layer.size()));
            worst = worst.min(keying::fidelity(
                &icon,
                Cut {
                    drawn: &layer.over(&beneath),
                    beneath: &beneath,
                },
            ));
        }
        Ok(worst)
    }

    /// The icons, blended against what lies in `field`.
    fn blended(
        &self,
        look: &Look,
        glyphs: &Glyphs,
        field: Rect,
        warnings: &mut Vec<Fault>,
        files: &mut Files,
    ) -> Outcome<Run> {
        let beneath = self.base.pictures(&[field]).remove(0);
        let mean = keying::mean(beneath.colors());
        let (on_mean, plain) = glyphs.on(|size| Picture::plain(size, mean));
        let keyed: Vec<Picture> = on_mean
            .iter()
            .zip(&plain)
            .map(|(drawn, beneath)| Cut { drawn, beneath }.keyed(mean))
            .collect();
        let fidelity = self.worst_fidelity(glyphs, &keyed, &beneath)?;

        // Digits only move sideways, so they can bring along a background that changes downwards.
        let key_will_do = keying::is_flat(&beneath) && fidelity >= GOOD_FIDELITY;
        if !key_will_do && keying::has_flat_rows(&beneath) && !self.may_be_pressed(field) {
            let (opaque, _) = glyphs.on(|size| beneath.cropped(Rect::at(Point::ORIGIN, size)));
            return Ok(Run {
                icons: files.add_icons(&opaque)?,
                is_opaque: true,
            });
        }
        if fidelity < keying::LEAST_FIDELITY {
            let message = format!(
                "the background of `#{}` is so uneven that its digits get a fringe or holes \
                 ({fidelity:.0} dB)",
                look.element
            );
            warnings.push(Fault::new(
                Problem::UnevenBackground,
                message,
                "put a plain shape beneath the number",
            ));
        }
        Ok(Run {
            icons: files.add_icons(&keyed)?,
            is_opaque: false,
        })
    }

    /// The warning or the error for a widest value that has no room.
    fn check_room(&self, look: &Look, sample: Rect, field: Rect) -> Outcome<Option<Fault>> {
        let screen = self.base.screen();
        let help = "make the text smaller or move it, or narrow the variable's `min` and `max`";
        let says = |end: &str| {
            format!(
                "the widest value of `#{}` covers {field}, and {end}",
                look.element
            )
        };
        // The outermost column of an icon is blank.
        let inked = field.grown(-1);
        if !screen.holds(inked) {
            return Err(Fault::new(
                Problem::OffScreen,
                says("leaves the screen"),
                help,
            ));
        }
        let room = room::around(sample.grown(-2), &self.shapes(), screen);
        let fits = room.x1 <= inked.x1 && inked.x2 <= room.x2;
        Ok((!fits).then(|| {
            Fault::new(
                Problem::Crowded,
                says("leaves its shape or meets a neighbour"),
                help,
            )
        }))
    }

    pub(super) fn digits(
        &self,
        look: &Look,
        part: Part,
        wish: &NumberWish,
        files: &mut Files,
    ) -> Outcome<Made> {
        let sample = self
            .drawing
            .sample(part, Slot::Number)
            .ok_or_else(|| Fault::not_drawn(look))?;
        let wanted = wanted_for(&sample);
        let specimens = self.drawing.specimens(part, Slot::Number, &wanted)?;
        let set = text::Set::of(look, &specimens, wanted.len(), &sample, wish.anchor)?;

        let letter_spacing = set.in_place.letter_spacing();
        let layout = Layout {
            cells: Layout::cells_of(&set.glyphs, letter_spacing),
            letter_spacing,
            anchor: set.anchor,
            anchor_x: set.anchor_x(),
        };
        let (sample_whole, sample_decimals) = digits_of(&sample);
        let decimals = wish.decimals.unwrap_or(sample_decimals);
        let mut usual = vec![spelled(false, sample_whole, decimals)];
        if wish.limits.iter().any(|limit| *limit < 0) {
            usual.push(spelled(true, sample_whole, decimals));
        }
        let glyphs = Glyphs::draw(&set.glyphs, layout, set.baseline(), &usual);

        let mut field = glyphs.area(&spelled(
            sample.text.starts_with(['-', '−']),
            sample_whole,
            decimals,
        ));
        let sample_area = field;
        for limit in &wish.limits {
            let digits = limit.unsigned_abs().to_string().len();
            field = field.joined(glyphs.area(&spelled(
                *limit < 0,
                digits.saturating_sub(decimals),
                decimals,
            )));
        }

        let mut warnings = Vec::from_iter(self.check_room(look, sample_area, field)?);
        let run = self.blended(
            look,
            &glyphs,
            field.within(self.base.screen()),
            &mut warnings,
            files,
        )?;
        let shape = Shape::Digits {
            run,
            pos: glyphs.pos,
            anchor: set.anchor,
            decimals,
        };
        Ok(Made {
            warnings,
            ..Made::new(field.grown(-1), shape)
        })
    }
}

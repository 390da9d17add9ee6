//! A glyph's outline as straight edges, with y pointing up from the baseline.

use skrifa::outline::OutlinePen;

/// Straight pieces for each curve; enough at 255 pixels.
const CURVE_STEPS: u8 = 6;

#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    /// Every contour's points, the first repeated at its end.
    pub(crate) points: Vec<[f32; 2]>,
    /// Where each contour starts in `points`.
    starts: Vec<usize>,
    pub(crate) advance: f32,
}

impl Shape {
    pub(crate) fn rectangle(&mut self, [left, bottom]: [f32; 2], [right, top]: [f32; 2]) {
        self.move_to(left, bottom);
        self.points
            .extend([[left, top], [right, top], [right, bottom]]);
        self.close();
    }

    /// The lowest and highest coordinate along an axis; zeros for an empty shape.
    pub(crate) fn extent(&self, axis: usize) -> (f32, f32) {
        let along = self.points.iter().map(|point| (point[axis], point[axis]));
        along
            .reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
            .unwrap_or_default()
    }

    pub(crate) fn width(&self) -> f32 {
        let (left, right) = self.extent(0);
        right - left
    }

    pub(crate) fn map(&mut self, axis: usize, change: impl Fn(f32) -> f32) {
        for point in &mut self.points {
            point[axis] = change(point[axis]);
        }
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = ([f32; 2], [f32; 2])> {
        let ends = self
            .starts
            .iter()
            .skip(1)
            .copied()
            .chain([self.points.len()]);
        self.starts
            .iter()
            .zip(ends)
            .flat_map(|(start, end)| self.points[*start..end].windows(2))
            .map(|pair| (pair[0], pair[1]))
    }

    /// Adds the Bézier curve from the last point through `controls`.
    fn curve(&mut self, controls: &[[f32; 2]]) {
        let from = self.points.last().copied().unwrap_or_default();
        for step in 1..=CURVE_STEPS {
            let t = f32::from(step) / f32::from(CURVE_STEPS);
            let mut hull = [from; 4];
            hull[1..=controls.len()].copy_from_slice(controls);
            for index in (1..=controls.len()).rev().flat_map(|count| 0..count) {
                hull[index] = [0, 1].map(|axis| {
                    hull[index][axis] + (hull[index + 1][axis] - hull[index][axis]) * t
                });
            }
            self.points.push(hull[0]);
        }
    }
}

impl OutlinePen for Shape {
    fn move_to(&mut self, x: f32, y: f32) {
        self.starts.push(self.points.len());
        self.points.push([x, y]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.points.push([x, y]);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.curve(&[[cx, cy], [x, y]]);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.curve(&[[cx0, cy0], [cx1, cy1], [x, y]]);
    }

    fn close(&mut self) {
        if let Some(first) = self.starts.last().map(|start| self.points[*start]) {
            self.points.push(first);
        }
    }
}

//! SVG sources. Nothing is taken from the system or the network, so every machine draws the same.
//!
//! | Job | Modules |
//! |---|---|
//! | Read the text, with what it takes from other files | `markup`, `xml`, `cascade`, `assembly` |
//! | Rewrite what the renderer lacks | `css`, `color`, `units`, `typography`, `strokes` |
//! | Name what is not drawn | `omitted`, `known`, `skipped` |
//! | Supply what the drawing refers to | `faces`, `features`, `images` |
//! | Refuse what would take too long | `work` |
//! | Find where named elements lie | `elements` |
//! | Take a drawing apart | `drawing` |

mod assembly;
mod cascade;
mod color;
mod css;
pub mod drawing;
pub(super) mod elements;
mod faces;
mod features;
mod images;
mod known;
mod markup;
mod omitted;
mod skipped;
mod strokes;
mod typography;
mod units;
mod work;
mod xml;

use dwin_core::{Report, Result, Size, limits};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg;

pub use self::assembly::assembled;
pub use self::faces::Faces;
pub use self::markup::links;
pub(super) use self::markup::starts;
pub use self::skipped::listen_to_renderer;
use super::{Decoded, Format, Loading, undecodable};

fn tree_of(
    markup: &str,
    style: Option<&str>,
    loading: &Loading<'_>,
    report: &mut Report,
) -> Result<usvg::Tree> {
    let faces = loading.faces.unwrap_or(Faces::builtin());
    let images = images::Images::new(loading.linked);
    let with_features = faces::WithFeatures::new(faces);
    let resolvers = usvg::Resolvers {
        image_href: images.resolver(),
        font: &with_features,
    };
    let options = usvg::Options {
        font_family: faces::UNSTATED.into(),
        style_sheet: style.map(Into::into),
        ..usvg::Options::default()
    };
    let tree = usvg::Tree::from_str(markup, &options, &resolvers);
    images.finish(report)?;
    let tree = tree.map_err(|error| undecodable(Format::Svg, error))?;
    faces.judge(tree.root(), report);
    Ok(tree)
}

/// The picture's size, and how the drawing is laid on it.
fn placing(tree: &usvg::Tree, loading: &Loading<'_>) -> Result<(Size, Transform)> {
    let own = [tree.size().width(), tree.size().height()];
    Ok(match loading.resize {
        None => (
            limits::picture(own[0].round() as u32, own[1].round() as u32)?,
            Transform::identity(),
        ),
        Some(resize) => {
            let [across, down] = resize
                .factors(own.map(f64::from))
                .map(|factor| factor as f32);
            let spare = |side: u16, drawn: f32| ((f32::from(side) - drawn) / 2.0).round();
            let left = spare(resize.size.width, own[0] * across);
            let top = spare(resize.size.height, own[1] * down);
            (
                resize.size,
                Transform::from_row(across, 0.0, 0.0, down, left, top),
            )
        }
    })
}

/// Runs `work` with room for the deepest nesting that the parser takes, and contains its panic. A
/// main thread on Windows has only 1 MiB.
pub(super) fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(16 << 20)
            .spawn_scoped(scope, || dwin_core::contain(work));
        let thread = thread.map_err(|error| {
            undecodable(
                Format::Svg,
                format!("no thread could be started for it: {error}"),
            )
        })?;
        let result = thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        result.map_err(|cause| undecodable(Format::Svg, cause))?
    })
}

pub(super) fn render(bytes: &[u8], loading: &Loading<'_>, report: &mut Report) -> Result<Decoded> {
    on_deep_stack(|| skipped::during(report, |report| draw(bytes, loading, report)))
}

fn draw(bytes: &[u8], loading: &Loading<'_>, report: &mut Report) -> Result<Decoded> {
    let text = markup::prepared(bytes, report)?;
    let text = elements::without_reserved_layers(text)?;
    let tree = tree_of(&text, None, loading, report)?;
    let own = [tree.size().width(), tree.size().height()];
    let (size, transform) = placing(&tree, loading)?;
    work::check(&tree, size, transform)?;
    let mut canvas = Pixmap::new(size.width.into(), size.height.into())
        .ok_or_else(|| undecodable(Format::Svg, "it has no size"))?;
    resvg::render(&tree, transform, &mut canvas.as_mut());
    // What lies beyond the drawing's own edge must not show in the bars around it.
    let inside = |at: usize, start: f32, length: f32| {
        (start.floor()..(start + length).ceil()).contains(&(at as f32))
    };
    let mut straight = Vec::with_capacity(4 * size.pixels());
    for (y, row) in canvas.pixels().chunks(size.width.into()).enumerate() {
        let is_row_shown = inside(y, transform.ty, own[1] * transform.sy);
        for (x, pixel) in row.iter().enumerate() {
            if is_row_shown && inside(x, transform.tx, own[0] * transform.sx) {
                let color = pixel.demultiply();
                straight.extend([color.red(), color.green(), color.blue(), color.alpha()]);
            } else {
                straight.extend([0; 4]);
            }
        }
    }
    Ok(Decoded::Rgba(size, straight))
}

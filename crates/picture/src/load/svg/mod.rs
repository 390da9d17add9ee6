//! SVG sources. Only the file itself and the built-in faces are used, so every machine draws the same.

mod work;

use std::sync::{LazyLock, Mutex, PoisonError};

use dwin_core::{ByteSize, Code, Report, Result, limits, text};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, FontdbResolver, ImageHrefResolver, fontdb};

use super::{Decoded, Format, undecodable};

static FACES: LazyLock<FontdbResolver> = LazyLock::new(|| {
    FontdbResolver::new(|| {
        let mut faces = fontdb::Database::new();
        let (sans, mono) = ([dejavu::sans::regular, dejavu::sans::bold], dejavu::sans_mono::regular);
        for face in sans.into_iter().chain([mono as fn() -> &'static [u8]]) {
            faces.load_font_source(fontdb::Source::Binary(std::sync::Arc::new(face())));
        }
        // The serif family is what an unknown family falls back to.
        faces.set_serif_family("DejaVu Sans");
        faces.set_sans_serif_family("DejaVu Sans");
        faces.set_monospace_family("DejaVu Sans Mono");
        faces
    })
});

/// Whether this is markup, in UTF-8 or UTF-16, that opens an `svg` element and is no web page.
pub(super) fn starts(head: &[u8]) -> bool {
    let ascii: String =
        head.iter().filter(|byte| byte.is_ascii_graphic()).map(|byte| char::from(*byte)).collect();
    ascii.starts_with('<') && ascii.contains("<svg") && !ascii.to_ascii_lowercase().contains("<html")
}

pub(super) fn render(bytes: &[u8], report: &mut Report) -> Result<Decoded> {
    if bytes.len() as u64 > limits::TEXT_BYTES {
        let message = format!("the SVG is over the limit of {}", ByteSize(limits::TEXT_BYTES));
        return Err(Code::Limit.error(message, "export it as a PNG"));
    }
    let markup = text::decode(bytes)?;
    let refused = Mutex::new(None);
    let refuse = |error| *refused.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
    let embedded = ImageHrefResolver::default_data_resolver();
    let image_href = ImageHrefResolver {
        resolve_string: Box::new(|link, _, _| {
            let message = format!("the SVG links to `{link}`, and an SVG may not pull in other files");
            refuse(Code::BadPicture.error(message, "embed the picture in the SVG"));
            None
        }),
        resolve_data: Box::new(|mime, data, options, resolvers| {
            // The renderer would allocate whatever an embedded picture claims.
            let raster = Format::detect(&data).is_some_and(|format| format != Format::Svg);
            if raster && let Err(error) = super::decode(&data, &mut Report::default()) {
                refuse(error.about("a picture embedded in the SVG"));
                return None;
            }
            embedded(mime, data, options, resolvers)
        }),
    };
    let resolvers = usvg::Resolvers { image_href, font: &*FACES };
    let tree = usvg::Tree::from_str(&markup, &usvg::Options::default(), &resolvers);
    if let Some(error) = refused.lock().unwrap_or_else(PoisonError::into_inner).take() {
        return Err(error);
    }
    let tree = tree.map_err(|error| undecodable(Format::Svg, error))?;
    warn_of_missing_glyphs(tree.root(), report);
    let size = limits::picture(tree.size().width().round() as u32, tree.size().height().round() as u32)?;
    work::check(&tree)?;
    let mut canvas = Pixmap::new(size.width.into(), size.height.into())
        .ok_or_else(|| undecodable(Format::Svg, "it has no size"))?;
    resvg::render(&tree, Transform::identity(), &mut canvas.as_mut());
    let straight = canvas.pixels().iter().map(|pixel| pixel.demultiply());
    Ok(Decoded::Rgba(size, straight.flat_map(|c| [c.red(), c.green(), c.blue(), c.alpha()]).collect()))
}

fn warn_of_missing_glyphs(group: &usvg::Group, report: &mut Report) {
    for node in group.children() {
        match node {
            usvg::Node::Group(inner) => warn_of_missing_glyphs(inner, report),
            usvg::Node::Text(text) => {
                let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                if glyphs.any(|glyph| glyph.id.0 == 0) {
                    let words: String = text.chunks().iter().map(|chunk| chunk.text()).collect();
                    let message = format!("the built-in face lacks characters of the text {words:?}");
                    report.push(
                        Code::MissingGlyph.warning(message, "convert the text to paths in your SVG editor"),
                    );
                }
            }
            _ => {}
        }
    }
}

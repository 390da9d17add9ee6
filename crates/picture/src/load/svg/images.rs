//! The pictures inside an SVG. Each goes through the same decoders and limits as a source of its
//! own.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dwin_core::{Code, Report, Result, Severity, limits};
use resvg::usvg::{self, ImageHrefResolver, ImageKind};

use super::super::{Format, raster};
use super::markup;

/// How deeply drawings may hold drawings.
const DEEPEST: usize = 4;

#[derive(Default)]
struct State {
    findings: Report,
    /// A picture that is used again is decoded once.
    decoded: HashMap<Vec<u8>, Arc<Vec<u8>>>,
    pixels: u64,
    depth: usize,
}

pub(super) struct Images<'a> {
    linked: Option<&'a BTreeMap<String, Vec<u8>>>,
    state: Mutex<State>,
}

impl<'a> Images<'a> {
    pub(super) fn new(linked: Option<&'a BTreeMap<String, Vec<u8>>>) -> Self {
        Images {
            linked,
            state: Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn resolver(&self) -> ImageHrefResolver<'_> {
        ImageHrefResolver {
            resolve_string: Box::new(|link, options, resolvers| {
                let is_outermost = self.state().depth == 0;
                match self
                    .linked
                    .and_then(|linked| linked.get(link))
                    .filter(|_| is_outermost)
                {
                    Some(bytes) => self.image(bytes, &format!("`{link}`"), options, resolvers),
                    None => {
                        let message = format!(
                            "the SVG links to `{}`, which cannot be read from here",
                            link.chars().take(80).collect::<String>()
                        );
                        self.state()
                            .findings
                            .fail(Code::BadPicture.error(message, "embed the picture in the SVG"))
                    }
                }
            }),
            resolve_data: Box::new(|_, bytes, options, resolvers| {
                self.image(&bytes, "a picture embedded in the SVG", options, resolvers)
            }),
        }
    }

    fn image(
        &self,
        bytes: &[u8],
        title: &str,
        options: &usvg::Options,
        resolvers: &usvg::Resolvers<'_>,
    ) -> Option<ImageKind> {
        if self.state().findings.has_errors() {
            return None;
        }
        let mut findings = Report::default();
        let image = match Format::guess(bytes) {
            Some(Format::Svg | Format::Svgz) => {
                self.drawing(bytes, options, resolvers, &mut findings)
            }
            Some(format) => self
                .pixels(bytes, format, &mut findings)
                .map(ImageKind::PNG),
            None => Err(Code::LeftOut.warning(
                "it is in no format that dwin reads, and is left out",
                "use a PNG or a JPEG",
            )),
        };
        let image = findings.take(image);
        self.state()
            .findings
            .extend(findings.into_iter().map(|finding| finding.about(title)));
        image
    }

    /// Counts a picture against the limit for all of them.
    fn spend(&self, pixels: u64) -> Result<()> {
        let mut state = self.state();
        state.pixels += pixels;
        if state.pixels > limits::FRAME_PIXELS || state.depth > DEEPEST {
            let message = format!(
                "the SVG's pictures are past the limit of {} pixels in all, or {DEEPEST} deep",
                limits::FRAME_PIXELS
            );
            return Err(Code::Limit.error(message, "export it as a PNG"));
        }
        Ok(())
    }

    fn pixels(&self, bytes: &[u8], format: Format, report: &mut Report) -> Result<Arc<Vec<u8>>> {
        let known = self.state().decoded.get(bytes).cloned();
        if let Some(png) = known {
            return self.spend(bytes.len() as u64 / 16).map(|()| png);
        }
        let decoded = raster::decode(bytes, format, limits::PHOTO_PIXELS, report)?;
        self.spend(decoded.size().pixels() as u64)?;
        let png = Arc::new(decoded.to_png()?);
        self.state().decoded.insert(bytes.into(), png.clone());
        Ok(png)
    }

    fn drawing(
        &self,
        bytes: &[u8],
        options: &usvg::Options,
        resolvers: &usvg::Resolvers<'_>,
        report: &mut Report,
    ) -> Result<ImageKind> {
        let text = markup::prepared(bytes, report)?;
        self.spend(8 * text.len() as u64)?;
        self.state().depth += 1;
        let tree = usvg::Tree::from_str(&text, options, resolvers);
        self.state().depth -= 1;
        tree.map(ImageKind::SVG)
            .map_err(|error| super::undecodable(Format::Svg, error))
    }

    /// Reports what went wrong with the pictures. The first error stops the drawing.
    pub(super) fn finish(&self, report: &mut Report) -> Result<()> {
        let findings = std::mem::take(&mut self.state().findings).into_iter();
        let (errors, others): (Vec<_>, Vec<_>) =
            findings.partition(|finding| finding.severity == Severity::Error);
        report.extend(others);
        errors.into_iter().next().map_or(Ok(()), Err)
    }
}

//! From the bytes of an SVG to the text that the renderer takes.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::Read;

use dwin_core::{ByteSize, Code, Report, Result, contain, limits, text};

use super::super::{Format, undecodable};
use super::xml::{href, parse};
use super::{css, omitted, strokes, typography, work};

/// Whether this is markup, in UTF-8 or UTF-16, that opens an `svg` element and is no web page.
pub(in crate::load) fn starts(head: &[u8]) -> bool {
    let ascii: String = head
        .iter()
        .filter(|byte| byte.is_ascii_graphic())
        .map(|byte| char::from(*byte))
        .collect();
    let before = |svg: usize| ascii[..svg].to_ascii_lowercase();
    ascii.starts_with('<')
        && ascii
            .find("<svg")
            .is_some_and(|svg| !before(svg).contains("<html"))
}

/// The encoding that the XML declaration names, if it is one of single bytes for ASCII.
fn declared_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = bytes
        .strip_prefix(b"<?xml")?
        .split(|byte| *byte == b'>')
        .next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = after.split(|byte| b"\"'".contains(byte)).nth(1)?;
    encoding_rs::Encoding::for_label(label)
        .filter(|encoding| encoding.is_ascii_compatible() && *encoding != encoding_rs::UTF_8)
}

fn text_of(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if bytes.len() as u64 > limits::TEXT_BYTES {
        let message = format!(
            "the SVG is over the limit of {}",
            ByteSize(limits::TEXT_BYTES)
        );
        return Err(Code::Limit.error(message, "export it as a PNG"));
    }
    // Editors save as UTF-8 and leave the old declaration. Other encodings almost never make valid
    // UTF-8 by chance.
    match (text::decode(bytes), declared_encoding(bytes)) {
        (Err(error), Some(encoding)) => encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or(error),
        (text, _) => text,
    }
}

fn unzipped(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if Format::guess(bytes) != Some(Format::Svgz) {
        return Ok(bytes.into());
    }
    let mut plain = Vec::new();
    let read = flate2::read::GzDecoder::new(bytes)
        .take(limits::TEXT_BYTES + 1)
        .read_to_end(&mut plain);
    read.map(|_| plain.into())
        .map_err(|error| undecodable(Format::Svgz, error))
}

/// The text of an SVG, however it is stored.
pub(super) fn text(bytes: &[u8]) -> Result<String> {
    Ok(text_of(&unzipped(bytes)?)?.into_owned())
}

/// The text in terms that the renderer knows. What it will leave out is reported.
pub(super) fn prepared(bytes: &[u8], report: &mut Report) -> Result<String> {
    let bytes = unzipped(bytes)?;
    let text = text_of(&bytes)?;
    let document = parse(&text)?;
    work::check_texts(&document)?;
    omitted::check(&document, report);
    let text = css::rewritten(&document, report);
    let text = typography::rewritten(text, report)?;
    strokes::rewritten(text, report)
}

/// The files that a source draws in, as it writes them. Only an SVG has any.
pub fn links(source: &[u8]) -> BTreeSet<String> {
    // A faulty SVG is reported when it is drawn.
    match contain(|| find_links(source)) {
        Ok(Some(links)) => links,
        _ => BTreeSet::new(),
    }
}

fn find_links(source: &[u8]) -> Option<BTreeSet<String>> {
    let bytes = unzipped(source).ok()?;
    if Format::detect(&bytes) != Some(Format::Svg) {
        return None;
    }
    let text = text_of(&bytes).ok()?;
    // Most drawings have neither `image` nor `feImage`, and need not be parsed.
    if !text.contains("mage") {
        return None;
    }
    let mut links = BTreeSet::new();
    for node in parse(&text).ok()?.descendants() {
        if ["image", "feImage"].contains(&node.tag_name().name())
            && let Some(link) = href(node)
            && is_file(link)
        {
            links.insert(link.into());
        }
    }
    Some(links)
}

fn is_file(link: &str) -> bool {
    let link = link.trim_start();
    let is_embedded = link
        .get(..5)
        .is_some_and(|start| start.eq_ignore_ascii_case("data:"));
    !is_embedded && !link.starts_with('#')
}

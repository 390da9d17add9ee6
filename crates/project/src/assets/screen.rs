//! One picture that fills the screen.

use std::path::Path;

use dwin_core::{Code, Platform, Report, Result, Rotation, Size};
use dwin_picture::{Budget, Encoded, Fit, Metadata, Outcome, Picture, Pictures};

use super::{LibraryOptions, SourceFile};
use crate::cache::{Cache, Hash};

/// A lone picture, as the list that a fit asks for.
struct One(Picture);

impl Pictures for One {
    fn count(&self) -> usize {
        1
    }

    fn with(&self, _: usize, work: &mut dyn FnMut(&Picture) -> Result<()>) -> Result<()> {
        work(&self.0)
    }
}

/// The best JPEG that the platform takes, turned for the CFG's `rotation`, which does not turn
/// pictures itself.
///
/// `glass` is the screen's physical size. Without it, a T5UIC1 picture may have that of any T5UIC1.
pub fn screen_picture(
    source: &Path,
    options: &LibraryOptions,
    rotation: Rotation,
    glass: Option<Size>,
    report: &mut Report,
) -> Option<Encoded> {
    screen_picture_of(&SourceFile::lone(source), options, rotation, glass, report)
}

/// As [`screen_picture`], for a source with typefaces of its own.
pub fn screen_picture_of(
    source: &SourceFile,
    options: &LibraryOptions,
    rotation: Rotation,
    glass: Option<Size>,
    report: &mut Report,
) -> Option<Encoded> {
    cached_screen_picture(source, options, rotation, glass, &Cache::default(), report)
}

pub(crate) fn cached_screen_picture(
    source: &SourceFile,
    options: &LibraryOptions,
    rotation: Rotation,
    glass: Option<Size>,
    cache: &Cache,
    report: &mut Report,
) -> Option<Encoded> {
    report.in_file(&source.path, |report| {
        let input = report.take(source.read())?;
        let picture = input.load(options, report)?;
        report.take(check_size(
            picture.size(),
            rotation,
            glass,
            options.settings.platform,
        ))?;
        if rotation >= Rotation::R180 {
            let message = format!(
                "which way to turn a picture for {rotation} degrees is inferred from a real set \
                 at 90"
            );
            report.push(Code::Unverified.note(message, "look at the result on the panel"));
        }
        // One that cannot be kept is fitted to its bank in silence, as any other picture is.
        let mut findings = Report::default();
        if rotation == Rotation::R0
            && let Some(kept) = options.kept(&input.bytes, Metadata::Keep, &mut findings)
        {
            report.extend(findings);
            return Some(kept);
        }
        let key = Hash::key((input.hash(), options, rotation));
        if let Some((outcome, mut parts)) = cache.get::<Outcome>(key) {
            return Some(Encoded {
                jpeg: parts.pop()?,
                outcome,
            });
        }
        let encoded = report.take(best_jpeg(picture.turned(rotation), options))?;
        cache.put(key, &encoded.outcome, &[&encoded.jpeg]);
        Some(encoded)
    })
}

/// The best JPEG of a picture that fits both the budget and the platform's limit.
fn best_jpeg(picture: Picture, options: &LibraryOptions) -> Result<Encoded> {
    let limit = options.settings.platform.limits().safe_jpeg;
    let room = match options.budget {
        Some(bytes) => bytes.min(limit as u64) as usize,
        None => limit,
    };
    match dwin_picture::fit(&One(picture), &options.settings, Budget::new(room))? {
        Fit::Done(mut jpegs) => Ok(jpegs.remove(0)),
        Fit::Needs(least) => {
            let message = format!(
                "the picture does not fit {room} bytes: the smallest possible size is {least}"
            );
            Err(Code::OverBudget.error(message, "allow that much, or use a simpler picture"))
        }
    }
}

fn check_size(
    size: Size,
    rotation: Rotation,
    glass: Option<Size>,
    platform: Platform,
) -> Result<()> {
    let allowed = match (glass, platform) {
        (Some(glass), _) => vec![glass],
        (None, Platform::T5uic1) => Platform::T5UIC1_SCREENS.into(),
        (None, _) if size.pixels() <= platform.limits().screen.pixels() => return Ok(()),
        (None, _) => vec![platform.limits().screen],
    };
    if allowed.contains(&size.turned(rotation)) {
        return Ok(());
    }
    let wanted: Vec<String> = allowed
        .iter()
        .map(|glass| glass.turned(rotation).to_string())
        .collect();
    let help = if allowed.contains(&size.turned(rotation).turned(Rotation::R90)) {
        "width and height are swapped: give the picture as the viewer sees it, with the CFG's \
         rotation"
    } else {
        "scale it to the screen with `--fit cover`, or `fit = \"cover\"` in a project"
    };
    Err(Code::PictureSize.error(
        format!(
            "the picture is {size}; at rotation {rotation} the screen is {}",
            wanted.join(" or ")
        ),
        help,
    ))
}

//! Finding numbered source files.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dwin_audio::Clip;
use dwin_core::files::{self, During};
use dwin_core::{Code, Diagnostic, Platform, Report, Result, Severity, leading_number};
use dwin_picture::Format;
use dwin_sdlayout::{Verdict, classify};

use super::intake::{Frame, Studio};

/// Copies that editors leave beside a file.
const BACKUPS: [&str; 5] = [".bak", ".orig", ".tmp", ".old", "~"];
const SOUNDS: [&str; 8] = ["wav", "mp3", "ogg", "oga", "flac", "aif", "aiff", "aifc"];
const VIDEOS: [&str; 9] = [
    "mp4", "mov", "m4v", "webm", "mkv", "avi", "mpg", "mpeg", "wmv",
];

/// What kind of source to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// Pictures, with ids up to this.
    Pictures(u16),
    /// Sound files, with ids up to 255.
    Sounds,
}

/// What a file is to a [`Medium`]. Of those with one id, only the highest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    /// No source that can be read.
    Skipped,
    /// A source in a format that people keep beside what they export from it, such as TIFF or MP3.
    Master,
    Source,
}

fn extension(name: &str) -> String {
    name.rsplit_once('.')
        .map_or("", |(_, extension)| extension)
        .to_lowercase()
}

impl Medium {
    fn noun(self) -> &'static str {
        if self == Medium::Sounds {
            "sound"
        } else {
            "picture"
        }
    }

    fn last_id(self) -> u16 {
        if let Medium::Pictures(last) = self {
            last
        } else {
            u8::MAX.into()
        }
    }

    /// Goes by the content, or by what the name claims, so that loading the file tells what is
    /// wrong with it.
    fn standing(self, path: &Path, name: &str) -> Result<Standing> {
        let head = || -> Result<Vec<u8>> {
            let mut head = Vec::new();
            if path.is_file() {
                files::open(path, u64::MAX)?
                    .0
                    .take(Format::HEAD_BYTES as u64)
                    .read_to_end(&mut head)
                    .during("read", path)?;
            }
            Ok(head)
        };
        let is_master = match (self, &*extension(name)) {
            (Medium::Sounds, "wav") => Some(false),
            (Medium::Sounds, extension) => {
                let head = head()?;
                (SOUNDS.contains(&extension) || Clip::is_sound(&head)).then(|| !Clip::is_wav(&head))
            }
            // A panel's own icon library has this extension too.
            (_, "ico") => Format::guess(&head()?)
                .filter(|format| *format != Format::Tga)
                .map(Format::is_master),
            _ => match Format::promised_by(name) {
                Some(format) if !format.is_master() => Some(false),
                promised => Format::detect(&head()?).or(promised).map(Format::is_master),
            },
        };
        Ok(is_master.map_or(Standing::Skipped, |is_master| {
            if is_master {
                Standing::Master
            } else {
                Standing::Source
            }
        }))
    }

    /// The warning for a numbered file that is no source, unless it plainly belongs to something
    /// else.
    fn skipped(self, name: &str, id: u32) -> Option<Diagnostic> {
        let is_panel_file = !matches!(
            classify(name, Platform::T5l1.into()),
            Verdict::Stray | Verdict::Unmatched
        );
        let is_sound = SOUNDS.contains(&&*extension(name));
        let is_video = VIDEOS.contains(&&*extension(name));
        let help = match self {
            _ if is_panel_file
                || is_sound
                || self == Medium::Sounds && Format::promised_by(name).is_some() =>
            {
                return None;
            }
            Medium::Sounds => format!("convert it: ffmpeg -i \"{name}\" {id}.wav"),
            _ if is_video => {
                format!(
                    "make frames of it: ffmpeg -i \"{name}\" -vf fps=10 -start_number {id} %d.png"
                )
            }
            _ => "export it as a PNG; or take the number off its name, if it is no picture".into(),
        };
        let message = format!(
            "this file is not used, so there is no {} {id}: dwin does not read its format",
            self.noun()
        );
        Some(
            Code::WrongFormat
                .warning(message, help)
                .because(if is_video { "video" } else { "format" }),
        )
    }
}

/// A source file: `07_home.png` has the id 7 and the name `home`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The number that starts its file name.
    pub id: u16,
    /// The rest of its file name; may be empty.
    pub name: String,
    /// The file.
    pub path: PathBuf,
    /// The typefaces and the folder that it may draw on.
    pub studio: Arc<Studio>,
    /// The frame of the file that it stands for.
    pub(crate) frame: Option<Frame>,
}

impl Source {
    /// A file by itself, whatever its name.
    pub fn lone(path: &Path) -> Self {
        Source {
            id: 0,
            name: String::new(),
            path: path.into(),
            studio: Arc::default(),
            frame: None,
        }
    }
}

/// The text between a file name's id and its extension.
pub(crate) fn label(after_id: &str) -> &str {
    after_id
        .rsplit_once('.')
        .map_or(after_id, |(stem, _)| stem)
        .trim_start_matches(['_', '-', ' ', '.'])
        .trim_end()
}

/// The sources among `paths`, which are files or folders, in id order. Other files are skipped.
pub fn scan(paths: &[PathBuf], medium: Medium, report: &mut Report) -> Option<Vec<Source>> {
    report.strictly(|report| {
        let mut found = Vec::new();
        for path in paths {
            if path.is_dir() {
                for entry in report.take(files::list(path)).unwrap_or_default() {
                    found.extend(consider(entry, medium, Severity::Warning, report));
                }
            } else if report.take(path.metadata().during("read", path)).is_some() {
                found.extend(consider(path.clone(), medium, Severity::Error, report));
            }
        }
        found.sort_by(|(a, ours), (b, theirs)| (a.id, theirs, &a.path).cmp(&(b.id, ours, &b.path)));
        found.dedup_by(|(a, _), (b, _)| a.id == b.id && files::is_same(&a.path, &b.path));
        let mut sources = Vec::new();
        for run in found.chunk_by(|(a, _), (b, _)| a.id == b.id) {
            let (first, best) = &run[0];
            let twins: Vec<String> = run
                .iter()
                .filter(|(_, standing)| standing == best)
                .map(|(source, _)| source.path.display().to_string())
                .collect();
            if *best == Standing::Skipped {
                let warning = |(source, _): &(Source, _)| {
                    Some(
                        medium
                            .skipped(&files::name_of(&source.path), source.id.into())?
                            .in_file(&source.path),
                    )
                };
                report.extend(run.iter().filter_map(warning));
                continue;
            }
            if twins.len() > 1 {
                let message = format!("{} have the same id, {}", twins.join(" and "), first.id);
                report.push(
                    Code::DuplicateId
                        .error(message, "remove or renumber all but one")
                        .in_file(&first.path),
                );
            }
            sources.push(first.clone());
        }
        if sources.is_empty() && !report.has_errors() {
            let help = "start each file's name with its id, as in 0_home.png or 1_beep.wav; \
                        sub-folders are not searched";
            let error =
                Code::NoSources.error(format!("there is no numbered {} here", medium.noun()), help);
            report.push(
                paths
                    .iter()
                    .take(1)
                    .fold(error, |error, path| error.in_file(path)),
            );
        }
        Some(sources).filter(|sources| !sources.is_empty())
    })
}

/// `unnumbered` is how much it matters if the file is a source without an id.
fn consider(
    path: PathBuf,
    medium: Medium,
    unnumbered: Severity,
    report: &mut Report,
) -> Option<(Source, Standing)> {
    let name = files::name_of(&path);
    if files::is_litter(&name)
        || BACKUPS
            .iter()
            .any(|ending| name.to_lowercase().ends_with(ending))
        || path.is_dir()
    {
        return None;
    }
    let finding = match (
        report.take(medium.standing(&path, &name))?,
        leading_number(&name),
    ) {
        (standing, Some((id, rest))) if id <= medium.last_id().into() => {
            return Some((
                Source {
                    id: id as u16,
                    name: label(rest).into(),
                    ..Source::lone(&path)
                },
                standing,
            ));
        }
        (Standing::Skipped, _) => return None,
        (Standing::Master, None) if unnumbered == Severity::Warning => return None,
        (standing, Some(_)) => {
            let severity = if standing == Standing::Master {
                unnumbered
            } else {
                Severity::Error
            };
            Code::NoId.at_level(
                severity,
                format!("the id is above {}", medium.last_id()),
                "give the file a lower number",
            )
        }
        (_, None) => {
            let message = format!(
                "this {} is not used: its name does not start with a number",
                medium.noun()
            );
            Code::NoId
                .at_level(unnumbered, message, format!("rename it, as in 0_{name}"))
                .because("no number")
        }
    };
    report.fail(finding.in_file(&path))
}

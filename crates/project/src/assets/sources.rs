//! Finding numbered source files.

use std::cmp::Reverse;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dwin_audio::Clip;
use dwin_core::files::{self, During};
use dwin_core::{Code, Diagnostic, Platform, Report, Result, Severity, leading_number};
use dwin_picture::Format;
use dwin_sdlayout::{Verdict, classify};

use super::intake::{Frame, SvgResources};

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

pub(super) fn extension(name: &str) -> String {
    name.rsplit_once('.')
        .map_or("", |(_, extension)| extension)
        .to_lowercase()
}

/// The first bytes of a file, which are enough to tell its format.
pub(super) fn head(path: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    if path.is_file() {
        let (file, _) = files::open(path, u64::MAX)?;
        file.take(Format::HEAD_BYTES as u64)
            .read_to_end(&mut head)
            .during("read", path)?;
    }
    Ok(head)
}

fn standing_as_sound(path: &Path, name: &str) -> Result<Standing> {
    let extension = extension(name);
    if extension == "wav" {
        return Ok(Standing::Source);
    }
    let head = head(path)?;
    if !SOUNDS.contains(&extension.as_str()) && !Clip::is_sound(&head) {
        return Ok(Standing::Skipped);
    }
    Ok(if Clip::is_wav(&head) {
        Standing::Source
    } else {
        Standing::Master
    })
}

fn standing_as_picture(path: &Path, name: &str) -> Result<Standing> {
    let promised = Format::promised_by(name);
    let format = if extension(name) == "ico" {
        // A panel's own icon library has this extension too.
        Format::guess(&head(path)?).filter(|format| *format != Format::Tga)
    } else if promised.is_some_and(|format| !format.is_master()) {
        promised
    } else {
        Format::detect(&head(path)?).or(promised)
    };
    Ok(match format {
        None => Standing::Skipped,
        Some(format) if format.is_master() => Standing::Master,
        Some(_) => Standing::Source,
    })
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
        match self {
            Medium::Sounds => standing_as_sound(path, name),
            Medium::Pictures(_) => standing_as_picture(path, name),
        }
    }

    /// The warning for a numbered file that is no source, unless it plainly belongs to something
    /// else.
    fn skipped(self, name: &str, id: u32) -> Option<Diagnostic> {
        let verdict = classify(name, Platform::T5l1.into());
        let is_panel_file = !matches!(verdict, Verdict::Stray | Verdict::Unmatched);
        let is_audio = SOUNDS.contains(&&*extension(name));
        let is_picture_among_sounds = self == Medium::Sounds && Format::promised_by(name).is_some();
        if is_panel_file || is_audio || is_picture_among_sounds {
            return None;
        }
        let is_video = VIDEOS.contains(&&*extension(name));
        let help = if self == Medium::Sounds {
            format!("convert it: ffmpeg -i \"{name}\" {id}.wav")
        } else if is_video {
            format!("make frames of it: ffmpeg -i \"{name}\" -vf fps=10 -start_number {id} %d.png")
        } else {
            "export it as a PNG; or take the number off its name, if it is no picture".into()
        };
        let message = format!(
            "this file is not used, so there is no {} {id}: dwin does not read its format",
            self.noun()
        );
        let cause = if is_video { "video" } else { "format" };
        Some(Code::WrongFormat.warning(message, help).because(cause))
    }
}

/// A source file: `07_home.png` has the id 7 and the name `home`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// The number that starts its file name.
    pub id: u16,
    /// The rest of its file name; may be empty.
    pub name: String,
    /// The file.
    pub path: PathBuf,
    /// The typefaces and the folder that it may draw on.
    pub studio: Arc<SvgResources>,
    /// The frame of the file that it stands for.
    pub(crate) frame: Option<Frame>,
    /// What a project has made to take the place of the file's bytes.
    pub(crate) content: Option<Arc<[u8]>>,
    /// Whether a project has added it. Its `path` is then the drawing that it was made from.
    pub(crate) is_derived: bool,
}

impl SourceFile {
    /// A file by itself, whatever its name.
    pub fn lone(path: &Path) -> Self {
        SourceFile {
            id: 0,
            name: String::new(),
            path: path.into(),
            studio: Arc::default(),
            frame: None,
            content: None,
            is_derived: false,
        }
    }

    /// A picture that is made from this one.
    pub(crate) fn derived(&self, id: u16, content: Vec<u8>) -> Self {
        SourceFile {
            content: Some(content.into()),
            frame: None,
            ..self.copy_as(id)
        }
    }

    /// The same picture under another id, and with no name.
    pub(crate) fn copy_as(&self, id: u16) -> Self {
        SourceFile {
            id,
            name: String::new(),
            is_derived: true,
            ..self.clone()
        }
    }

    pub(crate) fn set_content(&mut self, content: Vec<u8>) {
        self.content = Some(content.into());
    }

    pub(crate) fn file_name(&self) -> String {
        files::name_of(&self.path)
    }

    pub(crate) fn is_svg(&self) -> bool {
        matches!(self.format(), Some(Format::Svg | Format::Svgz))
    }

    /// The format of its picture, if the start of the file shows one.
    pub fn format(&self) -> Option<Format> {
        match &self.content {
            Some(content) => Format::detect(content),
            None => Format::detect(&head(&self.path).ok()?),
        }
    }

    /// Whether it stands for one frame of an animation.
    pub fn is_frame(&self) -> bool {
        self.frame.is_some()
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

/// A numbered file that may become a source.
struct Candidate {
    source: SourceFile,
    standing: Standing,
}

/// The sources among `paths`, which are files or folders, in id order. Other files are skipped.
pub fn scan(paths: &[PathBuf], medium: Medium, report: &mut Report) -> Option<Vec<SourceFile>> {
    report.strictly(|report| {
        let candidates = candidates(paths, medium, report);
        let mut sources = Vec::new();
        for same_id in candidates.chunk_by(|a, b| a.source.id == b.source.id) {
            sources.extend(choose(same_id, medium, report));
        }
        if !sources.is_empty() {
            return Some(sources);
        }
        if !report.has_errors() {
            report.push(no_sources(paths, medium));
        }
        None
    })
}

fn no_sources(paths: &[PathBuf], medium: Medium) -> Diagnostic {
    let message = format!("there is no numbered {} here", medium.noun());
    let help = "start each file's name with its id, as in 0_home.png or 1_beep.wav; sub-folders \
                are not searched";
    let error = Code::NoSources.error(message, help);
    match paths.first() {
        Some(path) => error.in_file(path),
        None => error,
    }
}

/// The numbered files among `paths` in id order. Of those with one id, the best comes first.
fn candidates(paths: &[PathBuf], medium: Medium, report: &mut Report) -> Vec<Candidate> {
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
    found.sort_by_cached_key(|file| {
        (
            file.source.id,
            Reverse(file.standing),
            file.source.path.clone(),
        )
    });
    found.dedup_by(|a, b| {
        a.source.id == b.source.id && files::is_same(&a.source.path, &b.source.path)
    });
    found
}

/// The source among files that have the same id.
fn choose(same_id: &[Candidate], medium: Medium, report: &mut Report) -> Option<SourceFile> {
    let best = same_id.first()?;
    if best.standing == Standing::Skipped {
        for Candidate { source, .. } in same_id {
            if let Some(warning) = medium.skipped(&files::name_of(&source.path), source.id.into()) {
                report.push(warning.in_file(&source.path));
            }
        }
        return None;
    }
    let equals = same_id.iter().filter(|file| file.standing == best.standing);
    let paths: Vec<String> = equals
        .map(|file| file.source.path.display().to_string())
        .collect();
    if paths.len() > 1 {
        let message = format!(
            "{} have the same id, {}",
            paths.join(" and "),
            best.source.id
        );
        let help = "remove or renumber all but one";
        report.push(
            Code::DuplicateId
                .error(message, help)
                .in_file(&best.source.path),
        );
    }
    Some(best.source.clone())
}

/// `unnumbered` is how much it matters if the file is a source without an id.
fn consider(
    path: PathBuf,
    medium: Medium,
    unnumbered: Severity,
    report: &mut Report,
) -> Option<Candidate> {
    let name = files::name_of(&path);
    let is_backup = BACKUPS
        .iter()
        .any(|ending| name.to_lowercase().ends_with(ending));
    if files::is_litter(&name) || is_backup || path.is_dir() {
        return None;
    }
    let standing = report.take(medium.standing(&path, &name))?;
    let number = leading_number(&name);
    if let Some((id, rest)) = number
        && id <= medium.last_id().into()
    {
        let source = SourceFile {
            id: id as u16,
            name: label(rest).into(),
            ..SourceFile::lone(&path)
        };
        return Some(Candidate { source, standing });
    }
    if standing == Standing::Skipped {
        return None;
    }

    let is_master = standing == Standing::Master;
    if number.is_some() {
        let severity = if is_master {
            unnumbered
        } else {
            Severity::Error
        };
        let message = format!("the id is above {}", medium.last_id());
        report.push(
            Code::NoId
                .at_level(severity, message, "give the file a lower number")
                .in_file(&path),
        );
    } else if !is_master || unnumbered != Severity::Warning {
        let message = format!(
            "this {} is not used: its name does not start with a number",
            medium.noun()
        );
        let help = format!("rename it, as in 0_{name}");
        report.push(
            Code::NoId
                .at_level(unnumbered, message, help)
                .because("no number")
                .in_file(&path),
        );
    }
    None
}

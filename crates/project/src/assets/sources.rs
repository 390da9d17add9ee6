//! Finding numbered source files.

use std::io::Read;
use std::path::{Path, PathBuf};

use dwin_audio::Clip;
use dwin_core::files::{self, During};
use dwin_core::{Code, Report, Result, leading_number};
use dwin_picture::Format;

/// Copies that editors leave beside a file.
const BACKUPS: [&str; 5] = [".bak", ".orig", ".tmp", ".old", "~"];

/// What kind of source to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// Pictures, with ids up to this.
    Pictures(u16),
    /// WAV files, with ids up to 255.
    Sounds,
}

impl Medium {
    fn noun(self) -> &'static str {
        if self == Medium::Sounds { "WAV file" } else { "picture" }
    }

    fn last_id(self) -> u16 {
        if let Medium::Pictures(last) = self { last } else { u8::MAX.into() }
    }

    /// Whether the file is one by its content, or claims to be by its name, so that loading it tells what is wrong.
    fn includes(self, path: &Path, name: &str) -> Result<bool> {
        let promised =
            if self == Medium::Sounds { name.ends_with(".wav") } else { Format::promised_by(name).is_some() };
        if promised || !path.is_file() {
            return Ok(promised && !path.is_dir());
        }
        let mut head = Vec::new();
        files::open(path, u64::MAX)?
            .0
            .take(Format::HEAD_BYTES as u64)
            .read_to_end(&mut head)
            .during("read", path)?;
        Ok(if self == Medium::Sounds { Clip::is_wav(&head) } else { Format::detect(&head).is_some() })
    }

    /// Whether the name is that of a format which must be converted first.
    fn is_unsupported(self, name: &str) -> bool {
        let extensions: &[&str] = match self {
            Medium::Sounds => &["mp3", "ogg", "flac", "m4a", "aac", "aif", "aiff"],
            Medium::Pictures(_) => &["tif", "tiff", "tga", "avif", "heic", "jxl", "svgz"],
        };
        name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension))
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
        let mut sources = Vec::new();
        for path in paths {
            if path.is_dir() {
                for entry in report.take(files::list(path)).unwrap_or_default() {
                    sources.extend(consider(entry, medium, dwin_core::Severity::Warning, report));
                }
            } else if report.take(path.metadata().during("read", path)).is_some() {
                sources.extend(consider(path.clone(), medium, dwin_core::Severity::Error, report));
            }
        }
        sources.sort_by(|a, b| (a.id, &a.path).cmp(&(b.id, &b.path)));
        sources.dedup_by(|a, b| a.id == b.id && files::is_same(&a.path, &b.path));
        for twins in sources.chunk_by(|a, b| a.id == b.id).filter(|run| run.len() > 1) {
            let names: Vec<String> = twins.iter().map(|source| source.path.display().to_string()).collect();
            let message = format!("{} have the same id, {}", names.join(" and "), twins[0].id);
            report.push(Code::DuplicateId.error(message, "remove or renumber all but one").in_file(&twins[0].path));
        }
        if sources.is_empty() && !report.has_errors() {
            let help = "start each file's name with its id, as in 0_home.png or 1_beep.wav; sub-folders are not searched";
            let error = Code::NoSources.error(format!("there is no numbered {} here", medium.noun()), help);
            report.push(paths.iter().take(1).fold(error, |error, path| error.in_file(path)));
        }
        Some(sources).filter(|sources| !sources.is_empty())
    })
}

/// `unnumbered` is how much it matters if the file is a source without an id.
fn consider(
    path: PathBuf,
    medium: Medium,
    unnumbered: dwin_core::Severity,
    report: &mut Report,
) -> Option<Source> {
    let name = files::name_of(&path);
    let lower = name.to_lowercase();
    if files::is_litter(&name) || BACKUPS.iter().any(|ending| lower.ends_with(ending)) {
        return None;
    }
    let finding = match (report.take(medium.includes(&path, &lower))?, leading_number(&name)) {
        (true, Some((id, rest))) if id <= medium.last_id().into() => {
            return Some(Source { id: id as u16, name: label(rest).into(), path });
        }
        (true, Some(_)) => {
            Code::NoId.error(format!("the id is above {}", medium.last_id()), "give the file a lower number")
        }
        (true, None) => {
            let message =
                format!("this {} is not used: its name does not start with a number", medium.noun());
            Code::NoId
                .at_level(unnumbered, message, format!("rename it, as in 0_{name}"))
                .because("no number")
        }
        (false, Some(_)) if medium.is_unsupported(&lower) => Code::WrongFormat.warning(
            "this file is not used: dwin does not read its format",
            "convert pictures to PNG and sounds to WAV",
        ),
        (false, _) => return None,
    };
    report.fail(finding.in_file(&path))
}

//! What a source picture needs beyond its own bytes: its frames, the files that it links to, and
//! typefaces.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use dwin_core::{Code, Report, Result, files, limits};
use dwin_picture::{Animation, Faces, Loading, Picture};

use super::{LibraryOptions, Source};
use crate::cache::Hash;

/// What the pictures of a library share.
#[derive(Debug, Default)]
pub struct Studio {
    faces: Option<(Faces, Hash)>,
    /// A folder in which links may lie, besides that of the picture.
    root: Option<PathBuf>,
}

/// Only where they look matters to two sources being the same.
impl PartialEq for Studio {
    fn eq(&self, other: &Self) -> bool {
        (&self.root, self.faces.as_ref().map(|faces| faces.1))
            == (&other.root, other.faces.as_ref().map(|faces| faces.1))
    }
}

impl Eq for Studio {}

impl Studio {
    /// Reads the typefaces that are `named` for SVG text. A project adds its `own`, and its folder
    /// as `root`.
    pub fn open(
        named: &[PathBuf],
        own: &[PathBuf],
        root: Option<&Path>,
        report: &mut Report,
    ) -> Option<Arc<Self>> {
        let read = |path: &PathBuf| {
            files::read(path)
                .and_then(dwin_font::outlines)
                .map_err(|error| error.in_file(path))
        };
        let named: Vec<Vec<u8>> = report.strictly(|report| {
            Some(
                named
                    .iter()
                    .filter_map(|path| report.take(read(path)))
                    .collect(),
            )
        })?;
        // Their faults are reported where they become fonts.
        let own: Vec<Vec<u8>> = own.iter().filter_map(|path| read(path).ok()).collect();
        let hash = Hash::key(
            [&named, &own].map(|files| files.iter().map(|file| Hash::of(file)).collect::<Vec<_>>()),
        );
        let faces = (!named.is_empty() || !own.is_empty()).then(|| (Faces::new(named, own), hash));
        Some(Arc::new(Studio {
            faces,
            root: root.map(Into::into),
        }))
    }
}

/// One frame of an animation, as a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    png: Arc<[u8]>,
    /// The ids of the first and the last frame.
    pub(crate) ids: [u16; 2],
    /// How long a frame shows, on average.
    pub(crate) time: Duration,
}

/// A source's bytes, with everything else that its picture depends on.
pub(crate) struct Input<'a> {
    pub(crate) bytes: Vec<u8>,
    linked: BTreeMap<String, Vec<u8>>,
    studio: &'a Studio,
}

impl Input<'_> {
    pub(crate) fn hash(&self) -> Hash {
        let linked: Vec<Hash> = self.linked.values().map(|bytes| Hash::of(bytes)).collect();
        Hash::key((
            Hash::of(&self.bytes),
            linked,
            self.studio.faces.as_ref().map(|faces| faces.1),
        ))
    }

    pub(crate) fn loading(&self, options: &LibraryOptions) -> Loading<'_> {
        let mut loading = Loading::new(options.matte);
        loading.resize = options.resize;
        loading.dither = options.dither;
        loading.linked = Some(&self.linked);
        loading.faces = self.studio.faces.as_ref().map(|faces| &faces.0);
        loading
    }

    pub(crate) fn load(&self, options: &LibraryOptions, report: &mut Report) -> Option<Picture> {
        Picture::load_with(&self.bytes, &self.loading(options), report)
    }
}

/// A link as a path: `my%20logo.png` is `my logo.png`.
fn unescaped(link: &str) -> String {
    let mut parts = link.trim().split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
        {
            Some(byte) => bytes.extend([&[byte], &part.as_bytes()[2..]].concat()),
            None => bytes.extend([b"%", part.as_bytes()].concat()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Source {
    /// The file that a link of this SVG names, which must lie in its folder or its project.
    fn linked_file(&self, link: &str) -> Result<PathBuf> {
        let folder = files::parent_of(&self.path);
        let written = unescaped(link);
        let refuse = |why: &str, help| {
            Code::BadPicture.error(format!("the SVG links to `{link}`, which {why}"), help)
        };
        let outside = || {
            refuse(
                "is not a relative path inside the project or the source folder",
                "copy the picture there, or embed it",
            )
        };
        if written.starts_with(['/', '\\']) || written.contains(':') {
            return Err(outside());
        }
        // The real path, so that a symbolic link cannot lead out either.
        let real = files::resolve(folder, &written)
            .canonicalize()
            .map_err(|_| refuse("does not exist", "put the picture there, or embed it"))?;
        let mut allowed = [folder]
            .into_iter()
            .chain(self.studio.root.as_deref())
            .filter_map(|folder| folder.canonicalize().ok());
        if allowed.any(|folder| real.starts_with(folder)) {
            Ok(real)
        } else {
            Err(outside())
        }
    }

    pub(crate) fn read(&self) -> Result<Input<'_>> {
        let bytes = self
            .frame
            .as_ref()
            .map_or_else(|| files::read(&self.path), |frame| Ok(frame.png.to_vec()))?;
        let mut linked = BTreeMap::new();
        let mut total = 0;
        for link in dwin_picture::links(&bytes) {
            let content = files::read(&self.linked_file(&link)?)?;
            total += content.len() as u64;
            if total > limits::FILE_BYTES {
                let message = format!(
                    "the files that the SVG links to are over the limit of {} bytes in all",
                    limits::FILE_BYTES
                );
                return Err(Code::Limit.error(message, "export it as a PNG"));
            }
            linked.insert(link, content);
        }
        Ok(Input {
            bytes,
            linked,
            studio: &self.studio,
        })
    }

    /// The source, or a source for each of its frames.
    fn frames(self, last_id: u16, report: &mut Report) -> Option<Vec<Source>> {
        let bytes = report.take(files::read(&self.path))?;
        if !Animation::is_one(&bytes) {
            return Some(vec![self]);
        }
        let frames = Animation::read(&bytes, report)?.frames;
        let Some(last) = u16::try_from(usize::from(self.id) + frames.len() - 1)
            .ok()
            .filter(|last| *last <= last_id)
        else {
            let message = format!("its {} frames would take ids above {last_id}", frames.len());
            return report.fail(
                Code::NoId.error(message, "give the file a lower number, or use fewer frames"),
            );
        };
        let time = frames.iter().map(|(_, time)| *time).sum::<Duration>() / frames.len() as u32;
        if frames.iter().any(|(_, own)| own.abs_diff(time) > time / 4) {
            let message = format!(
                "its frames differ in length, but a panel shows each equally long: {} ms on \
                 average",
                time.as_millis()
            );
            report.push(Code::LeftOut.note(message, "to hold a frame longer, repeat it"));
        }
        let frame = |(id, (png, _)): (u16, (Vec<u8>, _))| Source {
            id,
            frame: Some(Frame {
                png: png.into(),
                ids: [self.id, last],
                time,
            }),
            ..self.clone()
        };
        Some((self.id..=last).zip(frames).map(frame).collect())
    }
}

/// Gives each frame of the animations among `sources` an id of its own, from the file's number up
/// to `last_id`.
pub fn expand_frames(
    sources: Vec<Source>,
    last_id: u16,
    report: &mut Report,
) -> Option<Vec<Source>> {
    report.strictly(|report| {
        let mut expanded: Vec<Source> = Vec::new();
        for source in sources {
            if let Some(earlier) = expanded.last().filter(|earlier| earlier.id >= source.id) {
                let message = format!(
                    "the frames of {} reach id {}, and so take this file's",
                    files::name_of(&earlier.path),
                    earlier.id
                );
                let help = format!(
                    "give it the number {} or a higher one",
                    u32::from(earlier.id) + 1
                );
                report.push(Code::DuplicateId.error(message, help).in_file(&source.path));
                continue;
            }
            expanded.extend(
                report
                    .in_file(source.path.clone(), |report| source.frames(last_id, report))
                    .into_iter()
                    .flatten(),
            );
        }
        Some(expanded)
    })
}

//! What a source picture needs beyond its own bytes: its frames, the files that it links to, and
//! typefaces.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use dwin_core::{Code, Report, Result, files, limits};
use dwin_picture::{Animation, Faces, Format, Loading, Picture};
use dwin_picture::{Resize, Scaling};

use super::{LibraryOptions, SourceFile};
use crate::cache::Hash;

/// The typefaces and the folder that the SVGs of a library may use.
#[derive(Debug, Default)]
pub struct SvgResources {
    faces: Option<Faces>,
    /// The hash of the typefaces' files.
    faces_hash: Option<Hash>,
    /// A folder in which links may lie, besides that of the picture.
    root: Option<PathBuf>,
}

/// Only where they look matters to two sources being the same.
impl PartialEq for SvgResources {
    fn eq(&self, other: &Self) -> bool {
        self.root == other.root && self.faces_hash == other.faces_hash
    }
}

impl Eq for SvgResources {}

impl SvgResources {
    /// Reads the typefaces that are `named` for SVG text. A project adds its `own`, and its folder
    /// as `root`.
    pub fn open(
        named: &[PathBuf],
        own: &[PathBuf],
        root: Option<&Path>,
        report: &mut Report,
    ) -> Option<Arc<Self>> {
        let mut named_files = Vec::new();
        let named = report.take(typeface_files(named))?;
        for path in &named {
            named_files.extend(report.take(read_typeface(path)));
        }
        if named_files.len() < named.len() {
            return None;
        }
        // Their faults are reported where they become fonts.
        let own = typeface_files(own).unwrap_or_default();
        let own_files: Vec<Vec<u8>> = own
            .iter()
            .filter_map(|path| read_typeface(path).ok())
            .collect();

        let mut resources = SvgResources {
            root: root.map(Into::into),
            ..SvgResources::default()
        };
        if !named_files.is_empty() || !own_files.is_empty() {
            resources.faces_hash = Some(Hash::key([hashes(&named_files), hashes(&own_files)]));
            resources.faces = Some(Faces::new(named_files, own_files));
        }
        Some(Arc::new(resources))
    }
}

/// One frame of an animation, as a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    png: Arc<[u8]>,
    /// The id of the animation's first frame.
    first_id: u16,
    /// The id of its last frame.
    pub(crate) last_id: u16,
    /// How long a frame shows, on average.
    pub(crate) time: Duration,
}

/// A source's bytes, with everything else that its picture depends on.
pub(crate) struct Input<'a> {
    pub(crate) bytes: Vec<u8>,
    linked: BTreeMap<String, Vec<u8>>,
    resources: &'a SvgResources,
}

impl Input<'_> {
    pub(crate) fn hash(&self) -> Hash {
        let linked: Vec<Hash> = self.linked.values().map(|bytes| Hash::of(bytes)).collect();
        Hash::key((Hash::of(&self.bytes), linked, self.resources.faces_hash))
    }

    pub(crate) fn loading(&self, options: &LibraryOptions) -> Loading<'_> {
        let mut loading = Loading::new(options.matte);
        loading.resize = options.resize;
        loading.dither = options.dither;
        loading.linked = Some(&self.linked);
        loading.faces = self.resources.faces.as_ref();
        loading
    }

    pub(crate) fn load(&self, options: &LibraryOptions, report: &mut Report) -> Option<Picture> {
        let mut loading = self.loading(options);
        if let Some(scale) = options.scale
// A fault is reported by the second load.
&& let Some(unscaled) = Picture::load_with(&self.bytes, &loading, &mut Report::default())
        {
            loading.resize = Some(Resize {
                size: scale.size(unscaled.size()),
                scaling: Scaling::Stretch,
            });
        }
        Picture::load_with(&self.bytes, &loading, report)
    }
}

const TYPEFACE_EXTENSIONS: [&str; 6] = ["ttf", "otf", "ttc", "otc", "woff", "woff2"];

/// The files among `paths` and the typefaces in their folders, each of them once.
fn typeface_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut found: Vec<PathBuf> = Vec::new();
    for path in paths {
        let mut typefaces = vec![path.clone()];
        if path.is_dir() {
            typefaces = files::list(path)?;
            typefaces.retain(|file| {
                let name = files::name_of(file);
                TYPEFACE_EXTENSIONS.contains(&super::sources::extension(&name).as_str())
                    && !files::is_litter(&name)
            });
        }
        if typefaces.is_empty() {
            let help = "put TTF, OTF or WOFF files in it; sub-folders are not searched";
            return Err(Code::NoSources
                .error("there is no typeface here", help)
                .in_file(path));
        }
        for typeface in typefaces {
            if !found.contains(&typeface) {
                found.push(typeface);
            }
        }
    }
    Ok(found)
}

fn read_typeface(path: &Path) -> Result<Vec<u8>> {
    let file = files::read(path)?;
    dwin_font::outlines(file).map_err(|error| error.in_file(path))
}

fn hashes(files: &[Vec<u8>]) -> Vec<Hash> {
    files.iter().map(|file| Hash::of(file)).collect()
}

/// A link as a path: `my%20logo.png` is `my logo.png`.
fn unescaped(link: &str) -> String {
    let mut parts = link.trim().split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        if let Some((digits, rest)) = part.split_at_checked(2)
            && let Ok(byte) = u8::from_str_radix(digits, 16)
        {
            bytes.push(byte);
            bytes.extend(rest.as_bytes());
        } else {
            bytes.push(b'%');
            bytes.extend(part.as_bytes());
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl SourceFile {
    /// The file that a link of this SVG names, which must lie in its folder or its project.
    fn linked_file(&self, link: &str) -> Result<PathBuf> {
        let refuse = |why: &str, help| {
            Code::BadPicture.error(format!("the SVG links to `{link}`, which {why}"), help)
        };
        let outside = refuse(
            "is not a relative path inside the project or the source folder",
            "copy the picture there, or embed it",
        );
        let Some(path) = self.link_target(link) else {
            return Err(outside);
        };
        // The real path, so that a symbolic link cannot lead out either.
        let Ok(real) = path.canonicalize() else {
            return Err(refuse(
                "does not exist",
                "put the picture there, or embed it",
            ));
        };
        let lies_in = |folder: &Path| {
            folder
                .canonicalize()
                .is_ok_and(|folder| real.starts_with(folder))
        };
        if lies_in(files::parent_of(&self.path)) || self.studio.root.as_deref().is_some_and(lies_in)
        {
            Ok(real)
        } else {
            Err(outside)
        }
    }

    /// Where a link of this SVG leads; `None` if it is no relative path.
    fn link_target(&self, link: &str) -> Option<PathBuf> {
        let written = unescaped(link);
        if written.starts_with(['/', '\\']) || written.contains(':') {
            return None;
        }
        Some(files::resolve(files::parent_of(&self.path), &written))
    }

    /// The files that this source links to, if it is an SVG. They need not exist.
    pub(crate) fn linked_paths(&self) -> Vec<PathBuf> {
        let head = super::sources::head(&self.path).unwrap_or_default();
        if Format::detect(&head).is_some_and(|format| format != Format::Svg) {
            return Vec::new();
        }
        // A file that cannot be read is reported when it is loaded.
        let bytes = files::read(&self.path).unwrap_or_default();
        let mut links = Vec::new();
        let assembled = dwin_picture::assembled(&bytes, &mut |link| {
            links.push(link.to_owned());
            self.optional_file(link)
        });
        links.extend(dwin_picture::links(
            &assembled.ok().flatten().unwrap_or(bytes),
        ));
        let paths = links.iter().filter_map(|link| self.link_target(link));
        paths.filter(|path| !path.is_dir()).collect()
    }

    /// The content of a style sheet or a drawing that this SVG takes from. One that cannot be read
    /// gets a warning when the picture is drawn.
    fn optional_file(&self, link: &str) -> Option<Vec<u8>> {
        files::read(&self.linked_file(link).ok()?).ok()
    }

    /// Whether this is a frame of an animation, but not its first.
    pub(crate) fn is_later_frame(&self) -> bool {
        self.frame
            .as_ref()
            .is_some_and(|frame| frame.first_id != self.id)
    }

    pub(crate) fn read(&self) -> Result<Input<'_>> {
        let bytes = match (&self.content, &self.frame) {
            (Some(content), _) => content.to_vec(),
            (None, Some(frame)) => frame.png.to_vec(),
            (None, None) => files::read(&self.path)?,
        };
        let bytes =
            dwin_picture::assembled(&bytes, &mut |link| self.optional_file(link))?.unwrap_or(bytes);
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
            resources: &self.studio,
        })
    }

    /// The source, or a source for each of its frames. No id may be above `highest_id`.
    fn frames(self, highest_id: u16, report: &mut Report) -> Option<Vec<SourceFile>> {
        let bytes = report.take(files::read(&self.path))?;
        if !Animation::is_one(&bytes) {
            return Some(vec![self]);
        }
        let frames = Animation::read(&bytes, report)?.frames;
        let last_id = usize::from(self.id) + frames.len() - 1;
        if last_id > highest_id.into() {
            let message = format!(
                "its {} frames would take ids above {highest_id}",
                frames.len()
            );
            return report.fail(
                Code::NoId.error(message, "give the file a lower number, or use fewer frames"),
            );
        }
        let last_id = last_id as u16;

        let total_time: Duration = frames.iter().map(|(_, time)| *time).sum();
        let time = total_time / frames.len() as u32;
        if frames.iter().any(|(_, own)| own.abs_diff(time) > time / 4) {
            let message = format!(
                "its frames differ in length, but a panel shows each equally long: {} ms on \
                 average",
                time.as_millis()
            );
            report.push(Code::LeftOut.note(message, "to hold a frame longer, repeat it"));
        }

        let mut sources = Vec::new();
        for (id, (png, _)) in (self.id..=last_id).zip(frames) {
            let frame = Frame {
                png: png.into(),
                first_id: self.id,
                last_id,
                time,
            };
            sources.push(SourceFile {
                id,
                frame: Some(frame),
                ..self.clone()
            });
        }
        Some(sources)
    }
}

/// Gives each frame of the animations among `sources` an id of its own, from the file's number up
/// to `last_id`.
pub fn expand_frames(
    sources: Vec<SourceFile>,
    last_id: u16,
    report: &mut Report,
) -> Option<Vec<SourceFile>> {
    report.strictly(|report| {
        let mut expanded: Vec<SourceFile> = Vec::new();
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
            let path = source.path.clone();
            let frames = report.in_file(path, |report| source.frames(last_id, report));
            expanded.extend(frames.unwrap_or_default());
        }
        Some(expanded)
    })
}

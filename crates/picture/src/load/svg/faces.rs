//! The typefaces for an SVG's text: the user's, then the built-in ones. Never the system's.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use dwin_core::{Code, Report};
use resvg::usvg::fontdb::{self, Database, FaceInfo};
use resvg::usvg::{self, Font, FontData, FontFamily, FontKey, FontResolver, FontdbResolver};

use super::features::{self, Tag};

/// The family of text that names none.
pub(super) const UNSTATED: &str = "dwin-unstated";
const SANS: &str = "DejaVu Sans";
const MONO: &str = "DejaVu Sans Mono";
/// Weights that are further apart than this look like another face.
const NEAR_WEIGHT: u16 = 150;
const ADD_IT: &str =
    "name its file with `--font`, or with `font` in a project; or convert the text to paths";

/// Typefaces for text in SVG sources.
#[derive(Debug)]
pub struct Faces {
    database: Arc<Database>,
    /// It numbers the faces in the order of the database.
    resolver: FontdbResolver,
    /// The family for text whose own is not here.
    usual: String,
}

// Nothing changes it once it is made, so a panic cannot leave it half changed.
impl std::panic::RefUnwindSafe for Faces {}
impl std::panic::UnwindSafe for Faces {}

impl Faces {
    /// TTF, OTF or TTC files, before the built-in faces. The first of `named` stands in for any
    /// family that is lacking.
    pub fn new(named: Vec<Vec<u8>>, others: Vec<Vec<u8>>) -> Self {
        let mut database = Database::new();
        for file in named {
            database.load_font_data(file);
        }
        let usual = database
            .faces()
            .next()
            .and_then(|face| face.families.first())
            .map_or(SANS, |family| &family.0)
            .to_owned();
        for face in [
            dejavu::sans::regular,
            dejavu::sans::bold,
            dejavu::sans_mono::regular,
        ] {
            database.load_font_source(fontdb::Source::Binary(Arc::new(face())));
        }
        for file in others {
            database.load_font_data(file);
        }
        let database = Arc::new(database);
        let shared = database.clone();
        Faces {
            database,
            resolver: FontdbResolver::new(move || shared),
            usual,
        }
    }

    pub(super) fn builtin() -> &'static Faces {
        static BUILTIN: LazyLock<Faces> = LazyLock::new(|| Faces::new(Vec::new(), Vec::new()));
        &BUILTIN
    }

    /// The face of one family that is nearest to the style of `font`. Illustrator names a face by
    /// its PostScript name.
    fn of_family(&self, family: &FontFamily, font: &Font) -> Option<&FaceInfo> {
        let name = match family {
            FontFamily::Named(name) if name != UNSTATED => name,
            FontFamily::Named(_) | FontFamily::SansSerif => &self.usual,
            FontFamily::Monospace => MONO,
            _ => return None,
        };
        let mut families = self.database.faces().flat_map(|face| &face.families);
        let Some((own, _)) = families.find(|(own, _)| own.eq_ignore_ascii_case(name)) else {
            return self
                .database
                .faces()
                .find(|face| face.post_script_name.eq_ignore_ascii_case(name));
        };
        self.database.face(self.database.query(&fontdb::Query {
            families: &[fontdb::Family::Name(own)],
            weight: fontdb::Weight(font.weight()),
            stretch: font.stretch().into(),
            style: font.style().into(),
        })?)
    }

    fn key_of(&self, face: &FaceInfo) -> Option<FontKey> {
        let index = self
            .database
            .faces()
            .position(|other| other.id == face.id)?;
        Some(FontKey(index as u64))
    }

    /// Whether a face has a character: the renderer takes it when every other face is ruled out.
    fn has_character(&self, key: FontKey, character: char, font: &Font, used: &[FontKey]) -> bool {
        let all = (0..self.database.len() as u64).map(FontKey);
        let mut ruled_out = used.to_vec();
        ruled_out.extend(all.filter(|other| *other != key));
        self.resolver.select_fallback(character, font, &ruled_out) == Some(key)
    }

    fn select(&self, font: &Font) -> Option<&FaceInfo> {
        font.families()
            .iter()
            .chain([&FontFamily::SansSerif])
            .find_map(|family| self.of_family(family, font))
    }

    /// How text in `font` differs from what was asked for.
    fn replacement(&self, font: &Font) -> Option<String> {
        let face = self.select(font)?;
        let used = &face.families.first()?.0;
        if let Some(asked) = font
            .families()
            .first()
            .filter(|asked| self.of_family(asked, font).is_none())
        {
            return Some(format!("the family {asked} is replaced by {used}"));
        }
        // A variable face lists its axes in a table of this name, and takes any weight.
        let is_variable = self.database.with_face_data(face.id, |file, _| {
            memchr::memmem::find(&file[..file.len().min(1024)], b"fvar").is_some()
        });
        let is_by_name = match font.families().first() {
            Some(FontFamily::Named(name)) => name.eq_ignore_ascii_case(&face.post_script_name),
            _ => false,
        };
        if font.style() != usvg::FontStyle::Normal && face.style == fontdb::Style::Normal {
            Some(format!("italic {used} is replaced by upright"))
        } else if face.weight.0.abs_diff(font.weight()) > NEAR_WEIGHT
            && is_variable != Some(true)
            && !is_by_name
        {
            Some(format!(
                "{used} at weight {} is replaced by {}",
                font.weight(),
                face.weight.0
            ))
        } else {
            None
        }
    }

    /// Reports the text that is not set as its drawing asks.
    pub(super) fn judge(&self, root: &usvg::Group, report: &mut Report) {
        let mut replaced = BTreeSet::new();
        let mut lacking = BTreeSet::new();
        self.judge_group(root, &mut replaced, &mut lacking);
        report.extend(
            replaced
                .into_iter()
                .map(|message| Code::LeftOut.warning(format!("in its text, {message}"), ADD_IT)),
        );
        report.extend(lacking.into_iter().map(|words| {
            Code::MissingGlyph.warning(
                format!("no typeface here has all the characters of the text {words:?}"),
                ADD_IT,
            )
        }));
    }

    fn judge_group(
        &self,
        group: &usvg::Group,
        replaced: &mut BTreeSet<String>,
        lacking: &mut BTreeSet<String>,
    ) {
        for node in group.children() {
            match node {
                usvg::Node::Group(inner) => self.judge_group(inner, replaced, lacking),
                usvg::Node::Text(text) => {
                    let spans = text.chunks().iter().flat_map(|chunk| chunk.spans());
                    replaced.extend(spans.filter_map(|span| self.replacement(span.font())));
                    if text
                        .layouted()
                        .iter()
                        .flat_map(|span| &span.positioned_glyphs)
                        .any(|glyph| glyph.id.0 == 0)
                    {
                        lacking.insert(text.chunks().iter().map(|chunk| chunk.text()).collect());
                    }
                }
                usvg::Node::Image(_) => {
                    node.subroots(|inner| self.judge_group(inner, replaced, lacking));
                }
                usvg::Node::Path(_) => {}
            }
        }
    }
}

impl FontResolver for Faces {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        self.key_of(self.select(font)?)
    }

    fn select_fallback(&self, character: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let any = self.resolver.select_fallback(character, font, used)?;
        let (family_of_any, _) = self
            .database
            .faces()
            .nth(any.0 as usize)?
            .families
            .first()?;
        let last_resort = FontFamily::Named(family_of_any.clone());
        // As in a browser, the listed families come first, each in the weight of the text.
        for family in font.families().iter().chain([&last_resort]) {
            if let Some(key) = self
                .of_family(family, font)
                .and_then(|face| self.key_of(face))
                && !used.contains(&key)
                && self.has_character(key, character, font, used)
            {
                return Some(key);
            }
        }
        Some(any)
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        self.resolver.load(key)
    }
}

/// The faces of one drawing, each also with the features that its texts turn on.
pub(super) struct WithFeatures<'a> {
    faces: &'a Faces,
    /// The first set of features is empty.
    sets: Mutex<Vec<Vec<Tag>>>,
}

impl<'a> WithFeatures<'a> {
    /// A key has the number of its set of features above these bits, and its face in them.
    const FACE_BITS: u32 = 32;

    pub(super) fn new(faces: &'a Faces) -> Self {
        WithFeatures {
            faces,
            sets: Mutex::new(vec![Vec::new()]),
        }
    }

    fn sets(&self) -> MutexGuard<'_, Vec<Vec<Tag>>> {
        self.sets.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn key_for(&self, face: FontKey, font: &Font) -> FontKey {
        let tags = font.variations().iter().map(|variation| variation.tag);
        let wanted: Vec<Tag> = tags.filter(|tag| features::is_feature(*tag)).collect();
        let mut sets = self.sets();
        let number = sets
            .iter()
            .position(|set| *set == wanted)
            .unwrap_or(sets.len());
        if number == sets.len() {
            sets.push(wanted);
        }
        FontKey(((number as u64) << Self::FACE_BITS) | face.0)
    }

    pub(super) fn face_of(key: FontKey) -> FontKey {
        FontKey(key.0 % (1 << Self::FACE_BITS))
    }
}

impl FontResolver for WithFeatures<'_> {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        Some(self.key_for(self.faces.select_font(font)?, font))
    }

    fn select_fallback(&self, character: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let used: Vec<FontKey> = used.iter().map(|key| Self::face_of(*key)).collect();
        Some(self.key_for(self.faces.select_fallback(character, font, &used)?, font))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        let face = self.faces.load(Self::face_of(key))?;
        let sets = self.sets();
        match sets.get((key.0 >> Self::FACE_BITS) as usize)?.as_slice() {
            [] => Some(face),
            tags => Some(FontData::new(
                features::turned_on(face.as_bytes(), face.index, tags),
                face.index,
            )),
        }
    }
}

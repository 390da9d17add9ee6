//! A library as a folder of named pictures.

use dwin_core::layout::{Role, Symbol};
use dwin_core::text::{Value, key, quote};
use dwin_core::{Color, Platform, Report, Slot, files};
use dwin_icl::{Container, Entry, Library};
use dwin_picture::{Matte, Metadata, Picture, Settings};
use dwin_sdlayout::File;

use super::importer::{Artwork, Importer, Section, plain_name};
use super::vendor::Original;
use crate::assets::LibraryOptions;
use crate::names::{self, Unique};

/// A picture as it goes into the project.
struct PictureFile {
    extension: String,
    bytes: Vec<u8>,
}

/// Where the pictures of one library go.
struct Destination {
    slot: Slot,
    /// What the project calls the library.
    name: String,
    folder: String,
    is_pages: bool,
}

/// The original, if it shows what the library does.
fn matching(original: &Original, stored: &[u8]) -> Option<PictureFile> {
    let path = original.path.as_ref()?;
    let bytes = files::read(path).ok()?;
    let stored = Picture::from_jpeg(stored).ok()?;
    let picture = Picture::load(&bytes, Matte::Onto(Color::WHITE), &mut Report::default())?;
    if !picture.looks_like(&stored) {
        return None;
    }
    let extension = path.extension()?.to_string_lossy().to_lowercase();
    Some(PictureFile { extension, bytes })
}

/// The library in a file, if a build would store each of its JPEGs unchanged.
fn rebuildable(slot: Slot, bytes: &[u8], platform: Platform) -> Option<Library> {
    let container = Container::of(platform);
    let library = Report::default().strictly(|report| container.read(bytes, report))?;

    // An ICO that passes the end of flash would be encoded again to fit.
    let limits = platform.limits();
    let end = u64::from(slot.0) * limits.slot_bytes + bytes.len() as u64;
    let passes_the_end =
        container == Container::Ico && end > u64::from(limits.most_slots) * limits.slot_bytes;
    if passes_the_end || slot.0 > u8::MAX.into() {
        return None;
    }
    let settings = Settings::new(platform);
    for entry in &library.entries {
        let kept = dwin_picture::keep(&entry.data, &settings, Metadata::Keep).ok()?;
        if kept.jpeg != entry.data {
            return None;
        }
    }
    Some(library)
}

impl Importer<'_> {
    fn holds_pages(&self, slot: Slot) -> bool {
        let target = self.checked.set.target();
        let contents = &self.checked.contents;
        let is_stated = |config: &dwin_cfg::Config| {
            config.background() == Some(slot)
                && dwin_cfg::Config::background_range(target).contains(&slot.0)
        };
        target.platform() != Platform::T5uic1
            && slot == contents.background_slot()
            && contents.config.as_ref().is_none_or(is_stated)
    }

    fn holds_other_pages(&self, slot: Slot) -> bool {
        self.checked.set.target().is_dgus()
            && self.checked.contents.other_page_libraries().contains(&slot)
    }

    /// Adds a library's pictures and its table to the project. `None` if it has to be copied.
    pub(super) fn library(&mut self, slot: Slot, file: &File, bytes: &[u8]) -> Option<()> {
        let platform = self.checked.set.target().platform();
        let file_name = plain_name(file)?;
        let library = rebuildable(slot, bytes, platform)?;
        let destination = self.destination(slot, file_name);
        self.names.insert(Role::Library, &destination.name, slot.0);
        let replaced = self.add_pictures(&library, &destination);

        let (section, heading) = if destination.is_pages {
            (Section::Pages, "pages".into())
        } else {
            (Section::Icons, format!("icons.{}", key(&destination.name)))
        };
        let mut table = format!("\n[{heading}]\n");
        if !destination.is_pages && self.holds_other_pages(slot) {
            table += "# A second library of pages, which VP 0x00DE shows in place of [pages].\n";
        }
        table += &format!("source = {}\n", quote(&destination.folder));
        table += &format!("file = {}\n", quote(file_name));
        if replaced < library.entries.len() {
            table += "keep_jpeg = true\n";
        }
        if replaced > 0 {
            let mut options = LibraryOptions::new(platform);
            options.slot = Some(slot);
            let slots = file.length().div_ceil(options.slot_bytes());
            table += &format!("slots = {slots}    # as many as it had, so that nothing moves\n");
        }
        self.tables.push((section, table));
        Some(())
    }

    fn destination(&mut self, slot: Slot, file_name: &str) -> Destination {
        if self.holds_pages(slot) && self.taken.insert("pages/".into()) {
            return Destination {
                slot,
                name: "pages".into(),
                folder: "pages".into(),
                is_pages: true,
            };
        }
        if self.holds_other_pages(slot) {
            let name = self.libraries.take(&format!("pages{slot}"), slot.0);
            return Destination {
                slot,
                folder: format!("pages_{slot}"),
                name,
                is_pages: false,
            };
        }
        let wanted = names::of_file(file_name).unwrap_or(format!("library{slot}"));
        let name = self.libraries.take(&wanted, slot.0);
        Destination {
            slot,
            folder: format!("icons/{slot}_{name}"),
            name,
            is_pages: false,
        }
    }

    /// Gives the number of stored JPEGs that an original replaces.
    fn add_pictures(&mut self, library: &Library, destination: &Destination) -> usize {
        let originals = if destination.is_pages {
            self.vendor.pages(destination.slot)
        } else {
            self.vendor.icons(destination.slot)
        };
        let taken_before = self.originals_taken;
        let mut unique = Unique::default();
        for entry in &library.entries {
            let id = entry.id;
            let original = originals.get(&id);
            let mut name = None;
            if let Some(original) = original
                && let Some(wanted) = &original.name
            {
                name = Some(unique.take(wanted, id.into()));
            }
            let picture = self.choose_picture(entry, original);
            let stem = match &name {
                Some(name) => format!("{id}_{name}"),
                None => id.to_string(),
            };
            let path = format!("{}/{stem}.{}", destination.folder, picture.extension);
            self.scaffold.add(path, picture.bytes);
            self.name_picture(id, name, destination);
        }
        self.originals_taken - taken_before
    }

    /// The original if it is wanted and still shows the same, or else the stored JPEG.
    fn choose_picture(&mut self, entry: &Entry, original: Option<&Original>) -> PictureFile {
        if let Some(original) = original
            && original.path.is_some()
        {
            if self.artwork == Artwork::Original
                && let Some(picture) = matching(original, &entry.data)
            {
                self.originals_taken += 1;
                return picture;
            }
            self.originals_left += 1;
        }
        PictureFile {
            extension: "jpg".into(),
            bytes: entry.data.clone(),
        }
    }

    fn name_picture(&mut self, id: u16, name: Option<String>, destination: &Destination) {
        if !destination.is_pages {
            let name = format!("{}.{}", destination.name, name.unwrap_or(id.to_string()));
            let implies = vec![("icon_lib", Value::Integer(destination.slot.0.into()))];
            self.names.insert(
                Role::Icon,
                name,
                Symbol {
                    id: id.into(),
                    implies,
                },
            );
        } else if let Some(name) = name {
            self.names.insert(Role::Page, name, u32::from(id));
        }
    }
}

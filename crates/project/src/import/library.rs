//! A library as a folder of named pictures.

use dwin_core::layout::{Role, Symbol};
use dwin_core::text::{Value, key, quote};
use dwin_core::{Color, Platform, Report, Slot, files};
use dwin_icl::Container;
use dwin_picture::{Matte, Metadata, Picture, Settings};
use dwin_sdlayout::File;

use super::importer::{Artwork, Importer, plain_name};
use super::vendor::Original;
use crate::names::{self, Unique};

/// The mean squared error of 20 dB. An original that is further from the stored picture has been
/// changed since.
const SAME_PICTURE: u64 = 650;

/// The extension and bytes of an original, if it shows what the library does.
fn matching(original: &Original, stored: &[u8]) -> Option<(String, Vec<u8>)> {
    let path = original.path.as_ref()?;
    let bytes = files::read(path).ok()?;
    let stored = Picture::from_jpeg(stored).ok()?;
    let picture = Picture::load(&bytes, Matte::Onto(Color::WHITE), &mut Report::default())
        .filter(|picture| picture.size() == stored.size())?;
    let error: u64 = picture
        .rgb()
        .iter()
        .zip(stored.rgb())
        .map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2))
        .sum();
    (error <= SAME_PICTURE * stored.rgb().len() as u64)
        .then_some((path.extension()?.to_string_lossy().to_lowercase(), bytes))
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

    pub(super) fn library(&mut self, slot: Slot, file: &File, bytes: &[u8]) -> Option<()> {
        let target = self.checked.set.target();
        let file_name = plain_name(file)?;
        let container = Container::of(target.platform());
        let limits = target.limits();
        let settings = Settings::new(target.platform());
        let library = Report::default().strictly(|report| container.read(bytes, report))?;
        let is_kept = |data: &[u8]| {
            dwin_picture::keep(data, &settings, Metadata::Keep).is_ok_and(|kept| kept.jpeg == data)
        };
        // An ICO that passes the end of flash would be encoded again to fit.
        let fits = container == Container::Icl
            || u64::from(slot.0) * limits.slot_bytes + file.length()
                <= u64::from(limits.most_slots) * limits.slot_bytes;
        (fits && slot.0 <= 255 && library.entries.iter().all(|entry| is_kept(&entry.data)))
            .then_some(())?;

        let is_pages = self.holds_pages(slot) && self.taken.insert("pages/".into());
        let name = if is_pages {
            "pages".into()
        } else {
            self.libraries.take(
                &names::of_file(file_name).unwrap_or(format!("library{slot}")),
                slot.0,
            )
        };
        let (table, folder, originals) = if is_pages {
            ("pages".into(), "pages".into(), self.vendor.pages(slot))
        } else {
            (
                format!("icons.{}", key(&name)),
                format!("icons/{slot}_{name}"),
                self.vendor.icons(slot),
            )
        };
        self.names.insert(Role::Library, &name, slot.0);
        let mut unique = Unique::default();
        let mut replaced = 0;
        for entry in &library.entries {
            let id = entry.id;
            let original = originals.get(&entry.id);
            let own = original
                .and_then(|original| original.name.as_ref())
                .map(|own| unique.take(own, id.into()));
            let taken = original
                .filter(|_| self.artwork == Artwork::Original)
                .and_then(|original| matching(original, &entry.data));
            self.originals[usize::from(taken.is_some())] +=
                usize::from(original.is_some_and(|original| original.path.is_some()));
            replaced += usize::from(taken.is_some());
            let (extension, content) = taken.unwrap_or_else(|| ("jpg".into(), entry.data.clone()));
            self.scaffold.add(
                format!(
                    "{folder}/{id}{}.{extension}",
                    own.as_ref().map_or(String::new(), |own| format!("_{own}"))
                ),
                content,
            );
            if is_pages {
                if let Some(own) = own {
                    self.names.insert(Role::Page, own, u32::from(id));
                }
            } else {
                let symbol = Symbol {
                    id: id.into(),
                    implies: vec![("icon_lib", Value::Integer(slot.0.into()))],
                };
                self.names.insert(
                    Role::Icon,
                    format!("{name}.{}", own.unwrap_or(id.to_string())),
                    symbol,
                );
            }
        }
        let mut text = format!(
            "\n[{table}]\nsource = {}\nfile = {}\n",
            quote(&folder),
            quote(file_name)
        );
        text.extend((replaced < library.entries.len()).then_some("keep_jpeg = true\n"));
        let slot_bytes = if slot.is_nand() {
            slot.bytes()
        } else {
            limits.slot_bytes
        };
        text.extend((replaced > 0).then(|| {
            format!(
                "slots = {}    # as many as it had, so that nothing moves\n",
                file.length().div_ceil(slot_bytes)
            )
        }));
        self.tables.push((if is_pages { 1 } else { 2 }, text));
        Some(())
    }
}

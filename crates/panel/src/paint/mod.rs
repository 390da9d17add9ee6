//! Drawing, for every family: a `canvas`, `shapes` on it, `sprites` and `glyphs` from flash, and
//! `codes` to scan.

mod canvas;
mod codes;
mod glyphs;
mod shapes;
mod sprites;

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use dwin_core::{Diagnostic, Size};

pub(crate) use self::canvas::{Canvas, Marks};
pub(crate) use self::codes::{QR_BYTES, QrSize};
pub(crate) use self::glyphs::{Face, Ink};
pub(crate) use self::shapes::Direction;
pub(crate) use self::sprites::{Blend, JpegPlace, Keying, Sprite};
use crate::Flash;

/// For a page whose picture is not in the set.
pub(crate) const NO_PICTURE: dwin_core::Color = dwin_core::Color([40, 40, 40]);

/// Things made from flash, the least recently used of which go when they take too much memory.
struct Cache<K, V> {
    entries: HashMap<K, Cached<V>>,
    bytes: usize,
    uses: u64,
}

struct Cached<V> {
    value: V,
    bytes: usize,
    /// The cache's count of uses when this was last used.
    last_use: u64,
}

impl<K: Copy + Eq + Hash, V: Clone> Cache<K, V> {
    const MOST_BYTES: usize = 48 << 20;
    /// What an entry costs besides its content.
    const ENTRY_BYTES: usize = 512;

    fn new() -> Self {
        Cache {
            entries: HashMap::new(),
            bytes: 0,
            uses: 0,
        }
    }

    fn get(&mut self, key: K) -> Option<V> {
        let entry = self.entries.get_mut(&key)?;
        self.uses += 1;
        entry.last_use = self.uses;
        Some(entry.value.clone())
    }

    fn forget_older_half(&mut self) {
        let mut uses: Vec<u64> = self.entries.values().map(|entry| entry.last_use).collect();
        uses.sort_unstable();
        let median = uses.get(uses.len() / 2).copied().unwrap_or(0);
        self.entries.retain(|_, entry| entry.last_use > median);
        self.bytes = self.entries.values().map(|entry| entry.bytes).sum();
    }

    fn insert(&mut self, key: K, value: V, bytes: usize) -> V {
        if self.bytes + bytes > Self::MOST_BYTES {
            self.forget_older_half();
        }
        self.uses += 1;
        let entry = Cached {
            value: value.clone(),
            bytes: bytes + Self::ENTRY_BYTES,
            last_use: self.uses,
        };
        self.bytes += entry.bytes;
        self.entries.insert(key, entry);
        value
    }
}

/// A canvas with the flash that it draws from.
pub(crate) struct Painter {
    pub(crate) canvas: Canvas,
    /// The first thing that went wrong since this was last taken.
    pub(crate) problem: Option<Diagnostic>,
    flash: Flash,
    /// Whether it is a T5UIC1's, with 16 bits a pixel and its own font.
    is_t5uic1: bool,
    sprites: Cache<(JpegPlace, Keying), Result<Arc<Sprite>, Diagnostic>>,
    glyphs: Cache<(Face, u16), Arc<Ink>>,

    qr_codes: Cache<u64, Option<Arc<codes::Modules>>>,
}

impl Painter {
    pub(crate) fn new(size: Size, flash: Flash, is_t5uic1: bool) -> Self {
        Painter {
            canvas: Canvas::new(size),
            problem: None,
            flash,
            is_t5uic1,
            sprites: Cache::new(),
            glyphs: Cache::new(),

            qr_codes: Cache::new(),
        }
    }

    pub(crate) fn flash(&self) -> &Flash {
        &self.flash
    }

    /// The flash to write to, after which everything is read anew.
    pub(crate) fn flash_mut(&mut self) -> &mut Flash {
        self.sprites = Cache::new();
        self.glyphs = Cache::new();
        &mut self.flash
    }

    pub(crate) fn complain(&mut self, problem: impl FnOnce() -> Diagnostic) {
        self.problem.get_or_insert_with(problem);
    }
}

/// Tells bytes in RAM apart, for a cache.
fn fingerprint(bytes: impl Hash) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    bytes.hash(&mut hasher);
    std::hash::Hasher::finish(&hasher)
}

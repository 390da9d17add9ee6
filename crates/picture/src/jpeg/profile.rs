//! Which JPEGs a panel takes.

use dwin_core::Platform;

use super::header::{HUFFMAN_IDS, JFIF, MARKERS, SCAN};
use super::tables::STANDARD_HUFFMAN;
use super::{DHT, DQT, DRI, Jpeg};
use crate::{Sampling, Settings};

/// A way in which a JPEG leaves the profile of real libraries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The guides rule it out.
    Unsupported(&'static str),
    /// No real library has it.
    Unproven(&'static str),
}

impl Fault {
    /// What is wrong, to follow "the JPEG".
    pub fn text(self) -> &'static str {
        let (Fault::Unsupported(text) | Fault::Unproven(text)) = self;
        text
    }
}

impl Jpeg<'_> {
    /// The gravest way in which the header leaves the platform's profile. The byte count is not
    /// judged.
    pub fn fault(&self, platform: Platform) -> Option<Fault> {
        self.fault_under(&Settings::new(platform))
    }

    /// Whether the scan names only the two pairs of tables that baseline allows, and each of those
    /// is there.
    fn has_the_huffman_tables_it_names(&self) -> bool {
        let Some([3, _, y, _, cb, _, cr, ..]) = self.segments.last().map(|scan| scan.body) else {
            return false;
        };
        let tables = self.tables(DHT);
        let mut named = [y, cb, cr]
            .into_iter()
            .flat_map(|selector| [selector >> 4, 0x10 | selector & 15]);
        named.all(|id| HUFFMAN_IDS.contains(&id) && tables.iter().any(|(other, _)| *other == id))
    }

    pub(crate) fn fault_under(&self, settings: &Settings) -> Option<Fault> {
        use Fault::{Unproven, Unsupported};
        if !self.is_baseline() {
            return Some(Unsupported(
                "is progressive, or not 8-bit baseline with one scan",
            ));
        }
        let Some(sampling) = self.sampling() else {
            return Some(Unsupported("is not three components at 4:2:0 or 4:4:4"));
        };
        // A maker's own T5UIC1 library has icons whose components share their Huffman tables.
        let is_t5uic1 = settings.platform == Platform::T5uic1;
        let may_share = is_t5uic1 && self.has_the_huffman_tables_it_names();
        let huffman = self.huffman();
        if self.quantisation().is_none() || (huffman.is_none() && !may_share) {
            return Some(Unproven(
                "does not have two 8-bit quantisation tables and four Huffman tables",
            ));
        }
        if self.size().pixels() == 0 {
            return Some(Unsupported("has no width or no height"));
        }
        if self
            .segments
            .iter()
            .any(|segment| segment.marker == DRI && segment.body != [0, 0])
        {
            return Some(Unproven("has restart markers"));
        }
        if !self.has_usual_components(may_share) {
            return Some(Unproven("numbers its components or tables unusually"));
        }
        let is_optimised = huffman != Some(STANDARD_HUFFMAN.each_ref().map(Vec::as_slice));
        if is_optimised && sampling != Sampling::S444 && !settings.any_tables() {
            return Some(Unproven("has optimised Huffman tables at 4:2:0"));
        }
        if !settings.any_tables() && self.quality().is_none() {
            return Some(Unproven("has custom quantisation tables"));
        }
        if !is_t5uic1 && !self.has_usual_segments() {
            return Some(Unproven("has metadata or unusual segments"));
        }
        None
    }

    fn has_usual_components(&self, may_share_tables: bool) -> bool {
        let Some(scan) = self.segments.last() else {
            return false;
        };
        let has_usual_scan = scan.body == SCAN
            || (may_share_tables && matches!(scan.body, [3, 1, _, 2, _, 3, _, 0, 63, 0]));
        has_usual_scan && matches!(self.components(), [[1, _, 0], [2, _, 1], [3, _, 1]])
    }

    fn has_usual_segments(&self) -> bool {
        let markers = self.segments.iter().map(|segment| segment.marker);
        let table_ids = |marker| self.tables(marker).into_iter().map(|(id, _)| id);
        let first = self.segments[0].body;
        markers.eq(MARKERS)
            && first.len() == JFIF.len()
            && first.starts_with(&JFIF[..5])
            && table_ids(DHT).eq(HUFFMAN_IDS)
            && table_ids(DQT).eq([0, 1])
    }
}

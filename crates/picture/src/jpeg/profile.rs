//! Which JPEGs a panel takes.

use dwin_core::Platform;

use super::header::{HUFFMAN_IDS, JFIF, MARKERS, SCAN};
use super::tables::STANDARD_HUFFMAN;
use super::{DHT, DQT, DRI, Jpeg};
use crate::Settings;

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
        let may_share =
            settings.platform == Platform::T5uic1 && self.has_the_huffman_tables_it_names();
        let huffman = self.huffman();
        if self.quantisation().is_none() || huffman.is_none() && !may_share {
            return Some(Unproven(
                "does not have two 8-bit quantisation tables and four Huffman tables",
            ));
        }
        let ids = |marker| self.tables(marker).into_iter().map(|(id, _)| id);
        let usual_components = matches!(self.components(), [[1, _, 0], [2, _, 1], [3, _, 1]])
            && self.segments.last().is_some_and(|scan| {
                scan.body == SCAN
                    || may_share && matches!(scan.body, [3, 1, _, 2, _, 3, _, 0, 63, 0])
            });
        let usual_segments = self
            .segments
            .iter()
            .map(|segment| segment.marker)
            .eq(MARKERS)
            && self.segments[0].body.len() == JFIF.len()
            && self.segments[0].body.starts_with(&JFIF[..5])
            && ids(DHT).eq(HUFFMAN_IDS)
            && ids(DQT).eq([0, 1]);
        let optimised = huffman != Some(STANDARD_HUFFMAN.each_ref().map(Vec::as_slice));
        let faults = [
            (
                self.size().pixels() == 0,
                Unsupported("has no width or no height"),
            ),
            (
                self.segments
                    .iter()
                    .any(|s| s.marker == DRI && s.body != [0, 0]),
                Unproven("has restart markers"),
            ),
            (
                !usual_components,
                Unproven("numbers its components or tables unusually"),
            ),
            (
                optimised && !settings.allows_optimised_huffman(sampling, self.size()),
                Unproven("has optimised Huffman tables at 4:2:0 or with a side under 54 pixels"),
            ),
            (
                !settings.any_tables() && self.quality().is_none(),
                Unproven("has custom quantisation tables"),
            ),
            (
                settings.platform != Platform::T5uic1 && !usual_segments,
                Unproven("has metadata or unusual segments"),
            ),
        ];
        faults
            .into_iter()
            .find(|(found, _)| *found)
            .map(|(_, fault)| fault)
    }
}

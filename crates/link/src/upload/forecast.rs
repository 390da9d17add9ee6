//! What an upload will send, as far as that can be told without the panel.

use std::time::Duration;

use dwin_wire::dgus::PIECE;
use dwin_wire::system::BLOCK_BYTES;

use super::{Block, Options, Record, UploadPlan, drawing, plan};
use crate::Protocol;
use crate::line::wire_time;

/// What one block of DGUS II takes on the wire: its bytes, and for each frame a head and an ack.
const DGUS_BLOCK_WIRE_BYTES: usize = {
    let head = 6;
    let ack = 6;
    BLOCK_BYTES + BLOCK_BYTES.div_ceil(PIECE) * (head + ack)
};

/// About how long so many blocks take, without reading them back from flash.
pub fn estimate(protocol: Protocol, blocks: usize, baud: u32) -> Duration {
    let bytes = match protocol {
        Protocol::Dgus => DGUS_BLOCK_WIRE_BYTES,
        // Each piece is read back from RAM, and its frames add a tenth.
        Protocol::Drawing(_) => 2 * plan::block_bytes(protocol) * 11 / 10,
    };
    wire_time(blocks * bytes, baud)
}

/// What is expected for one block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// The block.
    pub block: Block,
    /// Whether it will be written.
    pub is_sent: bool,
}

/// The blocks that an upload will leave in flash, if the panel is the one that the record is of.
///
/// Any other panel confirms less of the record, and gets at most the plan's own blocks.
pub fn forecast(plan: &UploadPlan, record: &Record, options: Options) -> Vec<Forecast> {
    let mut confirmed = record.in_memory();
    if options.sends_all {
        confirmed = Record::default();
    }
    for block in plan.blocks() {
        let has_command = match plan.protocol() {
            Protocol::Dgus => true,
            Protocol::Drawing(family) => drawing::has_read_command(family, block.slot),
        };
        let can_confirm = has_command && record.was_checked(block);
        if !can_confirm && !options.trusts_record {
            confirmed.remove(block);
        }
    }
    let plan = plan.patched(&confirmed);
    let mut is_sent: Vec<bool> = plan
        .blocks()
        .iter()
        .map(|block| !confirmed.has(block))
        .collect();
    if record.draws_during_upload() {
        for header in plan.headers_to_hide(&is_sent) {
            is_sent[header] = true;
        }
    }
    let blocks = plan.blocks().iter().cloned().zip(is_sent);
    blocks
        .map(|(block, is_sent)| Forecast { block, is_sent })
        .collect()
}

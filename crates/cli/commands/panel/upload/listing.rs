//! The table of an upload's blocks, as text and as JSON.

use dwin_link::upload::{Block, Proof, UploadPlan};
use serde_json::{Value as Json, json};

use crate::render;

/// A proof's word in JSON.
fn json_word(proof: Proof) -> &'static str {
    match proof {
        Proof::ReadBack => "read_back",
        Proof::Checksum => "checksum",
        Proof::Sample => "sample",
        Proof::Buffer => "buffer",
        _ => "record",
    }
}

fn words(proof: Proof) -> &'static str {
    match proof {
        Proof::ReadBack => "read back",
        Proof::Checksum => "by the panel's CRC",
        Proof::Sample => "by samples",
        Proof::Buffer => "only in RAM",
        _ => "no",
    }
}

/// A block as it is listed. In a dry run nothing is known of it.
pub(super) struct Listed<'a> {
    pub(super) block: &'a Block,
    pub(super) is_sent: bool,
    pub(super) proof: Option<Proof>,
}

pub(super) fn count_sent(blocks: &[Listed<'_>]) -> usize {
    blocks.iter().filter(|listed| listed.is_sent).count()
}

/// The row of one file: its blocks, those that go, and the least that is known of one.
fn row(blocks: &[Listed<'_>]) -> [String; 4] {
    let first = blocks[0].block;
    let mut file = first.file.clone();
    if let Some(proof) = blocks.iter().filter_map(|listed| listed.proof).min() {
        file += &format!(", verified: {}", words(proof));
    }
    [
        first.slot.to_string(),
        blocks.len().to_string(),
        count_sent(blocks).to_string(),
        file,
    ]
}

/// What goes and what stays, as text and as JSON.
pub(super) fn listing(plan: &UploadPlan, blocks: &[Listed<'_>]) -> (String, Json) {
    let files = blocks.chunk_by(|a, b| a.block.file == b.block.file);
    let mut text = render::table(["slot", "blocks", "sent", "file"], files.map(row));
    for name in plan.extras() {
        text += &format!("Also: {}\n", render::plain(name));
    }
    let mut left = Vec::new();
    for (name, reason) in plan.left() {
        text += &format!("Not by cable: {}\n", render::plain(name));
        left.push(json!({ "file": name, "reason": reason }));
    }
    let mut listed = Vec::new();
    for Listed {
        block,
        is_sent,
        proof,
    } in blocks
    {
        listed.push(json!({
            "file": block.file,
            "slot": block.slot,
            "block": block.index,
            "sent": is_sent,
            "verified": proof.map(json_word),
        }));
    }
    let extras: Vec<&str> = plan.extras().collect();
    let json =
        json!({ "sent": count_sent(blocks), "blocks": listed, "extras": extras, "left": left });
    (text, json)
}

//! What a download leaves under a file's name when it has gone wrong.

use dwin_core::{Code, Diagnostic};

/// The error for a file that starts as a web page or a Git LFS pointer does.
pub fn impostor(file: &[u8]) -> Option<Diagnostic> {
    const MARKUP: [&str; 9] = [
        "<!doctype",
        "<html",
        "<head",
        "<body",
        "<meta",
        "<script",
        "<!--",
        "{\"payload\":",
        "404: not found",
    ];
    let head = &file[..file.len().min(512)];
    let marked = [&b"\xEF\xBB\xBF"[..], b"\xFF\xFE", b"\xFE\xFF"]
        .into_iter()
        .find_map(|mark| head.strip_prefix(mark));
    // Without its zeros, ASCII in UTF-16 reads as it does in UTF-8.
    let letters = marked
        .unwrap_or(head)
        .iter()
        .filter(|byte| marked.is_none() || **byte != 0);
    let text: String = letters
        .map(|byte| char::from(*byte).to_ascii_lowercase())
        .collect();
    let text = text.trim_ascii_start();
    let (message, help) = if text.starts_with("version ")
        && (text.contains("git-lfs") || text.contains("oid sha256:"))
    {
        (
            "this is a Git LFS pointer, not the file that it stands for",
            "fetch the real file with `git lfs pull`",
        )
    } else if MARKUP.iter().any(|start| text.starts_with(start))
        || text.starts_with("<?xml") && text.contains("<html")
    {
        (
            "this is a web page, and a panel would write it over what its flash holds there",
            "download the file itself (on GitHub, \"Download raw file\"), not the page that \
             shows it",
        )
    } else {
        return None;
    };
    Some(Code::WrongFormat.error(message, help))
}

//! Pieces of messages.

/// How many allowed words a message spells out.
const LISTED: usize = 16;

/// The next step after a mistyped word: the nearest match, or else what is allowed.
pub fn suggest<S: AsRef<str>>(typed: &str, allowed: impl IntoIterator<Item = S>) -> String {
    let allowed: Vec<S> = allowed.into_iter().collect();
    let typed: String = typed
        .chars()
        .take(64)
        .flat_map(char::to_lowercase)
        .collect();
    let nearest = allowed
        .iter()
        .map(|word| {
            (
                strsim::jaro_winkler(&typed, &word.as_ref().to_lowercase()),
                word.as_ref(),
            )
        })
        .filter(|(likeness, _)| *likeness >= 0.8)
        .min_by(|a, b| b.0.total_cmp(&a.0));
    if let Some((_, word)) = nearest {
        return format!("did you mean `{word}`?");
    }
    if allowed.is_empty() {
        return "none is defined".into();
    }
    let words: Vec<&str> = allowed.iter().take(LISTED).map(AsRef::as_ref).collect();
    format!(
        "use one of: {}{}",
        words.join(", "),
        if allowed.len() > LISTED { ", ..." } else { "" }
    )
}

/// `1 picture`, `2 pictures`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Ascending ids as `1, 4-7, 9`.
pub fn id_ranges(ids: impl IntoIterator<Item = impl Into<u32>>) -> String {
    let mut runs: Vec<(u32, u32)> = Vec::new();
    for id in ids.into_iter().map(Into::into) {
        match runs.last_mut() {
            Some((_, last)) if id.checked_sub(1) == Some(*last) => *last = id,
            _ => runs.push((id, id)),
        }
    }
    let words: Vec<String> = runs
        .iter()
        .map(|(first, last)| {
            if first == last {
                first.to_string()
            } else {
                format!("{first}-{last}")
            }
        })
        .collect();
    words.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typo_gets_its_nearest_word_and_nonsense_gets_the_list() {
        assert_eq!(
            suggest("buad", ["rotation", "baud"]),
            "did you mean `baud`?"
        );
        assert_eq!(
            suggest("xyz", ["rotation", "baud"]),
            "use one of: rotation, baud"
        );
    }

    #[test]
    fn neighbouring_ids_become_a_range() {
        assert_eq!(id_ranges([1u16, 4, 5, 6, 9]), "1, 4-6, 9");
    }
}

//! Pieces of messages.

/// How many allowed words a message spells out.
const LISTED: usize = 16;

/// The allowed word that is most like the typed one, if any is much like it.
fn nearest<'a>(typed: &str, allowed: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = typed
        .chars()
        .take(64)
        .flat_map(char::to_lowercase)
        .collect();
    let mut nearest = None;
    let mut best = 0.0;
    for word in allowed {
        let likeness = strsim::jaro_winkler(&typed, &word.to_lowercase());
        if likeness >= 0.8 && likeness > best {
            nearest = Some(word);
            best = likeness;
        }
    }
    nearest
}

/// The next step after a mistyped word: the nearest match, or else what is allowed.
pub fn suggest<S: AsRef<str>>(typed: &str, allowed: impl IntoIterator<Item = S>) -> String {
    let allowed: Vec<S> = allowed.into_iter().collect();
    if allowed.is_empty() {
        return "none is defined".into();
    }
    if let Some(word) = nearest(typed, allowed.iter().map(AsRef::as_ref)) {
        return format!("did you mean `{word}`?");
    }
    let words: Vec<&str> = allowed.iter().take(LISTED).map(AsRef::as_ref).collect();
    let more = if allowed.len() > LISTED { ", ..." } else { "" };
    format!("use one of: {}{more}", words.join(", "))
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
    let mut words = Vec::new();
    for (first, last) in runs {
        if first == last {
            words.push(first.to_string());
        } else {
            words.push(format!("{first}-{last}"));
        }
    }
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

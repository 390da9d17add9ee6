//! Identifiers that differ from each other, and from those that a driver has already.

use std::collections::{HashMap, HashSet};

/// The words of any text in capitals, with `_` between them. Other letters become their codes.
pub fn in_capitals(text: &str) -> String {
    let mut spelt = String::new();
    for character in text.chars() {
        if character.is_ascii_alphanumeric() {
            spelt.push(character.to_ascii_uppercase());
        } else if character.is_alphanumeric() {
            spelt += &format!("U{:04X}", u32::from(character));
        } else {
            spelt.push(' ');
        }
    }
    let words: Vec<&str> = spelt.split_whitespace().collect();
    if words.is_empty() {
        "UNNAMED".into()
    } else {
        words.join("_")
    }
}

/// The same name, with a letter before it if it starts with a digit.
pub(crate) fn starting_with_letter(capitals: &str) -> String {
    if capitals.starts_with(|first: char| first.is_ascii_digit()) {
        format!("V{capitals}")
    } else {
        capitals.into()
    }
}

/// `HOT_WATER` as `HotWater`.
pub(crate) fn in_camel_case(capitals: &str) -> String {
    let mut name = String::new();
    for word in starting_with_letter(capitals)
        .split('_')
        .filter(|word| !word.is_empty())
    {
        name += &word[..1];
        name += &word[1..].to_ascii_lowercase();
    }
    name
}

/// Makes names differ from each other and from those that are `taken`. Names that come out alike
/// all get a number, so that none silently stands for another. `joint` goes before that number.
pub(crate) fn make_distinct(
    names: Vec<&mut String>,
    taken: impl IntoIterator<Item = String>,
    joint: &str,
) {
    let mut counts: HashMap<String, usize> = taken.into_iter().map(|name| (name, 1)).collect();
    for name in &names {
        *counts.entry((*name).clone()).or_default() += 1;
    }
    let mut used: HashSet<String> = counts.keys().cloned().collect();
    let mut numbers: HashMap<String, usize> = HashMap::new();
    for name in names.into_iter().filter(|name| counts[name.as_str()] > 1) {
        let number = numbers.entry(name.clone()).or_default();
        *name = loop {
            *number += 1;
            let numbered = format!("{name}{joint}{number}");
            if used.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
}

/// The words of a template that are written in capitals, without the prefix of the C driver.
pub(crate) fn capitals_in(template: &str) -> impl Iterator<Item = String> {
    let words =
        template.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
    let constants =
        words.filter(|word| !word.contains(|character: char| character.is_ascii_lowercase()));
    constants.map(|word| word.trim_start_matches("DWIN_").to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_come_out_alike_all_get_a_number() {
        let mut names = ["A_B", "A_B", "A_B_1", "PAGE", "C"].map(String::from);
        make_distinct(names.iter_mut().collect(), ["PAGE".to_owned()], "_");
        assert_eq!(names, ["A_B_2", "A_B_3", "A_B_1", "PAGE_1", "C"]);
    }

    #[test]
    fn any_text_becomes_an_identifier() {
        assert_eq!(in_capitals("*/ #error é"), "ERROR_U00E9");
        assert_eq!(in_camel_case(&in_capitals("2nd hot-water")), "V2ndHotWater");
    }
}

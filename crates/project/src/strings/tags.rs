//! Language tags, such as `de` and `pt-BR`.

use dwin_core::{Code, Result};

/// The two-letter codes of ISO 639-1, and common languages that have only three letters.
const CODES: &str = "aa ab ae af ak am an ar as av ay az ba be bg bi bm bn bo br bs ca ce ch co \
                     cr cs cu cv cy da de dv dz ee el en eo es et eu fa ff fi fj fo fr fy ga gd \
                     gl gn gu gv ha he hi ho hr ht hu hy hz ia id ie ig ii ik io is it iu ja jv \
                     ka kg ki kj kk kl km kn ko kr ks ku kv kw ky la lb lg li ln lo lt lu lv mg \
                     mh mi mk ml mn mr ms mt my na nb nd ne ng nl nn no nr nv ny oc oj om or os \
                     pa pi pl ps pt qu rm rn ro ru rw sa sc sd se sg si sk sl sm sn so sq sr ss \
                     st su sv sw ta te tg th ti tk tl tn to tr ts tt tw ty ug uk ur uz ve vi vo \
                     wa wo xh yi yo za zh zu ckb fil haw yue";

fn parts(tag: &str) -> impl Iterator<Item = &str> {
    tag.split(['-', '_'])
}

/// Whether it has the shape of a tag.
pub(super) fn is_well_formed(tag: &str) -> bool {
    let language = parts(tag).next().unwrap_or_default();
    let is_subtag = |part: &str| {
        (1..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    (2..=3).contains(&language.len())
        && language.bytes().all(|byte| byte.is_ascii_alphabetic())
        && parts(tag).all(is_subtag)
}

/// Whether a column's heading is the tag of a known language. `de_notes` and `ID` are not.
pub(super) fn is_known(heading: &str) -> bool {
    let language = parts(heading).next().unwrap_or_default();
    // A region has two or three characters, and a script has four.
    let has_usual_subtags = parts(heading)
        .skip(1)
        .all(|part| (2..=4).contains(&part.len()));
    let is_row_number = ["ID", "Id", "No"].contains(&heading);
    is_well_formed(heading)
        && has_usual_subtags
        && !is_row_number
        && CODES
            .split(' ')
            .any(|code| code.eq_ignore_ascii_case(language))
}

pub(super) fn check(tag: &str) -> Result<()> {
    if is_well_formed(tag) {
        return Ok(());
    }
    Err(Code::BadValue.error(
        format!("`{tag}` is no language tag"),
        "write one such as de or pt-BR",
    ))
}

/// Whether two tags mean the same, as `pt_BR` and `pt-br` do.
pub(super) fn are_same(one: &str, other: &str) -> bool {
    one.replace('_', "-")
        .eq_ignore_ascii_case(&other.replace('_', "-"))
}

/// A tag as it is usually written: `DE` becomes `de`, and `PT-br` becomes `pt-br`.
pub(super) fn usual_spelling(tag: &str) -> String {
    let language = parts(tag).next().unwrap_or_default();
    language.to_ascii_lowercase() + &tag[language.len()..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_translators_column_is_no_language() {
        for heading in ["de", "DE", "pt_BR", "zh-Hans", "id", "fil"] {
            assert!(is_known(heading), "{heading}");
        }
        for heading in ["notes", "max", "ok", "ID", "de_notes", "German", ""] {
            assert!(!is_known(heading), "{heading}");
        }
    }
}

//! Declarations that give a type, its TOML reader and its schema at once.

/// Declares a struct that is a TOML table. Doc comments become the schema's descriptions.
///
/// A field is required unless its type has an [`absent`](crate::text::FromToml::absent) value.
#[macro_export]
macro_rules! table {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident {
            $($(#[doc = $doc:literal])+ $field_vis:vis $field:ident: $type:ty,)*
        }
    ) => {
        $(#[$meta])*
        $vis struct $name {
            $($(#[doc = $doc])+ $field_vis $field: $type,)*
        }

        impl $crate::text::FromToml for $name {
            fn from_toml(node: &$crate::text::Node, report: &mut $crate::Report) -> Option<Self> {
                let table = report.take(node.table())?;
                table.reject_unknown(&[$(stringify!($field).trim_start_matches("r#")),*], report);
                $(
                    let key = stringify!($field).trim_start_matches("r#");
                    let $field = $crate::text::read_key(table, key, concat!($($doc),+), report);
                )*
                Some($name { $($field: $field?,)* })
            }

            fn schema() -> $crate::serde_json::Value {
                $crate::text::object_schema([$((
                    stringify!($field).trim_start_matches("r#"),
                    $crate::text::describe(<$type as $crate::text::FromToml>::schema(), concat!($($doc),+)),
                    <$type as $crate::text::FromToml>::absent().is_none(),
                )),*])
            }
        }
    };
}

/// Declares an enum whose values are words on the command line, in TOML and in JSON.
///
/// In a [`layout!`](crate::layout!) a value is stored as its position in the list.
#[macro_export]
macro_rules! words {
    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident {
            $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl $crate::layout::Words for $name {
            const ALL: &'static [Self] = &[$(Self::$variant,)*];
            const WORDS: &'static [&'static str] = &[$($word,)*];
        }

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(<Self as $crate::layout::Words>::WORDS[*self as usize])
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> ::std::result::Result<Self, String> {
                let words = <Self as $crate::layout::Words>::WORDS.iter().copied();
                $crate::text::choose(text, words).map(|index| <Self as $crate::layout::Words>::ALL[index])
            }
        }

        impl $crate::serde::Serialize for $name {
            fn serialize<S: $crate::serde::Serializer>(&self, serializer: S) -> ::std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::serde::Deserializer<'de>>(from: D) -> ::std::result::Result<Self, D::Error> {
                <String as $crate::serde::Deserialize>::deserialize(from)?.parse().map_err($crate::serde::de::Error::custom)
            }
        }

        impl $crate::text::FromToml for $name {
            fn from_toml(node: &$crate::text::Node, report: &mut $crate::Report) -> Option<Self> {
                report.take(node.parsed())
            }

            fn schema() -> $crate::serde_json::Value {
                let word = |word: &&str| word.parse::<i64>().map_or_else(|_| (*word).into(), Into::into);
                let words: Vec<$crate::serde_json::Value> =
                    <Self as $crate::layout::Words>::WORDS.iter().map(word).collect();
                $crate::serde_json::json!({ "enum": words })
            }
        }
    };
}

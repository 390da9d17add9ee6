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
                let known = [$(stringify!($field).trim_start_matches("r#")),*];
                table.reject_unknown(&known, report);
                // Every key is read before any `?`, so that each reports its own problem.
                $(
                    let key = stringify!($field).trim_start_matches("r#");
                    let $field = $crate::text::read_key(table, key, concat!($($doc),+), report);
                )*
                Some($name { $($field: $field?,)* })
            }

            fn schema() -> $crate::serde_json::Value {
                $crate::text::object_schema([$({
                    let key = stringify!($field).trim_start_matches("r#");
                    let schema = <$type as $crate::text::FromToml>::schema();
                    let is_required = <$type as $crate::text::FromToml>::absent().is_none();
                    (key, $crate::text::describe(schema, concat!($($doc),+)), is_required)
                }),*])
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
                let index = $crate::text::choose(text, words)?;
                Ok(<Self as $crate::layout::Words>::ALL[index])
            }
        }

        impl $crate::serde::Serialize for $name {
            fn serialize<S>(&self, serializer: S) -> ::std::result::Result<S::Ok, S::Error>
            where
                S: $crate::serde::Serializer,
            {
                serializer.collect_str(self)
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $name {
            fn deserialize<D>(from: D) -> ::std::result::Result<Self, D::Error>
            where
                D: $crate::serde::Deserializer<'de>,
            {
                let word = <String as $crate::serde::Deserialize>::deserialize(from)?;
                word.parse().map_err($crate::serde::de::Error::custom)
            }
        }

        impl $crate::text::FromToml for $name {
            fn from_toml(node: &$crate::text::Node, report: &mut $crate::Report) -> Option<Self> {
                report.take(node.parsed())
            }

            fn schema() -> $crate::serde_json::Value {
                let mut values: Vec<$crate::serde_json::Value> = Vec::new();
                for word in <Self as $crate::layout::Words>::WORDS {
                    // A word such as "90" is written without quotes.
                    match word.parse::<i64>() {
                        Ok(number) => values.push(number.into()),
                        Err(_) => values.push((*word).into()),
                    }
                }
                $crate::serde_json::json!({ "enum": values })
            }
        }
    };
}

//! The declaration of a family's commands.

/// Declares an enum of commands, each with its first bytes, its words in a log, and its parameters
/// in order.
///
/// Where several share their first bytes, the first whose parameters are all there is taken.
macro_rules! commands {
    (
        $(#[doc = $family:literal])+ pub enum $name:ident {
            $($(#[doc = $doc:literal])+ $variant:ident [$($code:literal),+] $words:literal { $($field:ident: $type:ty),* })*
        }
    ) => {
        $(#[doc = $family])+
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $doc])+ $variant { $(#[doc = concat!("Its ", stringify!($field), ".")] $field: $type),* },)*
        }

        impl $name {
            /// Reads a command and its data. Bytes after the last parameter are ignored.
            pub fn of(body: &[u8]) -> Result<Self, $crate::Fault> {
                use $crate::drawing::parameters::Parameter;
                let mut fault = $crate::Fault::Command(body.first().copied().unwrap_or(0));
                $(
                    if body.first() == [$($code),+].first() {
                        fault = $crate::Fault::Length;
                        let read = |_data: &mut &[u8]| Some($name::$variant { $($field: Parameter::take(_data)?),* });
                        if let Some(command) = body.strip_prefix(&[$($code),+]).and_then(|mut data| read(&mut data)) {
                            return Ok(command);
                        }
                    }
                )*
                Err(fault)
            }

            /// A Markdown table of every command.
            pub fn reference() -> String {
                use $crate::drawing::parameters::Parameter;
                let mut table = String::from("| Command | Parameters | In the log | Effect |\n\
                                              |---|---|---|---|\n");
                $(
                    let parameters: &[String] = &[$(<$type as Parameter>::layout(stringify!($field))),*];
                    let code = dwin_core::text::hex_bytes(&[$($code),+]);
                    table += &format!("| `{code}` | {} | {} |{} |\n", parameters.join(", "), $words, concat!($($doc),+));
                )*
                table
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                use $crate::drawing::parameters::Parameter;
                let (words, parameters): (&str, &[Option<String>]) = match self {
                    $($name::$variant { $($field),* } => ($words, &[$($field.named(stringify!($field))),*]),)*
                };
                let parameters: Vec<&str> = parameters.iter().flatten().map(String::as_str).collect();
                write!(f, "{words}{}{}", if parameters.is_empty() { "" } else { ": " }, parameters.join(", "))
            }
        }
    };
}

pub(super) use commands;

//! The declaration of a family's commands.

/// Declares an enum of commands, each with its first bytes, its words in a log, and its parameters
/// in order.
///
/// Where several share their first bytes, the first whose parameters are all there is taken.
macro_rules! commands {
    (
        $(#[doc = $family:literal])+
        pub enum $name:ident {
            $(
                $(#[doc = $doc:literal])+
                $variant:ident [$($code:literal),+] $words:literal { $($field:ident: $type:ty),* }
            )*
        }
    ) => {
        use $crate::drawing::parameters::Parameter;

        $(#[doc = $family])+
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(
                $(#[doc = $doc])+
                $variant {
                    $(#[doc = concat!("Its ", stringify!($field), ".")] $field: $type),*
                },
            )*
        }

        impl $name {
            /// Reads a command and its data. Bytes after the last parameter are ignored.
            pub fn of(body: &[u8]) -> Result<Self, $crate::Fault> {
                let mut fault = $crate::Fault::Command(body.first().copied().unwrap_or(0));
                $(
                    let start = [$($code),+];
                    if body.first() == start.first() {
                        fault = $crate::Fault::Length;
                    }
                    let read = |_data: &mut &[u8]| {
                        Some($name::$variant { $($field: Parameter::take(_data)?),* })
                    };
                    if let Some(mut data) = body.strip_prefix(&start)
                        && let Some(command) = read(&mut data)
                    {
                        return Ok(command);
                    }
                )*
                Err(fault)
            }

            /// The command and its data, as a host sends them.
            pub fn body(&self) -> Vec<u8> {
                let mut body = Vec::new();
                match self {
                    $($name::$variant { $($field),* } => {
                        body.extend([$($code),+]);
                        $($field.put(&mut body);)*
                    })*
                }
                body
            }

            /// A Markdown table of every command.
            pub fn reference() -> String {
                let mut table = String::from("| Command | Parameters | In the log | Effect |\n");
                table += "|---|---|---|---|\n";
                $(
                    let code = dwin_core::text::hex_bytes(&[$($code),+]);
                    let parameters: &[String] = &[$(<$type>::layout(stringify!($field))),*];
                    let parameters = parameters.join(", ");
                    let effect = concat!($($doc),+);
                    table += &format!("| `{code}` | {parameters} | {} |{effect} |\n", $words);
                )*
                table
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let (words, parameters): (&str, &[Option<String>]) = match self {
                    $($name::$variant { $($field),* } => {
                        ($words, &[$($field.named(stringify!($field))),*])
                    })*
                };
                f.write_str(words)?;
                for (index, parameter) in parameters.iter().flatten().enumerate() {
                    let separator = if index == 0 { ":" } else { "," };
                    write!(f, "{separator} {parameter}")?;
                }
                Ok(())
            }
        }
    };
}

pub(super) use commands;

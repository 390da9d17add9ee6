//! The declaration of a record.

/// Declares typed views of binary records, each with its list of [`Field`](crate::layout::Field)s.
///
/// After the `=` come calls to `Field`'s builder methods. A doc comment is also the field's text in
/// the schema and the reference.
///
/// ```
/// use dwin_core::layout::View;
///
/// dwin_core::layout! {
///     /// A lamp.
///     struct Lamp {
///         /// Percent.
///         level: u8 = at(1).range(0, 100).default(50);
///     }
/// }
/// assert_eq!(Lamp::of(&[0, 80]).level(), 80);
/// ```
#[macro_export]
macro_rules! layout {
    ($(
        $(#[doc = $view_doc:literal])+
        $vis:vis struct $view:ident {
            $(
                $(#[doc = $doc:literal])+
                $field:ident: $type:ty = $($step:ident($($argument:expr),*)).+;
            )*
        }
    )*) => {$(
        $(#[doc = $view_doc])+
        #[derive(Clone, Copy, Debug)]
        #[allow(dead_code, reason = "some records are only ever read as TOML")]
        $vis struct $view<'a>(&'a [u8]);

        #[allow(
            dead_code,
            clippy::wrong_self_convention,
            reason = "a getter for every field, named as its key"
        )]
        impl $view<'_> {
            $(
                $(#[doc = $doc])+
                $vis fn $field(self) -> $type {
                    let field = const {
                        $crate::layout::Field::new::<$type>("", "")$(.$step($($argument),*))+
                    };
                    field.get(self.0)
                }
            )*
        }

        impl<'a> $crate::layout::View<'a> for $view<'a> {
            const FIELDS: &'static [$crate::layout::Field] = &[$(
                $crate::layout::Field::new::<$type>(stringify!($field), concat!($($doc),+))
                    $(.$step($($argument),*))+
            ),*];
            const DOC: &'static str = concat!($($view_doc),+);
            const TYPE: &'static str = stringify!($view);

            fn of(record: &'a [u8]) -> Self {
                $view(record)
            }
        }
    )*};
}

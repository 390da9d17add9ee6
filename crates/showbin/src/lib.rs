//! What a DGUS II panel draws, and the values that it starts with.
//!
//! | Item | File |
//! |---|---|
//! | [`Display`] | `14.bin`: display controls by page. [`controls`] has a typed view of each |
//! | [`Memory`], [`Variable`] | `22.bin`: an image of variable memory, and the named variables that fill it |

mod display;
mod vars;

pub use display::{Display, controls, icons_named, usage};
pub use vars::{Choice, Meaning, Memory, Readers, Shape, Variable};
#[doc(hidden)]
pub use vars::{Needs, Room, is_placeholder};

#[doc(hidden)]
pub use vars::Follower;

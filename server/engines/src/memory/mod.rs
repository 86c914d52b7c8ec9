//! What each action may write, and which accesses may meet. No values are needed for this.
//!
//! Two accesses are apart if they lie in different objects, judged by where their pointers come
//! from, or if C's effective-type rules forbid one to touch what the other does.

mod callee;
mod class;
mod footprint;
pub mod library;
mod order;
mod pointers;
mod rebase;
mod stability;

pub use callee::{Callees, Target};
pub use class::Class;
pub use footprint::{Content, Destination, Footprint, Region, Sight, Size, Write};
pub use order::Races;
pub use pointers::{Pointers, Root, Roots};
pub use rebase::{at_call, is_fixed_path, place_at_call, within};
pub use stability::{Stability, reachable};

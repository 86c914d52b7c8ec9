//! Arrays by refinement (Armando, Benerecetti and Mantovani, "Model Checking Linear Programs with
//! Arrays"), and facts about all the elements of a range.
//!
//! Both add ghost code to the program that every run can follow. So what holds of the result holds
//! of the program, and no step depends on the size of an array.

mod abstraction;
mod ghost;
mod quantified;
mod refinement;
mod site;
#[cfg(test)]
mod tests;
mod trace;

pub use quantified::Quantified;
pub use refinement::refine;

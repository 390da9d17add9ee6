//! A virtual panel at the end of a model of a cable.

mod drawing;
mod every_step;
mod kernels;
mod patching;
mod sets;
mod size;
mod suitability;
mod talking;
mod upload;

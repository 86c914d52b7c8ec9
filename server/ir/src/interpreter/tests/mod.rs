mod arithmetic;
mod build;
mod control;
mod memory;

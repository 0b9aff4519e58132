//! The results of a run, and every form in which they are saved or shown. Nothing here measures.

pub mod catalog;
mod chart;
pub mod console;
pub mod format;
pub mod publish;
pub mod run;
pub mod summary;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

//! The commands of `library`.

use super::{Format, Printing};
use clap::{Args, Subcommand};
use compsim_driver::Version;
use std::path::PathBuf;

#[derive(Args)]
pub struct Library {
    #[command(subcommand)]
    pub action: LibraryAction,
    /// The library [default: $COMPSIM_LIBRARY, or compsim/library.db in the user's folder for data]
    #[arg(long, global = true, value_name = "FILE")]
    pub library: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum LibraryAction {
    /// Check files, or all files in folders, and store their types, roles, interfaces and components
    #[command(after_help = "Example:\n  compsim library add examples/cell")]
    Add {
        /// Files, or folders of them
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        #[command(flatten)]
        printing: Printing,
    },
    /// List every entry
    #[command(after_help = "Example:\n  compsim library list --format json")]
    List(Printing),
    /// Find the entries for which all that is asked holds
    #[command(after_help = "Examples:\n  compsim library search glucose\n  compsim library search --fits EnergyReq")]
    Search(Search),
    /// Print an entry with its parameters, ports and docs
    #[command(after_help = "Example:\n  compsim library show Cell 1.0 -o vendor")]
    Show(Show),
}

#[derive(Args)]
pub struct Search {
    /// Each must occur in a name, the docs or the profile
    #[arg(value_name = "WORD")]
    pub words: Vec<String>,
    /// It has this concept or a subconcept
    #[arg(long, value_name = "NAME")]
    pub concept: Option<String>,
    /// It implements this interface
    #[arg(long, value_name = "NAME")]
    pub implements: Option<String>,
    /// It has a port that can be connected to this role, or with `~ROLE` to its mirror image
    #[arg(long, value_name = "ROLE")]
    pub fits: Option<String>,
    /// Look that role up in this file, not in the library
    #[arg(long, value_name = "FILE", requires = "fits")]
    pub from: Option<PathBuf>,
    /// It has the structure of this file's last component, whatever the names
    #[arg(long, value_name = "FILE")]
    pub like: Option<PathBuf>,
    /// Take this component of that file instead
    #[arg(long, value_name = "NAME", requires = "like")]
    pub top: Option<String>,
    #[command(flatten)]
    pub printing: Printing,
}

#[derive(Args)]
pub struct Show {
    /// It may leave out its package
    pub name: String,
    /// [default: the latest]
    #[arg(id = "wanted", value_name = "VERSION")]
    pub version: Option<Version>,
    /// Also write its sources and their XML to this folder
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Replace files there
    #[arg(long, requires = "output")]
    pub force: bool,
    #[command(flatten)]
    pub printing: Printing,
}

impl Library {
    pub fn format(&self) -> Format {
        match &self.action {
            LibraryAction::Add { printing, .. }
            | LibraryAction::List(printing)
            | LibraryAction::Search(Search { printing, .. })
            | LibraryAction::Show(Show { printing, .. }) => printing.format,
        }
    }
}

//! The one scope analysis that every rule uses: which variables are certain, possible and needed at each group, and
//! whether duplicates matter there.

mod barrier;
mod labels;
mod movement;
mod prebinding;
mod site;
mod sites;
mod steering;
mod vars;

pub use barrier::is_magic;
pub use labels::{LabelLookup, LabelService, is_label_service, labelled_variable};
pub use movement::{accepts_bindings, commutes};
pub use prebinding::binding_only_picks_rows;
pub use site::{ActiveGraph, Role, Site};
pub use sites::sites;
pub use steering::{keeps_hints, link_includes};
pub use vars::Vars;

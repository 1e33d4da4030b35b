use sparql_query::model::VarSet;

/// What a group can see of its surroundings.
#[derive(Clone, Default)]
pub(super) struct Outside {
    /// Visible to the group's filters.
    pub visible: VarSet,
    /// Filled in by an `EXISTS`, which standard SPARQL does not do inside a `SERVICE`.
    pub injected: VarSet,
}

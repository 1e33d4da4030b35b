use serde::{Deserialize, Serialize};

use crate::Engine;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Options {
    pub engine: Option<Engine>,
    pub dialect: Dialect,
    /// Rules to turn off, by name.
    pub disable: Vec<String>,
    /// Rules whose `changes-results` rewrites `optimized` shall apply too, by name.
    pub apply: Vec<String>,
    /// Whose statistics to use, when those of several endpoints are loaded.
    pub endpoint: Option<String>,
    /// Whether the store's default graph is the union of its named graphs, if the caller knows.
    pub union_default_graph: Option<bool>,
    /// The `default-graph-uri` values that the query is sent with.
    pub default_graphs: Vec<String>,
    /// The `named-graph-uri` values that it is sent with.
    pub named_graphs: Vec<String>,
    /// A template's variables (without `?`), which will be replaced by values. Rewrites hold for every value.
    pub parameters: Vec<String>,
    /// `check` queries that the endpoint answered with true: their rewrites are proven.
    pub confirmed: Vec<String>,
    /// `check` queries that the endpoint answered with false: their rewrites are not offered.
    pub refuted: Vec<String>,
    /// Also offer, unproven, the rewrites of which the statistics say nothing and that only their `check` can prove.
    pub speculate: bool,
    /// Whose gains and planner to go by, if not those of `engine`, which still decides what is safe.
    #[serde(skip)]
    pub profile: Option<Engine>,
    /// The caller compares the answers on the store, so `optimized` may take rewrites that need that.
    #[serde(skip)]
    pub will_compare: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    /// Vendor syntax is accepted, with an `info` finding.
    #[default]
    Vendor,
    /// Vendor syntax is an error.
    Standard,
}

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use sparql_stores::Engine;

use crate::frame::Frame;
use crate::host::Host;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields, rename = "AnalyzeOptions"))]
#[serde(rename_all = "camelCase", default)]
pub struct Options {
    /// The store that will run the query. With none, `optimized` holds only what is expected to hurt on no store.
    pub engine: Option<Engine>,
    /// `standard` makes vendor syntax an error.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub dialect: Dialect,
    /// Rules to turn off.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub disable: Vec<String>,
    /// Rules whose `changes-results` rewrites `optimized` shall apply too.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub apply: Vec<String>,
    /// Whose statistics to use, when those of several endpoints are loaded.
    pub endpoint: Option<String>,
    /// Whether the store's default graph is the union of its named graphs, if you know.
    pub union_default_graph: Option<bool>,
    /// The `default-graph-uri` values that the query is sent with. Only statistics harvested with the same prove
    /// anything.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub default_graphs: Vec<String>,
    /// The `named-graph-uri` values that it is sent with.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub named_graphs: Vec<String>,
    /// A template's variables, without `?`. Rewrites then hold for every value of them.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub parameters: Vec<String>,
    /// What the program or the shape that holds the query supplies to it.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub host: Host,
    /// `check` queries that the endpoint answered with true: their rewrites are proven.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub confirmed: Vec<String>,
    /// `check` queries that the endpoint answered with false: their rewrites are not offered.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub refuted: Vec<String>,
    /// Also offer, unproven, the rewrites that only their `check` can prove.
    #[cfg_attr(feature = "typescript", ts(as = "Option<_>", optional))]
    pub speculate: bool,
    /// Prefixes that the program which sends the query declares for it, with their namespaces.
    #[serde(rename = "prefixes", deserialize_with = "from_map", serialize_with = "as_map")]
    #[cfg_attr(
        feature = "typescript",
        ts(as = "Option<std::collections::BTreeMap<String, String>>", optional, rename = "prefixes")
    )]
    pub implied_prefixes: Vec<(String, String)>,
    /// Whose gains and planner to go by, if not those of `engine`, which still decides what is safe.
    #[serde(skip)]
    pub profile: Option<Engine>,
    /// The caller compares the answers on the store, so `optimized` may take rewrites that need that.
    #[serde(skip)]
    pub will_compare: bool,
    /// What the endpoint has said that undeclared prefixes stand for. It overrules what `engine` predeclares.
    #[serde(skip)]
    pub prefixes: Vec<(String, String)>,
    /// Set where the query stands for the pattern of an update.
    #[serde(skip)]
    pub frame: Option<Frame>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    /// Vendor syntax is accepted, with an `info` finding.
    #[default]
    Vendor,
    /// Vendor syntax is an error.
    Standard,
}

fn as_map<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

fn from_map<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<(String, String)>, D::Error> {
    struct Pairs;
    impl<'de> Visitor<'de> for Pairs {
        type Value = Vec<(String, String)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object of prefixes and their namespaces")
        }

        fn visit_map<Map: MapAccess<'de>>(self, mut map: Map) -> Result<Self::Value, Map::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    deserializer.deserialize_map(Pairs)
}

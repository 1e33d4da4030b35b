//! Finds out, by reading only, which entailment rules an endpoint's answers obey.
//!
//! The rules are those of OWL 2 RL in section 4.3 of LDBC's "Use case analysis and classification of choke points".

use serde::{Deserialize, Serialize};

use crate::protocol::{Client, Endpoint, Failure};
use crate::results::Table;
use crate::transport::Transport;

const PREFIXES: &str = "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
";

/// One rule a line: its name, what it says, its premises, and its conclusion, which is empty for a contradiction.
/// Premises leave out the matches whose conclusion is one of the premises, or holds of everything: reasoners
/// often leave those unsaid.
const RULES: &str = "\
cax-sco|An instance of a class is one of its superclasses|?c rdfs:subClassOf ?d . ?x a ?c FILTER(?c != ?d && ?d NOT IN (rdfs:Resource, owl:Thing))|?x a ?d
prp-spo1|A property implies its superproperties|?p rdfs:subPropertyOf ?q . ?x ?p ?y FILTER(?p != ?q)|?x ?q ?y
scm-sco|rdfs:subClassOf is transitive|?c rdfs:subClassOf ?d . ?d rdfs:subClassOf ?e FILTER(?c != ?d && ?d != ?e && ?c != ?e && ?e NOT IN (rdfs:Resource, owl:Thing))|?c rdfs:subClassOf ?e
scm-spo|rdfs:subPropertyOf is transitive|?p rdfs:subPropertyOf ?q . ?q rdfs:subPropertyOf ?r FILTER(?p != ?q && ?q != ?r && ?p != ?r)|?p rdfs:subPropertyOf ?r
scm-rng1|A range's superclasses are ranges|?p rdfs:range ?c . ?c rdfs:subClassOf ?d FILTER(?c != ?d && ?d NOT IN (rdfs:Resource, owl:Thing))|?p rdfs:range ?d
scm-rng2|A subproperty inherits ranges|?p rdfs:subPropertyOf ?q . ?q rdfs:range ?c FILTER(?p != ?q)|?p rdfs:range ?c
scm-dom1|A domain's superclasses are domains|?p rdfs:domain ?c . ?c rdfs:subClassOf ?d FILTER(?c != ?d && ?d NOT IN (rdfs:Resource, owl:Thing))|?p rdfs:domain ?d
scm-dom2|A subproperty inherits domains|?p rdfs:subPropertyOf ?q . ?q rdfs:domain ?c FILTER(?p != ?q)|?p rdfs:domain ?c
prp-dom|A subject is an instance of the domain|?p rdfs:domain ?c . ?x ?p ?y FILTER(?c NOT IN (rdfs:Resource, owl:Thing))|?x a ?c
prp-rng|An object is an instance of the range|?p rdfs:range ?c . ?x ?p ?y FILTER(!isLiteral(?y) && ?c NOT IN (rdfs:Resource, owl:Thing))|?y a ?c
scm-int|An intersection is a subclass of its members|?c owl:intersectionOf ?list . ?list rdf:rest*/rdf:first ?d|?c rdfs:subClassOf ?d
scm-uni|A union's members are its subclasses|?c owl:unionOf ?list . ?list rdf:rest*/rdf:first ?d|?d rdfs:subClassOf ?c
cls-oo|An enumeration's members are its instances|?c owl:oneOf ?list . ?list rdf:rest*/rdf:first ?x FILTER(!isLiteral(?x))|?x a ?c
eq-ref|Everything is the same as itself|?x ?p ?y|?x owl:sameAs ?x
eq-sym|owl:sameAs is symmetric|?x owl:sameAs ?y FILTER(?x != ?y && !isLiteral(?y))|?y owl:sameAs ?x
eq-trans|owl:sameAs is transitive|?x owl:sameAs ?y . ?y owl:sameAs ?z FILTER(?x != ?y && ?y != ?z && ?x != ?z)|?x owl:sameAs ?z
eq-rep-s|The same subjects have the same triples|?x owl:sameAs ?y . ?x ?p ?z FILTER(?x != ?y && ?p != owl:sameAs && !isLiteral(?y))|?y ?p ?z
eq-rep-p|The same properties have the same triples|?p owl:sameAs ?q . ?x ?p ?y FILTER(?p != ?q)|?x ?q ?y
eq-rep-o|The same objects have the same triples|?x owl:sameAs ?y . ?z ?p ?x FILTER(?x != ?y && ?p != owl:sameAs)|?z ?p ?y
eq-diff1|Nothing is both the same and different|?x owl:sameAs ?y . ?x owl:differentFrom ?y|
prp-inv1|A property implies its inverse|?p owl:inverseOf ?q . ?x ?p ?y FILTER(!isLiteral(?y))|?y ?q ?x
prp-inv2|An inverse implies its property|?p owl:inverseOf ?q . ?x ?q ?y FILTER(!isLiteral(?y))|?y ?p ?x
prp-ifp|An inverse functional property identifies its subject|?p a owl:InverseFunctionalProperty . ?x ?p ?z . ?y ?p ?z FILTER(?x != ?y)|?x owl:sameAs ?y
prp-trp|A transitive property is closed|?p a owl:TransitiveProperty . ?x ?p ?y . ?y ?p ?z FILTER(?x != ?y && ?y != ?z)|?x ?p ?z
prp-asyp|An asymmetric property never holds both ways|?p a owl:AsymmetricProperty . ?x ?p ?y . ?y ?p ?x|
prp-irp|An irreflexive property has no loop|?p a owl:IrreflexiveProperty . ?x ?p ?x|
prp-key|A key identifies an instance (keys of one property)|?c owl:hasKey ?list . ?list rdf:first ?p ; rdf:rest rdf:nil . ?x ?p ?z ; a ?c . ?y ?p ?z ; a ?c FILTER(?x != ?y)|?x owl:sameAs ?y
prp-spo2|A chain implies its property (chains of two)|?p owl:propertyChainAxiom ?list . ?list rdf:first ?q ; rdf:rest ?rest . ?rest rdf:first ?r ; rdf:rest rdf:nil . ?x ?q ?y . ?y ?r ?z|?x ?p ?z
cax-dw|Disjoint classes share no instance|?c owl:disjointWith ?d . ?x a ?c , ?d|
cax-adc|Classes that are all disjoint share no instance|?set a owl:AllDisjointClasses ; owl:members ?list . ?list rdf:rest*/rdf:first ?c . ?x a ?c , ?d . ?list rdf:rest*/rdf:first ?d FILTER(?c != ?d)|
prp-adp|Properties that are all disjoint share no pair|?set a owl:AllDisjointProperties ; owl:members ?list . ?list rdf:rest*/rdf:first ?p . ?x ?p ?y ; ?q ?y . ?list rdf:rest*/rdf:first ?q FILTER(?p != ?q)|
prp-pdw|Disjoint properties share no pair|?p owl:propertyDisjointWith ?q . ?x ?p ?y ; ?q ?y|
cls-maxc1|A maximum cardinality of 0 allows no value|?c owl:maxCardinality ?most ; owl:onProperty ?p . ?x a ?c ; ?p ?y FILTER(?most = 0)|
cls-maxc2|A maximum cardinality of 1 makes all values the same|?c owl:maxCardinality ?most ; owl:onProperty ?p . ?x a ?c ; ?p ?y , ?z FILTER(?most = 1 && ?y != ?z && !isLiteral(?y))|?y owl:sameAs ?z";

#[derive(Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct EntailmentRequest {
    pub endpoint: Endpoint,
    /// Default: 2 minutes.
    pub budget_ms: Option<f64>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct EntailmentReport {
    pub rules: Vec<RuleSupport>,
    pub summary: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Failure>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct RuleSupport {
    pub rule: &'static str,
    pub description: &'static str,
    pub verdict: Support,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counter_example: Option<Table>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum Support {
    /// Every conclusion is there, whether the store infers it or the data states it.
    Supported,
    NotSupported,
    NoData,
    Unknown,
}

pub async fn entailment(transport: &dyn Transport, request: &EntailmentRequest) -> Result<EntailmentReport, Failure> {
    let budget_ms = request.budget_ms.unwrap_or(120_000.0);
    let mut client = Client::new(transport, &request.endpoint, budget_ms)?;
    client.connect().await?;
    let (mut rules, mut stopped) = (Vec::new(), None);
    for line in RULES.lines() {
        let mut fields = line.split('|');
        let [rule, description, premises, conclusion] = [(); 4].map(|()| fields.next().unwrap_or_default());
        let mut support =
            RuleSupport { rule, description, verdict: Support::Unknown, counter_example: None, failure: None };
        if stopped.is_none() {
            client.say(format!("Probing {rule}"), Some(rules.len() as f64 / RULES.lines().count() as f64));
            match probe(&mut client, premises, conclusion, budget_ms / 10.0).await {
                Ok(found) => (support.verdict, support.counter_example) = found,
                Err(failure) if failure.is_fatal() => stopped = Some(failure),
                Err(failure) => support.failure = Some(failure),
            }
        }
        rules.push(support);
    }
    let count = |verdict| rules.iter().filter(|rule| rule.verdict == verdict).count();
    let summary = format!(
        "Of {} rules: {} supported, {} not supported, {} with no data to tell, {} unknown.",
        rules.len(),
        count(Support::Supported),
        count(Support::NotSupported),
        count(Support::NoData),
        count(Support::Unknown)
    );
    Ok(EntailmentReport { rules, summary, stopped })
}

async fn probe(
    client: &mut Client<'_>,
    premises: &str,
    conclusion: &str,
    limit_ms: f64,
) -> Result<(Support, Option<Table>), Failure> {
    // Without the axiom there is nothing to join, and some stores would scan all their triples to find that out.
    let axiom = premises.split(" . ").next().filter(|first| *first != premises);
    for pattern in axiom.into_iter().chain([premises]) {
        if !client.ask(&format!("{PREFIXES}ASK {{ {pattern} }}"), limit_ms).await? {
            return Ok((Support::NoData, None));
        }
    }
    // A store that checks consistency would have refused the data, so a contradiction in it is a counter-example.
    let missing = if conclusion.is_empty() { String::new() } else { format!("FILTER NOT EXISTS {{ {conclusion} }}") };
    let (example, receipt) =
        client.table(&format!("{PREFIXES}SELECT * {{ {premises} {missing} }} LIMIT 1"), limit_ms, 1).await?;
    Ok(match (example.rows.is_empty(), receipt.is_whole()) {
        (false, _) => (Support::NotSupported, Some(example)),
        (true, true) => (Support::Supported, None),
        (true, false) => (Support::Unknown, None),
    })
}

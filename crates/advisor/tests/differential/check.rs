//! Everything that is demanded of one report.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rustc_hash::FxHashMap;
use sparql_advisor::{Finding, Report, Rewrite, Safety, analyze};
use sparql_catalog::Catalog;
use sparql_query::Options;
use sparql_query::offsets::Edit;

use crate::compare::{Original, Verdict, comments};
use crate::world::{Statistics, World};

#[derive(Clone, Debug)]
pub struct Failure {
    /// The rule and what it did wrong. Failures of one kind are reported once.
    pub kind: String,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RuleTally {
    pub fired: u64,
    /// Rewrites that were evaluated and gave the original's answer.
    pub same: u64,
    /// Those of them whose answer has rows.
    pub with_rows: u64,
    /// Rewrites whose check is false on the data.
    pub refuted: u64,
    pub undecided: u64,
}

impl std::ops::AddAssign for RuleTally {
    fn add_assign(&mut self, other: Self) {
        self.fired += other.fired;
        self.same += other.same;
        self.with_rows += other.with_rows;
        self.refuted += other.refuted;
        self.undecided += other.undecided;
    }
}

/// By rule and variant.
pub type Tally = BTreeMap<(&'static str, String), RuleTally>;

/// One query on one dataset. It remembers its verdicts, since different options give mostly the same rewrites.
pub struct Checker<'a> {
    world: &'a World,
    pub text: &'a str,
    /// A template's variable, and the value that takes its place before a query runs.
    argument: Option<(&'a str, &'a str)>,
    original: Original<'a>,
    verdicts: FxHashMap<String, Verdict>,
    pub failures: Vec<Failure>,
}

thread_local! {
    /// Where the last panic of the advisor happened; `None` while none is expected.
    static PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// An error says where the advisor panicked.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: std::sync::Once = std::sync::Once::new();
    HOOK.call_once(|| {
        let default = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| match (PANIC.take(), panic.location()) {
            (Some(_), Some(place)) => PANIC.set(Some(place.to_string())),
            _ => default(panic),
        }));
    });
    PANIC.set(Some(String::new()));
    let result = catch_unwind(AssertUnwindSafe(work));
    let place = PANIC.take().unwrap_or_default();
    result.map_err(|_| format!("panics at {place}"))
}

impl<'a> Checker<'a> {
    /// `None` if the reference cannot evaluate the query.
    pub fn new(world: &'a World, text: &'a str, argument: Option<(&'a str, &'a str)>) -> Option<Self> {
        world.parse(text).ok()?;
        let filled = fill(text, argument);
        let original = Original::new(&world.store, world.parse(&filled).ok()?, &filled).ok()?;
        Some(Self { world, text, argument, original, verdicts: FxHashMap::default(), failures: Vec::new() })
    }

    pub fn has_rows(&self) -> bool {
        self.original.has_rows()
    }

    pub fn verdict(&mut self, rewritten: &str) -> Verdict {
        if let Some(known) = self.verdicts.get(rewritten) {
            return known.clone();
        }
        let filled = fill(rewritten, self.argument);
        let verdict = match self.world.parse(&filled) {
            Ok(query) => self.original.compare(&query, &filled),
            Err(error) => Verdict::Differs(format!("it does not parse: {error}")),
        };
        self.verdicts.insert(rewritten.to_owned(), verdict.clone());
        verdict
    }

    pub fn check(&mut self, catalog: &Catalog, statistics: Statistics, options: &Options, tally: &mut Tally) {
        let mut options = self.with_parameter(options);
        let Some(mut report) = self.analyze(self.text, catalog, &options) else { return };
        let earlier_failures = self.failures.len();
        for finding in &report.findings {
            self.check_finding(finding, statistics, &mut options, tally);
        }
        // A wrong step makes `optimized` wrong too, and foreign statistics prove nothing about this data.
        if self.failures.len() > earlier_failures || statistics == Statistics::Foreign {
            return;
        }
        if !options.confirmed.is_empty() {
            let Some(informed) = self.analyze(self.text, catalog, &options) else { return };
            report = informed;
        }
        if report.optimized != self.text {
            self.check_optimized(&report, catalog, &options, tally);
        }
    }

    pub fn with_parameter(&self, options: &Options) -> Options {
        let mut options = options.clone();
        options.parameters.extend(self.argument.map(|(variable, _)| variable.to_owned()));
        options
    }

    pub fn fail(&mut self, rule: &str, fault: &str, detail: impl Into<String>) {
        self.failures.push(Failure { kind: format!("{rule}: {fault}"), detail: detail.into() });
    }

    fn analyze(&mut self, text: &str, catalog: &Catalog, options: &Options) -> Option<Report> {
        let report = caught(|| analyze(text, catalog, options))
            .and_then(|result| result.map_err(|error| format!("refuses the query: {error}")));
        let report = report.map_err(|fault| self.fail("advisor", &fault, text)).ok()?;
        for withheld in &report.withheld {
            self.fail(withheld.split([':', ' ']).next().unwrap_or_default(), "withheld", withheld);
        }
        Some(report)
    }

    /// Notes the answer of each check in `options`, as a user's endpoint would give it.
    fn check_finding(&mut self, finding: &Finding, statistics: Statistics, options: &mut Options, tally: &mut Tally) {
        let key = (finding.rule.as_str(), finding.rewrite.as_ref().map_or("", |rewrite| rewrite.variant.into()));
        let counts = tally.entry((key.0, String::from(key.1))).or_default();
        counts.fired += 1;
        if finding.range.start > finding.range.end || finding.range.end as usize > self.text.encode_utf16().count() {
            self.fail(key.0, "points outside the text", format!("{:?}", finding.range));
        }
        let is_about_this_data = matches!(statistics, Statistics::Own | Statistics::Federated);
        if is_about_this_data && self.has_rows() && finding.explanation.contains("the query has no rows") {
            self.fail(key.0, "calls a query with rows empty", &finding.message);
        }
        let Some(rewrite) = &finding.rewrite else { return };
        let rule = format!("{}/{}", key.0, key.1);
        if apply(self.text, &rewrite.edits).as_ref() != Some(&rewrite.query) {
            self.fail(&rule, "its edits do not give its query", &rewrite.query);
        }
        self.check_text(&rule, &rewrite.query);
        match rewrite.safety {
            Safety::ChangesResults => {
                if let Err(error) = self.world.parse(&rewrite.query) {
                    self.fail(&rule, "does not parse", format!("{}\n{error}", rewrite.query));
                }
                return;
            }
            Safety::Always => {}
            // It is unproven only because the store is unreliable on it.
            Safety::OnThisData if rewrite.check.is_none() => {}
            Safety::OnThisData => {
                let Some(holds) = self.facts_hold(&rule, rewrite) else {
                    counts.undecided += 1;
                    return;
                };
                if !holds && rewrite.has_proven_facts && statistics != Statistics::Foreign {
                    self.fail(&rule, "is proven but its check is false", describe(rewrite));
                }
                if !rewrite.has_proven_facts {
                    if holds { &mut options.confirmed } else { &mut options.refuted }.extend(rewrite.check.clone());
                }
                if !holds {
                    counts.refuted += 1;
                    return;
                }
            }
        }
        if let Some(difference) = self.count(&rewrite.query, counts) {
            self.fail(&rule, "changes the answer", format!("{}\n{difference}", describe(rewrite)));
        }
    }

    fn check_optimized(&mut self, report: &Report, catalog: &Catalog, options: &Options, tally: &mut Tally) {
        let steps = |report: &Report| {
            report.applied.iter().map(|step| format!("{}/{}", step.rule, step.variant)).collect::<Vec<_>>().join(", ")
        };
        let counts = tally.entry(("optimized", String::new())).or_default();
        counts.fired += 1;
        self.check_text("optimized", &report.optimized);
        if let Some(difference) = self.count(&report.optimized, counts) {
            let detail = format!("{}\nby {}\n{difference}", report.optimized, steps(report));
            self.fail("optimized", "changes the answer", detail);
        }
        if let Some(again) = self.analyze(&report.optimized, catalog, options)
            && again.optimized != report.optimized
        {
            let detail = format!(
                "{}\nby {}, and then\n{}\nby {}",
                report.optimized,
                steps(report),
                again.optimized,
                steps(&again)
            );
            self.fail("optimized", "does not converge", detail);
        }
    }

    /// Returns the difference, if there is one.
    pub fn count(&mut self, rewritten: &str, counts: &mut RuleTally) -> Option<String> {
        match self.verdict(rewritten) {
            Verdict::Differs(difference) => return Some(difference),
            Verdict::Undecided => counts.undecided += 1,
            Verdict::Same => {
                counts.same += 1;
                counts.with_rows += u64::from(self.has_rows());
            }
        }
        None
    }

    pub fn check_text(&mut self, rule: &str, rewritten: &str) {
        let kept = comments(rewritten);
        if let Some(lost) = comments(self.text).into_iter().find(|comment| !kept.contains(comment)) {
            self.fail(rule, "loses a comment", format!("{rewritten}\nlost: {lost}"));
        }
    }

    /// None if the reference cannot tell.
    pub fn has_match(&mut self, rule: &str, check: &str) -> Option<bool> {
        match self.world.parse(&fill(check, self.argument)) {
            Ok(query) => self.world.store.ask(&query).ok(),
            Err(error) => {
                self.fail(rule, "has a check that does not parse", format!("{check}\n{error}"));
                None
            }
        }
    }

    fn facts_hold(&mut self, rule: &str, rewrite: &Rewrite) -> Option<bool> {
        let holds = self.has_match(rule, rewrite.check.as_deref().unwrap_or_default())?;
        if let Some(counter_example) = &rewrite.counter_example
            && self.has_match(rule, counter_example) == Some(holds)
        {
            self.fail(
                rule,
                "its counter-example contradicts its check",
                format!("{}\n{counter_example}", describe(rewrite)),
            );
        }
        Some(holds)
    }
}

fn describe(rewrite: &Rewrite) -> String {
    let check = rewrite.check.as_ref().map_or(String::new(), |check| format!("\ncheck: {check}"));
    format!("{}\n{:?}, proven: {} {:?}{check}", rewrite.query, rewrite.safety, rewrite.proven, rewrite.evidence)
}

fn apply(text: &str, edits: &[Edit]) -> Option<String> {
    let units: Vec<u16> = text.encode_utf16().collect();
    let (mut result, mut position) = (Vec::new(), 0);
    for edit in edits {
        result.extend(units.get(position..edit.start as usize)?);
        result.extend(edit.text.encode_utf16());
        position = edit.end as usize;
    }
    result.extend(units.get(position..)?);
    String::from_utf16(&result).ok()
}

fn fill(text: &str, argument: Option<(&str, &str)>) -> String {
    let Some((variable, value)) = argument else { return text.to_owned() };
    let mut filled = String::new();
    let mut rest = text;
    while let Some(at) = rest.find(['?', '$']) {
        let end = rest[at + 1..].find(|c: char| !c.is_alphanumeric() && c != '_').map_or(rest.len(), |n| at + 1 + n);
        filled += &rest[..at];
        filled += &if &rest[at + 1..end] == variable { format!(" {value} ") } else { rest[at..end].to_owned() };
        rest = &rest[end..];
    }
    filled + rest
}

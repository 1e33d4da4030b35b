//! Fingerprints of an endpoint's subjects.

use sparql_catalog::{Fingerprint, SubjectGroup};

use super::count::Counter;
use crate::protocol::Failure;
use crate::words::{counted, warn};

/// Asks for the subjects alone, since their predicates would be most of the data. The answer is too large to be kept
/// for resuming.
pub(super) async fn take_fingerprints(counter: &mut Counter<'_>) -> Result<(), Failure> {
    let Counter { memo, dataset, .. } = counter;
    if memo.may_be_cut() {
        warn(
            &mut memo.client.warnings,
            "No fingerprints were taken, since the store may cut answers short.".to_owned(),
        );
        return Ok(());
    }
    memo.client.say("Fetching the subjects".to_owned(), None);
    let limit = SubjectGroup::SUBJECT_LIMIT;
    let in_graphs = if memo.state.refuses_graphs { "" } else { " UNION { GRAPH ?g { ?k ?p ?o } }" };
    let query = format!("SELECT DISTINCT ?k WHERE {{ {{ ?k ?p ?o }}{in_graphs} FILTER(isIRI(?k)) }} LIMIT {limit}");
    let cause = match memo.fetch(&query).await {
        Ok(rows) if rows.len() < limit => {
            let iris = rows.iter().flatten().filter_map(|cell| cell.strip_prefix('<'));
            dataset.subjects = Some([SubjectGroup::new(None, iris.map(Fingerprint::of))].into());
            return Ok(());
        }
        Ok(_) => format!("There are {} or more.", counted(limit as u64, "subject")),
        Err(failure) if failure.is_fatal() => return Err(failure),
        Err(failure) => failure.message,
    };
    warn(&mut memo.client.warnings, format!("No fingerprints were taken. {cause}"));
    Ok(())
}

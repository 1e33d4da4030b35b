use super::{Source, string_text};
use crate::model::vocabulary::XSD_BOOLEAN;
use crate::model::{
    Element, ElementKind, Group, Hint, HintScope, Include, Iri, Literal, NamedSubquery, Origin, Pragma, Prefix, Query,
    Term,
};
use crate::{Options, lower};

fn printed(text: &str, change: impl FnOnce(&mut Query)) -> String {
    let text = format!("PREFIX : <http://example.org/> {text}");
    let lowered = lower::read(&text, &Options::default()).unwrap();
    let query = lowered.query.unwrap();
    let mut changed = query.clone();
    change(&mut changed);
    Source::new(&text, &query, &lowered.comments).print(changed).replace("PREFIX : <http://example.org/> ", "")
}

fn elements(query: &mut Query) -> &mut Vec<Element> {
    &mut query.body.pattern.elements
}

fn make_last_optional(query: &mut Query) {
    let last = elements(query).pop().unwrap();
    elements(query).push(ElementKind::Optional(Group::new(vec![last])).into());
}

#[test]
fn keeps_spelling_and_layout_outside_the_change() {
    let text = "select  $a where {\n\t$a   :p 1.0e0 .\n\n\toptional {?a :q ?b;:r ?c}\n} limit 5 # end";
    let after = printed(text, |query| elements(query)[1].for_each_group_mut(&mut |group| drop(group.elements.pop())));
    assert_eq!(after, "select  $a where {\n\t$a   :p 1.0e0 .\n\n\toptional {?a :q ?b}\n} limit 5 # end");
}

#[test]
fn comments_move_with_their_pattern_and_outlive_it() {
    let text = "ASK {\n  # first\n  ?a :p ?b . # about p\n  # second\n  ?b :q ?c . # about q\n}";
    assert_eq!(
        printed(text, |query| elements(query).swap(0, 1)),
        "ASK {\n  # second\n  ?b :q ?c . # about q\n  # first\n  ?a :p ?b . # about p\n}"
    );
    assert_eq!(
        printed(text, |query| drop(elements(query).remove(0))),
        "ASK {\n  # first\n  # about p\n  # second\n  ?b :q ?c . # about q\n}"
    );
}

#[test]
fn new_lines_end_as_the_others_do() {
    for end in ["\r\n", "\r"] {
        let after = printed(&"ASK {\n    ?a :p ?b ; # note\n       :q ?c\n}\n".replace('\n', end), make_last_optional);
        assert_eq!(after, "ASK {\n    ?a :p ?b . # note\n    OPTIONAL { ?a :q ?c }\n}\n".replace('\n', end));
    }
}

#[test]
fn a_blank_node_that_is_torn_apart_becomes_a_hidden_variable() {
    let text = "SELECT * { ?a :p [ :q ?b ; :r ?c ] }";
    assert_eq!(printed(text, |query| drop(elements(query).remove(1))), "SELECT ?a ?b ?c { ?a :p [ :r ?c ] }");
    assert_eq!(
        printed(text, make_last_optional),
        "SELECT ?a ?b ?c { ?a :p ?node . ?node :q ?b . OPTIONAL { ?node :r ?c } }"
    );
}

#[test]
fn construct_where_keeps_its_template() {
    let after = printed("CONSTRUCT WHERE { ?a :p ?b . ?b :q ?c }", |query| drop(elements(query).pop()));
    assert_eq!(after, "CONSTRUCT { ?a :p ?b . ?b :q ?c } WHERE { ?a :p ?b }");
}

#[test]
fn a_changed_expression_keeps_its_meaning() {
    let after = printed("ASK { FILTER((?a + 1) * 2 - (?b - ?a) > -(?a) && !(?a || ?b)) }", |query| {
        query.replace(query.variables.find("a").unwrap(), &Term::Iri(Iri::new("http://example.org/x")));
    });
    assert_eq!(after, "ASK { FILTER((:x + 1) * 2 - (?b - :x) > -(:x) && !(:x || ?b)) }");
}

#[test]
fn the_lines_of_a_long_string_are_not_indented() {
    let after = printed("ASK {\n  ?a :p ?b .\n  ?a :q '''x\n  y'''\n}", |query| {
        let all = std::mem::take(elements(query));
        let twice = [all.clone(), all].concat();
        elements(query).push(ElementKind::Group(Group::new(twice)).into());
    });
    assert_eq!(after.matches("    ?a :q '''x\n  y'''").count(), 2, "{after}");
}

#[test]
fn text_stays_text() {
    assert_eq!(string_text("a\"\n\\u0022"), r#""a\"\n\\\u00750022""#);
}

#[test]
fn keeps_apart_tokens_that_the_user_did_not_need_to() {
    let fill = |query: &mut Query| {
        let var = query.variables.find("v").unwrap();
        query.replace(var, &Term::Iri(Iri::new("http://example.org/c")));
    };
    assert_eq!(printed("ASK{?a :p ?v.OPTIONAL{?a :q ?z}}", fill), "ASK{?a :p :c .OPTIONAL{?a :q ?z}}");
    assert_eq!(printed("ASK{?a :p :b.?v :q ?z}", fill), "ASK{?a :p :b. :c :q ?z}");
    assert_eq!(printed("SELECT*WHERE{?a :p ?v}", make_constant_object), "SELECT ?a ?v WHERE{?a :p :c}");
}

fn make_constant_object(query: &mut Query) {
    if let ElementKind::Triple(triple) = &mut elements(query)[0].kind {
        triple.object = Term::Iri(Iri::new("http://example.org/c"));
    }
}

#[test]
fn a_comment_follows_what_takes_the_place_of_its_pattern() {
    let text = "ASK {\n  # none\n  MINUS { ?a :q ?c } # at all\n  ?a :p ?b .\n}";
    let after = printed(text, |query| {
        let ElementKind::Minus(group) = elements(query).remove(0).kind else { panic!() };
        elements(query).push(ElementKind::Optional(group).into());
    });
    assert_eq!(after, "ASK {\n  ?a :p ?b .\n  # none\n  OPTIONAL { ?a :q ?c } # at all\n}");
}

#[test]
fn a_comment_within_a_statement_keeps_its_own_line() {
    let text = "ASK {\n  ?a :p ?b ;\n     # why\n     :q ?c ;\n     :r ?d .\n}";
    let after = printed(text, |query| {
        let two = elements(query).drain(..2).collect();
        elements(query).push(ElementKind::Minus(Group::new(two)).into());
    });
    assert_eq!(after, "ASK {\n  ?a :r ?d .\n  MINUS {\n    ?a :p ?b ;\n       # why\n       :q ?c .\n  }\n}");
}

#[test]
fn untouched_brackets_keep_their_layout() {
    let text = "ASK {\n  ?a :p ?b ;\n     :q [\n       :r (1 2) ; # two\n       :s ?c\n     ] .\n}";
    let after = printed(text, |query| drop(elements(query).remove(0)));
    assert_eq!(after, "ASK {\n  ?a :q [\n    :r (1 2) ; # two\n    :s ?c\n  ] .\n}");
}

#[test]
fn a_named_subquery_is_changed_in_its_place() {
    let text = "SELECT ?a\nwith { SELECT ?a { ?a :p ?b . ?a :q ?c } } as %some # these\nWHERE { INCLUDE %some }";
    let after = printed(text, |query| {
        query.named_subqueries[0].group.elements[0].for_each_group_mut(&mut |group| drop(group.elements.pop()));
    });
    assert_eq!(after, text.replace(" . ?a :q ?c", ""));
}

#[test]
fn the_syntax_of_stores_is_written() {
    let after = printed("\nSELECT ?a WHERE {\n  { SELECT ?a { ?a :p ?b } }\n}", |query| {
        let ElementKind::Group(group) = elements(query).remove(0).kind else { panic!() };
        query.named_subqueries.push(NamedSubquery { name: "some".into(), group, origin: Origin::NONE });
        let [subject, name] = ["Prior", "runFirst"].map(|name| Iri::new(&format!("urn:hint:{name}")));
        let settings = vec![(name, Term::Literal(Literal::typed("true", XSD_BOOLEAN)))];
        let hint = Hint { scope: HintScope::Prior, subject, settings, keeps_order: false };
        let include = Include { name: "some".into(), target: None };
        elements(query).extend([ElementKind::Include(include).into(), ElementKind::Hint(hint).into()]);
        query.prefixes.push(Prefix { name: "hint".into(), namespace: "urn:hint:".into(), origin: Origin::NONE });
        query.pragmas.push(Pragma {
            name: "sql:select-option".into(),
            value: "'order'".into(),
            origin: Origin::NONE,
            note: None,
        });
    });
    let expected = "DEFINE sql:select-option 'order'\nPREFIX : <http://example.org/>\nPREFIX hint: <urn:hint:> \n\
        SELECT ?a\nWITH { SELECT ?a { ?a :p ?b } } AS %some\nWHERE {\n  INCLUDE %some\n  hint:Prior hint:runFirst true .\n}";
    assert_eq!(after, expected);
}

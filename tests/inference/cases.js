// Axioms, data and patterns for each entailment rule that yields answers, under its name in OWL 2 RL.

/** @typedef {{ name: string, schema: string, data: string, patterns: string[] }} Case */

const DECLARED = ":Unused rdfs:subClassOf :Other .";

/** @type {[string, string, string, ...string[]][]} */
const TABLE = [
  [
    "CAX-SCO",
    ":Cook rdfs:subClassOf :Worker . :Worker rdfs:subClassOf :Person .",
    ":a a :Cook, :Worker . :b a :Person . :c a :Dog .",
    "?x a :Person",
    ":a a :Person",
  ],
  [
    "PRP-SPO1",
    ":mother rdfs:subPropertyOf :parent . :parent rdfs:subPropertyOf :kin .",
    ":a :mother :b ; :parent :b . :c :kin :a .",
    "?x :kin ?y",
    "?x :kin []",
    ":a :kin :b",
  ],
  [
    "SCM-SCO",
    ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C .",
    ":a a :A .",
    ":A rdfs:subClassOf ?x",
    "?x rdfs:subClassOf :C",
  ],
  ["SCM-SPO", ":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r .", ":a :p :b .", ":p rdfs:subPropertyOf ?x"],
  ["SCM-RNG1", ":p rdfs:range :A . :A rdfs:subClassOf :B .", ":a :p :b .", ":p rdfs:range ?x", "?x a :B"],
  ["SCM-RNG2", ":q rdfs:range :A . :p rdfs:subPropertyOf :q .", ":a :p :b .", ":p rdfs:range ?x", "?x a :A"],
  ["SCM-DOM1", ":p rdfs:domain :A . :A rdfs:subClassOf :B .", ":a :p :b .", ":p rdfs:domain ?x", "?x a :B"],
  ["SCM-DOM2", ":q rdfs:domain :A . :p rdfs:subPropertyOf :q .", ":a :p :b .", "?x rdfs:domain :A", "?x a :A"],
  ["PRP-DOM", ":p rdfs:domain :A .", ":a :p :b, :c . :d a :A ; :p :a .", "?x a :A"],
  ["PRP-RNG", ":p rdfs:range :A .", ":a :p :b, 'text' . :c :p :b .", "?x a :A"],
  [
    "SCM-INT",
    ":Mother owl:intersectionOf (:Woman :Parent) .",
    ":a a :Mother . :b a :Woman .",
    ":Mother rdfs:subClassOf ?x",
    "?x a :Woman",
  ],
  [
    "CLS-INT1",
    ":Mother owl:intersectionOf (:Woman :Parent) . :child rdfs:domain :Parent .",
    ":a a :Mother . :b a :Woman ; :child :c, :d . :c a :Woman .",
    "?x a :Mother",
  ],
  [
    "SCM-UNI",
    ":Parent owl:unionOf (:Mother :Father) .",
    ":a a :Mother . :b a :Father, :Parent .",
    "?x rdfs:subClassOf :Parent",
    "?x a :Parent",
  ],
  [
    "CLS-OO",
    ":Season owl:oneOf (:spring :summer) .",
    ":summer a :Season . :wet a :Season .",
    "?x a :Season",
    ":spring a :Season",
  ],
  ["EQ-REF", DECLARED, ":a :p :b . :c owl:sameAs :d .", ":a owl:sameAs ?x", "?x :p ?y . ?y owl:sameAs ?z"],
  ["EQ-SYM", DECLARED, ":a owl:sameAs :b ; :p :c .", ":b owl:sameAs ?x"],
  ["EQ-TRANS", DECLARED, ":a owl:sameAs :b ; :p :d . :b owl:sameAs :c .", ":a owl:sameAs ?x"],
  ["EQ-REP-S", DECLARED, ":a owl:sameAs :b ; :p 1 ; a :A .", "?x :p ?y", "?x a :A", ":b :p ?y"],
  ["EQ-REP-P", `${DECLARED} :p owl:sameAs :q .`, ":a :p :b . :c :q :d .", "?x :q ?y"],
  ["EQ-REP-O", DECLARED, ":a owl:sameAs :b . :c :p :a .", "?x :p ?y", "?x :p :b"],
  ["PRP-INV1", ":child owl:inverseOf :parent .", ":a :child :b, :c . :b :parent :a .", "?x :parent ?y"],
  ["PRP-INV2", ":child owl:inverseOf :parent .", ":b :parent :a .", "?x :child ?y"],
  ["PRP-SYMP", ":spouse a owl:SymmetricProperty .", ":a :spouse :b . :c :spouse :d . :d :spouse :c .", "?x :spouse ?y"],
  [
    "PRP-IFP",
    ":mail a owl:InverseFunctionalProperty .",
    ":a :mail 'm' ; :age 3 . :b :mail 'm', 'n' . :c :mail 'n' . :d :mail 'o' .",
    ":a owl:sameAs ?x",
    "?x :age ?y",
  ],
  [
    "PRP-TRP",
    ":in a owl:TransitiveProperty .",
    ":a :in :b, :c . :b :in :c . :c :in :d, :a .",
    "?x :in ?y",
    "?x :in ?x",
  ],
  // owlrl 7.6.2 does not compare a key's last property, so the near miss differs in the first.
  [
    "PRP-KEY",
    ":Book owl:hasKey (:title :year) .",
    ":a a :Book ; :title 't' ; :year 1 ; :by :z . :b a :Book ; :title 't' ; :year 1 . :c a :Book ; :title 'u' ; :year 1 . :d :title 't' ; :year 1 .",
    ":a owl:sameAs ?x",
    "?x :by ?y",
  ],
  [
    "PRP-SPO2",
    ":uncle owl:propertyChainAxiom (:parent :brother) .",
    ":a :parent :b, :c . :b :brother :d . :c :brother :d . :e :uncle :d .",
    "?x :uncle ?y",
  ],
  [
    "a chain that repeats",
    ":in owl:propertyChainAxiom (:in :partOf), (:inside :in) .",
    ":a :in :b . :b :partOf :c . :c :partOf :d . :z :inside :a .",
    "?x :in ?y",
  ],
  [
    "a cyclic hierarchy",
    ":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :C rdfs:subClassOf :A .",
    ":a a :A . :b a :B, :C .",
    "?x a :C",
  ],
  [
    "an intersection across names",
    ":C owl:intersectionOf (:A :B) .",
    ":a a :A ; owl:sameAs :b . :b a :B . :c a :A .",
    "?x a :C",
  ],
  [
    "within other operators",
    ":Cook rdfs:subClassOf :Person . :mother rdfs:subPropertyOf :parent .",
    ":a a :Cook ; :mother :b . :b a :Person . :c a :Cook .",
    "?x a :Person OPTIONAL { ?x :parent ?y }",
    "?x a :Person MINUS { ?x :parent [] }",
  ],
];

/** @type {Case[]} */
export const RULE_CASES = TABLE.map(([name, schema, data, ...patterns]) => ({ name, schema, data, patterns }));

/**
 * Random combinations of axioms. Properties depend only on lower ones, or on themselves at one end of a chain, as OWL
 * demands of chains.
 * @param {number} seed
 * @returns {Case}
 */
export function combination(seed) {
  let state = seed * 7919 + 1;
  /** @param {number} bound */
  const below = (bound) => (state = (state * 48271) % 2147483647) % bound;
  const some = (/** @type {number} */ count, /** @type {() => string} */ make) => Array.from({ length: count }, make);
  const [type, node] = [() => `:C${below(5)}`, () => `:n${below(7)}`];
  const axiom = () => {
    const level = 1 + below(3);
    const [own, lower] = [`:p${level}`, () => `:p${below(level)}`];
    const choices = [
      `${type()} rdfs:subClassOf ${type()}`,
      `${type()} owl:equivalentClass ${type()}`,
      `${type()} owl:unionOf (${type()} ${type()})`,
      `${type()} owl:intersectionOf (${type()} ${type()})`,
      `${type()} owl:oneOf (${node()})`,
      `${lower()} rdfs:domain ${type()}`,
      `${own} rdfs:range ${type()}`,
      `${lower()} rdfs:subPropertyOf ${own}`,
      `${own} owl:inverseOf :i${level}`,
      `${lower()} a owl:SymmetricProperty`,
      `${own} a owl:TransitiveProperty`,
      `${own} owl:propertyChainAxiom (${lower()} ${lower()})`,
      `${own} owl:propertyChainAxiom (${own} ${lower()})`,
    ];
    return `${choices[below(choices.length)]} .`;
  };
  const data = [
    ...some(4, () => `${node()} a ${type()} .`),
    ...some(8, () => `${node()} :p${below(4)} ${node()} .`),
    `${node()} :i${1 + below(3)} ${node()} .`,
    ...some(Number(seed % 3 === 0), () => `${node()} owl:sameAs ${node()} .`),
  ];
  const patterns = [..."01234"]
    .map((n) => `?x a :C${n}`)
    .concat(["p1", "p2", "p3", "i2"].map((name) => `?x :${name} ?y`));
  return { name: `combination ${seed}`, schema: some(7, axiom).join("\n"), data: data.join("\n"), patterns };
}

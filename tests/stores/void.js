// A statistics file as a flat list of counts, so that two can be compared without the product's reader.
import oxigraph from "oxigraph";

const KEYS = new Set(["property", "class", "datatype", "language", "value", "name"]);
const localName = (term) => term.value.replace(/.*[#:/]/, "");

/** Maps paths such as "defaultGraph/propertyPartition <iri>/triples" to numbers and booleans. */
export function countsOf(turtle) {
  const store = new oxigraph.Store();
  store.load(turtle, { format: "text/turtle" });
  const counts = new Map();
  const visit = (node, path) => {
    for (const { predicate, object } of store.match(node)) {
      const name = localName(predicate);
      if (object.termType === "BlankNode") {
        const keys = store.match(object).filter((quad) => KEYS.has(localName(quad.predicate)));
        visit(object, `${path}${[name, ...keys.map((quad) => String(quad.object))].join(" ")}/`);
      } else if (!KEYS.has(name) && /#(integer|boolean)$/.test(object.datatype?.value ?? "")) {
        counts.set(path + name, JSON.parse(object.value));
      }
    }
  };
  const roots = store.match().filter(({ predicate }) => localName(predicate) === "formatVersion");
  for (const { subject } of roots) visit(subject, "");
  return counts;
}

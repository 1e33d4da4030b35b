"""Writes the OWL 2 RL closure of each Turtle document in a JSON list, as a JSON list of N-Triples."""

import json
import sys

from owlrl import DeductiveClosure, OWLRL_Semantics
from rdflib import Graph, Literal


def closure(turtle: str) -> str:
    graph = Graph().parse(data=turtle, format="turtle")
    DeductiveClosure(OWLRL_Semantics).expand(graph)
    # The reasoner also says things about literals, which RDF cannot.
    for triple in [triple for triple in graph if isinstance(triple[0], Literal)]:
        graph.remove(triple)
    return graph.serialize(format="nt")


with open(sys.argv[1], encoding="utf-8") as source, open(sys.argv[2], "w", encoding="utf-8") as target:
    json.dump([closure(turtle) for turtle in json.load(source)], target)

// A seeded university, with links in both directions as linked data has them, and four queries that follow them.
import { Random } from "../../web/sample/random.js";

export const NAMESPACE = "http://example.org/university/";

/** Each rank's least and most members in a department, and papers of each. */
const RANKS = {
  FullProfessor: [7, 10, 15, 20],
  AssociateProfessor: [10, 14, 10, 18],
  AssistantProfessor: [8, 11, 5, 10],
  Lecturer: [5, 7, 0, 5],
};

/** Each query's triple patterns, in the order in which they are followed. */
const PATTERNS = {
  "Students who take a graduate course": [
    "?student",
    "?student a :Student . ?student :takes ?course . ?course a :GraduateCourse",
  ],
  "Students whose advisor works on one subject": [
    "?student",
    '?student a :Student . ?student :advisor ?advisor . ?advisor :interest ?area . ?area :title "Research9"',
  ],
  "Students and the faculty they wrote a paper with": [
    "?student ?teacher",
    "?student a :Student . ?student :paper ?paper . ?paper :author ?teacher . ?teacher a :Faculty",
  ],
  "Faculty who teach a student that they advise": [
    "?teacher ?student",
    "?teacher a :Faculty . ?teacher :teaches ?course . ?course :takenBy ?student . ?student :advisor ?teacher",
  ],
};

export const QUERIES = Object.entries(PATTERNS).map(([name, [columns, pattern]]) => ({
  name,
  query: `PREFIX : <${NAMESPACE}>\nSELECT DISTINCT ${columns} WHERE {\n  ${pattern.replaceAll(" . ", " .\n  ")} .\n}\n`,
}));

/**
 * Triples as their terms in Turtle.
 * @param {number} departments
 * @returns {string[][]}
 */
export function generateUniversity(departments) {
  const random = new Random(1);
  const between = (least, most) => random.integer(least, most);
  const pick = (list) => random.pick(list);
  const some = (count, make) => Array.from({ length: count }, make);
  const triples = new Map();
  const add = (...triple) => triples.set(triple.join(" "), triple);
  const link = (from, forward, to, backward) => add(from, forward, to) && add(to, backward, from);
  const counts = {};
  const create = (...classes) => {
    const node = `:${classes[0].toLowerCase()}${(counts[classes[0]] = (counts[classes[0]] ?? -1) + 1)}`;
    for (const name of classes) add(node, "a", `:${name}`);
    return node;
  };

  const areas = some(30, () => create("Area"));
  areas.forEach((area, number) => add(area, ":title", `"Research${number}"`));
  for (let department = 0; department < departments; department++) {
    const courses = { Course: [], GraduateCourse: [] };
    const faculty = Object.entries(RANKS).flatMap(([rank, [least, most, fewestPapers, mostPapers]]) =>
      some(between(least, most), () => {
        const node = create(rank, "Faculty");
        for (const [level, list] of Object.entries(courses)) {
          for (const course of some(between(1, 2), () => create(level))) {
            list.push(course);
            link(node, ":teaches", course, ":taughtBy");
          }
        }
        if (rank !== "Lecturer") some(between(1, 3), () => add(node, ":interest", pick(areas)));
        const papers = some(between(fewestPapers, mostPapers), () => create("Paper"));
        for (const paper of papers) link(node, ":paper", paper, ":author");
        return { node, rank, papers };
      }),
    );
    const professors = faculty.filter(({ rank }) => rank !== "Lecturer");
    const advise = (student) => {
      const advisor = pick(professors);
      link(student, ":advisor", advisor.node, ":advises");
      return advisor;
    };
    const enrol = (student, level) => link(student, ":takes", pick(courses[level]), ":takenBy");
    for (const student of some(faculty.length * between(8, 14), () => create("Undergraduate", "Student"))) {
      some(between(2, 4), () => enrol(student, "Course"));
      // The exceptions, here and below, are what keeps a learned pattern from being a law.
      if (random.fraction() < 0.01) enrol(student, "GraduateCourse");
      if (random.fraction() < 0.2) advise(student);
    }
    for (const student of some(faculty.length * between(3, 4), () => create("Graduate", "Student"))) {
      const advisor = advise(student);
      some(between(1, 3), () => enrol(student, "GraduateCourse"));
      some(between(0, 5), () =>
        link(student, ":paper", pick((random.fraction() < 0.01 ? pick(professors) : advisor).papers), ":author"),
      );
    }
  }
  return [...triples.values()];
}

/** @param {string[][]} triples */
export const asTurtle = (triples) =>
  `PREFIX : <${NAMESPACE}>\n${triples.map((triple) => `${triple.join(" ")} .\n`).join("")}`;

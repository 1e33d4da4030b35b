// Java's own compiler reads back what is written into its literals. The test is here because it needs Java.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { systemTool } from "../../scripts/debian.js";
import { checkQuoting } from "../embedded/support.js";
import { folderWith, outcomeOf } from "../package/support.js";

const JAVA = String.raw`public class Queries {
    public static void main(String[] args) {
        String x = "<urn:x>", y = "<urn:y>";
        String[] queries = {
            """
                SELECT * WHERE {${"  "}
                  ?s :p <urn:x> .

                  ?s :q "caf\u00e9\s\\\\d" . \
                  ?s :r <urn:y> .
                }
                """,
            "SELECT * WHERE {\n"
                + "  ?s :p " + x + " .\n"
                + "  ?s :q \"\101\" .\n"
                + "  ?s :r " + y + " .\n"
                + "}",
            String.format("SELECT * WHERE {%n ?s :p <urn:x> .%n ?s :q '100%%' .%n ?s :r <urn:y> .%n}"),
        };
        for (String query : queries) {
            System.out.println(java.util.Base64.getEncoder().encodeToString(query.getBytes(java.nio.charset.StandardCharsets.UTF_8)));
        }
    }
}
`;

test("Java's literals and text blocks", async () => {
  await systemTool("javac", "default-jdk-headless");
  await checkQuoting(JAVA, "java", 3, async (source) => {
    const file = join(folderWith({ "Queries.java": source }), "Queries.java");
    const { status, stdout, stderr } = await outcomeOf("java", ["-Dfile.encoding=UTF-8", file]);
    assert.equal(status, 0, `${stderr}\n${source}`);
    return stdout.match(/.+/g).map((line) => Buffer.from(line, "base64").toString());
  });
});

import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

export default tseslint.config(
  { ignores: ["**/dist", "**/target", "tests/released/fixtures"] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  {
    files: ["tests/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["allTextContents", "allInnerTexts"].map((property) => ({
          property,
          message:
            "Playwright finds the elements and reads them in two steps, and a redraw between them garbles the text. Use textsOf.",
        })),
      ],
    },
  },
);

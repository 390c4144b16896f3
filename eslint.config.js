import js from "@eslint/js";
import globals from "globals";

const MARKUP_FROM_TEXT = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "createContextualFragment"];
const message = "Names and titles must stay text. Build elements with h() from dom.js.";

export default [
  { ignores: [".*/", "dist/"] },
  js.configs.recommended,
  {
    files: ["core/room/web/**/*.js"],
    languageOptions: { ecmaVersion: 2022, globals: globals.browser },
    rules: {
      "no-restricted-properties": [
        "error",
        ...MARKUP_FROM_TEXT.map((property) => ({ property, message })),
        { object: "document", property: "write", message },
      ],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      eqeqeq: "error",
      "max-len": ["error", 120],
    },
  },
];

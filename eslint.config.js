import js from "@eslint/js";
import globals from "globals";

// Safari 15 is the oldest browser served. tsconfig.json keeps out the newer library, and this the rest.
const tooNew = "Safari 15 lacks this.";
const tooNewGlobals = ["OffscreenCanvas", "structuredClone"].map((name) => ({ name, message: tooNew }));
const outlasts = "This would go on after another model is chosen. Use common/lifetime.js.";
const outlastingGlobals = ["addEventListener", "ResizeObserver", "setInterval", "setTimeout"].map((name) => ({ name, message: outlasts }));

export default [
  js.configs.recommended,
  {
    languageOptions: { ecmaVersion: 2022, globals: { ...globals.browser, Plotly: "readonly", dash_clientside: "readonly" } },
    rules: {
      "no-restricted-globals": ["error", ...tooNewGlobals],
      "no-restricted-syntax": [
        "error",
        { selector: "Literal[regex.pattern=/\\(\\?<[=!]/]", message: tooNew },
        { selector: "StaticBlock", message: tooNew },
      ],
    },
  },
  {
    files: ["assets/js/*/*.js"],
    rules: {
      "no-restricted-globals": ["error", ...tooNewGlobals, ...outlastingGlobals],
      "no-restricted-properties": ["error", ...["document", "window"].map((object) => ({ object, property: "addEventListener", message: outlasts }))],
    },
  },
  {
    files: ["assets/js/compatibility.js"],
    languageOptions: { ecmaVersion: 5, sourceType: "script", globals: { Uint8Array: "readonly" } },
    rules: { "no-unused-vars": ["error", { caughtErrors: "none" }] },
  },
];

// Which name wins: a row to tap for each.

export { choiceRows as picture } from "../parts/rows.js";

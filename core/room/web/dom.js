// Screens describe what they show as a tree of plain objects, and `patch` makes the document match it. Elements that
// stay are kept, so a trade by someone else never takes away the focus, a drag or half-typed text. A string can only
// ever become a text node.

const SVG = "http://www.w3.org/2000/svg";
const SVG_TAGS = new Set(["svg", "path"]);
const descriptions = new WeakMap();

/**
 * Describe an element, such as `h("p.muted", {role: "status"}, "Text")`. The properties are optional.
 *
 * They are attributes, but for handlers such as `onclick`, `value`, `vars` (CSS variables), `key` (which tells like
 * siblings apart) and `created` (called with a new element). `class` may be a list. A class or a child that is false,
 * null or empty is left out.
 */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const hasProperties = rest[0]?.constructor === Object && !rest[0].tag;
  const properties = hasProperties ? rest.shift() : {};
  const children = rest.flat(Infinity).filter((child) => child || child === 0);
  const className = [classes, properties.class].flat().filter(Boolean).join(" ") || null;
  return {
    tag,
    identity: `${selector}#${properties.key ?? ""}`,
    properties: { ...properties, class: className },
    children,
  };
}

/** Make the children of `parent` match a list of descriptions. */
export function patch(parent, children) {
  const spare = [...parent.childNodes];
  const pairs = children.map((child) => {
    const index = spare.findIndex((node) => descriptions.get(node)?.identity === child.identity);
    return [child, index < 0 ? null : spare.splice(index, 1)[0]];
  });
  spare.forEach((node) => node.remove());
  pairs.forEach(([child, kept], index) => {
    const node = kept ?? create(child);
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
    if (child.tag) update(node, child);
    else if (node.data !== String(child)) node.data = child;
    if (!kept) child.properties?.created?.(node);
  });
}

function create({ tag }) {
  if (!tag) return document.createTextNode("");
  return SVG_TAGS.has(tag) ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

function update(element, description) {
  const before = descriptions.get(element)?.properties ?? {};
  const after = description.properties;
  descriptions.set(element, description);
  patch(element, description.children);
  for (const name of Object.keys({ ...before, ...after })) {
    const value = after[name];
    if (name === "key" || name === "created" || name === "value") continue;
    if (name === "vars") Object.entries(value ?? {}).forEach(([own, to]) => element.style.setProperty(`--${own}`, to));
    else if (name.startsWith("on")) element[name] = value ?? null;
    else if (value !== before[name]) setAttribute(element, name, value);
  }
  if ("value" in after && element.value !== String(after.value)) element.value = after.value;
}

function setAttribute(element, name, value) {
  const isAbsent = value === undefined || value === null || (value === false && name !== "aria-pressed");
  if (isAbsent) element.removeAttribute(name);
  else element.setAttribute(name, value);
}

let describePage = () => [];
let isDrawQueued = false;

/** Name the function that describes the whole page. */
export function mount(describe) {
  describePage = describe;
  redraw();
}

/** Draw the page again once the running code has finished. Call it after changing anything that is shown. */
export function redraw() {
  if (isDrawQueued) return;
  isDrawQueued = true;
  queueMicrotask(() => {
    isDrawQueued = false;
    patch(document.getElementById("page"), describePage().filter(Boolean));
  });
}

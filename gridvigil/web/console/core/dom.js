// A small virtual DOM: `h` describes elements, and `render` updates the page to match.
// Text only ever becomes a text node. Unchanged nodes are left alone, so focus, selection and scroll
// survive a live update.

const SVG = "http://www.w3.org/2000/svg";
const descriptions = new WeakMap();

/**
 * `h("a.muted", {href}, "text")`. The attribute `key` identifies a node among its siblings. With `unmanaged`,
 * `render` does not touch the node's children.
 */
export function h(selector, attributes, ...children) {
  if (attributes?.constructor !== Object || attributes.selector)
    return h(selector, {}, attributes, ...children);
  return { selector, attributes, children: flatten(children) };
}

export function render(parent, ...children) {
  const restoreFocus = parent.contains(document.activeElement) && focusKeeper();
  patchChildren(parent, flatten(children));
  // Moving or removing a node blurs it.
  if (restoreFocus && document.activeElement === document.body) restoreFocus();
}

/** Gives a function that puts the focus back where it is now or, if that has gone, on what took its place. */
export function focusKeeper() {
  const nearest = [];
  for (let node = document.activeElement; node && node !== document.body; node = node.parentElement)
    nearest.push(node, node.nextElementSibling, node.previousElementSibling);
  return () => {
    const node = nearest.find((each) => each?.isConnected && each.checkVisibility());
    if (node && node.tabIndex < 0) node.tabIndex = -1;
    node?.focus({ preventScroll: true });
  };
}

function flatten(children) {
  return children
    .flat(Infinity)
    .filter((child) => child !== null && child !== undefined && child !== false && child !== "")
    .map((child) => (child.selector ? child : String(child)));
}

function identity(child) {
  return child?.selector ? `${child.selector} ${child.attributes.key ?? ""}` : "#text";
}

function patchChildren(parent, children) {
  const reusable = new Map();
  for (const node of parent.childNodes) {
    const name =
      node.nodeType === Node.TEXT_NODE ? "#text" : descriptions.has(node) && identity(descriptions.get(node));
    if (!reusable.has(name)) reusable.set(name, []);
    reusable.get(name).push(node);
  }
  const nodes = children.map((child) =>
    patch(reusable.get(identity(child))?.shift() ?? create(parent, child), child),
  );
  for (const unused of reusable.values()) for (const node of unused) node.remove();
  let place = parent.firstChild;
  for (const node of nodes) {
    if (node === place) place = place.nextSibling;
    else parent.insertBefore(node, place);
  }
}

function create(parent, child) {
  if (!child.selector) return document.createTextNode("");
  const [tag] = child.selector.split(".");
  const isSvg = tag === "svg" || parent.namespaceURI === SVG;
  return isSvg ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

function patch(node, child) {
  if (!child.selector) {
    if (node.textContent !== child) node.textContent = child;
    return node;
  }
  const before = descriptions.get(node)?.attributes ?? {};
  const { key, unmanaged, value, class: extra, ...attributes } = child.attributes;
  descriptions.set(node, child);
  attributes.class = [...child.selector.split(".").slice(1), extra].filter(Boolean).join(" ") || null;
  for (const name of new Set([...Object.keys(before), ...Object.keys(attributes)])) {
    setAttribute(node, name, attributes[name], name in child.attributes);
  }
  if (!unmanaged) patchChildren(node, child.children);
  // A date that is half typed has no value, which is no reason to undo the typing.
  if (node.validity?.badInput) return node;
  if (value !== undefined && (node.value !== String(value) || node.tagName === "OPTION")) node.value = value;
  return node;
}

function setAttribute(node, name, value, stillGiven) {
  if (name.startsWith("on")) node[name] = value ?? null;
  else if (name === "value" && stillGiven) return;
  else if (value === null || value === undefined || value === false) node.removeAttribute(name);
  else {
    const text = value === true ? "" : String(value);
    if (node.getAttribute(name) !== text) node.setAttribute(name, text);
  }
}

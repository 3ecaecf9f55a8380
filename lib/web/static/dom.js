// Builds elements. Strings become text nodes, never markup.

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => void)>} Attributes */

/**
 * A function is a listener, `--name` is a CSS variable, and false or null leaves the attribute out.
 * @template {HTMLElement | SVGElement} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (name.startsWith('--')) element.style.setProperty(name, String(value));
    else if (value !== false && value !== null && value !== undefined) element.setAttribute(name, String(value));
  }
  replace(element, ...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @type {(tag: keyof SVGElementTagNameMap, attributes: Attributes, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** @type {(parent: Element, ...children: Child[]) => void} */
export const replace = (parent, ...children) =>
  parent.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));

/**
 * Like replace, but a child equal to the one in its place stays, and with it the focus and selected text.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function refresh(parent, ...children) {
  children.forEach((child, index) => {
    const present = parent.children[index];
    if (!present) parent.append(child);
    else if (!present.isEqualNode(child)) present.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild?.remove();
}

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(...names: (string | false | null | undefined)[]) => string} */
export const classes = (...names) => names.filter(Boolean).join(' ');

/** @type {(text: string, kind?: string, hint?: string) => HTMLElement} */
export const badge = (text, kind, hint) => el('span', {class: classes('badge', kind), title: hint}, text);

/**
 * A heading that begins with '>' is over numbers, and aligned to the right.
 * @type {(headings: string[], body: HTMLElement) => HTMLElement}
 */
export const table = (headings, body) => el('table', {},
  el('thead', {}, el('tr', {}, ...headings.map((heading) =>
    el('th', {scope: 'col', class: heading.startsWith('>') && 'number'}, heading.replace('>', ''))))),
  body);

/** @type {(event: KeyboardEvent) => boolean} */
export const isShortcut = (event) => !event.ctrlKey && !event.metaKey && !event.altKey &&
  !(event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement);

// Everything on the page is built from nodes, so no text from the gateway is ever parsed as markup.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

/** `tag` may be followed by classes: `p.quiet`. Children are nodes, text, or lists of them; absent ones are skipped. */
export function element(tag, ...children) {
  const [name, ...classes] = tag.split('.');
  return fill(document.createElement(name), classes.length > 0 ? { class: classes.join(' ') } : {}, children);
}

export const drawing = (name, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', name), attributes, children);

export const badge = (tone, text) => element(`span.badge.${tone}`, text);

export const count = (number) => number.toLocaleString('en');

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** A measurement in at most three digits, or a dash when there is none. */
export const figure = (value) => (value == null ? '–' : compact.format(Math.round(value * 100) / 100));

export function ago(time, now) {
  const seconds = Math.max(0, Math.round((now - new Date(time)) / 1000));
  if (seconds < 120) return `${seconds} s ago`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min ago` : `${Math.round(seconds / 3600)} h ago`;
}

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

/** Leaves the nodes alone when nothing has changed, so that a selection survives a refresh. */
export function show(id, ...children) {
  const target = byId(id);
  const next = fill(target.cloneNode(), {}, children);
  if (!next.isEqualNode(target)) target.replaceChildren(...next.childNodes);
}

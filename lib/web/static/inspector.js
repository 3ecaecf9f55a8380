// Shows one message: where it went, its decoded tree and its bytes.
import {call} from './api.js';
import {el, replace} from './dom.js';
import {capitalised, counted, dotted, endpointText, messageName} from './format.js';
import {laneName, stepNote} from './ladder.js';
import {withQuery} from './route.js';

const BYTES_A_LINE = 8;
const LONG_VALUE = 120;
const PATIENCE = 200;

/**
 * A long value, such as a container's octets, starts folded.
 * @type {(node: TreeNode) => HTMLElement}
 */
function treeNode({name, value = '', children = []}) {
  /** @type {(text: string) => import('./dom.js').Child[]} */
  const line = (text) => [el('span', {class: 'name'}, name), ' ', text && el('span', {class: 'value'}, text)];
  if (children.length > 0) {
    return el('details', {open: true}, el('summary', {}, ...line(value)), ...children.map(treeNode));
  }
  if (value.length <= LONG_VALUE) return el('div', {class: 'leaf'}, ...line(value));
  return el('details', {}, el('summary', {}, ...line(`${value.slice(0, 24)}…`)), el('div', {class: 'value'}, value));
}

/** @param {string} pdu in hex */
function bytesView(pdu) {
  const lines = (pdu.match(new RegExp(`(..){1,${BYTES_A_LINE}}`, 'g')) ?? []).map((line) => line.match(/../g) ?? []);
  /** @type {(octet: string) => string} */
  const character = (octet) => octet >= '20' && octet < '7f' ? String.fromCharCode(parseInt(octet, 16)) : '·';
  /** @type {(kind: string, text: (octets: string[], index: number) => string) => HTMLElement} */
  const column = (kind, text) => el('pre', {class: kind}, lines.map(text).join('\n'));
  /** @type {HTMLElement} */
  const copy = el('button', {class: 'quiet push', type: 'button', click: () =>
    navigator.clipboard.writeText(pdu).then(() => replace(copy, 'Copied'), () => replace(copy, 'Not allowed'))},
  'Copy hex');
  return el('section', {},
    el('div', {class: 'bar'}, el('h3', {}, counted(pdu.length / 2, 'byte')), copy),
    el('div', {class: 'bytes'},
      column('muted', (_, index) => (index * BYTES_A_LINE).toString(16).padStart(4, '0')),
      column('hex', (octets) => octets.join(' ')),
      column('muted', (octets) => octets.map(character).join(''))));
}

/**
 * @param {Flow} flow
 * @param {Step} step
 */
function heading(flow, step) {
  const {message} = step;
  return el('header', {},
    el('h2', {}, dotted([messageName(message.name), message.nas])),
    stepNote(step) && el('p', {class: step.failure && 'bad'}, stepNote(step)),
    el('p', {title: `${endpointText(message.source)} → ${endpointText(message.destination)}`}, dotted([
      `${laneName(flow.lanes[step.from])} → ${laneName(flow.lanes[step.to])}`,
      `frame ${message.frame}`, message.time.slice(11, 26)])));
}

export function createInspector() {
  const element = el('aside', {class: 'panel inspector', 'aria-label': 'Selected message'});
  let request = new AbortController();

  /**
   * @param {Flow} flow
   * @param {Step} step
   */
  async function show(flow, step) {
    request.abort();
    request = new AbortController();
    const {signal} = request;
    const path = withQuery(`records/${flow.records[step.record].id}/message`, {key: step.key});
    /** @type {(...tree: HTMLElement[]) => void} */
    const draw = (...tree) => {
      if (signal.aborted) return;
      replace(element, heading(flow, step), ...tree, bytesView(step.message.pdu));
      element.scrollTop = 0;
    };
    // The message before stays for a moment, against flicker, but no longer.
    const waiting = setTimeout(() => draw(el('p', {class: 'muted'}, 'Decoding…')), PATIENCE);
    /** @type {Decoded} */
    const decoded = await call(path, {signal}).then((response) => response.json())
      .catch((error) => ({tree: null, malformed: error.message}));
    clearTimeout(waiting);
    const tree = decoded.tree ? (decoded.tree.children ?? []).map(treeNode) :
      [el('p', {class: 'bad'}, `${capitalised(decoded.malformed ?? '')}.`)];
    draw(el('section', {class: 'tree'}, ...tree));
  }

  return {element, show};
}

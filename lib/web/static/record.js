// The record view: the ladder of a record or of its total trace, beside the selected message.
import {badge, el, isShortcut, refresh, replace} from './dom.js';
import {factList, titleLine} from './facts.js';
import {createInspector} from './inspector.js';
import {createLadder} from './ladder.js';
import {poll} from './poll.js';
import {setTitle, showAddress, withQuery} from './route.js';
import {latestSearch} from './search.js';
import {downloadButtons, errorState, loadingState} from './states.js';
import {isOpen} from './tags.js';

/**
 * Names a step for good, though messages may still arrive before it.
 * @type {(flow: Flow, step: Step) => string}
 */
const stepName = (flow, step) => `${flow.records[step.record].id.split('-')[0]}.${step.key}`;

/**
 * @param {string} id
 * @param {Flow} flow
 * @param {boolean} alone
 */
function scopeSwitch(id, flow, alone) {
  if (flow.trace_too_long) return badge('This record only', '', 'Its total trace is too long for one ladder');
  return el('nav', {class: 'group', 'aria-label': 'Scope', hidden: !alone && flow.records.length < 2},
    el('a', {class: 'button', href: `#/record/${id}`, 'aria-current': !alone}, 'Total trace'),
    el('a', {class: 'button', href: `#/record/${id}?scope=record`, 'aria-current': alone}, 'This record'));
}

/**
 * The step that a key leads to, if it is one of the ladder's keys.
 * @param {KeyboardEvent} event
 * @param {Step[]} steps
 * @param {number} index
 */
function stepForKey(event, steps, index) {
  const failures = steps.flatMap((step, at) => step.failure ? [at] : []);
  const inLadder = /** @type {Element} */ (event.target).matches('.ladder');
  const wanted = {
    ArrowDown: index + 1, ArrowUp: index - 1, f: failures.find((at) => at > index) ?? failures[0],
    ...inLadder && {PageDown: index + 10, PageUp: index - 10, Home: 0, End: steps.length},
  }[event.key];
  return wanted === undefined ? undefined : Math.max(0, Math.min(wanted, steps.length - 1));
}

/** @type {import('./route.js').View} */
export function showRecord(main, route, signal) {
  const id = route.id.toLowerCase();
  const alone = route.query.get('scope') === 'record';
  const base = `records/${encodeURIComponent(id)}`;
  /** @type {Flow} */
  let flow = {records: [], steps: [], lanes: [], trace_too_long: false};
  let selected = route.query.get('message');
  let inspected = false;
  const selectedIndex = () => flow.steps.findIndex((step) => stepName(flow, step) === selected);

  const ladder = createLadder(choose);
  const inspector = createInspector();
  const [title, scope, facts] = [el('div'), el('div'), el('div')];
  const downloads = downloadButtons(['pcapng', 'xml', 'json'], (format) =>
    withQuery(`${base}/export`, {format, scope: flow.records.length > 1 ? 'trace' : 'record'}));
  const view = el('div', {class: 'record'},
    el('div', {class: 'bar'}, title, el('div', {class: 'bar push'}, scope, downloads)), facts,
    el('div', {class: 'panes'}, ladder.element, inspector.element));

  /**
   * @param {number} index
   * @param {ScrollLogicalPosition} scroll
   */
  function select(index, scroll) {
    selected = stepName(flow, flow.steps[index]);
    inspected = true;
    ladder.mark(index, scroll);
    inspector.show(flow, flow.steps[index]);
  }

  /** @param {number} index */
  function choose(index) {
    select(index, 'nearest');
    showAddress(withQuery(`#/record/${id}`, {scope: alone ? 'record' : null, message: selected}));
  }

  /** @param {Flow} fresh */
  function show(fresh) {
    flow = fresh;
    const tags = flow.records.find((record) => record.id === id) ?? flow.records[0];
    refresh(title, titleLine(tags, flow.records));
    refresh(scope, scopeSwitch(id, flow, alone));
    refresh(facts, factList(tags, flow.records));
    if (!view.isConnected) {
      replace(main, view);
      ladder.element.focus();
    }
    ladder.draw(flow);
    const index = selectedIndex();
    if (index >= 0 && inspected) ladder.mark(index);
    else if (flow.steps.length > 0) select(index >= 0 ? index : firstOfInterest(tags), 'center');
    return flow.records.some(isOpen) ? 1000 : 5000;
  }

  /** @param {Tags} tags */
  function firstOfInterest(tags) {
    const own = flow.steps.filter((step) => flow.records[step.record] === tags);
    return Math.max(flow.steps.indexOf(own.find((step) => step.failure) ?? own[0]), 0);
  }

  window.addEventListener('keydown', (event) => {
    const index = flow.steps.length > 0 && isShortcut(event) && !inspector.element.contains(document.activeElement) ?
      stepForKey(event, flow.steps, selectedIndex()) : undefined;
    if (event.key === 'Escape') location.hash = latestSearch();
    if (index === undefined) return;
    event.preventDefault();
    choose(index);
  }, {signal});

  // The title goes into the browser's history, so it names no subscriber.
  setTitle(`Record ${id}`);
  replace(main, loadingState());
  poll({
    path: withQuery(`${base}/flow`, {scope: alone ? 'record' : 'trace'}), signal, show,
    fail: (error) => replace(main, errorState('Cannot show this record', error,
      el('a', {class: 'button', href: latestSearch()}, 'Back to the search'))),
  });
}

// Draws a flow as a ladder: a list of arrows between lanes, one of which is selected.
import {badge, classes, el, refresh, replace} from './dom.js';
import {between, clockTime, counted, dotted, duration, endpointText, messageName} from './format.js';
import {unseenEnding} from './tags.js';

/** @type {(lane: Lane) => string} */
export const laneName = (lane) => `${lane.role ?? 'Node'}${lane.rnc_id === null ? '' : ` ${lane.rnc_id}`}`;

/** @type {(step: Step) => string} */
export const stepNote = (step) => dotted([
  step.message.malformed && `malformed: ${step.message.malformed}`,
  step.rabs_failed > 0 && `${counted(step.rabs_failed, 'RAB')} failed`,
  step.cause, step.nas_cause, step.dialled && `to ${step.dialled}`, step.apn && `APN ${step.apn}`]);

/**
 * Each lane's place, from 0 to 1: the first RNC, the core network, then the RNCs that the UE moved to.
 * @param {Flow} flow
 */
function lanePlaces({lanes}) {
  const first = lanes.find((lane) => lane.role === 'RNC');
  /** @type {(lane: Lane) => number} */
  const rank = (lane) => lane === first ? 0 : 1 + ['MSC', 'SGSN', 'CN', null, 'RNC'].indexOf(lane.role);
  const sorted = [...lanes].sort((left, right) => rank(left) - rank(right));
  return lanes.map((lane) => sorted.indexOf(lane) / Math.max(lanes.length - 1, 1));
}

/** @type {(lane: Lane, place: number) => HTMLElement} */
const laneHead = (lane, place) => el('div',
  {class: classes('lane', lane.role === 'MSC' && 'cs', lane.role === 'SGSN' && 'ps'), '--at': place,
    title: endpointText(lane)},
  el('b', {}, laneName(lane)), el('small', {}, lane.point_code === null ? lane.address : `PC ${lane.point_code}`));

/**
 * @param {Flow} flow
 * @param {number[]} places
 * @param {number} index
 * @param {boolean} last Of its record.
 */
function stepRow(flow, places, index, last) {
  const step = flow.steps[index];
  const {message} = step;
  const [from, to] = [places[step.from], places[step.to]];
  const gap = index > 0 ? between(flow.steps[index - 1].message.time, message.time) : null;
  const note = stepNote(step);
  const name = messageName(message.name);
  const label = message.nas ?? name;
  const carrier = message.nas && (message.name === 'DirectTransfer' ? step.nas_protocol : name);
  const tags = flow.records[step.record];
  const ending = last && unseenEnding(tags);
  const spoken = dotted([step.failure && 'Failure', label, note,
    `${laneName(flow.lanes[step.from])} to ${laneName(flow.lanes[step.to])}`, ending]);
  return el('div',
    {id: `step-${index}`, role: 'option', 'aria-label': spoken, 'data-index': index,
      class: classes('step', message.domain, note && 'noted', ending && 'ends', step.failure && 'failure')},
    el('div', {class: 'times'}, el('span', {}, clockTime(message.time)),
      gap !== null && el('span', {class: gap >= 1000 && 'long'}, `${gap < 0 ? '' : '+'}${duration(gap)}`)),
    el('div', {class: 'span'},
      el('div',
        {class: classes('arrow', to < from && 'leftward'), '--left': Math.min(from, to),
          '--width': Math.abs(to - from)},
        el('span', {class: 'label'}, label, ' ', carrier && el('small', {}, carrier)),
        note && el('span', {class: 'note', title: note}, note))),
    ending && el('div', {class: 'span ending'}, badge(ending, tags.outcome === 'failed' ? 'bad' : '')));
}

/** @param {(index: number) => void} clicked */
export function createLadder(clicked) {
  const heads = el('div', {class: 'span'});
  const lifelines = el('div', {class: 'span lifelines'});
  const rows = el('div', {click: (/** @type {MouseEvent} */ event) => {
    const row = /** @type {Element} */ (event.target).closest('.step');
    if (row) clicked(Number(row.getAttribute('data-index')));
  }});
  const element = el('div', {class: 'panel ladder', role: 'listbox', tabindex: 0, 'aria-label': 'Messages'},
    el('div', {class: 'lane-heads', 'aria-hidden': 'true'},
      el('div', {class: 'times'}, el('span', {}, 'Time'), el('span', {}, 'Delta')), heads),
    el('div', {class: 'steps'}, lifelines, rows));
  const unmark = () => rows.querySelector('[aria-selected]')?.removeAttribute('aria-selected');

  /**
   * A ladder that was scrolled to its end stays there as it grows.
   * @param {Flow} flow
   */
  function draw(flow) {
    const following = rows.childElementCount > 0 &&
      element.scrollTop + element.clientHeight >= element.scrollHeight - 20;
    const places = lanePlaces(flow);
    element.style.setProperty('--lanes', String(flow.lanes.length));
    replace(heads, ...flow.lanes.map((lane, index) => laneHead(lane, places[index])));
    replace(lifelines, ...places.map((place) => el('i', {'--at': place})));
    unmark();
    const lastSteps = new Map(flow.steps.map((step, index) => [step.record, index]));
    refresh(rows, ...flow.steps.map((step, index) =>
      stepRow(flow, places, index, lastSteps.get(step.record) === index)));
    if (following) element.scrollTop = element.scrollHeight;
  }

  /**
   * @param {number} index
   * @param {ScrollLogicalPosition} [scroll]
   */
  function mark(index, scroll) {
    const row = rows.children[index];
    unmark();
    row.setAttribute('aria-selected', 'true');
    element.setAttribute('aria-activedescendant', row.id);
    if (scroll) row.scrollIntoView({block: scroll});
  }

  return {element, draw, mark};
}

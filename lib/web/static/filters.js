// The search box and its filters.
import {el} from './dom.js';
import {words} from './format.js';

/** @typedef {Record<string, string>} Filters The API's arguments, by name. */

const PERIODS = [
  ['', 'Any time'], ['15m', 'Last 15 minutes'], ['1h', 'Last hour'], ['24h', 'Last 24 hours'], ['7d', 'Last 7 days'],
  ['range', 'Between…'],
];
const ACTIVITIES = ['call', 'sms', 'data', 'supplementary-service', 'attach', 'location-update', 'detach'];
const OUTCOMES = [['', 'Any'], ['failed', 'Failed'], ['ok', 'OK'], ['open', 'Still open']];

/** @type {(choices: string[][], value: string) => HTMLSelectElement} */
const select = (choices, value) => el('select', {}, ...choices.map(([choice, text]) =>
  el('option', {value: choice, selected: choice === value}, text)));

/**
 * Plain text, since a browser's own field takes no pasted time, and gives nothing for a date alone.
 * @type {(name: string, filters: Filters) => HTMLInputElement}
 */
const timeField = (name, filters) => el('input', {
  name, value: filters[name], class: 'time', placeholder: 'YYYY-MM-DD hh:mm', autocomplete: 'off',
  title: 'A date, a date and time in UTC or with an offset, or an age such as 2h',
});

/** @param {Filters} filters */
function periodOf(filters) {
  const since = filters.since ?? '';
  return !filters.until && PERIODS.some(([period]) => period === since) ? since : 'range';
}

/**
 * @param {Filters} filters
 * @param {(filters: Filters) => void} changed
 * @param {Node} beside Shown at the end of the filters' line.
 */
export function filterForm(filters, changed, beside) {
  const box = el('input', {
    type: 'search', name: 'q', value: filters.q, autocomplete: 'off', spellcheck: 'false', 'aria-label': 'Search',
    placeholder: 'IMSI, IMEI or Trace Reference, or the first digits of one',
  });
  const period = select(PERIODS, periodOf(filters));
  const [since, until] = [timeField('since', filters), timeField('until', filters)];
  const range = [el('label', {}, 'from', since), el('label', {}, 'to', until)];
  const rnc = el('input', {name: 'rnc', value: filters.rnc, placeholder: 'Any', title: 'As 17 or 001-01/17'});
  const activity = select([['', 'Any'], ...ACTIVITIES.map((name) => [name, words(name)])], filters.activity);
  const outcome = select(OUTCOMES, filters.open ? 'open' : filters.outcome);
  [period.name, activity.name, outcome.name] = ['period', 'activity', 'outcome'];
  const showRange = () => range.forEach((label) => label.toggleAttribute('hidden', period.value !== 'range'));
  let typing = 0;

  function report() {
    clearTimeout(typing);
    if (!form.isConnected) return;
    changed({
      q: box.value.trim(),
      ...period.value === 'range' ? {since: since.value.trim(), until: until.value.trim()} : {since: period.value},
      rnc: rnc.value.trim(),
      activity: activity.value,
      ...outcome.value === 'open' ? {open: 'true'} : {outcome: outcome.value},
    });
  }

  /** @param {Event} event */
  function input(event) {
    if (beside.contains(/** @type {Node} */ (event.target))) return;
    showRange();
    clearTimeout(typing);
    // Half a time is no search: these wait for Enter, or until the field is left.
    if (event.target !== since && event.target !== until) {
      typing = setTimeout(report, event.target instanceof HTMLSelectElement ? 0 : 350);
    }
  }

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    report();
  }

  const form = el('form', {class: 'search', role: 'search', input, submit},
    el('div', {class: 'search-box'}, box, el('kbd', {title: 'Press / to search'}, '/')),
    el('div', {class: 'bar'},
      el('label', {}, 'Time', period), ...range, el('label', {}, 'RNC', rnc), el('label', {}, 'Activity', activity),
      el('label', {}, 'Outcome', outcome), el('button', {hidden: true}), beside));
  since.onchange = until.onchange = report;
  showRange();
  return {form, box};
}

// The Iu indicators: charts of the last minutes, and totals since the probes started.
import {columnChart, ranking} from './charts.js';
import {el, table} from './dom.js';
import {brief, count, percent} from './format.js';
import {withQuery} from './route.js';

const MOST_COLUMNS = 30;

/**
 * Procedures that succeed or fail: how many of each some counts hold.
 * @type {[string, (counts: Counts) => [number, number]][]}
 */
const PROCEDURES = [
  ['RAB assignment', (counts) => [counts.rabs_set_up, counts.rabs_failed]],
  ['Paging', (counts) => [counts.pagings_answered, Math.max(counts.pagings - counts.pagings_answered, 0)]],
  ['Location update', (counts) => [counts.location_updates_accepted, counts.location_updates_rejected]],
  ['Attach', (counts) => [counts.attaches_accepted, counts.attaches_rejected]],
  ['Routing area update', (counts) => [counts.routing_updates_accepted, counts.routing_updates_rejected]],
  ['Relocation', (counts) => [counts.relocations_succeeded, counts.relocations_failed + counts.relocations_cancelled]],
];

/** @param {Counts[]} parts */
function sum(parts) {
  /** @type {Counts} */
  const total = {};
  for (const part of parts) for (const [name, value] of Object.entries(part)) total[name] = (total[name] ?? 0) + value;
  return total;
}

/**
 * The history's last minutes, in columns that keep their bounds as time passes.
 * @param {Overview} overview
 * @param {number} minutes
 */
function periods({history, time}, minutes) {
  const step = history.step_seconds * 1000;
  const steps = Math.ceil(minutes * 60000 / MOST_COLUMNS / step);
  const width = steps * step;
  const last = Math.floor(Date.parse(time) / width);
  return Array.from({length: MOST_COLUMNS}, (_, index) => {
    const start = (last - MOST_COLUMNS + 1 + index) * width;
    const first = (start - Date.parse(history.start)) / step;
    const counts = Object.fromEntries(Object.entries(history.series).map(([name, values]) => [name,
      values.slice(Math.max(first, 0), Math.max(first + steps, 0)).reduce((total, value) => total + value, 0)]));
    // The last column is still filling; the floor keeps its first status from reading as a peak.
    const seconds = Math.min(Math.max(Date.parse(time) - start, step / 2), width) / 1000;
    return {time: new Date(start).toISOString().slice(11, 19), seconds, counts};
  });
}

/** @type {(title: string, ...content: Node[]) => HTMLElement} */
const card = (title, ...content) => el('section', {class: 'panel card'}, el('h3', {}, title), ...content);

/** @type {(value: string, caption: string) => HTMLElement} */
const figure = (value, caption) => el('p', {class: 'figure'}, el('b', {}, value), ' ', caption);

/**
 * @param {Overview} overview
 * @param {number} minutes
 */
export function chartCards(overview, minutes) {
  const columns = periods(overview, minutes);
  const total = sum(columns.map((column) => column.counts));
  const volumes = [['RANAP messages', 'messages'], ['Connections', 'connections']].map(([title, name]) =>
    card(title, figure(brief(Math.round(total[name])), 'in this time'),
      columnChart(title, columns.map(({time, seconds, counts}) =>
        ({time, plain: counts[name] / seconds, trouble: 0, hint: count(counts[name])})), '/s')));
  const results = PROCEDURES.map(([title, split]) => {
    const [good, bad] = split(total).map(Math.round);
    return card(title, figure(percent(good, good + bad), good + bad > 0 ? `of ${count(good + bad)} succeeded` : ''),
      columnChart(title, columns.map(({time, seconds, counts}) => {
        const [succeeded, failed] = split(counts);
        return {time, plain: succeeded / seconds, trouble: failed / seconds,
          hint: `${count(succeeded)} succeeded, ${count(failed)} did not`};
      }), '/s'));
  });
  return el('div', {class: 'cards'}, ...volumes, ...results);
}

/** @type {(overview: Overview) => IndicatorRow[]} */
const allRows = (overview) => overview.probes.flatMap((probe) => probe.indicators);

/**
 * @param {string} rnc
 * @param {string | null} domain
 * @param {Counts} counts
 */
function rncRow(rnc, domain, counts) {
  return el('tr', {},
    el('td', {}, rnc.includes('/') ? el('a', {href: withQuery('#/search', {rnc})}, rnc) : rnc),
    el('td', {}, domain?.toUpperCase() ?? '–'),
    el('td', {class: 'number'}, count(counts.connections)),
    ...PROCEDURES.map(([, split]) => {
      const [good, bad] = split(counts);
      return el('td', {class: 'number'}, el('span', {}, percent(good, good + bad)),
        good + bad > 0 && el('small', {class: 'muted'}, `of ${brief(good + bad)}`));
    }),
    el('td', {class: 'number'}, count(counts.resets + counts.reset_resources)));
}

/** @param {Overview} overview */
export function rncTable(overview) {
  /** @type {Map<string, IndicatorRow[]>} */
  const groups = new Map();
  for (const row of allRows(overview)) {
    const key = `${row.rnc} ${row.domain}`;
    groups.set(key, [...groups.get(key) ?? [], row]);
  }
  const rows = [...groups].sort(([left], [right]) => left.localeCompare(right, 'en', {numeric: true}))
    .map(([, group]) => rncRow(group[0].rnc, group[0].domain, sum(group.map((row) => row.counts))));
  return el('div', {class: 'panel scrolls'}, table(
    ['RNC', 'Domain', '>Connections', ...PROCEDURES.map(([title]) => `>${title}`), '>Resets'],
    el('tbody', {}, ...rows)));
}

/** @param {Overview} overview */
export function rankingCards(overview) {
  const rows = allRows(overview);
  return el('div', {class: 'cards wide'},
    card('Releases by cause', ranking(sum(rows.map((row) => row.releases)),
      (cause) => cause !== 'none' && !overview.normal_causes.includes(cause))),
    card('Messages by procedure', ranking(sum(rows.map((row) => row.messages)), () => false)));
}

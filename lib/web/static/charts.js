// Small charts: columns over time, and a ranking.
import {el, svg} from './dom.js';
import {brief, count} from './format.js';

/** @typedef {{time: string, plain: number, trouble: number, hint: string}} Column */

/**
 * Trouble lies at the foot of each column, where its sizes can be compared.
 * @param {string} title
 * @param {Column[]} columns
 * @param {string} unit
 */
export function columnChart(title, columns, unit) {
  const peak = Math.max(...columns.map((column) => column.plain + column.trouble));
  /** @type {(value: number) => number} */
  const height = (value) => value > 0 ? Math.max(100 * value / peak, 1.5) : 0;
  const bars = columns.map((column, index) => {
    const [whole, trouble] = [height(column.plain + column.trouble), height(column.trouble)];
    const place = {x: index + 0.1, width: 0.8};
    return svg('g', {},
      svg('title', {}, `${column.time}  ${column.hint}`),
      svg('rect', {class: 'hover', x: index, width: 1, height: 100}),
      svg('rect', {class: 'plain', ...place, y: 100 - whole, height: whole - trouble}),
      svg('rect', {class: 'trouble', ...place, y: 100 - trouble, height: trouble}));
  });
  return el('div', {class: 'chart'},
    el('span', {class: 'peak'}, peak > 0 ? `${brief(peak)}${unit}` : 'none in this time'),
    svg('svg', {viewBox: `0 0 ${columns.length} 100`, preserveAspectRatio: 'none', role: 'img',
      'aria-label': `${title} over time`}, ...bars),
    el('span', {}, columns[0].time.slice(0, 5)), el('span', {}, 'now'));
}

const RANKS = 10;

/**
 * @param {Counts} counts
 * @param {(name: string) => boolean} isBad
 */
export function ranking(counts, isBad) {
  const sorted = Object.entries(counts).sort(([, left], [, right]) => right - left);
  if (sorted.length === 0) return el('p', {class: 'muted'}, 'None so far.');
  const rest = sorted.slice(RANKS).reduce((sum, [, value]) => sum + value, 0);
  const peak = Math.max(sorted[0][1], rest);
  /** @type {(name: string, value: number, bad: boolean) => HTMLElement[]} */
  const line = (name, value, bad) => [
    el('span', {title: name, class: bad && 'bad'}, name), el('i', {class: bad && 'bad', '--share': value / peak}),
    el('span', {class: 'number'}, count(value))];
  return el('div', {class: 'ranking'},
    ...sorted.slice(0, RANKS).flatMap(([name, value]) => line(name, value, isBad(name))),
    ...rest > 0 ? line(`${sorted.length - RANKS} others`, rest, false) : []);
}

// The overview: how each probe is doing, and the Iu indicators.
import {badge, classes, el, refresh, replace, table} from './dom.js';
import {ago, between, brief, byteSize, count, dateTime, dotted} from './format.js';
import {chartCards, rankingCards, rncTable} from './indicators.js';
import {poll} from './poll.js';
import {setTitle} from './route.js';
import {errorState, loadingState, noProbeState} from './states.js';

const SILENT_AFTER = 10000;
const MINUTES = [5, 15, 60];

/**
 * @param {Probe} probe
 * @param {boolean} silent
 */
function condition(probe, silent) {
  if (silent && probe.reads_files) return badge('Ended', '', 'It read files, and reports no more');
  if (silent) return badge('Silent', 'bad', 'It has ended, or cannot reach this collector');
  if (!probe.readable) return badge('Status unreadable', 'warn', 'Run the same version as the collector');
  if (probe.rates.drops >= 0.05) return badge('Dropping', 'bad', 'Give it more workers, or larger limits');
  if (probe.rates.tap_loss >= 0.05) return badge('Tap loses packets', 'warn', 'Check the tap or the mirror port');
  return badge('Running', 'good');
}

/**
 * @param {Probe} probe
 * @param {string} now
 */
function probeRow(probe, now) {
  const age = Math.max(between(probe.last_contact, now), 0);
  const silent = age > SILENT_AFTER;
  /** @type {(name: string) => HTMLElement} */
  const rate = (name) => el('td', {class: 'number', title: `${count(probe.totals[name])} in all`},
    silent ? '–' : brief(Math.round(probe.rates[name] * 10) / 10));
  /** @type {(name: string, text: (value: number) => string, kind: string) => HTMLElement} */
  const total = (name, text, kind) =>
    el('td', {class: classes('number', probe.totals[name] > 0 && kind)}, text(probe.totals[name]));
  return el('tr', {},
    el('td', {class: 'wraps'}, el('b', {}, probe.name), el('span', {class: 'muted'}, probe.version)),
    el('td', {}, condition(probe, silent)),
    el('td', {title: dateTime(probe.last_contact)}, ago(age)),
    rate('frames'), rate('messages'),
    total('drops', count, 'bad'), total('tap_loss', count, 'warn'), total('spool_bytes', byteSize, 'warn'));
}

/** @type {(trouble: Counts) => string} */
const troubleText = (trouble) => dotted(Object.entries(trouble).map(([name, value]) => `${name} ${count(value)}`));

/** @type {(probe: Probe) => HTMLElement} */
const troubleRow = ({trouble}) => el('tr', {class: 'trouble', hidden: !troubleText(trouble)},
  el('td', {class: 'wraps muted', colspan: 8}, `Warning counters: ${troubleText(trouble)}`));

/** @type {(overview: Overview) => HTMLElement} */
const collectorTrouble = ({trouble}) => el('p', {class: 'panel notice', hidden: !troubleText(trouble)},
  `Since it started, the collector has counted ${troubleText(trouble)}. Its log says why.`);

/** @param {Overview} overview */
function probeTable({probes, time}) {
  const rows = [...probes].sort((left, right) => left.name.localeCompare(right.name))
    .flatMap((probe) => [probeRow(probe, time), troubleRow(probe)]);
  return el('div', {class: 'panel scrolls probes'}, table(
    ['Probe', 'State', 'Last contact', '>Frames/s', '>Messages/s', '>Drops', '>Tap loss', '>Spool'],
    el('tbody', {}, ...rows)));
}

/** @type {(title: string, note: string, control?: Node) => HTMLElement} */
const section = (title, note, control) =>
  el('div', {class: 'bar section'}, el('h2', {}, title), el('span', {class: 'muted'}, note), control);

/** @type {(minutes: number) => HTMLElement} */
const periodSwitch = (minutes) => el('nav', {class: 'group push', 'aria-label': 'Period'}, ...MINUTES.map((choice) =>
  el('a', {class: 'button', href: `#/overview?minutes=${choice}`, 'aria-current': choice === minutes},
    `${choice} min`)));

/** @type {import('./route.js').View} */
export function showOverview(main, route, signal) {
  const minutes = MINUTES.find((choice) => String(choice) === route.query.get('minutes')) ?? MINUTES[0];
  const page = el('div', {class: 'page'}, loadingState());

  /** @param {Overview} overview */
  function show(overview) {
    if (overview.probes.length === 0) {
      refresh(page, collectorTrouble(overview), noProbeState('No probe has reported since the collector started'));
    } else {
      refresh(page, collectorTrouble(overview), probeTable(overview),
        section('Iu indicators', 'of all traffic, traced or not; red did not succeed', periodSwitch(minutes)),
        chartCards(overview, minutes),
        section('Totals', 'since each probe started'), rncTable(overview), rankingCards(overview));
    }
    return 2000;
  }

  setTitle('Overview');
  replace(main, page);
  poll({path: 'overview', signal, show, fail: (error) => replace(page, errorState('Cannot show the overview', error))});
}

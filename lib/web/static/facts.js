// The heading of a record, and the line of facts below it.
import {badge, el} from './dom.js';
import {dateTime, dotted, words} from './format.js';
import {causeText, caveats, lasted, outcomeBadge} from './tags.js';

/** @type {(tags: Tags) => string} */
const rncName = ({rnc}) => rnc ? `${rnc.id}` : 'unknown';

/**
 * A call that relocated well may still have failed at its next RNC.
 * @param {Tags} tags
 * @param {Tags[]} trace
 */
function failureElsewhere(tags, trace) {
  const failed = trace.filter((record) => record !== tags && record.outcome === 'failed');
  return failed.length > 0 && badge(failed.length > 1 ? `${failed.length} other records failed` :
    `Another record failed, at RNC ${rncName(failed[0])}`, 'bad', 'In the total trace; press f for the next failure');
}

/**
 * @param {Tags} tags
 * @param {Tags[]} trace
 */
export function titleLine(tags, trace) {
  const [kind, identity] = tags.imsi ? ['IMSI', tags.imsi] :
    tags.imei || tags.imeisv ? ['IMEI', tags.imei ?? tags.imeisv] : ['Record', tags.id];
  return el('div', {class: 'bar'},
    el('h1', {}, el('span', {}, `${words(tags.activity) || 'Signalling'} · ${kind} `), identity),
    outcomeBadge(tags), failureElsewhere(tags, trace), ...caveats(tags),
    tags.imsi_inferred && badge('IMSI inferred', '', 'Known only through a temporary identity'),
    tags.anonymised && badge('Anonymised'));
}

/** @param {Tags} tags */
function ending({end_reason: reason, target}) {
  if (!target) return words(reason);
  const where = target.rnc !== undefined ? `RNC ${target.rnc}` :
    target.enb !== undefined ? `eNB ${target.enb}` : `cell ${target.lac}/${target.ci}`;
  return `${words(reason)} to ${where}`;
}

/** @type {(name: string, value: number | null | undefined) => string | false} */
const numbered = (name, value) => typeof value === 'number' && `${name} ${value}`;

/**
 * @param {Tags} tags
 * @param {Tags[]} trace The records on the ladder, which link to each other.
 */
export function factList(tags, trace) {
  const {location: area} = tags;
  const rncs = trace.flatMap((record, index) => {
    const link = {href: `#/record/${record.id}`, class: record.outcome === 'failed' && 'bad',
      title: dotted([dateTime(record.start), words(record.activity), words(record.outcome)])};
    return [index > 0 && (trace[index - 1].end_reason === 'relocated' ? ' → ' : ', '),
      record === tags ? rncName(record) : el('a', link, rncName(record))];
  });
  /** @type {[string, ...import('./dom.js').Child[]][]} */
  const facts = [
    ['Start', dateTime(tags.start)],
    ['Duration', lasted(tags)],
    [trace.length > 1 ? 'Records, by RNC' : 'RNC', ...rncs],
    ['Location', dotted([area?.plmn, numbered('LAC', area?.lac), numbered('RAC', area?.rac),
      numbered('SAC', area?.sac)])],
    [tags.imei ? 'IMEI' : 'IMEISV', tags.imei ?? tags.imeisv],
    ['Trace Reference', dotted([tags.trace_reference, numbered('TRSR', tags.trsr)])],
    ['Activation', words(tags.activation)],
    ['Ended', ending(tags)],
    ['NAS cause', causeText(tags.nas_cause)],
    ['Release cause', causeText(tags.release_cause)],
    ['Rerouting', words(tags.rerouting)],
    ['Continues', tags.continues && el('a', {href: `#/record/${tags.continues}`}, tags.continues)],
    ['Probe', tags.probe],
  ];
  return el('dl', {class: 'facts'}, ...facts.filter(([, ...value]) => value.some(Boolean))
    .map(([name, ...value]) => el('div', {}, el('dt', {}, name), el('dd', {}, ...value))));
}

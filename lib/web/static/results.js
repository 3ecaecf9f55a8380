// The table of records that a search found.
import {el, table} from './dom.js';
import {count, dateTime, words} from './format.js';
import {caveats, lasted, mainCause, outcomeBadge} from './tags.js';

const HEADINGS = ['Start', 'IMSI', 'IMEI(SV)', 'Reference', 'RNC', 'Activity', 'Outcome', 'Cause', '>Duration',
  '>Messages'];

/** @param {Tags} tags */
function row(tags) {
  const link = el('a', {href: `#/record/${tags.id}`}, tags.imsi ?? (tags.anonymised ? 'Anonymised' : 'Unknown'));
  const failed = tags.outcome === 'failed';

  /** @param {MouseEvent} event */
  function click(event) {
    if (event.target !== link && getSelection()?.isCollapsed) link.click();
  }

  return el('tr', {class: failed && 'failed', 'data-id': tags.id, click},
    el('td', {}, dateTime(tags.start)),
    el('td', {}, link),
    el('td', {class: 'muted'}, tags.imei ?? tags.imeisv),
    el('td', {}, tags.trace_reference ?? el('span', {class: 'muted'}, tags.activation)),
    el('td', {title: tags.rnc?.plmn}, tags.rnc && String(tags.rnc.id)),
    el('td', {}, words(tags.activity)),
    el('td', {}, outcomeBadge(tags), ...caveats(tags)),
    el('td', {class: `clipped ${failed ? 'bad' : 'muted'}`, title: mainCause(tags)}, mainCause(tags)),
    el('td', {class: 'number'}, lasted(tags)),
    el('td', {class: 'number'}, count(tags.message_count)));
}

export function resultsTable() {
  const body = el('tbody');

  /** @param {Tags[]} records */
  function show(records) {
    const focused = body.querySelector(':focus')?.closest('tr')?.dataset.id;
    const present = new Map([...body.rows].map((old) => [old.dataset.id, old]));
    // Rows that did not change stay where they are, so that an update disturbs no reader.
    const rows = records.map(row).map((fresh) => {
      const old = present.get(fresh.dataset.id);
      return old?.isEqualNode(fresh) ? old : fresh;
    });
    for (const old of present.values()) if (!rows.includes(old)) old.remove();
    rows.forEach((each, index) => body.rows[index] === each || body.insertBefore(each, body.rows[index] ?? null));
    if (focused) rows.find((each) => each.dataset.id === focused)?.querySelector('a')?.focus({preventScroll: true});
  }

  /**
   * Moves the focus by some rows; false if that leads out of the table.
   * @param {number} rows
   */
  function move(rows) {
    const links = [...body.querySelectorAll('a')];
    const next = links[links.findIndex((link) => link === document.activeElement) + rows];
    next?.focus();
    return next !== undefined;
  }

  return {element: table(HEADINGS, body), show, move};
}

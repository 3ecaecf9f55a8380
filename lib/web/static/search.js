// The search view: filters, a page of results that updates itself, and paging.
import {el, replace} from './dom.js';
import {filterForm} from './filters.js';
import {counted} from './format.js';
import {poll} from './poll.js';
import {resultsTable} from './results.js';
import {setTitle, showAddress, withQuery} from './route.js';
import {downloadButtons, errorState, loadingState, noProbeState, state} from './states.js';

/** @typedef {import('./filters.js').Filters} Filters */

let latest = '#/search';
export const latestSearch = () => latest;

/**
 * For each page reached by "Older", the one before it: the API pages one way only.
 * @type {Map<string, string>}
 */
const newerPages = new Map();

/** @param {Filters} filters */
function emptyState(filters) {
  if (!Object.values(filters).some(Boolean)) return noProbeState('No records yet');
  return state('No record matches', ['Try fewer digits, a longer time or fewer filters.'],
    el('a', {class: 'button', href: '#/search'}, 'Show all records'));
}

/**
 * @param {Filters} filters
 * @param {Page} page
 */
function pager(filters, page) {
  /** @type {(text: string, after: string | null) => HTMLElement} */
  const turn = (text, after) => after === null ? el('button', {disabled: true}, text) :
    el('a', {class: 'button', href: withQuery('#/search', {...filters, after})}, text);
  if (page.next) newerPages.set(page.next, filters.after ?? '');
  return el('nav', {class: 'group', 'aria-label': 'Pages'},
    turn('‹ Newer', filters.after ? newerPages.get(filters.after) ?? '' : null), turn('Older ›', page.next));
}

/** @type {import('./route.js').View} */
export function showSearch(main, route, signal) {
  /** @type {Filters} */
  let filters = Object.fromEntries(route.query);
  let query = new AbortController();
  const live = el('input', {type: 'checkbox', checked: true});
  const {form, box} = filterForm(filters, search, el('label', {class: 'push'}, live, 'Update live'));
  const results = resultsTable();
  const panel = el('div', {class: 'panel scrolls results'}, loadingState());
  const [summary, pages] = [el('span', {class: 'muted'}), el('div')];
  const downloads = downloadButtons(['pcapng', 'xml', 'json', 'csv'],
    (format) => withQuery('export', {...filters, after: null, format}));
  const footer = el('div', {class: 'bar', hidden: true}, pages, summary, el('div', {class: 'push'}, downloads));

  /** @param {HTMLElement} content */
  function fillPanel(content) {
    panel.removeAttribute('aria-busy');
    footer.hidden = content !== results.element;
    if (!panel.contains(content)) replace(panel, content);
  }

  /** @param {Page} page */
  function show(page) {
    results.show(page.records);
    fillPanel(page.records.length > 0 ? results.element : emptyState(filters));
    const fresh = pager(filters, page);
    if (!pages.firstChild?.isEqualNode(fresh)) replace(pages, fresh);
    summary.textContent = `${counted(page.records.length, 'record')}${page.next || filters.after ?
      ' on this page' : ''}, newest first`;
    return 1500;
  }

  /** @param {Filters} wanted */
  function search(wanted) {
    filters = wanted;
    latest = withQuery('#/search', filters);
    showAddress(latest);
    query.abort();
    query = new AbortController();
    panel.setAttribute('aria-busy', 'true');
    panel.scrollTop = 0;
    poll({
      path: withQuery('records', filters), signal: query.signal, show, paused: () => !live.checked,
      fail: (error) => fillPanel(errorState(error.status === 400 ? 'Check the search' : 'The search failed', error)),
    });
  }

  /** @param {KeyboardEvent} event */
  function keydown(event) {
    const rows = {ArrowDown: 1, ArrowUp: -1}[event.key];
    if (!rows || (event.target !== box && !panel.contains(/** @type {Node} */ (event.target)))) return;
    event.preventDefault();
    if (!results.move(rows) && rows < 0) box.focus();
  }

  setTitle('Search');
  signal.addEventListener('abort', () => query.abort());
  replace(main, el('div', {class: 'page search-page', keydown}, form, panel, footer));
  box.focus();
  box.select();
  search(filters);
}

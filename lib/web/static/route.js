// Every view's address. It is in the fragment, which browsers send to no server, proxy or log.

/** @typedef {{view: string, id: string, query: URLSearchParams}} Route */
/** @typedef {(main: HTMLElement, route: Route, signal: AbortSignal) => void} View */

/** @returns {Route} */
export function currentRoute() {
  const [path, ...query] = location.hash.split('?');
  const [, view, id] = path.split('/');
  return {view: view || 'search', id: id ?? '', query: new URLSearchParams(query.join('?'))};
}

/**
 * Empty values are left out.
 * @param {string} path
 * @param {Record<string, string | null | undefined>} values
 */
export function withQuery(path, values) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) if (value) query.set(name, value);
  return String(query) ? `${path}?${query}` : path;
}

/**
 * Changes the address without leaving the view or adding to the history.
 * @type {(address: string) => void}
 */
export const showAddress = (address) => history.replaceState(null, '', address);

/** @type {(subject: string) => void} */
export const setTitle = (subject) => {
  document.title = `${subject} · iuprobe`;
};

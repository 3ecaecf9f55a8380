// Starts the page: the theme, the session, and the view that the address names.
import {call} from './api.js';
import {byId, el, isShortcut} from './dom.js';
import {showOverview} from './overview.js';
import {showRecord} from './record.js';
import {currentRoute} from './route.js';
import {latestSearch, showSearch} from './search.js';
import {showSignIn} from './sign-in.js';
import {notify, state} from './states.js';

/** @type {Map<string, import('./route.js').View>} */
const views = new Map([['search', showSearch], ['record', showRecord], ['overview', showOverview]]);
const main = byId('view');
let shown = new AbortController();

function leaveView() {
  shown.abort();
  shown = new AbortController();
  notify(null);
}

function showRoute() {
  leaveView();
  const route = currentRoute();
  for (const link of document.querySelectorAll('.top nav a')) {
    if (link.id === `to-${route.view}`) link.setAttribute('aria-current', 'page');
    else link.removeAttribute('aria-current');
  }
  main.scrollTop = 0;
  main.focus();
  const view = views.get(route.view);
  if (view) view(main, route, shown.signal);
  else main.replaceChildren(state('No such view', ['Check the address.'], el('a', {href: '#/search'}, 'Search')));
  byId('to-search').setAttribute('href', latestSearch());
}

function start() {
  showRoute();
  call('session').then((response) => response.json()).then((session) => {
    byId('sign-out').hidden = !session.token_required;
  }, () => undefined); // the view reports a collector that does not answer
}

function askForToken() {
  leaveView();
  byId('sign-out').hidden = true;
  showSignIn(main, start);
}

/** @param {string | null} theme null follows the system */
function setTheme(theme) {
  if (theme) document.documentElement.dataset.theme = theme;
  const dark = theme ? theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  byId('theme').textContent = dark ? 'Light theme' : 'Dark theme';
  byId('theme').onclick = () => {
    localStorage.setItem('theme', dark ? 'light' : 'dark');
    setTheme(localStorage.getItem('theme'));
  };
}

setTheme(localStorage.getItem('theme'));
byId('sign-out').onclick = () =>
  call('session', {method: 'DELETE'}).then(askForToken, (error) => notify(`Not signed out: ${error.message}.`));
window.addEventListener('hashchange', showRoute);
window.addEventListener('signed-out', askForToken);
window.addEventListener('keydown', (event) => {
  if (event.key !== '/' || !isShortcut(event)) return;
  event.preventDefault();
  const box = main.querySelector('input');
  if (box) box.select();
  else location.hash = latestSearch();
});
start();

// Trades the token for a session cookie. The token goes in a header and is kept nowhere.
import {call} from './api.js';
import {el} from './dom.js';
import {capitalised} from './format.js';
import {setTitle} from './route.js';

/**
 * @param {HTMLElement} main
 * @param {() => void} done
 */
export function showSignIn(main, done) {
  const token = el('input', {
    type: 'password', name: 'token', autocomplete: 'current-password', required: true, 'aria-label': 'Token',
  });
  const problem = el('p', {class: 'bad', role: 'alert'});

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    // A header holds only ASCII, and so does every token.
    const text = token.value.trim().replace(/[^!-~]/g, ' ');
    call('session', {method: 'POST', headers: {Authorization: `Bearer ${text}`}}).then(done, (error) => {
      problem.textContent = error.status === 401 ? 'That is not the token.' : `${capitalised(error.message)}.`;
      token.select();
    });
  }

  setTitle('Sign in');
  main.replaceChildren(el('form', {class: 'state', submit},
    el('h2', {}, 'Sign in'),
    el('p', {}, "Paste this collector's token. Whoever runs the collector has it in its token file."),
    el('div', {class: 'bar'}, token, el('button', {class: 'primary'}, 'Sign in')),
    problem));
  token.focus();
}

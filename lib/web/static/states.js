// What is shown in place of data, or above it, and the buttons that download it.
import {download} from './api.js';
import {byId, el} from './dom.js';
import {capitalised} from './format.js';

/** @type {(title: string, advice: import('./dom.js').Child[], action?: Node) => HTMLElement} */
export const state = (title, advice, action) =>
  el('div', {class: 'state'}, el('h2', {}, title), el('p', {}, ...advice), action);

/** @type {(title: string, error: Error, action?: Node) => HTMLElement} */
export const errorState = (title, error, action) => state(title, [`${capitalised(error.message)}.`], action);

export const loadingState = () => el('div', {class: 'state muted'}, 'Loading…');

/** @type {(title: string) => HTMLElement} */
export const noProbeState = (title) => state(title, [
  'Point a probe at the endpoint that "iutce serve" printed at its start:', el('br'),
  el('code', {}, 'iuprobe -r capture.pcap --all --collector ENDPOINT'), el('br'),
  'Without ', el('code', {}, '--all'), ' or ', el('code', {}, '--watch'),
  ', it records only what the network orders traced.']);

/** @param {string | null} text */
export function notify(text) {
  byId('notice').textContent = text;
  byId('notice').hidden = !text;
}

/** @type {Record<string, string>} */
const FORMATS = {pcapng: 'pcapng', xml: 'XML', json: 'JSON', csv: 'CSV'};

/**
 * @param {string[]} formats
 * @param {(format: string) => string} pathOf
 */
export function downloadButtons(formats, pathOf) {
  /** @type {(format: string) => HTMLElement} */
  const button = (format) => el('button', {type: 'button', 'data-format': format, click: () => {
    notify(null);
    download(pathOf(format)).catch((error) => notify(`Nothing was downloaded: ${error.message}.`));
  }}, FORMATS[format]);
  return el('div', {class: 'group', role: 'group', 'aria-label': 'Download'},
    el('span', {}, 'Download'), ...formats.map(button));
}

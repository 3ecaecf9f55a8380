// Times, numbers and names as people read them.

/** @type {(time: string) => string} */
export const clockTime = (time) => time.slice(11, 23);

/** @type {(time: string | null) => string} */
export const dateTime = (time) => time ? `${time.slice(0, 10)} ${time.slice(11, 19)}` : '';

/**
 * Milliseconds from one time to another; a Date alone would lose the nanoseconds.
 * @type {(from: string, to: string) => number}
 */
export const between = (from, to) => Date.parse(`${to.slice(0, 19)}Z`) - Date.parse(`${from.slice(0, 19)}Z`) +
  (Number(to.slice(20, 29)) - Number(from.slice(20, 29))) / 1e6;

/** @param {number} milliseconds */
export function duration(milliseconds) {
  const size = Math.abs(milliseconds);
  const seconds = Math.round(milliseconds / 1000);
  if (size < 999.5) return `${milliseconds.toFixed(size < 9.95 ? 1 : 0)} ms`;
  if (size < 59950) return `${(milliseconds / 1000).toFixed(size < 9995 ? 2 : 1)} s`;
  if (Math.abs(seconds) < 3600) return `${Math.trunc(seconds / 60)} min ${Math.abs(seconds) % 60} s`;
  return `${Math.trunc(seconds / 3600)} h ${Math.trunc(Math.abs(seconds) / 60) % 60} min`;
}

/** @param {number} milliseconds */
export function ago(milliseconds) {
  if (milliseconds < 3000) return 'just now';
  return `${milliseconds < 60000 ? `${Math.floor(milliseconds / 1000)} s` : duration(milliseconds)} ago`;
}

/** @type {(value: number) => string} */
export const count = (value) => Math.round(value).toLocaleString('en');

/** @type {(value: number) => string} */
export const brief = (value) =>
  value.toLocaleString('en', {notation: 'compact', maximumSignificantDigits: value < 10 ? 2 : 3});

/** @type {(value: number, noun: string) => string} */
export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

/** @param {number} bytes */
export function byteSize(bytes) {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return `${(bytes / 1024 ** power).toFixed(power > 0 ? 1 : 0)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

/**
 * Rounds down, so that one failure never reads as 100%.
 * @type {(part: number, whole: number) => string}
 */
export const percent = (part, whole) =>
  whole > 0 ? `${Math.floor(1000 * Math.min(part, whole) / whole) / 10}%` : '–';

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * "location-update" as "Location update".
 * @type {(name: string | null) => string}
 */
export const words = (name) => name === 'sms' ? 'SMS' : capitalised((name ?? '').replace(/[-_]/g, ' '));

/**
 * "RAB-AssignmentRequest" as "RAB Assignment Request".
 * @type {(name: string | null) => string}
 */
export const messageName = (name) => (name ?? 'Unknown message')
  .replace(/-/g, ' ').replace(/([a-z])([A-Z])/g, '$1 $2').replace(/([A-Z])([A-Z][a-z])/g, '$1 $2');

/** @type {(parts: (string | false | null | undefined)[]) => string} */
export const dotted = (parts) => parts.filter(Boolean).join(' · ');

/** @type {(endpoint: Endpoint) => string} */
export const endpointText = (endpoint) =>
  dotted([endpoint.point_code !== null && `PC ${endpoint.point_code}`, endpoint.address]);

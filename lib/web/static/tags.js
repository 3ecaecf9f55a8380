// A record's tags in words, for the results and for its own heading.
import {badge} from './dom.js';
import {between, duration} from './format.js';

/** @type {(tags: Tags) => boolean} */
export const isOpen = (tags) => tags.end_reason === null;

/** @param {Tags} tags */
export function outcomeBadge(tags) {
  if (isOpen(tags)) return badge('Open', 'live', 'It is still being recorded');
  if (tags.outcome === 'ok') return badge('OK', 'good');
  return tags.outcome === 'failed' ? badge('Failed', 'bad') : badge('Unknown', '', 'How it ended was not seen');
}

/**
 * What a reader should know before trusting the record.
 * @type {(tags: Tags) => (HTMLElement | false)[]}
 */
export const caveats = (tags) => [
  tags.emergency && badge('Emergency', 'warn'),
  tags.partial && badge('Partial', 'warn', 'The probe missed the start of the connection'),
  tags.tap_loss && badge('Tap loss', 'warn', 'The tap lost packets meanwhile, so messages may be missing'),
  tags.delivery_loss && badge('Delivery loss', 'warn', 'Messages were lost between the probe and the collector'),
  tags.omitted > 0 && badge(`${tags.omitted} omitted`, 'warn', 'Messages from before the order were not retained'),
];

/** @type {Record<string, string>} */
const UNSEEN_ENDINGS = {
  'reset': 'A Reset or Reset Resource ended the connection',
  'refused': 'The connection was refused',
  'lost': 'The probe lost track of the connection, or the collector of the probe',
  'timeout': 'The connection fell silent',
  'capture-end': 'The capture ended here',
  'continued': 'It goes on in another record',
};

/**
 * How the record ended, where its last message does not show that.
 * @type {(tags: Tags) => string | undefined}
 */
export const unseenEnding = ({end_reason: reason}) => reason === null ? 'Still recording…' : UNSEEN_ENDINGS[reason];

/** @type {(cause: Cause | null) => string} */
export const causeText = (cause) => cause ? `${cause.name ?? 'cause'} (${cause.code})` : '';

/** @type {(tags: Tags) => string} */
export const mainCause = (tags) => causeText(
  // NAS may clear a call as normal although the radio side dropped it.
  tags.release_cause && tags.release_cause.name !== 'normal-release' ? tags.release_cause :
    tags.nas_cause ?? tags.release_cause) || (tags.outcome === 'failed' && tags.end_reason) || '';

/** @type {(tags: Tags) => string} */
export const lasted = (tags) => tags.start && tags.end ? duration(between(tags.start, tags.end)) : '';

import { toNumber } from '../../../machines/rules/comparison.js';
import { asNumber, oneOf, UNKNOWN, type EntityControl, type Decode, type EntityPoint, type Fields } from './fields.js';

/** The device's numbers for closed and for open. */
type Travel = readonly [closed: number, open: number];

const asPercent = ([closed, open]: Travel): Decode =>
  asNumber((number) => {
    const percent = Math.round((100 * (number - closed)) / (open - closed));
    // Many motors say 255 while they do not know where they are.
    return percent >= 0 && percent <= 100 ? `${percent}%` : UNKNOWN;
  });

/** A template is given the percentage, and does its own scaling. */
function mover(fields: Fields, topicKey: string, [closed, open]: Travel): EntityControl | undefined {
  const send = fields.sender(topicKey);
  if (!send) return undefined;
  return {
    takes: { percent: true },
    encode(value) {
      const percent = Math.round(toNumber(value) ?? 0);
      const ends = { position_open: open, position_closed: closed, tilt_min: closed, tilt_max: open };
      const scaled = Math.round(closed + (percent * (open - closed)) / 100);
      return [send(scaled, { position: percent, tilt_position: percent, ...ends })];
    },
  };
}

/** A cover reads how far it is open, or its state if it tells no position. */
export function cover(fields: Fields): EntityPoint[] {
  const travel: Travel = [fields.number('position_closed', 0), fields.number('position_open', 100)];
  const tilt: Travel = [fields.number('tilt_min', 0), fields.number('tilt_max', 100)];
  const [open, close] = [fields.payload('payload_open', 'OPEN'), fields.payload('payload_close', 'CLOSE')];
  const stop = fields.payload('payload_stop', 'STOP');
  const byWord = fields.commands('command_topic', { open, close, stop, up: open, down: close });
  const byPosition = mover(fields, 'set_position_topic', travel);
  const control: EntityControl | undefined = (byWord ?? byPosition) && {
    takes: { ...byWord?.takes, ...byPosition?.takes },
    encode: (value) => (value.includes('%') ? byPosition : byWord)?.encode(value) ?? [],
  };
  const words = ['open', 'closed', 'opening', 'closing', 'stopped'];
  const asState = oneOf(...words.map((word) => [fields.text(`state_${word}`, word), word] as const));
  const states = fields.sources('state_topic', 'value_template', asState);
  const positions = fields.sources('position_topic', 'position_template', asPercent(travel));
  return [
    { info: { kind: 'shutter' }, sources: positions.length > 0 ? positions : states, control },
    { part: 'state', sources: positions.length > 0 ? states : [] },
    {
      part: 'tilt',
      sources: fields.sources('tilt_status_topic', 'tilt_status_template', asPercent(tilt)),
      control: mover(fields, 'tilt_command_topic', tilt),
    },
  ];
}

// Thermostats and fans.
import { toNumber } from '../../../machines/rules/comparison.js';
import { asBinary, asNumber, asWord, isNone, UNKNOWN, type EntityPoint, type Fields } from './fields.js';

const preset = (fields: Fields): EntityPoint => ({
  part: 'preset',
  sources: fields.sources('preset_mode_state_topic', 'preset_mode_value_template', (text) =>
    isNone(text) ? 'none' : text,
  ),
  control: fields.choice('preset_mode_command_topic', fields.list('preset_modes')),
});

/** The main point is the target temperature. */
export function climate(fields: Fields): EntityPoint[] {
  const isFahrenheit = fields.text('temperature_unit') === 'F';
  const unit = isFahrenheit ? '°F' : '°C';
  const [least, most] = isFahrenheit ? [45, 95] : [7, 35];
  const sources: Fields['sources'] = (topicKey, templateKey, decode) =>
    fields.sources(topicKey, fields.text(templateKey) === undefined ? 'value_template' : templateKey, decode);
  const setpoint = (key: string): EntityPoint => ({
    info: { kind: 'setpoint', unit },
    sources: sources(`${key}_state_topic`, `${key}_state_template`, asNumber()),
    control: fields.amount(`${key}_command_topic`, fields.number('min_temp', least), fields.number('max_temp', most)),
  });
  const measured = (part: string, unit: string): EntityPoint => ({
    part,
    info: { kind: 'sensor', unit },
    sources: sources(`current_${part}_topic`, `current_${part}_template`, asNumber()),
  });
  const mode = (part: string, key: string, usual: string[]): EntityPoint => ({
    part,
    sources: sources(`${key}_state_topic`, `${key}_state_template`, asWord),
    control: fields.choice(`${key}_command_topic`, fields.list(`${key}s`) ?? usual),
  });
  return [
    setpoint('temperature'),
    { part: 'low', ...setpoint('temperature_low') },
    { part: 'high', ...setpoint('temperature_high') },
    measured('temperature', unit),
    measured('humidity', '%'),
    mode('mode', 'mode', ['auto', 'off', 'cool', 'heat', 'dry', 'fan_only']),
    mode('fan', 'fan_mode', ['auto', 'low', 'medium', 'high']),
    mode('swing', 'swing_mode', ['on', 'off']),
    preset(fields),
    { part: 'action', sources: sources('action_topic', 'action_template', asWord) },
  ];
}

export function fan(fields: Fields): EntityPoint[] {
  const below = fields.number('speed_range_min', 1) - 1;
  const steps = fields.number('speed_range_max', 100) - below;
  const asSpeed = asNumber((number) => {
    const percent = Math.floor((100 * Math.max(0, number - below)) / steps);
    return percent >= 0 && percent <= 100 ? `${percent}%` : UNKNOWN;
  });
  const toStep = (value: string): number => Math.ceil(below + (steps * (toNumber(value) ?? 0)) / 100);
  const asState = asBinary(fields.text('payload_on', 'ON'), fields.text('payload_off', 'OFF'));
  const swings = fields.text('payload_oscillation_on', 'oscillate_on');
  const rests = fields.text('payload_oscillation_off', 'oscillate_off');
  return [
    {
      info: { kind: 'switch' },
      sources: fields.sources('state_topic', 'state_value_template', asState),
      control: fields.onOff('command_topic'),
    },
    {
      part: 'speed',
      sources: fields.sources('percentage_state_topic', 'percentage_value_template', asSpeed),
      control: fields.control('percentage_command_topic', { percent: true, range: [0, 100] }, toStep),
    },
    preset(fields),
    {
      part: 'swing',
      info: { kind: 'switch' },
      sources: fields.sources('oscillation_state_topic', 'oscillation_value_template', asBinary(swings, rests)),
      control: fields.onOff('oscillation_command_topic', swings, rests),
    },
  ];
}

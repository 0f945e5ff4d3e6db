import { z } from 'zod';
import { oneOf } from '../../machines/site/fields.js';
import { addIssueAt } from '../settings.js';
import { HIGHEST, INPUT_TYPES, upTo, type Index, type Model } from './signals.js';

/** `[1, 2, 5-8]` or `1-4, 9`. */
function numbersOf(index: Index): z.ZodType<number[]> {
  const message = `write numbers from 1 to ${HIGHEST[index]}, as in [1, 2, 5-8]`;
  return z.unknown().transform((given, context) => {
    const items = [given].flat().map((item) => (typeof item === 'object' ? '' : `${item as string}`));
    const numbers = items
      .flatMap((item) => item.split(','))
      .flatMap((item) => {
        const [, first = '0', last = first] = /^\s*(\d+)\s*(?:[-–]\s*(\d+)\s*)?$/.exec(item) ?? [];
        const [from, to] = [Number(first), Number(last)];
        if (from >= 1 && from <= to && to <= HIGHEST[index]) return upTo(to).slice(from - 1);
        context.addIssue({ code: 'custom', message });
        return [];
      });
    return [...new Set(numbers)].sort((a, b) => a - b);
  });
}

/** Things by their number, or by two numbers with a dot between. */
function numbered<Item extends z.ZodType>(item: Item, ...indexes: Index[]): z.ZodType<Record<string, z.output<Item>>> {
  const message = `write ${indexes.map((index) => `the ${index}, from 1 to ${HIGHEST[index]}`).join(', a dot and ')}`;
  const fits = (parts: string[]): boolean =>
    parts.length === indexes.length &&
    indexes.every((index, place) => /^[1-9]\d*$/.test(parts[place] ?? '') && Number(parts[place]) <= HIGHEST[index]);
  return z
    .record(z.string(), item)
    .superRefine((items, context) => {
      for (const key of Object.keys(items))
        if (!fits(key.split('.'))) context.addIssue({ code: 'custom', path: [key], message, params: { atKey: true } });
    })
    .prefault({});
}

const channelSchema = z
  .strictObject({
    outputs: numbersOf('output').default([]),
    /** Each with its outputs. */
    groups: numbered(numbersOf('output'), 'group'),
    inputs: numbered(oneOf(INPUT_TYPES), 'device', 'instance'),
  })
  .superRefine(({ outputs, groups }, context) => {
    for (const [group, members] of Object.entries(groups)) {
      const stray = members.find((member) => !outputs.includes(member));
      if (stray) addIssueAt(context, ['groups', group], `there is no output ${stray}`);
    }
  });

/** What is connected to a gateway, and programmed in it. */
export const installationSchema = z.strictObject({
  channels: numbered(channelSchema, 'channel'),
  commands: numbersOf('command').default([]),
  /** The commands that an equation drives. */
  equations: numbersOf('command').default([]),
  /** Each with its scenarios. */
  areas: numbered(numbersOf('scenario'), 'area'),
});

export type Installation = z.output<typeof installationSchema>;
export type Channel = z.output<typeof channelSchema>;

export const channelsOf = (model: Model): number => (model === 'dlcp' ? 1 : HIGHEST.channel);

import { serviceChannel } from '../commands.js';
import type { Address } from '../common/address.js';

export interface AlarmCause {
  readonly name: string;
  readonly text: string;
  readonly isCritical: boolean;
}

export const ALARM_CAUSES: Address<AlarmCause> = { name: 'alarmCause' };

/** What an operator or a rule asks of an alarm. Shelving for 0 minutes ends the shelving. */
export type AlarmOrder = { readonly name: string } & (
  { readonly action: 'acknowledge' } | { readonly action: 'shelve'; readonly minutes: number }
);
export const ALARM_ORDERS: Address<AlarmOrder> = { name: 'alarmOrder' };

/** Takes the steps of escalation. */
export const ALARM_CHANNEL = serviceChannel('alarm');

export const ALARM_PREFIX = 'ALARM ';
/** ON while its cause is there. */
export const alarmSubject = (name: string): string => ALARM_PREFIX + name;
export const unacknowledgedSubject = (name: string): string => `UNACKNOWLEDGED ${name}`;

export const ALARM_LIMITS = {
  alarms: 20_000,
  textLength: 500,
  shelveMinutes: 7 * 24 * 60,
  escalationSteps: 20,
} as const;

/** The names of the alarms that need no rule. */
export const BUILT_IN_ALARM = /^(?:leak|drip|lamp|gear|bus|never|offline|castellan)\./;

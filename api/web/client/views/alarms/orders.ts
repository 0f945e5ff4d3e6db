import type { AlarmView } from '../../../protocol.js';

export const pathOf = ({ name }: AlarmView, verb: string): string => `/api/alarms/${encodeURIComponent(name)}/${verb}`;

export const isUnacknowledged = ({ state }: AlarmView): boolean => state === 'raised' || state === 'returned';

/** A button that has done its work goes away, and the keyboard would start again at the top of the page. */
export const keepFocusNear = (button: HTMLElement): void =>
  button.parentElement?.closest<HTMLElement>('[tabindex]')?.focus({ preventScroll: true });

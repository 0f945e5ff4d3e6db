import type { DriverLink, DriverSession, Settle } from '../../actors/driver.js';
import type { Command } from '../../machines/commands.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { counted } from '../../machines/common/text.js';
import { DISCOVERED_KEY } from '../lighting/levels.js';
import { Foxtron } from './foxtron.js';
import { DaliLine } from './line.js';
import { Lunatone } from './lunatone.js';
import { parseLightPoint, parseLightWrite } from './points.js';
import { mostLines, type DaliSettings } from './settings.js';
import { LinkTimers } from '../link-timers.js';
import type { GatewayTransport } from './transport.js';

/** A bus carries about 30 frames a second, so these are far beyond any real traffic. */
export const MOST_RUBBISH_IN_SECOND = 100;
export const MOST_FRAMES_IN_SECOND = 2000;
/** Many input devices take long to read. The lights must not wait for all of them. */
const LONGEST_SYNCHRONISING_MS = 45 * SECOND_MS;

/** One connection to a gateway, with its lines. */
export class DaliSession implements DriverSession {
  private readonly timers: LinkTimers;
  private readonly transport: GatewayTransport;
  private lines: DaliLine[] = [];
  private readonly unsettled = new Set<number>();
  private second = { sinceMs: -Infinity, rubbish: 0, frames: 0 };
  private hasLoggedRubbish = false;

  constructor(
    private readonly settings: DaliSettings,
    private readonly link: DriverLink,
  ) {
    const { host, port, gateway, timeoutSeconds } = settings;
    this.timers = new LinkTimers(link.clock);
    const options = {
      host,
      port,
      lines: mostLines(settings),
      timeoutMs: timeoutSeconds * SECOND_MS,
      clock: link.clock,
    };
    this.transport = new (gateway === 'foxtron' ? Foxtron : Lunatone)(options, {
      ready: (lines) => this.begin(lines),
      done: (line, outcome) => this.lines[line]?.bus.done(outcome),
      heard: (line, frame) => void (this.count('frames') && this.lines[line]?.heard(frame)),
      power: (line, fault) => void (this.count('frames') && this.lines[line]?.bus.power(fault)),
      rubbish: () => this.rubbish(),
      lost: (reason) => link.lost(reason),
    });
  }

  write(point: string, command: Command, settle: Settle, person?: string): void {
    const { line: number = 0, target, aspect } = parseLightPoint(point) ?? {};
    if (!target || !aspect || aspect === 'lfail' || aspect === 'gfail') return settle('the datapoint is read-only');
    const [line, wanted] = [this.lines[number], parseLightWrite(aspect, command.value)];
    if (!line) return settle(`the gateway has ${counted(this.lines.length, 'line')}`);
    if (wanted === undefined) return settle('the datapoint does not take this value');
    line.writes.add({ point, target, aspect, wanted, command, settle, person });
  }

  close(): void {
    this.timers.close();
    this.transport.close();
  }

  private begin(count: number): void {
    const { settings, link, timers, unsettled } = this;
    link.connected();
    const knownPoints = link.knownPoints();
    this.lines = Array.from({ length: count }, (_, number) => {
      unsettled.add(number);
      return new DaliLine(number, {
        settings,
        link,
        timers,
        knownPoints,
        send: (line, frame) => this.transport.send(line, frame),
        settled: (line) => void (unsettled.delete(line) && unsettled.size === 0 && link.aligned()),
        isOnline: () => unsettled.size === 0,
        found: () => link.remember(DISCOVERED_KEY, this.lines.flatMap(({ lights }) => lights).join(' ') || undefined),
      });
    });
    timers.after(LONGEST_SYNCHRONISING_MS, () => (unsettled.clear(), link.aligned()));
    for (const line of this.lines) line.start();
  }

  private rubbish(): void {
    if (!this.hasLoggedRubbish)
      this.link.log('warn', `what the gateway sent is no ${this.settings.gateway} message, and is ignored`);
    this.hasLoggedRubbish = true;
    this.count('rubbish');
  }

  /** False if the gateway has sent too much, and the link has ended. */
  private count(what: 'rubbish' | 'frames'): boolean {
    const { nowMs } = this.timers;
    if (nowMs - this.second.sinceMs >= SECOND_MS) this.second = { sinceMs: nowMs, rubbish: 0, frames: 0 };
    if (++this.second[what] <= (what === 'rubbish' ? MOST_RUBBISH_IN_SECOND : MOST_FRAMES_IN_SECOND)) return true;
    this.link.lost(
      what === 'rubbish'
        ? `the peer is no ${this.settings.gateway} gateway, or is babbling`
        : 'the gateway reports more frames than a bus can carry',
    );
    return false;
  }
}

import { COLOUR_TYPE, GEAR, HIGHEST_LEVEL, MASK, SCENES, type DecodedFrame, type GearTarget } from './frames.js';
import type { LampPart, LampReader } from './lamp-reader.js';
import { fadeMsOf, type Lamp, type Lamps } from './lamps.js';
import type { LineContext } from './line-context.js';

/** After a fade's end, before the level is read back: gear keeps to its own lowest and highest. */
const READ_BACK_MS = 300;
const FIRST_COLOUR_QUERY = 0xf7;

/** Follows the frames that change lamps, whoever has sent them. */
export class GearFollower {
  constructor(
    private readonly context: LineContext,
    private readonly lamps: Lamps,
    private readonly reader: LampReader,
  ) {}

  /** `answers` names the datapoint whose write the frame is, if it is ours. */
  follow(frame: DecodedFrame, answers?: string): void {
    if (frame.kind === 'level') return void (frame.level !== MASK && this.goTo(frame.target, frame.level, answers));
    if (frame.kind !== 'gear') return;
    const { target, opcode } = frame;
    const lamps = this.lamps.in(target);
    if (opcode === GEAR.off) this.goTo(target, 0, answers);
    else if (opcode === GEAR.recallMax) this.goTo(target, HIGHEST_LEVEL, answers);
    else if (opcode < GEAR.scene) this.readAfresh(lamps, answers);
    else if (opcode < GEAR.scene + SCENES) {
      this.context.report(`${this.lamps.nameOf(target)}.scene`, String(opcode - GEAR.scene + 1), answers);
      this.readAfresh(lamps, answers);
      this.readColours(lamps);
    } else if (opcode === GEAR.reset)
      for (const part of ['groups', 'fade', 'level', 'colour'] as const) this.readSoon(lamps, part);
    else if (opcode === GEAR.setFadeTime) this.readSoon(lamps, 'fade');
    else if (opcode >= GEAR.joinGroup && opcode < GEAR.setAddress) this.readSoon(lamps, 'groups');
    else if (opcode >= GEAR.extended && opcode < FIRST_COLOUR_QUERY) this.readColours(lamps);
  }

  private goTo(target: GearTarget, level: number, answers: string | undefined): void {
    this.lamps.commanded(target, level, answers);
    for (const lamp of this.lamps.in(target))
      this.reader.readLater(lamp, 'level', fadeMsOf(lamp) + READ_BACK_MS, answers);
  }

  /** Only the gear knows where a scene or a step leads. */
  private readAfresh(lamps: readonly Lamp[], answers: string | undefined): void {
    this.lamps.keepLevels(lamps.filter(({ isSteady }) => isSteady));
    for (const lamp of lamps) {
      lamp.commands++;
      lamp.fadesUntilMs = 0;
      this.reader.readLater(lamp, 'level', 0, answers);
    }
  }

  private readColours(lamps: readonly Lamp[]): void {
    for (const lamp of lamps)
      if (lamp.type === COLOUR_TYPE) this.reader.readLater(lamp, 'colour', fadeMsOf(lamp) + READ_BACK_MS);
  }

  private readSoon(lamps: readonly Lamp[], part: LampPart): void {
    for (const lamp of lamps)
      if (part !== 'colour' || lamp.type === COLOUR_TYPE) this.reader.readLater(lamp, part, READ_BACK_MS);
  }
}

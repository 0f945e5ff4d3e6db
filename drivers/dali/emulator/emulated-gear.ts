import { fadeSeconds } from '../../lighting/levels.js';
import {
  COLOUR_TYPE,
  GEAR,
  HIGHEST_LEVEL,
  MASK,
  MIREK_SELECTOR,
  SCENES,
  SPECIAL,
  type DecodedFrame,
  type GearTarget,
} from '../frames.js';

export interface GearSetup {
  readonly address: number;
  /** From 0. */
  readonly groups?: readonly number[];
  readonly type?: number;
  readonly lowestLevel?: number;
  /** It answers only whether it is there, its level, its groups and whether its lamp has failed. */
  readonly isBasic?: boolean;
}

const BASIC_QUERIES: readonly number[] = [
  GEAR.isPresent,
  GEAR.level,
  GEAR.lowGroups,
  GEAR.highGroups,
  GEAR.hasLampFailed,
];
const FADE_RATE = 7;
const [COOLEST_MIREK, WARMEST_MIREK] = [153, 370];
const [STEP_UP, STEP_DOWN] = [3, 4];

const yes = (isSo: boolean): number | undefined => (isSo ? MASK : undefined);

/** One lamp's control gear. */
export class EmulatedGear {
  /** Where it is, or is fading to. */
  level = 0;
  groups: number;
  fadeCode = 0;
  mirek = 250;
  hasLampFailed = false;
  hasGearFailed = false;
  isPlugged = true;
  private isJustPowered = false;
  readonly scenes = Array<number>(SCENES).fill(MASK);
  private fade = { from: 0, sinceMs: 0, forMs: 0 };
  private lastActive = HIGHEST_LEVEL;
  private stagedMirek: number | undefined;
  private dtr0 = 0;
  private dtr1 = 0;
  private enabledType: number | undefined;

  constructor(readonly setup: GearSetup) {
    this.groups = (setup.groups ?? []).reduce((bits, group) => bits | (1 << group), 0);
  }

  get actualLevel(): number {
    const { from, sinceMs, forMs } = this.fade;
    const share = forMs === 0 ? 1 : Math.min(1, (performance.now() - sinceMs) / forMs);
    return Math.round(from + (this.level - from) * share);
  }

  /** Returns its answer, if it gives one. */
  take(frame: DecodedFrame, isRepeated: boolean): number | undefined {
    const { enabledType } = this;
    if (!this.isPlugged || frame.kind === 'event' || frame.kind === 'device' || frame.kind === 'other')
      return undefined;
    this.enabledType = undefined;
    if (frame.kind === 'special') return this.takeSpecial(frame.code, frame.value);
    if (!this.isIn(frame.target)) return undefined;
    if (frame.kind === 'level') return this.goTo(frame.level, true);
    const { opcode } = frame;
    if (opcode < GEAR.reset) return this.command(opcode);
    if (opcode < GEAR.status) return isRepeated ? this.configure(opcode) : undefined;
    const hasColour = enabledType === COLOUR_TYPE && this.setup.type === COLOUR_TYPE;
    const answer = opcode < GEAR.extended ? this.answer(opcode) : hasColour ? this.colour(opcode) : undefined;
    return this.setup.isBasic && !BASIC_QUERIES.includes(opcode) ? undefined : answer;
  }

  /** Gear comes on at full brightness when its mains does. */
  plug(): void {
    this.isPlugged = true;
    this.goTo(HIGHEST_LEVEL);
    this.isJustPowered = true;
  }

  goTo(wanted: number, fades = false): undefined {
    if (wanted === MASK) return;
    this.isJustPowered = false;
    const forMs = fades ? fadeSeconds(this.fadeCode) * 1000 : 0;
    this.fade = { from: this.actualLevel, sinceMs: performance.now(), forMs };
    this.level = wanted === 0 ? 0 : Math.max(this.setup.lowestLevel ?? 1, Math.min(HIGHEST_LEVEL, wanted));
    if (this.level > 0) this.lastActive = this.level;
    this.activateColour();
  }

  private isIn({ kind, number }: GearTarget): boolean {
    return kind === 'all' || (kind === 'gear' ? number === this.setup.address : ((this.groups >> number) & 1) === 1);
  }

  private takeSpecial(code: number, value: number): undefined {
    if (code === SPECIAL.dtr0) this.dtr0 = value;
    else if (code === SPECIAL.dtr1) this.dtr1 = value;
    else if (code === SPECIAL.enableType) this.enabledType = value;
  }

  private command(opcode: number): undefined {
    if (opcode >= GEAR.scene) this.goTo(this.scenes[opcode - GEAR.scene] ?? MASK, true);
    else if (opcode === GEAR.off) this.goTo(0);
    else if (opcode === GEAR.recallMax) this.goTo(HIGHEST_LEVEL);
    else if (opcode === GEAR.recallMin) this.goTo(1);
    else if (opcode === GEAR.lastActiveLevel) this.goTo(this.lastActive, true);
    else if (this.level > 0 && opcode === STEP_UP) this.goTo(Math.min(HIGHEST_LEVEL, this.level + 1));
    else if (this.level > 1 && opcode === STEP_DOWN) this.goTo(this.level - 1);
  }

  private configure(opcode: number): undefined {
    const [first, number] = [opcode & 0xf0, opcode & 0x0f];
    if (opcode === GEAR.setFadeTime) this.fadeCode = Math.min(15, this.dtr0);
    else if (first === GEAR.storeScene) this.scenes[number] = this.dtr0;
    else if (first === GEAR.leaveScene) this.scenes[number] = MASK;
    else if (first === GEAR.joinGroup) this.groups |= 1 << number;
    else if (first === GEAR.leaveGroup) this.groups &= ~(1 << number);
  }

  private answer(opcode: number): number | undefined {
    if ((opcode & 0xf0) === GEAR.sceneLevel) return this.scenes[opcode & 0x0f];
    const answers: Record<number, number | undefined> = {
      [GEAR.status]:
        Number(this.hasGearFailed) |
        (Number(this.hasLampFailed) << 1) |
        (Number(this.level > 0) << 2) |
        (Number(this.isJustPowered) << 7),
      [GEAR.isPresent]: MASK,
      [GEAR.hasLampFailed]: yes(this.hasLampFailed),
      [GEAR.hasGearFailed]: yes(this.hasGearFailed),
      [GEAR.dtr0]: this.dtr0,
      [GEAR.deviceType]: this.setup.type ?? 6,
      [GEAR.level]: this.actualLevel,
      [GEAR.fade]: (this.fadeCode << 4) | FADE_RATE,
      [GEAR.lowGroups]: this.groups & 0xff,
      [GEAR.highGroups]: this.groups >> 8,
    };
    return answers[opcode];
  }

  private colour(opcode: number): number | undefined {
    if (opcode === GEAR.stageMirek) this.stagedMirek = (this.dtr1 << 8) | this.dtr0;
    else if (opcode === GEAR.activateColour) this.activateColour();
    if (opcode !== GEAR.colourValue || this.dtr0 !== MIREK_SELECTOR) return undefined;
    this.dtr0 = this.mirek & 0xff;
    return this.mirek >> 8;
  }

  private activateColour(): void {
    this.mirek = Math.max(COOLEST_MIREK, Math.min(WARMEST_MIREK, this.stagedMirek ?? this.mirek));
    this.stagedMirek = undefined;
  }
}

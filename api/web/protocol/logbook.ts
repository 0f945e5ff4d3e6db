import type { Keeper } from '../../../actors/replay/keepers.js';
import type { TermSeen } from '../../../actors/replay/terms-seen.js';
import type { RuleEvaluation, RuleExplanation } from '../../../actors/replay/why-not.js';
import type { ChainLink, Explanation } from '../../../actors/replay/why.js';

/** One thing that happened, in words. */
export interface LogbookLine {
  readonly seq: number;
  readonly at: number;
  readonly topic: 'device' | 'reading' | 'alarm' | 'schedule' | 'person' | 'system';
  readonly tone?: 'warn' | 'bad';
  /** As in `Room 3 valve opened`. */
  readonly text: string;
  /** As in `18.6 °C is below 20.7`. Left out where the journal cannot tell. */
  readonly reason?: string;
  /** What to ask for its chain of causes. */
  readonly why?: { readonly name: string; readonly seq: number } | { readonly rule: string; readonly seq: number };
}

export interface LogbookPage {
  /** Newest first. */
  readonly lines: readonly LogbookLine[];
  /** The `before` of the next page. Null at the journal's beginning. */
  readonly next: number | null;
  /** The time of the oldest input that was looked at. */
  readonly searchedTo: number | null;
  /** How many routine lines matched and were left out. */
  readonly routine: number;
  /** The lines up to this input are final. A later one may change when its device answers. */
  readonly finalSeq: number;
}

export interface RuleChoice {
  readonly rule: string;
  /** The labels of what it acts on. */
  readonly about: string;
  /** The labels of what its condition looks at. */
  readonly dependsOn: string;
}

export interface TermInWords extends TermSeen {
  readonly reads: readonly (TermSeen['reads'][number] & { readonly shown: string })[];
}

type WithWords<Holder> = Omit<Holder, 'terms' | 'facts'> & { readonly terms?: readonly TermInWords[] | undefined };

export interface PlainValueAnswer extends Omit<Explanation, 'chain' | 'keepers'> {
  readonly title: string;
  readonly chain: readonly WithWords<ChainLink>[];
  readonly keepers?: readonly WithWords<Keeper>[] | undefined;
}

export interface PlainRuleAnswer extends Omit<WithWords<RuleExplanation>, 'occasions' | 'obstacle'> {
  /** About the time asked for, where no occasion tells of it. All else is then secondary. */
  readonly verdict?: string | undefined;
  readonly reason?: string | undefined;
  readonly occasions: readonly (WithWords<RuleEvaluation> & {
    readonly reason?: string | undefined;
    /** It came before the minute asked about. */
    readonly isEarlier: boolean;
  })[];
}

// The result of a search, as `--json` prints it and the console shows it.

export interface ExploredRule {
  /** `file:line`. */
  readonly rule: string;
  readonly text: string;
}

export interface NeverFinding extends ExploredRule {
  /** When the line came to hold, in ISO 8601 with the site's offset. */
  readonly at: string;
  readonly steps: number;
  /** False if the time ran out while it was being shortened. */
  readonly isShortest: boolean;
  /** A whole scenario file. */
  readonly scenario: string;
  /** What happens, one sentence for each step. */
  readonly story: readonly string[];
  /** As `castellan why` prints it, for each thing that the line names. */
  readonly why: readonly string[];
}

export interface ExploreReport {
  readonly finding: NeverFinding | null;
  readonly seed: number;
  readonly from: string;
  readonly people: boolean;
  readonly neverLines: number;
  readonly tried: {
    readonly seconds: number;
    readonly runs: number;
    readonly steps: number;
    readonly states: number;
    readonly simulatedDays: number;
  };
  /** The rules that never fired, and the WHILE rules that never became active. */
  readonly unreached: readonly ExploredRule[];
  /** The parts of NEVER lines that never held, or never had a value. */
  readonly idleTerms: readonly ExploredRule[];
  /** What `castellan check` warns of in the rules. A misspelt name makes a search pass, or fail, for no reason. */
  readonly warnings: readonly string[];
  /** The real servers. A device that answers each write at once stood in for each. */
  readonly standIns: readonly string[];
  /** What was left out of the search, in sentences. */
  readonly caveats: readonly string[];
}

/** From a worker thread. */
export type ExploreAnswer = { readonly report: ExploreReport } | { readonly refusal: string };

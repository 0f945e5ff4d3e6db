// Lays a machine's states and transitions out.
import dagre from '@dagrejs/dagre';
import { spaced } from '../../lib/format.js';

type Transition = string | { readonly target?: string; readonly guard?: string | { readonly type: string } };
type Transitions = Transition | readonly Transition[];

interface StateConfig {
  readonly initial?: string;
  readonly description?: string;
  readonly states?: Readonly<Record<string, StateConfig>>;
  readonly on?: Readonly<Record<string, Transitions>>;
  readonly always?: Transitions;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Box extends Point {
  readonly name: string;
  readonly width: number;
  readonly height: number;
  /** Events that it takes without leaving. */
  readonly stays: readonly string[];
  readonly description: string | undefined;
}

export interface Arrow extends Point {
  readonly from: string;
  readonly labels: readonly string[];
  readonly points: readonly Point[];
}

export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly Box[];
  readonly arrows: readonly Arrow[];
}

/** Neither can be a state's name. */
export const START = '.start';
export const ANY = '.any';
export const LINE_HEIGHT = 14;
const LONGEST_LINE = 20;

const widthOf = (lines: readonly string[], letter: number): number =>
  Math.max(0, ...lines.map(({ length }) => length * letter));

/** A guard reads as words, and of several on one event the last may have none. */
function transitionsOf({ on = {}, always = [] }: StateConfig): { label: string; target: string | undefined }[] {
  return [...Object.entries(on), ['', always] as const].flatMap(([event, transitions]) =>
    [transitions].flat().map((each, index) => {
      const { target, guard } = typeof each === 'string' ? { target: each, guard: undefined } : each;
      const test = (typeof guard === 'object' ? guard.type : guard) ?? (index > 0 ? 'else' : undefined);
      return {
        label: [event, test && `[${spaced(test)}]`].filter(Boolean).join(' '),
        target: target?.split('.').find(Boolean),
      };
    }),
  );
}

/** The ways out of a state, for those who cannot see the arrows. */
export function waysOut(definition: string, state: string): string[] {
  const machine = JSON.parse(definition) as StateConfig;
  return [machine.states?.[state] ?? {}, machine]
    .flatMap(transitionsOf)
    .flatMap(({ label, target = state }) => (target === state ? [] : `to ${spaced(target)} on ${label}`));
}

/** A long guard goes under its event, which keeps the chart narrow. */
const linesOf = (label: string): string[] => (label.length > LONGEST_LINE ? label.split(/ (?=\[)/) : [label]);

export function layOut(definition: string, direction: 'LR' | 'TB'): Drawing {
  const machine = JSON.parse(definition) as StateConfig;
  const states = new Map(Object.entries(machine.states ?? {}));
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ rankdir: direction, nodesep: 22, ranksep: 34, edgesep: 14, marginx: 12, marginy: 12 });
  graph.setNode(START, { name: START, width: 12, height: 12, stays: [] });
  if (machine.initial !== undefined) graph.setEdge(START, machine.initial, { from: START, labels: [] });
  const sources = transitionsOf(machine).length > 0 ? [...states, [ANY, machine] as const] : [...states];
  for (const [name, state] of sources) {
    const transitions = transitionsOf(state);
    const leaving = transitions.filter(({ target = name }) => target !== name && states.has(target));
    const stays = transitions.filter((each) => !leaving.includes(each)).map(({ label }) => `↻ ${label}`);
    const width = Math.max(92, widthOf([spaced(name)], 8) + 30, widthOf(stays, 6.4) + 24);
    const height = 38 + stays.length * LINE_HEIGHT;
    graph.setNode(name, { name, width, height, stays, description: state.description });
    for (const target of new Set(leaving.map((each) => each.target ?? ''))) {
      const labels = leaving.filter((each) => each.target === target).flatMap(({ label }) => linesOf(label));
      const size = { width: widthOf(labels, 6.4), height: labels.length * LINE_HEIGHT };
      graph.setEdge(name, target, { from: name, labels, labelpos: 'c', ...size });
    }
  }
  dagre.layout(graph);
  const { width = 0, height = 0 } = graph.graph() as Partial<Drawing>;
  return {
    width,
    height,
    boxes: graph.nodes().map((name) => graph.node(name) as Box),
    arrows: graph.edges().map((edge) => graph.edge(edge) as Arrow),
  };
}

/** A curve from the first point to the last, drawn towards those between. */
export function curveThrough(points: readonly Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const next = points[index + 1];
      if (index === 0 || !next) return `${index === 0 ? 'M' : 'L'}${x} ${y}`;
      const last = points[index - 1] ?? next;
      return `L${(last.x + x) / 2} ${(last.y + y) / 2}Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
    })
    .join('');
}

import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import type { AnyEventObject, Subscription } from 'xstate';
import type { ActorView, ActorWatcher } from '../../actors/core/actor-view.js';
import type { Turn } from '../../actors/core/turn.js';
import { scrub } from '../../actors/runtime/deployment.js';
import type { ActiveRuntime } from '../../actors/runtime/runtime.js';
import type { StateView } from '../../actors/state-view.js';
import { asEvent } from '../../actors/steps.js';
import { lifecycleMachine } from '../../machines/lifecycle/lifecycle-machine.js';
import type { Controller } from '../controller/controller.js';
import type { Caller } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { rawQuery } from '../http/read-request.js';
import { mayReadRules, withoutRuleText } from '../http/rule-text.js';
import { isWhileActor, shownId } from './actor-name.js';
import {
  actorFrame,
  encode,
  eventFrame,
  ROOT_ID,
  snapshotFrame,
  stopFrame,
  type InspectedActor,
  type InspectorFrame,
  type Replacer,
} from './frames.js';
import { Observer } from './observer.js';

export const MOST_OBSERVERS = 16;
const MOST_FILTERS = 100;
/** Clients are not expected to send anything. */
const LARGEST_MESSAGE_BYTES = 1024;

function filtersOf(request: IncomingMessage): string[] {
  const filters = new URLSearchParams(rawQuery(request))
    .getAll('filter')
    .flatMap((list) => list.toLowerCase().split(','))
    .map((filter) => filter.trim())
    .filter(Boolean);
  if (filters.length > MOST_FILTERS) throw new HttpError(400, `there can be at most ${MOST_FILTERS} filters`);
  return filters;
}

/** What a filter is looked for in. */
const namesOf = (actor: InspectedActor): string => (isWhileActor(actor) ? `${actor.id},${shownId(actor)}` : actor.id);

/** Snapshots are immutable, so the list stays consistent however slowly a client reads it. */
function* framesOf(
  actors: readonly ActorView[],
  observer: Observer,
  make: (actor: InspectedActor) => InspectorFrame,
): Iterator<InspectorFrame> {
  for (const actor of actors) if (observer.wants(namesOf(actor))) yield make(actor);
}

/** Tells the inspector's clients what the actors do. It listens to the controller only while it has a client. */
export class Hub implements ActorWatcher {
  private readonly server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: LARGEST_MESSAGE_BYTES,
  });
  private readonly observers = new Set<Observer>();
  private watched: StateView | undefined;
  private unwatch: (() => void) | undefined;
  private lifecycle: Subscription | undefined;

  constructor(private readonly controller: Controller) {}

  accept(request: IncomingMessage, socket: Duplex, head: Buffer, caller: Caller): void {
    if (this.observers.size >= MOST_OBSERVERS)
      throw new HttpError(503, `the inspector has ${MOST_OBSERVERS} clients already`);
    const filters = filtersOf(request);
    this.server.handleUpgrade(request, socket, head, (websocket) => {
      const observer = new Observer(websocket, socket, {
        filters,
        replacer: mayReadRules(caller) ? undefined : withoutRuleText,
        dropped: (reason) => this.controller.log('warn', `the inspector dropped ${caller.name}'s client: ${reason}`),
      });
      if (this.observers.size === 0) this.attach();
      this.observers.add(observer);
      websocket.on('close', () => this.observers.delete(observer) && this.observers.size === 0 && this.detach());
      observer.send(encode(actorFrame(this.root()), undefined));
      observer.send(framesOf([...(this.watched?.actors() ?? [])], observer, actorFrame));
    });
  }

  created(actor: ActorView): void {
    if (!isWhileActor(actor)) this.tell(actor.id, () => [actorFrame(actor)]);
  }

  received(actor: InspectedActor, event: AnyEventObject): void {
    // A WHILE rule's actor gets its name with LOAD, and a new one whenever its rule moves.
    if (isWhileActor(actor) && event.type === 'LOAD') this.tell(namesOf(actor), () => [actorFrame(actor)]);
    this.tell(namesOf(actor), () => [eventFrame(actor.id, event), snapshotFrame(actor, event)]);
  }

  removed(actor: ActorView): void {
    this.tell(namesOf(actor), () => [stopFrame(actor)]);
  }

  private attach(): void {
    const { controller } = this;
    controller.on('activating', this.onActivating).on('released', this.onReleased);
    this.lifecycle = controller.lifecycle.subscribe(({ value }) => this.received(this.root(), { type: value }));
    this.watch(controller.stateIfAny);
  }

  private detach(): void {
    this.controller.off('activating', this.onActivating).off('released', this.onReleased);
    this.lifecycle?.unsubscribe();
    this.watch(undefined);
  }

  private watch(state: StateView | undefined): void {
    this.unwatch?.();
    this.watched = state;
    this.unwatch = state?.watch(this);
  }

  private readonly onActivating = ({ state }: ActiveRuntime): void => {
    const [before, after] = [[...(this.watched?.actors() ?? [])], [...state.actors()]];
    this.watch(state);
    for (const observer of this.observers) {
      observer.send(framesOf(before, observer, stopFrame));
      observer.send(framesOf(after, observer, actorFrame));
    }
  };

  /** Datapoints and variables are not actors, so the rules' events are shown as events of the supervisor. */
  private readonly onReleased = (turns: readonly Turn[]): void => {
    for (const { seq, steps } of turns) {
      for (const { subject: type, value } of steps.flatMap((step) => asEvent(step) ?? []))
        this.tell(type, () => [eventFrame(ROOT_ID, { type, value, seq })]);
    }
  };

  private root(): InspectedActor {
    const { state, reason } = this.controller.health;
    const context = { reason: reason && scrub(reason, this.controller.site.secrets) };
    return { id: ROOT_ID, machine: lifecycleMachine, snapshot: { value: state, context } };
  }

  /** Frames are made only if someone wants them, and once for all who may see the same. */
  private tell(name: string, make: () => InspectorFrame[]): void {
    const encoded = new Map<Replacer, string[]>();
    for (const observer of this.observers) {
      if (name !== ROOT_ID && !observer.wants(name)) continue;
      const { replacer } = observer;
      const texts = encoded.get(replacer) ?? make().map((frame) => encode(frame, replacer));
      encoded.set(replacer, texts);
      for (const text of texts) observer.send(text);
    }
  }
}

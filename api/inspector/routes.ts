import { z } from 'zod';
import { holdSubject } from '../../machines/holds/addresses.js';
import type { WhileContext } from '../../machines/while-rules/while-machine.js';
import type { Controller } from '../controller/controller.js';
import { queryJournal } from '../history/journal-queries.js';
import { allow } from '../http/access.js';
import { readBody } from '../http/read-request.js';
import { mayReadRules, withoutRuleText } from '../http/rule-text.js';
import type { PastTransition } from '../web/protocol.js';

const question = z.strictObject({
  actor: z.string().regex(/^(while|hold) .{1,500}$/s, 'actor is a WHILE rule or a hold, as in "hold k.1"'),
});

async function transitionsOf(controller: Controller, id: string): Promise<PastTransition[]> {
  const { holdTransitions, whileTransitions } = await import('./transitions.js');
  // All of the present is read at once, since inputs go on while the journal is searched.
  const { state } = controller;
  const [{ seq }, siteId] = [state.lastInput, state.site.source.id];
  if (id.startsWith('hold ')) {
    const point = id.slice('hold '.length);
    const subjects = [holdSubject('lock', point), holdSubject('override', point)];
    const on = subjects.filter((subject) => state.values.get(subject) === 'ON');
    const isOn = (subject: string): boolean => on.includes(subject);
    return queryJournal(controller, (history) => holdTransitions(history, { seq, point, isOn }));
  }
  const snapshot = [...state.actors()].find((actor) => actor.id === id)?.snapshot;
  if (!snapshot || snapshot.value === 'undecided') return [];
  const [{ rule }, isActive] = [snapshot.context as WhileContext, snapshot.value === 'active'];
  return queryJournal(controller, (history) => whileTransitions(history, { seq, siteId, rule, isActive }));
}

export function transitionRoutes(controller: Controller): void {
  controller.web.app.get('/api/console/transitions', allow('viewer'), async ({ query, caller }, reply) => {
    const found = await transitionsOf(controller, readBody(question, query).actor);
    return reply
      .type('application/json')
      .send(JSON.stringify(found, mayReadRules(caller) ? undefined : withoutRuleText));
  });
}

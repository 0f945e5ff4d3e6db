import type { VNode } from 'preact';
import type { PlainRuleAnswer, RuleOutcome } from '../../../protocol.js';
import { moment, sentence } from '../../lib/format.js';
import { RuleLink } from '../../parts/rule-link.js';
import type { Asking } from './question.js';
import { Terms } from './terms.js';

const OUTCOMES: Readonly<Record<RuleOutcome, string>> = {
  fired: 'It fired.',
  failed: 'It did not fire, since its condition did not hold.',
  unchanged: 'It did not fire: its condition held, but no part of it had just become true.',
  suppressed: 'Its chain was cut as a loop, or it had fired already.',
  absent: 'It was not in force yet, or the journal no longer tells.',
};

/** Why a rule fired or did not, or how a WHILE rule, a LET or a DEFAULT stood. */
export function WhyRule({ answer, onAsk }: Asking & { answer: PlainRuleAnswer }): VNode {
  const { rule, text, occasions, terms, standing, reason, verdict } = answer;
  const Stress = verdict === undefined ? 'strong' : 'span';
  return (
    <>
      <p class="mono">
        <strong>
          <RuleLink rule={rule} />
        </strong>
      </p>
      <Terms text={text} terms={[]} onAsk={onAsk} />
      {verdict !== undefined && (
        <p class="outcome">
          <strong>{sentence(verdict)}</strong>
        </p>
      )}
      {occasions
        .toSorted((a, b) => Number(a.isEarlier) - Number(b.isEarlier))
        .map((occasion) => (
          <section class="outcome">
            <time class="muted small">
              {occasion.isEarlier && 'Before that: '}
              {moment(occasion.at)}
            </time>
            <p>{occasion.event}</p>
            <p>
              {occasion.isEarlier ? OUTCOMES[occasion.outcome] : <strong>{OUTCOMES[occasion.outcome]}</strong>}{' '}
              {occasion.reason && sentence(occasion.reason)}
            </p>
            <Terms terms={occasion.terms} onAsk={onAsk} />
          </section>
        ))}
      {terms && (
        <section class="outcome">
          <p>
            <Stress>
              {sentence(standing ?? 'nothing that it waits for has happened, as far back as the logbook goes')}
            </Stress>{' '}
            {reason && sentence(reason)}
          </p>
          <Terms terms={terms} onAsk={onAsk} />
        </section>
      )}
    </>
  );
}

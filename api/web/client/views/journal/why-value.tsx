import type { VNode } from 'preact';
import { describeInput } from '../../../../../actors/replay/describe.js';
import type { PlainValueAnswer } from '../../../protocol.js';
import { capitalised, moment, shortMoment } from '../../lib/format.js';
import { Badge } from '../../parts/layout.js';
import { RuleLink } from '../../parts/rule-link.js';
import type { Asking } from './question.js';
import { Terms } from './terms.js';

type ChainLink = PlainValueAnswer['chain'][number];
type Keeper = NonNullable<PlainValueAnswer['keepers']>[number];

const CAVEATS: Readonly<Record<PlainValueAnswer['how'], string>> = {
  changed: '',
  commanded: 'This was written to it. It has never been reported.',
  held: 'This write was held back. It has never been reported or written.',
};

function ChainItem({ link, onAsk }: Asking & { link: ChainLink }): VNode {
  return (
    <>
      {link.notes.map((note) => (
        <li class="aside muted small">{capitalised(note)}</li>
      ))}
      {link.input && (
        <li class="cause">
          <time class="muted small">{moment(link.at)}</time>
          <p>
            {link.input.type === 'stale' && link.input.reason === undefined
              ? 'No reading came in the time allowed'
              : capitalised(describeInput(link.input))}
          </p>
        </li>
      )}
      <li>
        <p>
          <RuleLink rule={link.rule ?? ''} label={link.what} />
        </p>
        <Terms text={link.text} terms={link.terms} onAsk={onAsk} />
      </li>
    </>
  );
}

function KeeperNote({ keeper, onAsk }: Asking & { keeper: Keeper }): VNode {
  const { kind, isInForce, value, rule, until, text, terms } = keeper;
  return (
    <section class="outcome">
      <p>
        <Badge tone={isInForce ? 'info' : 'plain'}>{isInForce ? 'in force' : 'waiting'}</Badge> The{' '}
        {kind === 'standing' ? 'standing write' : kind} of <RuleLink rule={rule} />,{' '}
        {value === null ? 'with no value yet' : `at ${value}`}
        {until !== undefined && `, until ${shortMoment(until)}`}.
      </p>
      <Terms text={text} terms={terms} onAsk={onAsk} />
    </section>
  );
}

/** The causes of a value, the writes that have not changed it since, and what keeps it there. */
export function WhyValue({ answer, onAsk }: Asking & { answer: PlainValueAnswer }): VNode {
  const { title, subject, how, chain, laterCommand, heldWrite, keepers = [] } = answer;
  return (
    <>
      <p>
        <strong>{title}</strong> <code class="muted">{subject}</code>
      </p>
      {CAVEATS[how] && <p class="muted small">{CAVEATS[how]}</p>}
      <ol class="chain">
        {chain.map((link, index) => (
          <ChainItem key={index} link={link} onAsk={onAsk} />
        ))}
      </ol>
      {laterCommand && (
        <section class="outcome">
          <time class="muted small">{moment(laterCommand.at)}</time>
          <p>
            The later command <code>{laterCommand.line}</code>
            {laterCommand.rule !== undefined && [' by ', <RuleLink rule={laterCommand.rule} />]}{' '}
            {laterCommand.isRefused ? 'was refused and never sent.' : 'has brought no change.'}
          </p>
        </section>
      )}
      {heldWrite && (
        <section class="outcome">
          <time class="muted small">{moment(heldWrite.at)}</time>
          <p>
            The write <code>{heldWrite.line}</code> by <RuleLink rule={heldWrite.from} /> was held back by{' '}
            {heldWrite.by}.
          </p>
        </section>
      )}
      {answer.obstacle !== undefined && <p>The last write has no effect: {answer.obstacle}.</p>}
      {keepers.map((keeper) => (
        <KeeperNote keeper={keeper} onAsk={onAsk} />
      ))}
    </>
  );
}

import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../../../machines/common/text.js';
import { ROLES, type Role } from '../../../../../machines/console/roles.js';
import type { AccountList, ListedAccount } from '../../../protocol.js';
import { call } from '../../lib/api.js';
import { capitalised } from '../../lib/format.js';
import { usePaneFocus } from '../../lib/hooks.js';
import { useSite } from '../../lib/site.js';
import { DeleteButton, Tick } from '../../parts/form-parts.js';
import { Button, Field, IconButton, Segments } from '../../parts/inputs.js';
import { Card, Fault } from '../../parts/layout.js';
import { showSuccess } from '../../parts/toast.js';

export const ROUTE = '/api/console/accounts';

const RIGHTS: Readonly<Record<Role, string>> = {
  viewer: 'Sees the building, and changes nothing.',
  operator: 'Also works devices, acknowledges alarms and edits schedules.',
  administrator: 'Also edits rules, settings and accounts.',
};

interface Props {
  /** Undefined for a new one. */
  readonly account: ListedAccount | undefined;
  readonly onSaved: (list: AccountList) => void;
  readonly onClose: () => void;
}

export function AccountForm({ account, onSaved, onClose }: Props): VNode {
  const site = useSite();
  const [role, setRole] = useState(account?.role ?? 'viewer');
  const [pages, setPages] = useState(account?.pages ?? null);
  const [fault, setFault] = useState<string>();
  const [isBusy, setBusy] = useState(false);
  const form = usePaneFocus<HTMLFormElement>();
  useEffect(() => void form.current?.parentElement?.scrollIntoView({ block: 'nearest' }), []);
  const titles = new Map([
    ...(account?.pages ?? []).map((name) => [name, name] as const),
    ...site.pages.map(({ name, title }) => [name, title] as const),
  ]);
  const mayBeConfined = role !== 'administrator' && titles.size > 0;

  async function send(change: object, done: string): Promise<void> {
    setBusy(true);
    try {
      onSaved(await call<AccountList>(ROUTE, change));
      showSuccess(done);
    } catch (error) {
      setFault(messageOf(error));
      setBusy(false);
    }
  }

  function save(fields: HTMLFormElement): void {
    const { name = account?.name, password, again } = Object.fromEntries(new FormData(fields));
    const kept = mayBeConfined ? pages : null;
    if (password !== again) return setFault('the two passwords differ');
    if (kept?.length === 0) return setFault('choose at least one page');
    // Each change ends the account's logins.
    if (account && !password && role === account.role && kept?.join() === account.pages?.join()) return onClose();
    void send(
      { action: account ? 'change' : 'add', name, role, pages: kept, password: password || undefined },
      'Saved',
    );
  }

  const secret = { type: 'password', autocomplete: 'new-password', required: !account } as const;
  return (
    <Card
      title={account ? `The account ${account.name}` : 'New account'}
      tools={<IconButton icon="close" label="Close" onClick={onClose} />}
    >
      <form
        ref={form}
        tabIndex={-1}
        class="stack"
        onSubmit={(event) => (event.preventDefault(), save(event.currentTarget))}
      >
        {!account && (
          <Field label="Name" name="name" required autocomplete="off" autocapitalize="off" spellcheck={false} />
        )}
        <Segments
          label="Role"
          value={role}
          options={ROLES.map((each) => [each, capitalised(each)])}
          onChange={setRole}
        />
        <p class="muted small">{RIGHTS[role]}</p>
        {mayBeConfined && (
          <Tick label="Only some pages" isOn={pages !== null} onChange={(isOn) => setPages(isOn ? [] : null)} />
        )}
        {mayBeConfined && pages && (
          <fieldset aria-label="Pages">
            {[...titles].map(([name, title]) => (
              <Tick
                key={name}
                label={title}
                isOn={pages.includes(name)}
                onChange={(isOn) => setPages(isOn ? [...pages, name] : pages.filter((each) => each !== name))}
              />
            ))}
          </fieldset>
        )}
        <Field
          label={account ? 'New password' : 'Password'}
          name="password"
          placeholder={account ? 'Leave empty to keep it' : 'At least 8 characters'}
          {...secret}
        />
        <Field label="Once more" name="again" {...secret} />
        {account && (
          <p class="muted small">
            After a change, {account.name === site.identity.name ? 'you' : account.name} must log in again.
          </p>
        )}
        <Fault error={fault} />
        <div class="tools">
          <button type="submit" class="primary" disabled={isBusy}>
            Save
          </button>
          <Button label="Cancel" onClick={onClose} />
          <span class="grow" />
          {account && <DeleteButton onDelete={() => void send({ action: 'remove', name: account.name }, 'Deleted')} />}
        </div>
      </form>
    </Card>
  );
}

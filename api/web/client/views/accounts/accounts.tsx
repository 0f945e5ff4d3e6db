import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { AccountList, ListedAccount } from '../../../protocol.js';
import { capitalised } from '../../lib/format.js';
import { useFetch } from '../../lib/hooks.js';
import { useSite } from '../../lib/site.js';
import { Button, SearchBox } from '../../parts/inputs.js';
import { Badge, Card, Empty, Heading, Pending } from '../../parts/layout.js';
import { AccountForm, ROUTE } from './account-form.js';
import './accounts.css';

const SEARCH_FROM_ACCOUNTS = 12;

export default function Accounts(): VNode {
  const { identity, pages } = useSite();
  const { data, error } = useFetch<AccountList>(ROUTE);
  const [list, setList] = useState(data);
  useEffect(() => setList(data), [data]);
  const [opened, setOpened] = useState<ListedAccount | 'new'>();
  const [search, setSearch] = useState('');
  const account = opened === 'new' ? undefined : opened;
  const shown = list?.accounts.filter(({ name }) => name.includes(search.trim().toLowerCase()));
  const titleOf = (page: string): string => pages.find(({ name }) => name === page)?.title ?? page;
  return (
    <>
      <Heading title="Accounts">
        {list && list.accounts.length >= SEARCH_FROM_ACCOUNTS && (
          <SearchBox label="Search by name" value={search} onInput={setSearch} />
        )}
        {list && <Button icon="plus" label="Add" class="primary" onClick={() => setOpened('new')} />}
      </Heading>
      {shown ? (
        <div class="columns accounts">
          <Card title="Who can log in">
            <ul>
              {shown.map((each) => (
                <li key={each.name}>
                  <button
                    type="button"
                    class="choice"
                    aria-current={each.name === account?.name}
                    onClick={() => setOpened(each)}
                  >
                    <span class="grow">
                      <strong>{each.name}</strong> {each.name === identity.name && <Badge>you</Badge>}
                      <span class="muted small line">
                        {capitalised(each.role)}
                        {each.pages && `, only of ${each.pages.map(titleOf).join(', ')}`}
                      </span>
                    </span>
                  </button>
                </li>
              ))}
            </ul>
            {shown.length === 0 && <Empty icon="search">No account matches.</Empty>}
          </Card>
          {opened && (
            <AccountForm
              key={account?.name ?? ''}
              account={account}
              onSaved={(saved) => (setList(saved), setOpened(undefined))}
              onClose={() => setOpened(undefined)}
            />
          )}
        </div>
      ) : (
        <Pending error={error} />
      )}
    </>
  );
}

import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../machines/common/text.js';
import type { Identity } from '../protocol.js';
import logo from './icon.svg';
import { call } from './lib/api.js';
import { href, route } from './lib/route.js';
import { useStore } from './lib/store.js';
import { Field } from './parts/inputs.js';
import { Fault, Notice } from './parts/layout.js';

/** Also makes the first account, when it is opened by the one-time link. */
export function Login({ hasAccounts, onLogin }: { hasAccounts: boolean; onLogin: (who: Identity) => void }): VNode {
  const { view, item } = useStore(route);
  const isSetup = view === 'setup' && !hasAccounts;
  const [error, setError] = useState<string>();
  const [isBusy, setBusy] = useState(false);
  const first = useRef<HTMLInputElement>(null);
  useEffect(() => {
    document.title = 'Log in · Castellan';
    first.current?.focus();
  }, []);

  async function submit(form: HTMLFormElement): Promise<void> {
    const { name, password, again } = Object.fromEntries(new FormData(form));
    if (isSetup && password !== again) return setError('the two passwords differ');
    setBusy(true);
    try {
      const body = { name, password, code: isSetup ? item : undefined };
      const identity = await call<Identity>(`/api/console/${isSetup ? 'setup' : 'login'}`, body);
      if (view === 'setup') location.replace(href(''));
      onLogin(identity);
    } catch (refusal) {
      setError(messageOf(refusal));
      setBusy(false);
    }
  }

  return (
    <main class="gate">
      <form class="card stack" onSubmit={(event) => (event.preventDefault(), void submit(event.currentTarget))}>
        <img src={logo} alt="" width="44" height="44" />
        <div>
          <h1>{isSetup ? 'Welcome to Castellan' : 'Castellan'}</h1>
          <p class="muted">
            {isSetup ? 'Make the first account. It will be an administrator.' : 'Log in to the console.'}
          </p>
        </div>
        {!hasAccounts && !isSetup && (
          <Notice tone="info">
            There is no account yet. Open the one-time link in the controller’s log, or run{' '}
            <code>castellan user add</code>.
          </Notice>
        )}
        <label class="field">
          Name
          <input ref={first} name="name" required autocomplete="username" autocapitalize="off" spellcheck={false} />
        </label>
        <Field
          label="Password"
          name="password"
          type="password"
          required
          autocomplete={isSetup ? 'new-password' : 'current-password'}
        />
        {isSetup && <Field label="Once more" name="again" type="password" required autocomplete="new-password" />}
        <Fault error={error} />
        <button type="submit" class="primary" disabled={isBusy}>
          {isSetup ? 'Make the account' : 'Log in'}
        </button>
      </form>
    </main>
  );
}

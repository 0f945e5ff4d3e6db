import { setTimeout as sleep } from 'node:timers/promises';
import { ACCOUNTS_FILE, AccountsFile } from '../../../storage/accounts/accounts-file.js';
import { EditLedger, hasLedger } from '../../../storage/failover/edit-ledger.js';
import { SharedAccounts } from '../../../storage/failover/shared-accounts.js';
import { loadSite } from '../../controller/load-site.js';

const PATIENCE_MS = 5000;
const POLL_MS = 50;

/** In a failover pair, waits until the controller has passed a change of the accounts on, or says that it has not. */
export async function awaitSharing(site: string, dataFolder: string): Promise<void> {
  if (!hasLedger(dataFolder)) return;
  const isPair = await loadSite(site).then(
    ({ config }) => config.failover !== undefined,
    () => true,
  );
  if (!isPair) return;
  const accounts = new SharedAccounts(new AccountsFile(dataFolder), dataFolder);
  for (const endMs = performance.now() + PATIENCE_MS; performance.now() < endMs; await sleep(POLL_MS))
    if (!accounts.differsFrom(new EditLedger(dataFolder, () => undefined).get(ACCOUNTS_FILE).known)) return;
  console.error('the other controller of the pair lacks this change until this one runs and reaches NATS');
}

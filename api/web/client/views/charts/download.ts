import { send } from '../../lib/api.js';

/** By fetch, since a page's chart is asked for in the name of the tab. `prefix` goes before the file's content. */
export async function download(path: string, name: string, prefix = ''): Promise<void> {
  const content = await (await send(path)).blob();
  const href = URL.createObjectURL(new Blob([prefix, content], { type: content.type }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

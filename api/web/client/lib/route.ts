import { Observable } from './store.js';

export interface PageRoute {
  readonly view: string;
  /** What the view shows, such as an actor or a page. May be empty. */
  readonly item: string;
  /** What follows a question mark, as in `#/journal?name=k.1`. */
  readonly query: URLSearchParams;
}

/** Bookmarks of views that have been renamed. */
const FORMER_VIEWS = new Map([['devices', 'rooms']]);

function read(): PageRoute {
  const [, asked = '', item = '', search] = /^#\/([^/?]*)\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  const view = FORMER_VIEWS.get(asked) ?? asked;
  const query = new URLSearchParams(search);
  try {
    return { view, item: decodeURIComponent(item), query };
  } catch {
    return { view, item, query };
  }
}

export const route = new Observable(read());
addEventListener('hashchange', () => route.set(read()));

/** Parts of the query that are undefined are left out. */
export function href(view: string, item = '', query: Record<string, string | number | undefined> = {}): string {
  const search = Object.entries(query)
    .flatMap(([key, value]) => (value === undefined ? [] : `${key}=${encodeURIComponent(value)}`))
    .join('&')
    .replaceAll('%2C', ',');
  return `#/${view}${item && `/${encodeURIComponent(item)}`}${search && `?${search}`}`;
}

/** Goes to an address without adding a step for the browser's Back button. */
export function replaceRoute(address: string): void {
  history.replaceState(null, '', address);
  route.set(read());
}

export interface ViewProps {
  /** What follows the view's name in the address. May be empty. */
  readonly item: string;
}

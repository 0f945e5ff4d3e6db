/** Stands for every empty list that is kept. */
export const NONE: readonly never[] = [];

/** For a list that is kept long. One that has grown by `push` has room for sixteen more. */
export const compact = <Item>(list: readonly Item[]): readonly Item[] => (list.length === 0 ? NONE : list.slice());

/** Adds an item to the list of its key. */
export function fileUnder<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

import { useEffect, useState } from 'preact/hooks';
import { SECOND_MS } from '../../../../../machines/common/durations.js';
import type { LogbookPage } from '../../../protocol.js';
import { withQuery } from '../../lib/api.js';
import { useFetch, useThrottled } from '../../lib/hooks.js';
import { useTopic } from '../../lib/live.js';

const PATH = '/api/console/logbook';
/** Past this, an earlier page replaces the list, and new lines push old ones out. */
const MOST_LINES = 1000;

type Filter = Readonly<Record<string, string | undefined>>;

interface List extends LogbookPage {
  /** The request for its first page. */
  readonly path: string;
  /** It no longer begins with the newest line. */
  readonly isCut?: boolean;
}

function withNewer(list: List, newer: LogbookPage, afterSeq: number): List {
  if (newer.next !== null) return { ...newer, path: list.path };
  const lines = [...newer.lines, ...list.lines.filter(({ seq }) => seq <= afterSeq)];
  const merged = { ...list, lines, finalSeq: Math.max(afterSeq, newer.finalSeq) };
  const last = lines[MOST_LINES];
  return last
    ? { ...merged, lines: lines.filter(({ seq }) => seq >= last.seq), next: last.seq, searchedTo: last.at }
    : merged;
}

function withEarlier(list: List, { lines, next, searchedTo, routine }: LogbookPage): List {
  const isCut = list.lines.length + lines.length > MOST_LINES;
  const all = isCut ? lines : [...list.lines, ...lines];
  return { ...list, lines: all, next, searchedTo, routine: list.routine + routine, isCut: isCut || list.isCut };
}

interface Logbook {
  readonly list: List | undefined;
  readonly error: string | undefined;
  readonly isBusy: boolean;
  readonly showEarlier: () => void;
  readonly restart: () => void;
}

/** The lines that pass a filter. While `isLive`, it asks only for what has come since. */
export function useLogbook(filter: Filter, isLive: boolean): Logbook {
  const path = withQuery(PATH, filter);
  const [held, setList] = useState<List>();
  const [round, setRound] = useState(0);
  const [wanted, setWanted] = useState<{ path: string; attempt: number }>();
  const list = held?.path === path ? held : undefined;

  const first = useFetch<LogbookPage>(list ? undefined : path, round);
  useEffect(() => {
    if (first.data && first.path === path) setList({ ...first.data, path });
  }, [first.data]);

  const earlierPath = list?.next ? withQuery(PATH, { ...filter, before: list.next }) : undefined;
  const isWanted = wanted !== undefined && wanted.path === earlierPath;
  const earlier = useFetch<LogbookPage>(isWanted ? earlierPath : undefined, wanted?.attempt);
  useEffect(() => {
    if (list && earlier.data && earlier.path === earlierPath) setList(withEarlier(list, earlier.data));
  }, [earlier.data]);

  const seq = useThrottled(useTopic('seq', null).data, SECOND_MS) ?? 0;
  const isBehind = isLive && list && !list.isCut && seq > list.finalSeq;
  const newerPath = isBehind ? withQuery(PATH, { ...filter, after: list.finalSeq }) : undefined;
  const newer = useFetch<LogbookPage>(useThrottled(newerPath, SECOND_MS), seq);
  useEffect(() => {
    if (list && newer.data && newer.path === newerPath) setList(withNewer(list, newer.data, list.finalSeq));
  }, [newer.data]);

  const error = (first.path === path ? first.error : undefined) ?? earlier.error ?? newer.error;
  return {
    list: list ?? (error === undefined ? held : undefined),
    error,
    isBusy: error === undefined && (!list || isWanted),
    showEarlier: () => earlierPath && setWanted({ path: earlierPath, attempt: (wanted?.attempt ?? 0) + 1 }),
    restart: () => {
      setList(undefined);
      setWanted(undefined);
      setRound(round + 1);
    },
  };
}

import { SaxesParser } from 'saxes';
import { UserError } from '../../../machines/common/user-error.js';
import { ETS_LIMITS } from './limits.js';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
}

/** Called at each opening tag. `parents` runs from the root inwards. */
export type XmlVisitor = (element: XmlElement, parents: readonly XmlElement[]) => void;

export interface XmlSink {
  write(text: string): void;
  close(): void;
}

/** XML forbids control characters, but one pasted into a name or a comment should not stop an import. */
const CONTROL_CHARACTER_FAULTS = new Set(['disallowed character', 'malformed character entity']);

/** Reads XML piece by piece, and builds no tree. Faults are `UserError`s that begin with `place`. */
export function xmlSink(place: string, visit: XmlVisitor): XmlSink {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  let sinceTag = 0;
  const refuse = (cause: string): never => {
    throw new UserError(`${place}line ${parser.line}: ${cause}`);
  };
  parser.on('error', ({ message }) => {
    const cause = message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 100);
    if (!CONTROL_CHARACTER_FAULTS.has(cause)) refuse(`the XML is damaged (${cause})`);
  });
  parser.on('doctype', () => refuse('it has a DOCTYPE, which ETS never writes, and its entities are not expanded'));
  parser.on('closetag', () => open.pop());
  parser.on('opentag', (element) => {
    sinceTag = 0;
    if (open.length >= ETS_LIMITS.xmlDepth) refuse(`it is nested more than ${ETS_LIMITS.xmlDepth} deep`);
    try {
      visit(element, open);
    } catch (error) {
      if (error instanceof UserError) refuse(error.message);
      throw error;
    }
    open.push(element);
  });
  return {
    write(text) {
      sinceTag += text.length;
      parser.write(text);
      if (sinceTag > ETS_LIMITS.xmlStretch) refuse(`a tag or a text has more than ${ETS_LIMITS.xmlStretch} characters`);
    },
    close: () => void parser.close(),
  };
}

/** Counts what is kept from XML, so that a small archive cannot fill the memory. */
export class KeptTexts {
  private items = 0;
  private characters = 0;

  /** Gives copies, since a slice would keep alive the whole piece of the file that it came from. */
  copy<Texts extends Record<string, string | undefined>>(texts: Texts): Texts {
    for (const text of Object.values(texts)) this.characters += text?.length ?? 0;
    if (++this.items > ETS_LIMITS.items || this.characters > ETS_LIMITS.itemCharacters)
      throw new UserError(
        `it has more than ${ETS_LIMITS.items} addresses, objects and links, or ${ETS_LIMITS.itemCharacters} characters in them`,
      );
    return JSON.parse(JSON.stringify(texts)) as Texts;
  }
}

// Nothing in discovery marks a PIN, so it is known by the names that devices give it.
const WORD =
  'pin[ _-]?codes?|pass(?:word|code)|(?:user|admin|master|access|pairing|action|unlock|lock|door|keypad)[ _-]?(?:code|pin)s?';
const NAME = new RegExp(`(?<![a-z])(?:${WORD})(?![a-z]|[ _-]mode)|(?<![a-z])pin["'\\] }]*$`, 'i');
/** The quotes are escaped where JSON is inside JSON, as in a bridge's log. */
const KEY = new RegExp(`(?:(?:${WORD})\\w{0,20}|["_]pin)\\\\*"\\s*:(?!\\s*null)`, 'i');

/** Of an entity's name, its template or a topic. */
export const namesPin = (text: string): boolean => NAME.test(text);

/** Whether some field of a JSON text may be a PIN. */
export const holdsPin = (text: string): boolean => text.includes('"') && KEY.test(text);

import type { DriverLink } from '../../../actors/driver.js';
import { QuietLog } from '../../../actors/log.js';
import { PASSIVE_LINK } from '../../../actors/passive-link.js';
import { formatGroupAddress, formatIndividualAddress } from '../addresses.js';
import { GROUP_CONTROL_2, type CemiFrame, type GroupFrame } from '../frames/cemi.js';
import type { BusLink } from '../transport/index.js';
import type { GroupKeys } from './credentials.js';
import { OwnSequence } from './own-sequence.js';
import { ENCRYPTED_DATA, isSecureApdu, openApdu, sealApdu, securityControlOf } from './secure-apdu.js';
import { SenderSequences } from './sender-sequences.js';

const isDriverLink = (link: BusLink): link is DriverLink => 'remember' in link;

/** KNX Data Secure for one link. A group that has a key takes and gets only secured telegrams. */
export class DataSecure {
  /** A probe has none: a number that it used could make devices ignore the controller's. */
  private readonly own: OwnSequence | undefined;
  private readonly senders: SenderSequences;
  private readonly faults: QuietLog;

  constructor(
    private readonly groups: GroupKeys,
    link: BusLink,
    ready: () => void,
  ) {
    this.own = isDriverLink(link) ? new OwnSequence(link, ready) : undefined;
    this.senders = new SenderSequences(groups.senders, isDriverLink(link) ? link : { ...PASSIVE_LINK, ...link });
    this.faults = new QuietLog(link.log);
  }

  /** Whether `seal` may be called. If not, `ready` follows. */
  prepare(): boolean {
    return this.own?.prepare() ?? true;
  }

  /** The frame to send, or the reason why there is none. */
  seal(frame: GroupFrame): GroupFrame | string {
    const { keys, ownAddress } = this.groups;
    const key = keys.get(frame.destination);
    if (!key) return frame;
    if (!this.own) return 'only the controller sends to a secured group';
    if (frame.source !== ownAddress) {
      const [given, expected] = [frame.source, ownAddress].map(formatIndividualAddress);
      return `the gateway gave us the tunnel ${given}, and secured groups accept only the keyring's ${expected}`;
    }
    return { ...frame, apdu: sealApdu(key, { ...frame, control2: GROUP_CONTROL_2 }, this.own.take(), frame.apdu) };
  }

  /** The plain APDU, if the frame can be trusted. */
  open(frame: CemiFrame): Buffer | undefined {
    const { source, destination, apdu } = frame;
    const key = this.groups.keys.get(destination);
    if (!isSecureApdu(apdu)) return key ? this.refuse(frame, 'it is not secured, and the group is') : apdu;
    if (!key) return this.refuse(frame, 'the keyring has no key for the group', 'no key');
    // Authentication alone has no worked example here, and other implementations disagree on its MAC.
    if (securityControlOf(apdu) !== ENCRYPTED_DATA)
      return this.refuse(frame, 'only telegrams with both authentication and encryption are supported');
    const opened = openApdu(key, frame, apdu);
    if (!opened) return this.refuse(frame, 'its MAC is wrong: it is forged, or the keyring is out of date');
    // Ours, played back; or that of the other controller of a pair.
    if (source === this.groups.ownAddress) return undefined;
    const last = this.senders.lastOf(source);
    if (last === undefined) return this.refuse(frame, 'the keyring does not list the sender; export it again');
    if (opened.sequence === last && frame.isRepeat) return undefined;
    if (opened.sequence <= last) return this.refuse(frame, 'its sequence number is old, as that of a replay is');
    this.senders.advance(source, opened.sequence);
    return opened.plain;
  }

  close(): void {
    this.senders.close();
  }

  private refuse({ source, destination }: CemiFrame, reason: string, cause = `${destination} ${reason}`): undefined {
    const route = `from ${formatIndividualAddress(source)} to ${formatGroupAddress(destination)}`;
    this.faults.write('warn', `ignored a telegram ${route}: ${reason}`, cause);
    return undefined;
  }
}

import { UserError } from '../../../machines/common/user-error.js';
import { exportedAddress } from './exported-address.js';
import { commonType, typesIn, type EtsAddress, type EtsContents } from './group-address.js';
import { xmlSink } from './xml.js';

export function readXmlExport(text: string): EtsContents {
  const addresses: EtsAddress[] = [];
  const sink = xmlSink('', ({ name, attributes }, parents) => {
    const localName = name.replace(/^.*:/, '');
    if (parents.length === 0 && localName !== 'GroupAddress-Export')
      throw new UserError('this XML is no export of group addresses; give that, or the whole .knxproj');
    if (localName !== 'GroupAddress') return;
    const { Address = '', Name = '', DPTs, Security } = attributes;
    addresses.push({
      ...exportedAddress(Address),
      label: Name,
      type: commonType(typesIn(DPTs)),
      group: parents.at(-1)?.attributes['Name'],
      isSecured: Security === 'On',
    });
  });
  sink.write(text.trimStart());
  sink.close();
  return { addresses, skipped: [] };
}

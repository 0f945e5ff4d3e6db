// Builds .knxproj files. It is plain JavaScript, since a benchmark uses it too.
import { pbkdf2Sync } from 'node:crypto';
import { TextReader, Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js';

const escaped = (value) => String(value).replace(/[<>&"\n\r\t]/g, (character) => `&#${character.charCodeAt(0)};`);

export function tag(name, attributes = {}, ...children) {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escaped(value)}"`,
  );
  return `<${name}${written.join('')}>${children.flat().join('\n')}</${name}>`;
}

export async function zipOf(files, options = {}) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), {
    useWebWorkers: false,
    lastModDate: new Date(2020, 0),
    ...options,
  });
  for (const [name, content] of Object.entries(files))
    await writer.add(name, typeof content === 'string' ? new TextReader(content) : new Uint8ArrayReader(content));
  return Buffer.from(await writer.close());
}

const SCHEMAS = { 4: 11, 5: 20, 6: 22 };
const document = (version, ...children) =>
  `\ufeff<?xml version="1.0" encoding="utf-8"?>\r\n${tag('KNX', { xmlns: `http://knx.org/xml/project/${SCHEMAS[version]}` }, ...children)}`;
const fullId = (kind, number) => `P-0001-0_${kind}-${number}`;
const applicationId = (index) => `M-00FA_A-${index}-10-0000`;
const programId = (index) => `M-00FA_H-1-1_HP-${index}-10-0000`;

function objectTag(version, application, { reference, links, ...attributes }) {
  if (version > 4)
    return tag('ComObjectInstanceRef', {
      RefId: reference,
      Links: links.map((link) => `GA-${link}`).join(' '),
      ...attributes,
    });
  const connectors = links.map((link, index) =>
    tag(index ? 'Receive' : 'Send', { GroupAddressRefId: fullId('GA', link) }),
  );
  const RefId = `${applicationId(application)}_${reference}`;
  return tag('ComObjectInstanceRef', { RefId, ...attributes }, tag('Connectors', {}, connectors.reverse()));
}

function installation({ version, addresses, devices, rooms }) {
  const [spaces, space] = version === 4 ? ['Buildings', 'BuildingPart'] : ['Locations', 'Space'];
  const deviceTags = devices.map(({ application = 0, objects }, index) =>
    tag(
      'DeviceInstance',
      { Id: fullId('DI', index), Hardware2ProgramRefId: programId(application) },
      tag(
        'ComObjectInstanceRefs',
        {},
        objects.map((object) => objectTag(version, application, object)),
      ),
    ),
  );
  const roleTags = (roles) =>
    Object.entries(roles).map(([Role, link]) => tag('GroupAddressRef', { Role, RefId: fullId('GA', link) }));
  const roomTags = rooms.map(({ devices = [], functions = [], ...attributes }) =>
    tag(
      space,
      { Type: 'Room', ...attributes },
      devices.map((index) => tag('DeviceInstanceRef', { RefId: fullId('DI', index) })),
      functions.map((roles) => tag('Function', {}, roleTags(roles))),
    ),
  );
  const addressTags = addresses.map((each) => tag('GroupAddress', { Id: fullId('GA', each.Address), ...each }));
  return tag(
    'Installation',
    {},
    tag('Topology', {}, tag('Area', {}, tag('Line', {}, version === 6 ? tag('Segment', {}, deviceTags) : deviceTags))),
    tag(spaces, {}, tag(space, { Type: 'Building', Name: 'House' }, roomTags)),
    tag('GroupAddresses', {}, tag('GroupRanges', {}, tag('GroupRange', { Name: 'All' }, addressTags))),
  );
}

/** Each object gets one reference, `ID_R-1`, with the attributes under `reference`. */
function application(version, index, { objects, translations = '' }) {
  const id = (local) => `${applicationId(index)}_${local}`;
  const entries = Object.entries(objects);
  const table = entries.map(([local, object]) => tag('ComObject', { Id: id(local), ...object, reference: undefined }));
  const references = entries.map(([local, { reference }]) =>
    tag('ComObjectRef', { Id: id(`${local}_R-1`), RefId: id(local), ...reference }),
  );
  return document(version, tag('Static', {}, table, references), tag('Languages', {}, translations));
}

/** The files of a project without a password, by name. An address's id is its number. */
export function projectFiles({
  version = 6,
  style = 'ThreeLevel',
  addresses = [],
  devices = [],
  rooms = [],
  applications = [],
}) {
  const programs = applications.map((_, index) =>
    tag('Hardware2Program', { Id: programId(index) }, tag('ApplicationProgramRef', { RefId: applicationId(index) })),
  );
  return {
    'P-0001.signature': '',
    'knx_master.xml': document(version),
    [`P-0001/${version === 4 ? 'Project' : 'project'}.xml`]: document(
      version,
      tag('ProjectInformation', { GroupAddressStyle: style }),
    ),
    'P-0001/0.xml': document(version, installation({ version, addresses, devices, rooms })),
    'M-00FA/Hardware.xml': document(version, programs),
    ...Object.fromEntries(
      applications.map((each, index) => [`M-00FA/${applicationId(index)}.xml`, application(version, index, each)]),
    ),
  };
}

export async function buildProject({ password, ...project }) {
  const files = Object.entries(projectFiles(project));
  if (password === undefined) return zipOf(Object.fromEntries(files));
  const isOwn = ([name]) => name.startsWith('P-0001/');
  const hashed = pbkdf2Sync(Buffer.from(password, 'utf16le'), '21.project.ets.knx.org', 65_536, 32, 'sha256');
  const inner = await zipOf(
    Object.fromEntries(files.filter(isOwn).map(([name, text]) => [name.split('/')[1], text])),
    project.version < 6 ? { password, zipCrypto: true } : { password: hashed.toString('base64') },
  );
  return zipOf({ ...Object.fromEntries(files.filter((file) => !isOwn(file))), 'P-0001.zip': inner });
}

// `castellan import` of an ETS 6 project with a password: 5,000 addresses, all typed by their devices' objects.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildProject, tag } from '../support/ets-projects.js';
import { CLI, lines, median, scratchSite } from './scratch-site.js';

const [ADDRESSES, OBJECTS_IN_DEVICE, APPLICATIONS] = [5000, 10, 20];
const TYPES = ['DPST-1-1', 'DPST-5-1', 'DPST-9-1', 'DPST-1-8', 'DPST-13-10'];
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

// Each application has about 5 MB of XML, of which half is translations.
const application = {
  objects: Object.fromEntries(
    times(8000, (index) => [
      `O-${index}`,
      { DatapointType: TYPES[index % TYPES.length], ReadFlag: 'Enabled', Text: `Output ${index} `.repeat(10) },
    ]),
  ),
  translations: lines(25_000, (index) =>
    tag('Translation', { AttributeName: 'Text', Text: `Ausgang ${index} `.repeat(3) }),
  ),
};
const devices = times(ADDRESSES / OBJECTS_IN_DEVICE, (device) => ({
  application: device % APPLICATIONS,
  objects: times(OBJECTS_IN_DEVICE, (index) => ({
    reference: `O-${index}_R-1`,
    links: [device * OBJECTS_IN_DEVICE + index + 1],
  })),
}));
const project = await buildProject({
  version: 6,
  password: 'bench',
  addresses: times(ADDRESSES, (index) => ({ Address: index + 1, Name: `Floor ${index % 7}, ceiling light ${index}` })),
  applications: times(APPLICATIONS, () => application),
  devices,
  rooms: devices.map((_, index) => ({ Name: `Room ${index}`, devices: [index] })),
});

const REPORT = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

function measure(site, expected) {
  const beganMs = performance.now();
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', REPORT, CLI, 'import', site, 'knx', join(site, 'bench.knxproj')],
    { encoding: 'utf8', env: { ...process.env, CASTELLAN_IMPORT_PASSWORD: 'bench' } },
  );
  if (!stdout.startsWith(`${expected} points added`)) throw new Error(stdout + stderr);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr);
  return {
    seconds: (performance.now() - beganMs) / 1000,
    cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
    peakMiB: maxRSS / 1024,
  };
}

const runs = times(3, () => {
  const site = scratchSite({
    'site.yaml': 'version: 1\nioServers:\n  knx: { type: knx, host: 127.0.0.1 }\n',
    'bench.knxproj': project,
  });
  return { first: measure(site, ADDRESSES), second: measure(site, 0) };
});
for (const which of ['first', 'second']) {
  const figures = Object.keys(runs[0][which]).map(
    (name) => `${name} ${median(runs.map((run) => run[which][name])).toFixed(1)}`,
  );
  console.log(`${which} import: ${figures.join(', ')}`);
}

// Lays out the files that the package installs.
import { chmodSync, copyFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { serviceUnit } from '../dist/api/operations/service-unit.js';
import { filesUnder, libraryFiles } from './libraries.js';

const HOME = '/usr/lib/castellan';
const DOCS = '/usr/share/doc/castellan';
const NODE = `${HOME}/bin/node`;
const UNIT = '/usr/lib/systemd/system/castellan.service';
const ADVICE = 'run this with the Linux build from nodejs.org';

/** Beside the binary in the archive from nodejs.org, and among the documents in a Debian package. */
function nodeLicence() {
  const prefix = join(process.execPath, '../..');
  const places = ['LICENSE', 'share/doc/nodejs/LICENSE', 'share/doc/nodejs/copyright'].map((name) =>
    join(prefix, name),
  );
  const found = places.find((place) => existsSync(place));
  if (!found) throw new Error(`the licence of Node.js is in none of ${places.join(', ')}; ${ADVICE}`);
  return found;
}

const unit = () =>
  serviceUnit({
    node: NODE,
    main: `${HOME}/dist/command/castellan.js`,
    site: '/srv/site',
    data: '/var/lib/castellan',
    logs: '/srv/site/logs',
    user: 'castellan',
    isSiteWritable: false,
  });

/** Returns the compiled files in it. */
export function layOutTree(project, root) {
  if (String(process.config.variables.node_shared) === 'true')
    throw new Error(`${process.execPath} is only a launcher of the system's libnode; ${ADVICE}`);
  const place = (path) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  };
  const copy = (source, path, mode = 0o644) => {
    copyFileSync(source, place(path));
    chmodSync(join(root, path), mode);
  };

  const examples = filesUnder(project, 'examples').filter((file) => !/^examples\/[^/]+\/(?:data|logs)\//.test(file));
  const files = ['package.json', ...filesUnder(project, 'dist'), ...examples, ...libraryFiles(project)];
  for (const file of files) copy(join(project, file), join(HOME, file));
  for (const file of filesUnder(join(project, 'docs'), '.')) copy(join(project, 'docs', file), join(DOCS, file));
  copy(join(project, 'LICENSE'), `${DOCS}/copyright`);
  copy(process.execPath, NODE, 0o755);
  // Not among the documents, which small systems tell dpkg to leave out.
  copy(nodeLicence(), `${HOME}/LICENSE.node`);

  const debian = join(project, 'packaging/debian');
  copy(join(debian, 'castellan'), '/usr/bin/castellan', 0o755);
  copy(join(debian, 'sysusers.conf'), '/usr/lib/sysusers.d/castellan.conf');
  for (const script of ['postinst', 'prerm', 'postrm']) copy(join(debian, script), `/DEBIAN/${script}`, 0o755);
  writeFileSync(place(UNIT), unit());

  const native = files.filter((file) => file.endsWith('.node')).map((file) => join(HOME, file));
  return [NODE, ...native].map((path) => join(root, path));
}

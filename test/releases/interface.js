// Lists a built package's interface, one fact a line. It serves both to pin a release and to test against one.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import ts from 'typescript';

export const manifestOf = (root) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** The items under a heading of a command's help, each as its term and its description. */
function itemsOf(help, heading) {
  const section = help.split(`\n${heading}:\n`)[1]?.split('\n\n')[0] ?? '';
  return section
    .split(/\n(?= {2}\S)/)
    .filter(Boolean)
    .map((item) => item.trim().split(/\s{2,}/))
    .map(([term, ...rest]) => [term, rest.join(' ')]);
}

const choicesIn = (text) => /\(choices: ((?:"[^"]*"(?:, )?)+)/.exec(text)?.[1].match(/"[^"]*"/g) ?? [];

export async function commandsOf(root, path = []) {
  const cli = join(root, manifestOf(root).bin.castellan);
  const { stdout: help } = await promisify(execFile)(process.execPath, [cli, ...path, '--help']);
  const command = ['castellan', ...path].join(' ');
  const usage = help.split('\n\n')[0];
  // An unknown subcommand gets the help of its parent.
  if (!usage.startsWith(`Usage: ${command}`)) return [];
  const lines = [command];
  const described = new Map(itemsOf(help, 'Arguments'));
  (usage.match(/[<[](?!options|command\])[^>\]]+[>\]]/g) ?? []).forEach((term, index) => {
    const name = term.slice(1, -1);
    const argument = `${command}: argument ${index + 1} ${name}`;
    lines.push(argument, ...choicesIn(described.get(name) ?? '').map((choice) => `${argument} takes ${choice}`));
    if (term.startsWith('[')) lines.push(`${argument} is optional`);
  });
  for (const [term, description] of itemsOf(help, 'Options')) {
    for (const flag of term.match(/(?<=^| )--?[\w-]+/g)) {
      const option = `${command}: ${flag}${/[<[]/.test(term) ? ' VALUE' : ''}`;
      lines.push(option, ...choicesIn(description).map((choice) => `${option} takes ${choice}`));
    }
  }
  // The commands may stand under several headings.
  const headings = [...help.matchAll(/^(?!Arguments|Options|Example)(\w.*):$/gm)].map(([, heading]) => heading);
  for (const [term] of headings.flatMap((heading) => itemsOf(help, heading))) {
    const [name] = term.split(/[ |]/);
    if (name !== 'help') lines.push(...(await commandsOf(root, [...path, name])));
  }
  return lines;
}

/** Each entry's values and types, with the members, parameters and results that can be reached from them. */
export async function exportsOf(root) {
  const entries = Object.entries(manifestOf(root).exports).filter(([, files]) => files.types);
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [] };
  const program = ts.createProgram(
    entries.map(([, { types }]) => join(root, types)),
    options,
  );
  const checker = program.getTypeChecker();
  const lines = [];
  const isForeign = (declaration) => program.isSourceFileDefaultLibrary(declaration.getSourceFile());
  const isHidden = (declaration) =>
    ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;

  function describe(path, given, above = []) {
    const type = checker.getNonNullableType(given);
    if (above.includes(type) || type.flags & ts.TypeFlags.Boolean) return;
    const descend = (suffix, inner) => describe(path + suffix, inner, [...above, type]);
    if (type.isStringLiteral() || type.isNumberLiteral()) return lines.push(`${path} = ${JSON.stringify(type.value)}`);
    if (type.isUnion()) return type.types.forEach((each) => descend('', each));
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return;
    if (type.symbol?.name === 'Promise') return descend('', checker.getAwaitedType(type));
    const element = type.getNumberIndexType() ?? type.getStringIndexType();
    if (element) descend('[]', element);
    for (const signature of type.getCallSignatures()) {
      signature.parameters.forEach((parameter, index) => {
        lines.push(`${path}(${index + 1})`);
        descend(`(${index + 1})`, checker.getTypeOfSymbol(parameter));
      });
      descend('()', signature.getReturnType());
    }
    for (const member of type.getProperties()) {
      if (member.declarations?.some((each) => isForeign(each) || isHidden(each))) continue;
      lines.push(`${path}.${member.name}`);
      if (member.flags & ts.SymbolFlags.Optional) lines.push(`${path}.${member.name} is optional`);
      descend(`.${member.name}`, checker.getTypeOfSymbol(member));
    }
  }

  for (const [entry, files] of entries) {
    const prefix = `${join('castellan', entry)}:`;
    for (const name of Object.keys(await import(pathToFileURL(join(root, files.default)).href)))
      lines.push(`${prefix} value ${name}`);
    const module = checker.getSymbolAtLocation(program.getSourceFile(join(root, files.types)));
    for (const exported of checker.getExportsOfModule(module)) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const isType = symbol.flags & ts.SymbolFlags.Type;
      const path = `${prefix} ${isType ? 'type' : 'declared'} ${exported.name}`;
      lines.push(path);
      describe(path, isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol));
    }
  }
  return [...new Set(lines)].sort();
}

/** A parameter's name is no part of the interface. */
export const routeLine = (method, url) => `${method} ${url.replace(/:\w+/g, ':_')}`;

/** Calls `use` with the files of a site that has every feature. Its peers are one server that hangs up. */
export async function withEveryFeature(use) {
  const peer = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(peer, 'listening');
  const { port } = peer.address();
  const settings = `version: 1
timezone: UTC
ioServers:
  k: { type: dummy }
  lights: { type: duelux, model: dlcp4, map: emulator, toolsproxy: true, host: 127.0.0.1, port: ${port}, toolspassword: forthetools }
cameras: { gate: { snapshotUrl: 'http://127.0.0.1:${port}/' } }
dataLoggers: { water: { type: counter } }
presence: { users: { anna: { password: for-the-phone } } }
pages: { home: { controls: [{ type: text, id: status }] } }
programs: { idle: {} }
failover: { role: master, name: villa, leaseSeconds: 1, servers: ['nats://127.0.0.1:${port}'] }
`;
  try {
    return await use({ 'site.yaml': settings, 'programs/idle.js': 'export default function main() {}\n' });
  } finally {
    peer.close();
  }
}

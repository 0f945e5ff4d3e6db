import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runSettingsJob } from '../../../api/console/settings-thread.js';
import { DUMMY_SITE, writeFiles } from '../../support/sites.js';
import { consoleSite } from './console-site.js';

const FILE = '/api/console/settings/file';
const CHECK = '/api/console/settings/check';
const MAIL = `mail: { host: 127.0.0.1, port: 1, user: school, password: 'Zq1''s, #}' }\n`;
const USERS = `presence:
  users:
    anna:
      password: >-
        Zq2-long
        Zq3-long
`;
const ALARMS = `alarms: { escalation: [{ push: 'http://me:Zq4@127.0.0.1:1/Zq5?key=Zq6' }] }\n# password: Zq7\n`;
const SITE = `${DUMMY_SITE}${MAIL}${USERS}${ALARMS}points:\n  k.1: { label: Lamp }\n`;

async function editor(text = SITE) {
  const started = await consoleSite({ 'site.yaml': text });
  const ada = await started.login('ada');
  const { body: opened } = await ada.get(FILE);
  const send = async (path, edit, headers?) => {
    const answer = await ada.post(path, { text: edit(opened.text), version: opened.version }, headers);
    expect(JSON.stringify(answer.body)).not.toMatch(/zq\d/i);
    return answer;
  };
  return { ...started, ada, opened, send, saved: () => readFileSync(join(started.site, 'site.yaml'), 'utf8') };
}

test('secrets stay on the controller, outlive moved lines, and a new one is hidden once saved', async () => {
  const { opened, send, saved, inputs, controller } = await editor(SITE.replaceAll('\n', '\r\n'));
  expect(JSON.stringify(opened)).not.toContain('Zq');
  expect(opened.text).toContain("push: 'http://<hidden-3>@127.0.0.1:1/<hidden-4>'");
  const edit = (text) =>
    text
      .replace(/^(mail.*\n)([^]*)/m, '$2$1')
      .replace('Lamp', 'Porch')
      .replace('    anna:', '    bert: { password: Zq8-long }\n    anna:');
  const { status, body } = await send(FILE, edit);
  expect([status, body.text]).toEqual([200, expect.stringContaining('bert: { password: <hidden-1> }')]);
  expect(saved()).toBe(edit(SITE).replaceAll('\n', '\r\n'));
  expect(await inputs()).toContainEqual(expect.objectContaining({ subject: 'EDIT site.yaml', by: 'ada' }));
  expect(JSON.stringify(await inputs())).not.toContain('Zq');
  await expect
    .poll(() => controller.site.config.mail?.password === "Zq1's, #}" && controller.site.config.presence.users.bert)
    .toBeTruthy();
  expect([(await send(FILE, edit)).status, (await send(CHECK, edit)).status]).toEqual([409, 409]);
});

test('a file with errors is refused with its findings, which hold no secret', async () => {
  vi.stubEnv('SCHOOL_HOOK', 'Zq9-from-the-environment');
  onTestFinished(() => void vi.unstubAllEnvs());
  const { opened, send, saved } = await editor();
  const misspelt = (text) => text.replace('label:', 'lable:');
  const line = opened.text.split('\n').length - 1;
  expect((await send(CHECK, misspelt)).body.findings).toMatchObject([{ line, message: 'unknown key "lable"' }]);
  const refusals = [
    [misspelt, 'unknown key "lable"'],
    [(text) => `${text}]`, 'site.yaml:'],
    [(text) => text.replace('Lamp', '<hidden-1>'), 'cannot stay hidden'],
    [(text) => text.replace('Lamp', "'${SCHOOL_HOOK}'"), 'may be a secret'],
    [(text) => text.replace('type: dummy', "type: '${SCHOOL_HOOK}'"), 'could give a secret away'],
    [(text) => text.replace('school', "'${SCHOOL_UNSET}'"), 'SCHOOL_UNSET is not set'],
    [(text) => `${text}http: { tls: { certificateFile: a.pem, keyFile: b.pem } }`, 'cannot start like this'],
    [() => '', 'version is missing'],
  ] as const;
  for (const [edit, reason] of refusals)
    expect(await send(FILE, edit)).toMatchObject({ status: 400, body: { error: expect.stringContaining(reason) } });
  expect(saved()).toBe(SITE);
});

test('the name by which the administrator reaches the console cannot be dropped', async () => {
  const { send } = await editor(`${DUMMY_SITE}http: { hostNames: [school.example] }\n`);
  const drop = (text) => text.replace('school.example', '');
  expect((await send(FILE, drop, { host: 'school.example' })).body.error).toContain(
    'reach the console as school.example',
  );
  expect((await send(FILE, drop)).status).toBe(200);
});

test('a file that is not YAML, or is over 1 MiB, is not shown', async () => {
  const { site, ada } = await editor(DUMMY_SITE);
  writeFiles(site, { 'site.yaml': 'version: 1\nmail: { password: ab,Zq1 }\n' });
  expect((await ada.get(FILE)).body).toEqual({
    error: expect.stringMatching(/^site.yaml is not sound YAML on line 2,[^Z]*$/),
  });
  writeFiles(site, { 'site.yaml': `${DUMMY_SITE}#`.padEnd(1024 * 1024 + 1, '-') });
  expect((await ada.get(FILE)).body.error).toContain('1048576');
});

test('a large file is read on another thread, for four callers at a time', async () => {
  const large = `${SITE}${'# A remark that makes the file long.\n'.repeat(500)}`;
  const { opened, send } = await editor(large);
  expect(opened.text).toContain('password: <hidden-1>');
  const { body } = await send(CHECK, (text) => text.replace('label:', 'lable:'));
  expect(body.findings).toMatchObject([{ message: 'unknown key "lable"' }]);
  const results = await Promise.allSettled(Array.from({ length: 5 }, () => runSettingsJob({ original: large })));
  expect(results.map(({ reason }) => reason?.statusCode)).toEqual([undefined, undefined, undefined, undefined, 429]);
}, 60_000);

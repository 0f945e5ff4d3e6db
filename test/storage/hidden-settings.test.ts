import { expect, test } from 'vitest';
import { HiddenSettings } from '../../storage/site/hidden-settings.js';

const MOST = 10_000;

// Each secret holds Zq.
test.each([
  'mail: { password: Zq }',
  'mail:\n\t\tuser: a\n\t\tpassword: Zq\u00a0Zq\n\t\thost: b',
  'mail:\n  password:\n    Zq\n    Zq\n  host: b',
  'mail:\n  password: | # Zq is the password\n    Zq\n\n    Zq\n  host: b',
  'mail:\n  password: Zq #Zq',
  'mail:\n  password: #Zq\n  host: b',
  'mail:\n  password: !Zq Zq\n  host: b',
  'mail:\n  password: !Zq\n  host: b',
  'mail:\n  password: &Zq\n  host: b',
  'mail:\n  password: &Zq Zq',
  'mail:\n  password: [Zq]',
  'mail:\n  password:Zq',
  'mail: { pasword: Zq, pwd: Zq, PIN: Zq, toolspassword: Zq, nkeySeed: Zq, tls: { passphrase: Zq } }',
  'mail: { password: "Zq${REST}" }',
  'mail: { user: &same Zq, password: *same }',
  'a: &login { password: Zq }\nb: { <<: *login }',
  'a: { url: "mqtt://Zq:Zq@broker:1883" }',
  'a: { url: "mqtt://me:Zq/Zq@Zq@broker" }',
  'a: { host: "me:Zq@broker" }',
  'a: { url: "webcal://example.org/Zq@example.org/Zq.ics" }',
  'a: { url: "https://example.org?Zq Zq" }',
  'a: { url: "https:\\/\\/example.org\\/Zq" }',
  'a: { url: "example.org/Zq", push: "${SERVER}/Zq" }',
  'a:\n  url: >-\n    https://example.org/\n    Zq',
  'a: [http://example.org/Zq]\nhttp://example.org/Zq: 1',
  'alarms: { escalation: [{ body: "u=Zq&m={text}" }] }',
  '# - { push: "http://example.org/Zq", body: "u=Zq&m={text}" }\n# url: example.org/Zq',
  'a: 1 # was https://me:Zq@example.org/Zq, and http://example.org/Zq',
  '# mail: { password: Zq, token: "Zq, a: Zq" }\n# password: Zq,Zq Zq\n# pw=Zq',
  '# password: |\n#   Zq\n#   Zq\n# token:\n# Zq',
  '# Zq is the old password',
  '# The provider sent Zq12\nmail: { password: Zq12 }',
  '# <hidden-1> is a mark\nmail: { password: Zq }',
])('%j is hidden, and comes back as it was', (text) => {
  const hidden = new HiddenSettings(text);
  expect(hidden.text).not.toContain('Zq');
  expect(hidden.restore(hidden.text, MOST).text).toBe(text);
  expect(hidden.restore(`# New\n${hidden.text}`, MOST).text).toBe(`# New\n${text}`);
});

test('what is no secret is shown', () => {
  const text = `# Lets a delivery pass.
mail: { host: relay, user: school, password: '\${MAIL_PASSWORD}', tls: { keyFile: a.pem } }
failover: { servers: ['nats://hub:4222', 'nats://spare:4222'], credentialsFile: a.creds }
ioServers: { bus: { type: nats, servers: 'nats://hub:4222, nats://spare:4222' } }
heartbeat: { url: 'https://example.org/\${HOOK}' }
points: { k.bypass: { label: Key switch } }`;
  expect(new HiddenSettings(text).text).toBe(text);
});

const SITE = `mail:
  user: school
  password: Zq1,x
alarms: { escalation: [{ push: 'http://Zq2@example.org/Zq3' }] }
# token: Zq4
`;

test.each([
  'mail: { user: <hidden-1> }',
  'mail: { <hidden-1>: a }',
  'mail: { password: &p <hidden-1>, user: *p }',
  'a: &p\n  password: <hidden-1>\npoints: *p',
  'points:\n  k.1:\n    password: <hidden-1>',
  'mail: { password: <hidden-1> }',
  'mail:\n  password: "<hidden-1>"',
  'mail:\n  password: <hidden-1>x',
  'mail:\n  user: |\n    password: <hidden-1>',
  '# <hidden-1>',
  '# push: http://example.org/<hidden-1>',
  'a: { push: http://example.org/<hidden-1> }',
  'a: { push: http://<hidden-2>.example.org/ }',
  'a: { push: http://example.org/<hidden-2> }',
  'pages: { a: { push: http://example.org/<hidden-3> } }',
  'a: { label: <hidden-4> }',
])('%j is refused', (draft) => {
  expect(() => new HiddenSettings(SITE).restore(draft, MOST)).toThrow(/<hidden-\d> cannot stay hidden/);
});

test('a line can be commented out, commented in, copied and given another server', () => {
  const hidden = new HiddenSettings(SITE);
  const edit = (text: string) =>
    text
      .replace(/( +password.*\n)/, '#$1other:\n$1')
      .replace('# token', 'token')
      .replace('example.org', 'example.com')
      .replace('alarms', '# alarms');
  expect(hidden.restore(edit(hidden.text), MOST).text).toBe(edit(SITE));
  expect(() => hidden.restore('password: <hidden-9>', MOST)).toThrow('stands for nothing');
  expect(() => hidden.restore('password: <hidden-1>', 12)).toThrow('too large');
});

test('a draft holds 5,000 hidden values', () => {
  const restore = (count: number) =>
    new HiddenSettings('# pw: a').restore('# pw: <hidden-1>\n'.repeat(count), Infinity);
  expect(restore(5000).text).toBe('# pw: a\n'.repeat(5000));
  expect(() => restore(5001)).toThrow('too large');
});

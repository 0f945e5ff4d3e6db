import { expect, test } from 'vitest';
import { consoleSite } from './console/console-site.js';

test('/healthz is open to anyone, so its reason holds no secret', async () => {
  const { controller, anyone } = await consoleSite({
    'site.yaml': 'version: 1\nmail: { host: 127.0.0.1, user: house, password: open-sesame }\n',
  });
  controller.lifecycle.send({ type: 'STORAGE_FAILED', reason: '/mnt/open-sesame is full' });
  expect(await anyone.get('/healthz')).toMatchObject({
    status: 503,
    body: { status: 'degraded', reason: '/mnt/[secret] is full' },
  });
});

import type { FastifyReply } from 'fastify';
import { scrub } from '../../actors/runtime/deployment.js';
import { rulesFiredByInput } from '../../actors/steps.js';
import type { Camera } from '../../drivers/cameras/camera.js';
import type { StoredFrame } from '../../drivers/cameras/frame-store.js';
import { CAMERA_REQUESTS } from '../../machines/cameras/addresses.js';
import { CAMERA_COMMANDS, cameraCommandOf, cameraStatus, commandSubject } from '../../machines/cameras/subjects.js';
import { LIMITS } from '../../machines/common/limits.js';
import { messageOf, quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import type { Controller } from '../controller/controller.js';
import { allow, TRUSTED_CALL } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { runCameras } from './cameras.js';

type Named = { Params: { name: string } };
type Numbered = { Params: { name: string; id: string } };

const isoTime = (at: number): string => new Date(at).toISOString();

/** The browser must treat it as a picture, whatever content type the camera gave. */
function sendJpeg(reply: FastifyReply, picture: Buffer): FastifyReply {
  return reply
    .type('image/jpeg')
    .headers({ 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' })
    .send(picture);
}

/** The newest first. */
function recordingsOf(frames: readonly StoredFrame[]): object[] {
  const recordings = new Map<number, { from: number; to: number; frames: number; bytes: number }>();
  for (const { recording, at, bytes } of frames) {
    const sum = recordings.get(recording) ?? { from: at, frames: 0, bytes: 0 };
    recordings.set(recording, { from: sum.from, to: at, frames: sum.frames + 1, bytes: sum.bytes + bytes });
  }
  return [...recordings].map(([id, sum]) => ({ id, ...sum, from: isoTime(sum.from), to: isoTime(sum.to) })).reverse();
}

export async function attach(controller: Controller): Promise<void> {
  const cameras = await runCameras(controller);
  const { app } = controller.web;
  const find = (given: string): { name: string; camera: Camera } => {
    const name = given.toLowerCase();
    const camera = cameras.get(name);
    if (!camera) throw new HttpError(404, `there is no camera ${quote(given)}`);
    return { name, camera };
  };
  const describeFault = (fault: unknown): string => scrub(messageOf(fault), controller.site.secrets);
  const failed = (fault: unknown): never => {
    throw new HttpError(502, `the camera failed: ${describeFault(fault)}`);
  };

  app.get<{ Querystring: Record<string, unknown> }>('/x/camerarec', TRUSTED_CALL, async ({ query, caller }, reply) => {
    const { camera, zone = '' } = query;
    if (typeof camera !== 'string' || typeof zone !== 'string')
      throw new UserError('give one camera and at most one zone, as in /x/camerarec?camera=gate&zone=1');
    if (zone.length > LIMITS.nameLength) throw new UserError(`a zone has at most ${LIMITS.nameLength} characters`);
    const message = { camera: find(camera).name, zone: zone || null };
    await controller.request({ type: 'message', to: CAMERA_REQUESTS.name, message, by: caller.name });
    return reply.type('text/plain').send('ack');
  });

  app.get('/api/cameras', allow('viewer'), () => {
    const { values, site } = controller.state;
    const described = [...cameras].map(([name, { config, faults }]) => {
      const { recording, mayRecord, mayView, isViewed } = cameraStatus(values, name);
      const fault = faults.fetch ?? faults.store;
      return {
        name,
        framesPerSecond: config.framesPerSecond,
        viewEnabled: mayView,
        viewed: isViewed,
        recordingEnabled: mayRecord,
        recording: recording?.id ?? null,
        commands: CAMERA_COMMANDS.filter(
          (command) => config.commands[command] ?? site.ruleSet.candidates(commandSubject(name), command).length > 0,
        ),
        fault: fault === undefined ? null : describeFault(fault),
      };
    });
    return { cameras: described };
  });

  app.get<Named>('/api/cameras/:name/live', allow('viewer'), async ({ params }, reply) => {
    const { name, camera } = find(params.name);
    const refuseIfDisabled = (): void => {
      if (!cameraStatus(controller.state.values, name).mayView)
        throw new HttpError(409, `the live view is disabled, until CAMERA ${name} = ON`);
    };
    refuseIfDisabled();
    const picture = await camera.view().catch(failed);
    refuseIfDisabled();
    return sendJpeg(reply, picture);
  });

  app.get<Named>('/api/cameras/:name/recordings', allow('viewer'), async ({ params }) => ({
    recordings: recordingsOf(await find(params.name).camera.store.frames()),
  }));

  app.get<Numbered>('/api/cameras/:name/recordings/:id', allow('viewer'), async ({ params }) => {
    const stored = await find(params.name).camera.store.frames();
    const frames = stored.filter(({ recording }) => String(recording) === params.id);
    if (frames.length === 0) throw new HttpError(404, 'there is no such recording');
    return { frames: frames.map(({ id, at }) => ({ id, at: isoTime(at) })) };
  });

  app.get<Numbered>('/api/cameras/:name/frames/:id', allow('viewer'), async ({ params }, reply) => {
    const picture = await find(params.name).camera.store.read(Number(params.id));
    if (!picture) throw new HttpError(404, 'there is no such frame');
    return sendJpeg(reply, picture);
  });

  app.post<Named>('/api/cameras/:name/commands', allow('operator'), async (request) => {
    const { name, camera } = find(request.params.name);
    const given = (request.body as { command?: unknown } | null | undefined)?.command;
    const command = typeof given === 'string' ? cameraCommandOf(given) : undefined;
    if (!command) throw new UserError(`the body must be JSON with a "command": one of ${CAMERA_COMMANDS.join(', ')}`);
    const subject = commandSubject(name);
    const turn = await controller.request({ type: 'signal', subject, value: command, by: request.caller.name });
    if (rulesFiredByInput(turn.steps, subject).length > 0) return { seq: turn.seq, handledBy: 'rule' };
    const url = camera.config.commands[command];
    if (!url) throw new HttpError(409, `no rule fired, and site.yaml gives ${name} no URL for ${command}`);
    await camera.command(url.secret).catch(failed);
    return { seq: turn.seq, handledBy: 'camera' };
  });
}

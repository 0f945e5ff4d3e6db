import { join } from 'node:path';
import { realClock } from '../../actors/runtime/clock.js';
import { scrub } from '../../actors/runtime/deployment.js';
import type { Camera } from '../../drivers/cameras/camera.js';
import { CAMERA_VIEWS } from '../../machines/cameras/addresses.js';
import { cameraStatus } from '../../machines/cameras/subjects.js';
import { messageOf } from '../../machines/common/text.js';
import type { CameraConfig } from '../../machines/site/sections/cameras.js';
import type { Controller } from '../controller/controller.js';

const FRAMES_FOLDER = 'cameras';

function setViewed({ runtime }: Controller, camera: string, isViewed: boolean): void {
  runtime?.submit({ type: 'message', to: CAMERA_VIEWS.name, message: { camera, isViewed } });
}

function openCamera(Driver: typeof Camera, controller: Controller, name: string, config: CameraConfig): Camera {
  return new Driver(config, {
    clock: realClock,
    siteFolder: controller.site.folder,
    folder: join(controller.data.folder, FRAMES_FOLDER, name),
    log: (level, message) => controller.log(level, `camera ${name}: ${scrub(message, controller.site.secrets)}`),
    status: () => controller.runtime && cameraStatus(controller.runtime.state.values, name),
    setViewed: (isViewed) => setViewed(controller, name, isViewed),
  });
}

/** The site's cameras by name, kept in step with site.yaml and with what the core wants recorded. */
export async function runCameras(controller: Controller): Promise<ReadonlyMap<string, Camera>> {
  const cameras = new Map<string, Camera>();
  const follow = (): void => cameras.forEach((camera) => camera.follow());
  const configure = (Driver: typeof Camera): void => {
    const declared = new Map(Object.entries(controller.site.config.cameras));
    for (const [name, camera] of cameras) {
      if (declared.has(name)) continue;
      camera.close();
      cameras.delete(name);
      setViewed(controller, name, false);
    }
    for (const [name, config] of declared) {
      const camera = cameras.get(name);
      if (camera) camera.config = config;
      else cameras.set(name, openCamera(Driver, controller, name, config));
    }
    controller.off('released', follow);
    if (cameras.size > 0) controller.on('released', follow);
  };
  // A site without cameras does not load their driver.
  let Driver: typeof Camera | undefined;
  const keepInStep = async (): Promise<void> => {
    if (Object.keys(controller.site.config.cameras).length > 0)
      Driver ??= (await import('../../drivers/cameras/camera.js')).Camera;
    if (Driver && controller.health.state !== 'stopping') configure(Driver);
  };
  await keepInStep();
  controller.on(
    'reloaded',
    () => void keepInStep().catch((error: unknown) => controller.log('error', `internal error: ${messageOf(error)}`)),
  );
  controller.onStop(() => cameras.forEach((camera) => camera.close()));
  return cameras;
}

// What manufacturers' application programs say about the objects that a project links.
import { SetMap } from '../../../machines/common/set-map.js';
import type { ProjectArchive } from './archive.js';
import { objectSettings, type ObjectInstance, type ObjectSettings } from './installation.js';
import { KeptTexts } from './xml.js';

const manufacturerOf = (id: string): string => id.replace(/_.*/s, '');

/**
 * An object's id within its application. ETS 4 puts the application's id in front, and a module's instance adds its
 * own numbers: MD-2_M-4_MI-1_O-7-1_R-45 is MD-2_O-7-1_R-45 there.
 */
function localId(id: string): string {
  const parts = id.split('_');
  const modules = ['MD-', 'SM-'].flatMap((kind) => parts.findLast((part) => part.startsWith(kind)) ?? []);
  return [...modules, ...parts.filter((part) => /^[OR]-/.test(part))].join('_');
}

/** By application, the objects of the devices that run it. */
async function objectsByApplication(
  archive: ProjectArchive,
  objects: readonly ObjectInstance[],
): Promise<Map<string, Set<ObjectInstance>>> {
  const byProgram = new SetMap<string, ObjectInstance>();
  for (const object of objects) byProgram.add(object.program, object);
  const found = new Map<string, Set<ObjectInstance>>();
  for (const manufacturer of new Set(objects.map(({ program }) => manufacturerOf(program)))) {
    const file = `${manufacturer}/Hardware.xml`;
    if (!archive.has(file)) continue;
    await archive.readXml(file, ({ name, attributes: { RefId = '' } }, parents) => {
      const application = `${manufacturerOf(RefId)}/${RefId}.xml`;
      if (name !== 'ApplicationProgramRef' || !archive.has(application)) return;
      for (const object of byProgram.get(parents.at(-1)?.attributes['Id'] ?? ''))
        found.set(application, (found.get(application) ?? new Set<ObjectInstance>()).add(object));
    });
  }
  return found;
}

/** The settings that each object inherits. One whose application is not in the archive has no entry. */
export async function inheritedSettings(
  archive: ProjectArchive,
  objects: readonly ObjectInstance[],
): Promise<Map<ObjectInstance, ObjectSettings>> {
  const inherited = new Map<ObjectInstance, ObjectSettings>();
  for (const [application, users] of await objectsByApplication(archive, objects)) {
    const wanted = new Set([...users].map(({ reference }) => localId(reference)));
    const kept = new KeptTexts();
    const found = new Map<string, ObjectSettings & { RefId?: string | undefined }>();
    await archive.readXml(
      application,
      (element) => {
        const { Id = '', RefId } = element.attributes;
        if (element.name !== 'ComObject' && !(element.name === 'ComObjectRef' && wanted.has(localId(Id)))) return;
        const { id, ...settings } = kept.copy({ id: localId(Id), RefId, ...objectSettings(element) });
        found.set(id, settings);
      },
      // Translations come last, and are most of the file.
      'Languages',
    );
    for (const object of users) {
      const reference = found.get(localId(object.reference));
      if (reference) inherited.set(object, { ...found.get(localId(reference.RefId ?? '')), ...reference });
    }
  }
  return inherited;
}

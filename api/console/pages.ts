import { createHash } from 'node:crypto';
import { setLatest } from '../../machines/common/bounded-map.js';
import { quote } from '../../machines/common/text.js';
import { CONSOLE_CHANNEL } from '../../machines/console/addresses.js';
import { asFlag, ATTRIBUTES, uiSubject, type Attribute } from '../../machines/console/attributes.js';
import { placedControls, pointOfControl, type Control, type Page } from '../../machines/console/controls.js';
import { attributeOf, type PageSources } from '../../machines/console/resolve.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { declared } from '../../machines/site/fields.js';
import type { Controller } from '../controller/controller.js';
import { catalogueOf } from '../controller/point-catalogue.js';
import type { Caller } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import type { ControlView } from '../web/protocol.js';
import { rounded, takesUnit } from './readings.js';

/** Past these, the tab or the setting that was set longest ago is forgotten. */
const MOST_TABS = 256;
const MOST_SETTINGS_OF_A_TAB = 500;

/** The caller, and the browser tab that it uses. */
export interface Viewer {
  readonly caller: Caller;
  readonly session: string;
}

const hashes = new WeakMap<Control, string>();

function keyOf(path: string, control: Control): string {
  const hash = hashes.get(control) ?? createHash('sha256').update(JSON.stringify(control)).digest('hex').slice(0, 8);
  hashes.set(control, hash);
  return `${path}-${hash}`;
}

export const titleOf = (name: string, { title }: Page): string => title ?? name.charAt(0).toUpperCase() + name.slice(1);

/** Works out what each browser tab sees of the site's pages. A tab may operate only what it sees. */
export class Pages {
  /** Rises with each UISESSIONSET. */
  revision = 0;
  private readonly settings = new Map<string, Map<string, string>>();

  constructor(private readonly controller: Controller) {
    controller.addService(CONSOLE_CHANNEL, () => ({ command: { target, value, details } }) => {
      const session = details as string;
      const own = this.settings.get(session) ?? new Map<string, string>();
      setLatest(own, target, value, MOST_SETTINGS_OF_A_TAB);
      setLatest(this.settings, session, own, MOST_TABS);
      this.revision++;
    });
  }

  openTo({ pages }: Caller): [name: string, page: Page][] {
    return Object.entries(this.controller.site.site.config.pages).filter(([name]) => pages?.includes(name) ?? true);
  }

  find(caller: Caller, name: string): Page {
    const page = this.openTo(caller).find(([each]) => each === name)?.[1];
    if (!page) throw new HttpError(404, `there is no page ${quote(name)} for this account`);
    return page;
  }

  /** Hidden controls are left out, so that their values stay on the controller. */
  view({ caller, session }: Viewer, name: string): ControlView[] {
    const catalogue = catalogueOf(this.controller);
    const sources = this.sources(session);
    const viewsOf = (controls: readonly Control[], prefix: string): ControlView[] =>
      controls.flatMap((control, index) => {
        const attributes = Object.fromEntries(ATTRIBUTES.map((each) => [each, attributeOf(control, each, sources)]));
        if (!asFlag(attributes['visible'] ?? 'true')) return [];
        const point = pointOfControl(control);
        const { unit, decimals, states = {} } = point === undefined ? {} : catalogue.info(point);
        const value = attributes['value'];
        // What a rule has put in place of the datapoint's value is shown as the rule spelled it.
        const isReported = point !== undefined && value !== undefined && value === sources.point(point);
        const word = isReported && control.type === 'text' ? declared(states, value) : undefined;
        const isReading = isReported && word === undefined && takesUnit(value);
        if (word !== undefined) attributes['value'] = word;
        if (isReading && control.type === 'text') attributes['value'] = rounded(value, decimals);
        const isContainer = control.type === 'container';
        return {
          key: keyOf(`${prefix}${index}`, control),
          control: isContainer ? { ...control, controls: [] } : control,
          attributes,
          isStale: point !== undefined && catalogue.state.isStale(point),
          hold: point === undefined ? undefined : catalogue.state.holdOn(point),
          ...((isReading || control.type === 'slider') && { unit, decimals }),
          children: isContainer ? viewsOf(control.controls, `${prefix}${index}.`) : [],
        };
      });
    return viewsOf(this.find(caller, name).controls, '');
  }

  /** A control that this tab can see. */
  control(
    { caller, session }: Viewer,
    name: string,
    key: string,
  ): { control: Control; isEnabled: boolean; read: (attribute: Attribute) => string | undefined } {
    const placed = [...placedControls(this.find(caller, name).controls)].find(
      ({ path, control }) => key.startsWith(`${path}-`) && keyOf(path, control) === key,
    );
    if (!placed) throw new HttpError(409, 'the page has changed, and no longer has this control');
    const { control, within } = placed;
    const sources = this.sources(session);
    const holds = (flag: Attribute): boolean =>
      [...within, control].every((each) => asFlag(attributeOf(each, flag, sources) ?? 'true'));
    if (!holds('visible')) throw new HttpError(403, 'this control is hidden');
    return { control, isEnabled: holds('enabled'), read: (attribute) => attributeOf(control, attribute, sources) };
  }

  private sources(session: string): PageSources {
    const { values } = this.controller.state;
    const own = this.settings.get(session);
    return {
      ui: (key) => own?.get(key) ?? values.get(uiSubject(key)),
      point: (name) => values.get(pointSubject(name)),
    };
  }
}

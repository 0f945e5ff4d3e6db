import type { ComponentType } from 'preact';
import { hasRole } from '../../../machines/console/roles.js';
import type { ViewProps } from './lib/route.js';
import type { SiteView } from './lib/site.js';
import type { IconName } from './parts/icon.js';
import { lazy } from './parts/lazy.js';
import Overview from './views/overview/overview.js';

export interface View {
  /** In the address and, capitalised, in the menu. */
  readonly name: string;
  /** In the menu, where that is not its name. */
  readonly title?: string;
  readonly icon: IconName;
  readonly Component: ComponentType<ViewProps>;
  /** Always, if left out. */
  readonly isOffered?: (site: SiteView) => boolean;
}

const isAdministrator = ({ identity }: SiteView): boolean => hasRole(identity.role, 'administrator');

/** In the order of the menu. The site's own pages follow them. */
export const VIEWS: readonly View[] = [
  { name: 'overview', icon: 'home', Component: Overview },
  { name: 'alarms', icon: 'bell', Component: lazy(() => import('./views/alarms/alarms.js')) },
  { name: 'rooms', icon: 'bulb', Component: lazy(() => import('./views/rooms/rooms.js')) },
  { name: 'scheduler', icon: 'calendar', Component: lazy(() => import('./views/scheduler/schedules.js')) },
  { name: 'charts', icon: 'chart', Component: lazy(() => import('./views/charts/charts.js')) },
  {
    name: 'cameras',
    icon: 'camera',
    Component: lazy(() => import('./views/cameras/cameras.js')),
    isOffered: ({ extras }) => extras.includes('cameras'),
  },
  {
    name: 'programs',
    icon: 'display',
    Component: lazy(() => import('./views/programs/programs.js')),
    isOffered: ({ extras }) => extras.includes('programs'),
  },
  { name: 'machines', icon: 'machine', Component: lazy(() => import('./views/machines/machines.js')) },
  { name: 'journal', title: 'Logbook', icon: 'journal', Component: lazy(() => import('./views/journal/journal.js')) },
  {
    name: 'rules',
    icon: 'code',
    Component: lazy(() => import('./views/rules/rules.js')),
    isOffered: isAdministrator,
  },
  {
    name: 'settings',
    icon: 'dial',
    Component: lazy(() => import('./views/settings/settings.js')),
    isOffered: isAdministrator,
  },
  {
    name: 'accounts',
    icon: 'people',
    Component: lazy(() => import('./views/accounts/accounts.js')),
    isOffered: isAdministrator,
  },
];

export const PageView = lazy<ViewProps>(() => import('./views/page/page.js'));

import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Identity } from '../protocol.js';
import logo from './icon.svg';
import { alarmSummary } from './lib/alarms.js';
import { call } from './lib/api.js';
import { capitalised, exactClock, figure, sentence, setZone } from './lib/format.js';
import { healthOf } from './lib/health.js';
import { useThemeChange, useWindowEvent } from './lib/hooks.js';
import { link, useTopic } from './lib/live.js';
import { href, route } from './lib/route.js';
import { SiteContext, type SiteView } from './lib/site.js';
import { useStore } from './lib/store.js';
import { chooseTheme, theme, THEMES } from './lib/theme.js';
import { Icon, type IconName } from './parts/icon.js';
import { Button, IconButton } from './parts/inputs.js';
import { Badge, Empty, Notice, Pending, toneOf } from './parts/layout.js';
import { showError, Toast } from './parts/toast.js';
import { PageView, VIEWS } from './views.js';
import { AlarmBanner } from './views/alarms/banner.js';

const THEME_ICONS = { auto: 'contrast', light: 'sun', dark: 'moon' } as const;

function ThemeButton(): VNode {
  useThemeChange();
  const next = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length] ?? 'auto';
  return <IconButton icon={THEME_ICONS[theme]} label={`Theme: ${theme}`} onClick={() => chooseTheme(next)} />;
}

/** On a phone the menu is folded away, and this is all that shows of the site's health. */
function Pulse({ site, isLost }: { site: SiteView; isLost: boolean }): VNode {
  const { tone, text, view } = healthOf(site);
  if (isLost) return <span class="pulse bad">Not connected</span>;
  if (!view) return <span class={`pulse ${tone}`}>{text}</span>;
  return (
    <a class={`pulse ${tone}`} href={href(view)}>
      {text}
    </a>
  );
}

function Frame({ site, onLogout }: { site: SiteView; onLogout: () => void }): VNode {
  const { identity, pages, state, reason } = site;
  const asked = useStore(route);
  const { lostAt } = useStore(link);
  const [isMenuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const views = identity.isConfined ? [] : VIEWS.filter((view) => view.isOffered?.(site) ?? true);
  const view = asked.view === 'pages' ? undefined : (views.find(({ name }) => name === asked.view) ?? views[0]);
  const page = view ? undefined : (asked.view === 'pages' && asked.item) || pages[0]?.name;

  useEffect(() => void scrollTo(0, 0), [view, page]);
  useWindowEvent('keydown', (event) => (event as KeyboardEvent).key === 'Escape' && setMenuOpen(false));

  const alarms = alarmSummary(site.alarms);
  const entry = (address: string, icon: IconName, title: string, isCurrent: boolean): VNode => (
    <a key={address} href={address} aria-current={isCurrent ? 'page' : undefined} onClick={() => setMenuOpen(false)}>
      <Icon name={icon} />
      {title}
      {alarms && address === href('alarms') && <Badge tone={alarms.tone}>{figure(alarms.count)}</Badge>}
    </a>
  );

  return (
    <div class={`shell ${isMenuOpen ? 'open' : ''} ${lostAt === undefined ? '' : 'lost'}`}>
      <Button label="Skip to the content" class="skip" onClick={() => main.current?.focus()} />
      <header class="side">
        <div class="brand">
          <img src={logo} alt="" width="34" height="34" />
          <div>
            <strong>{capitalised(site.title)}</strong>
            <Pulse site={site} isLost={lostAt !== undefined} />
          </div>
          <Button
            icon={isMenuOpen ? 'close' : 'menu'}
            label={undefined}
            class="square"
            aria-label="Menu"
            aria-expanded={isMenuOpen}
            onClick={() => setMenuOpen(!isMenuOpen)}
          />
        </div>
        <nav aria-label="Views">
          {views.map((each) => entry(href(each.name), each.icon, each.title ?? capitalised(each.name), each === view))}
          {pages.length > 0 && views.length > 0 && <h2>Pages</h2>}
          {pages.map(({ name, title }) => entry(href('pages', name), 'page', title, name === page))}
        </nav>
        <div class="account">
          <div>
            <strong>{identity.name}</strong>
            <span class="muted">{capitalised(identity.role)}</span>
          </div>
          <ThemeButton />
          <IconButton
            icon="exit"
            label="Log out"
            onClick={() => void call('/api/console/logout', {}).then(onLogout, showError)}
          />
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        <div class="banner">
          {lostAt !== undefined ? (
            <Notice tone="bad">
              <strong>The connection was lost at {exactClock(lostAt)}.</strong> What you see may be out of date. Trying
              again…
            </Notice>
          ) : (
            state !== 'running' && (
              <Notice tone={toneOf(state)}>
                <strong>The controller is {state === 'standby' ? 'on standby' : state}.</strong>{' '}
                {reason && sentence(reason)}
              </Notice>
            )
          )}
          <AlarmBanner isInList={view?.name === 'alarms'} />
        </div>
        <div class="view">
          {view && <view.Component item={view.name === asked.view ? asked.item : ''} />}
          {page !== undefined && <PageView key={page} item={page} />}
          {!view && page === undefined && <Empty icon="page">The site has no page for this account.</Empty>}
        </div>
      </main>
      <Toast />
    </div>
  );
}

export function Shell({ identity, onLogout }: { identity: Identity; onLogout: () => void }): VNode {
  const { data: status, error } = useTopic('status', null);
  const { lostAt } = useStore(link);
  const site = useMemo(() => status && { ...status, identity }, [status, identity]);
  if (!site)
    return (
      <main class="gate">
        <Pending error={lostAt === undefined ? error : 'the controller takes no websocket just now; trying again'} />
      </main>
    );
  setZone(site.zone);
  return (
    <SiteContext.Provider value={site}>
      <Frame site={site} onLogout={onLogout} />
    </SiteContext.Provider>
  );
}

import type { VNode } from 'preact';

const ring = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

/** Strokes on a grid of 24. */
const PATHS = {
  home: 'M4 11l8-7 8 7v9h-5v-6H9v6H4z',
  bulb: 'M9.5 20.5h5M9 17h6c0-3 3-4 3-7.5a6 6 0 0 0-12 0C6 13 9 14 9 17z',
  shutter: 'M4 4h16M5 4v16h14V4M5 8.5h14M5 13h14',
  thermometer: 'M10 14V5.5a2 2 0 0 1 4 0V14a4 4 0 1 1-4 0zM12 10v7.5',
  wind: 'M3 9h10.5A2.5 2.5 0 1 0 11 6.5M3 12.5h15a2.5 2.5 0 1 0-2.5-2.5M3 16h8.5A2.5 2.5 0 1 1 9 18.5',
  valve: 'M4 10.5v9l16-9v9zM12 15V6M8.5 6h7',
  pencil: 'M4.5 19.5l1-4.5L16 4.5 19.5 8 9 18.5zM13.5 7l3.5 3.5',
  gauge: 'M5.5 18.5a8.5 8.5 0 1 1 13 0M12 13l4-4.5',
  dial: `M4 8h3M11 8h9M4 16h9M17 16h3${ring(9, 8, 2)}${ring(15, 16, 2)}`,
  calendar: 'M4 6h16v14H4zM4 10.5h16M8 3.5v4M16 3.5v4',
  chart: 'M4 4v16h16M9 16v-4M13.5 16V7M18 16v-6',
  machine: `${ring(6, 6, 2.5)}${ring(18, 12, 2.5)}${ring(6, 18, 2.5)}M8.3 7.2l7.4 3.6M6 8.5v7M8.3 16.8l7.4-3.6`,
  person: 'M12 4.5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7zM5 20a7 5.5 0 0 1 14 0',
  journal: 'M6 3.5h13v17H6a1.5 1.5 0 0 1-1.5-1.5V5A1.5 1.5 0 0 1 6 3.5zM9 8.5h6M9 12h6M9 15.5h3',
  code: 'M8 7l-5 5 5 5M16 7l5 5-5 5M13.5 5l-3 14',
  camera: 'M3 7h12v10H3zM15 11l6-3v8l-6-3',
  display: 'M3 5h18v11H3zM9 20h6M12 16v4M7 9h6M7 12h3',
  page: 'M4 4h7v7H4zM13 4h7v4h-7zM13 10h7v10h-7zM4 13h7v7H4z',
  sun: `${ring(12, 12, 4)}M12 3v2M12 19v2M3 12h2M19 12h2M5.6 5.6L7 7M17 17l1.4 1.4M5.6 18.4L7 17M17 7l1.4-1.4`,
  moon: 'M20 14.5A8 8 0 0 1 9.5 4 8.2 8.2 0 1 0 20 14.5z',
  contrast: `${ring(12, 12, 8)}M12 4v16M12 9l6-2M12 13l8-2M12 17l7-2`,
  clock: `${ring(12, 12, 8.5)}M12 7.5V12l3 2`,
  drop: 'M12 3.5c4 4.5 6 7.5 6 10.5a6 6 0 0 1-12 0c0-3 2-6 6-10.5z',
  bolt: 'M13 3L5 13.5h6L10.5 21 19 10.5h-6z',
  plug: 'M9 3v5M15 3v5M6 8h12v3a6 6 0 0 1-12 0zM12 17v4',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  alert: 'M12 4l9 16H3zM12 10v4.5M12 17.3v.2',
  bell: 'M4.5 17.5h15L18 15v-4.5a6 6 0 0 0-12 0V15zM10 20.5h4',
  search: `${ring(10.5, 10.5, 6)}M15 15l5 5`,
  grip: 'M9 6v.1M15 6v.1M9 12v.1M15 12v.1M9 18v.1M15 18v.1',
  people: `${ring(9, 8, 3.5)}M2.5 20a6.5 6.5 0 0 1 13 0M16 4.7a3.5 3.5 0 0 1 0 6.6M18 14.3a6.5 6.5 0 0 1 3.5 5.7`,
  menu: 'M4 7h16M4 12h16M4 17h16',
  close: 'M6 6l12 12M18 6L6 18',
  plus: 'M12 5v14M5 12h14',
  minus: 'M5 12h14',
  up: 'M6 15l6-6 6 6',
  down: 'M6 9l6 6 6-6',
  left: 'M15 6l-6 6 6 6',
  right: 'M9 6l6 6-6 6',
  stop: 'M7.5 7.5h9v9h-9z',
  download: 'M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14',
  exit: 'M10 4H5v16h5M10 12h10M16 8l4 4-4 4',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

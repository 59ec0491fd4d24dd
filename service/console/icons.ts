import { svg } from './dom.js';

const CIRCLE = 'M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18z';

/** Strokes on a grid of 24. */
const PATHS = {
  card: 'M5 5h14a2 2 0 0 1 2 2v10a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2zM6.5 9.5h4v4h-4zM14 10h3.5M14 13h2',
  terminal:
    'M8 2.5h8a2 2 0 0 1 2 2v15a2 2 0 0 1-2 2H8a2 2 0 0 1-2-2v-15a2 2 0 0 1 2-2zM9 6h6v4H9zM9.5 14h.01M14.5 14h.01M9.5 17.5h.01M14.5 17.5h.01',
  lock: 'M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3M12 14.5v2',
  window: 'M5 4h14a2 2 0 0 1 2 2v12a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V6a2 2 0 0 1 2-2zM3 9h18M6.5 6.5h.01',
  plug: 'M9 3v5M15 3v5M6.5 8h11v4a5.5 5.5 0 0 1-11 0zM12 17.5V21',
  warning: 'M12 4l9 16H3zM12 10v4.5M12 17.2v.01',
  problem: `${CIRCLE}M12 7.5v5.5M12 16.3v.01`,
  cross: `${CIRCLE}M8.8 8.8l6.4 6.4M15.2 8.8l-6.4 6.4`,
  question:
    'M5 4h14a1 1 0 0 1 1 1v14a1 1 0 0 1-1 1H5a1 1 0 0 1-1-1V5a1 1 0 0 1 1-1zM9.5 9.8a2.5 2.5 0 1 1 3.6 2.2c-.7.4-1.1.8-1.1 1.6M12 16.6v.01',
  tick: 'M6.5 12.5l3.8 3.8l7.2-8',
  done: `${CIRCLE}M8 12.3l2.8 2.8L16 9.5`,
};

export type IconName = keyof typeof PATHS;

export const icon = (name: IconName): SVGElement =>
  svg('svg', { viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: PATHS[name] }));

import { type Rows } from '../table.js';

export const rows: Rows = {};

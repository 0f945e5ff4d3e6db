import type { Json } from '../../../machines/commands.js';

/** Home Assistant's word for a kind of entity. */
export type Component = 'sensor' | 'binary_sensor' | 'switch' | 'light' | 'cover' | 'number' | 'text' | 'button';

export interface EntityState {
  /** Undefined leaves the last one standing. */
  readonly payload: string | undefined;
  readonly isAvailable: boolean;
}

/** Something of the site, as Home Assistant is to see it. */
export interface Entity {
  /** With `name`, it makes the lasting id. */
  readonly family: 'io' | 'variable' | 'timer' | 'alarm' | 'acknowledge' | 'leak';
  readonly name: string;
  /** The subject whose changes it follows. */
  readonly subject: string;
  readonly component: Component;
  readonly label: string;
  readonly room?: string | undefined;
  /** Further keys of its config. */
  readonly options?: Readonly<Record<string, Json | undefined>>;
  read(): EntityState;
  /** Only a writable entity has it. Rejects with the reason for a refusal. */
  readonly command?: (payload: string) => Promise<void>;
}

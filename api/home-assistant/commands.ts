// What a command from Home Assistant does. Each rejects with the reason for a refusal.
import type { Input } from '../../actors/journal.js';
import { ALARM_ORDERS, type AlarmOrder } from '../../machines/alarms/addresses.js';
import { LIMITS } from '../../machines/common/limits.js';
import { oneLine } from '../../machines/common/text.js';
import { splitPoint, writeRefusal } from '../../machines/datapoints.js';
import { assignmentText, userEvent } from '../console/request-text.js';
import type { Controller } from '../controller/controller.js';
import { requestText } from '../controller/requests.js';

export class HomeAssistantCommands {
  /** How the journal names the source. */
  private readonly by: string;

  constructor(
    private readonly controller: Controller,
    server: string,
  ) {
    this.by = `Home Assistant on ${server}`;
  }

  /** As the console does, so that it is a person's write. */
  async writePoint(spelled: string, value: string): Promise<void> {
    const { server, point } = splitPoint(spelled.toLowerCase());
    const refusal = writeRefusal(this.controller.state.site.points.get(server)?.(point), checked(value));
    if (refusal !== undefined) throw new Error(refusal);
    await this.request({ ...userEvent(spelled, value), by: this.by });
  }

  async setVariable(subject: string, value: string): Promise<void> {
    const text = assignmentText(subject, checked(value));
    const { errors } = await requestText(this.controller, 'actions', text, this.by);
    if (errors) throw new Error(errors.join('; '));
  }

  acknowledge(name: string): Promise<void> {
    const message: AlarmOrder = { name, action: 'acknowledge' };
    return this.request({ type: 'message', to: ALARM_ORDERS.name, message, by: this.by });
  }

  private async request(input: Input): Promise<void> {
    const { refusal } = await this.controller.request(input);
    if (refusal !== undefined) throw new Error(refusal);
  }
}

function checked(value: string): string {
  if (value.length > LIMITS.nameLength || oneLine(value) !== value)
    throw new Error(`a value is one line of at most ${LIMITS.nameLength} characters`);
  return value;
}

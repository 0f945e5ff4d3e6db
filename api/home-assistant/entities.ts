import type { StateView } from '../../actors/state-view.js';
import type { Entity } from '../../drivers/mqtt/publishing/entity.js';
import { unacknowledgedSubject } from '../../machines/alarms/addresses.js';
import { quote } from '../../machines/common/text.js';
import { isPlainVariable } from '../console/request-text.js';
import type { PointCatalogue } from '../controller/point-catalogue.js';
import type { HomeAssistantCommands } from './commands.js';
import { subjectOf } from './entries.js';
import { isPlainNumber, textPayload } from './payloads.js';
import { pointEntity } from './point-entity.js';
import type { ChosenMember } from './selection.js';

const PRESS = 'PRESS';

const ON_OR_OFF = {
  timer: { word: 'Schedule', deviceClass: undefined },
  alarm: { word: 'Alarm', deviceClass: 'problem' },
  leak: { word: 'Leak', deviceClass: 'moisture' },
};

/** Its DEFAULT line says so. A text such as `21,5` would silently fail every comparison. */
function takesOnlyNumbers({ site }: StateView, subject: string): boolean {
  const line = site.ruleSet.defaults.find((each) => each.subject === subject);
  return isPlainNumber(line?.value({ event: undefined, read: () => undefined }) ?? '');
}

function variableEntity(state: StateView, commands: HomeAssistantCommands, member: ChosenMember): Entity {
  const { name } = member;
  const subject = subjectOf(member);
  const isWritable = member.isWritable && isPlainVariable(subject) && !state.site.ruleSet.derivationOf(subject);
  return {
    ...{ family: 'variable', name, subject, label: name },
    component: isWritable ? 'text' : 'sensor',
    read() {
      const value = state.values.get(subject);
      return { payload: textPayload(value ?? ''), isAvailable: isWritable || value !== undefined };
    },
    ...(isWritable && {
      command: (payload: string) =>
        takesOnlyNumbers(state, subject) && !isPlainNumber(payload)
          ? Promise.reject(new Error(`it takes a number such as 21.5, and not ${quote(payload)}`))
          : commands.setVariable(subject, payload),
    }),
  };
}

/** It is available while the alarm waits for somebody to acknowledge it. */
function acknowledgeButton(state: StateView, commands: HomeAssistantCommands, name: string): Entity {
  const subject = unacknowledgedSubject(name);
  return {
    ...{ family: 'acknowledge', name, subject, component: 'button', label: `Acknowledge ${name}` },
    read: () => ({ payload: undefined, isAvailable: state.values.get(subject) === 'ON' }),
    command: (payload) =>
      payload === PRESS ? commands.acknowledge(name) : Promise.reject(new Error(`a button takes only ${PRESS}`)),
  };
}

export function entitiesOf(catalogue: PointCatalogue, commands: HomeAssistantCommands, member: ChosenMember): Entity[] {
  const { family, name, isWritable } = member;
  const { state } = catalogue;
  if (family === 'io') return [pointEntity(catalogue, commands, member)];
  if (family === 'variable') return [variableEntity(state, commands, member)];
  const [subject, { word, deviceClass }] = [subjectOf(member), ON_OR_OFF[family]];
  const sensor: Entity = {
    ...{ family, name, subject, component: 'binary_sensor', label: `${word} ${name}` },
    options: { device_class: deviceClass },
    read: () => ({ payload: state.values.get(subject) === 'ON' ? 'ON' : 'OFF', isAvailable: true }),
  };
  return family === 'alarm' && isWritable ? [sensor, acknowledgeButton(state, commands, name)] : [sensor];
}

import { LONGEST_STATE } from '../../../api/home-assistant/payloads.js';
import { MOST_PUBLISHED_ENTITIES } from '../../../api/home-assistant/site-follower.js';
import { MOST_SEGMENTS } from '../../../drivers/bacnet/client.js';
import { MOST_POINTS as MOST_BACNET_POINTS } from '../../../drivers/bacnet/settings.js';
import { MOST_FRAMES_IN_SECOND, MOST_RUBBISH_IN_SECOND } from '../../../drivers/dali/session.js';
import { MOST_SENDERS } from '../../../drivers/dmx/senders.js';
import { REPLY_TIMEOUT_MS } from '../../../drivers/irtrans/session.js';
import { READ_MS, READS_AT_ONCE } from '../../../drivers/knx/first-reads.js';
import { MOST_RECENT_FRAMES } from '../../../drivers/knx/secure/routing-channel.js';
import { LARGEST_FRAME_BYTES } from '../../../drivers/knx/secure/session-channel.js';
import { ACK_MS, CONFIRMATION_MS } from '../../../drivers/knx/transport/tunnel.js';
import { UNIT_REST_MS } from '../../../drivers/modbus/exchange.js';
import { MOST_TASMOTA_DEVICES } from '../../../drivers/mqtt/discovery/announcements.js';
import { TEMPLATE_LIMITS } from '../../../drivers/mqtt/discovery/jinja.js';
import { LONGEST_CONFIG, MOST_ENTITIES } from '../../../drivers/mqtt/discovery/registry.js';
import { LARGEST_MESSAGE_BYTES } from '../../../drivers/mqtt/framer.js';
import { MOST_MESSAGES_HELD } from '../../../drivers/mqtt/message-buffer.js';
import { GATHER_MS, MOST_COMMANDS_WAITING } from '../../../drivers/mqtt/publishing/published-entities.js';
import { MOST_TOPICS_FOUND } from '../../../drivers/mqtt/publishing/retained-survey.js';
import { MOST_UNACKNOWLEDGED } from '../../../drivers/mqtt/publishing/retained-topics.js';
import { MOST_PUBLISH_ENTRIES } from '../../../drivers/mqtt/settings.js';
import { MOST_GATEWAYS } from '../../../machines/dmx/levels.js';
import { MOST_CAMERAS } from '../../../machines/site/sections/cameras.js';
import { KIB, type Rows } from '../table.js';

export const rows: Rows = {
  'BACnet points of a server; segments of an answer': {
    figures: [MOST_BACNET_POINTS, MOST_SEGMENTS],
    tests: {
      'drivers/bacnet/points.test.ts': ['settings that cannot work say why'],
      'drivers/bacnet/object-list.test.ts': ['an answer of more than 200 segments is broken off'],
    },
  },
  "A DALI gateway's unreadable messages; frames from others": {
    figures: [MOST_RUBBISH_IN_SECOND, MOST_FRAMES_IN_SECOND],
    tests: { 'drivers/dali/faults.test.ts': ['a babbling gateway costs its link'] },
  },
  'An MQTT message, with its topic': {
    figures: [LARGEST_MESSAGE_BYTES / KIB],
    tests: { 'limits/devices.test.ts': ['a message of 256 KiB is read, and one byte more is dropped and counted'] },
  },
  'MQTT messages waiting for the rules': {
    figures: [MOST_MESSAGES_HELD, 16],
    tests: {
      'limits/devices.test.ts': [
        "%s wait for the rules, and past that each point's latest",
        'of a flood on more points than fit, the newest half of the room is kept',
      ],
    },
  },
  'Discovered entities of a server; Tasmota devices': {
    figures: [MOST_ENTITIES, MOST_TASMOTA_DEVICES],
    tests: { 'drivers/mqtt/discovery/entities.test.ts': ['entities and Tasmota devices are bounded'] },
  },
  "A discovered entity's config": {
    figures: [LONGEST_CONFIG],
    tests: { 'drivers/mqtt/discovery/entities.test.ts': ['a config that is too long is refused'] },
  },
  'A discovery template': {
    figures: [TEMPLATE_LIMITS.fuel, TEMPLATE_LIMITS.memoryBytes / KIB / KIB, TEMPLATE_LIMITS.ms / 1000],
    tests: { 'drivers/mqtt/discovery/entities.test.ts': ['a template that %s costs its entity alone'] },
  },
  'Known repeats of MQTT messages': {
    figures: [2000],
    tests: {
      'limits/devices.test.ts': [
        'the last 2,000 messages are known when they come again, and the one before counts twice',
      ],
    },
  },
  'The wait for kept MQTT messages': {
    figures: [30],
    tests: {
      'limits/devices.test.ts': ['kept messages that never end are awaited for 30 s, and the rest count as live'],
    },
  },
  'MQTT filters; levels in a topic': {
    figures: [1000, 100],
    tests: { 'limits/devices.test.ts': ['1,000 filters and 100 levels are taken, and one more of either is an error'] },
  },
  'Home Assistant: entries in a list; entities published': {
    figures: [MOST_PUBLISH_ENTRIES, MOST_PUBLISHED_ENTITIES],
    tests: {
      'api/home-assistant/publishing.test.ts': ['a list has at most 1,000 entries, and a site id has no hyphen'],
      'system/home-assistant-publishing.test.ts': ['a site has at most 5,000 entities, those named in full first'],
    },
  },
  'Home Assistant: changes; unacknowledged messages': {
    figures: [GATHER_MS, MOST_UNACKNOWLEDGED],
    tests: {
      'drivers/mqtt/publishing.test.ts': [
        'a slow broker is sent 200 messages at a time, and then only the latest of each topic',
      ],
      'system/home-assistant-publishing.test.ts': ['a flood of changes is thinned out, and the last value arrives'],
    },
  },
  'Home Assistant: a state; a command; commands waiting': {
    figures: [LONGEST_STATE, 256, MOST_COMMANDS_WAITING],
    tests: {
      'api/home-assistant/publishing.test.ts': [
        'a long state is cut to 255 characters',
        'each kind of datapoint takes its own commands, and only if it is writable',
      ],
      'drivers/mqtt/publishing.test.ts': ['with 1,000 commands waiting, the next is refused'],
    },
  },
  'Home Assistant: own retained topics looked at': {
    figures: [MOST_TOPICS_FOUND],
    tests: { 'drivers/mqtt/publishing.test.ts': ["only the site's own retained topics are found, and 50,000 at most"] },
  },
  'Modbus named points': {
    figures: [10_000],
    tests: {
      'limits/devices.test.ts': [
        'lists 10,000 points and 1,000 characters of each, and says what it has cut',
        'a server with 10,001 named points is an error',
      ],
    },
  },
  'A Modbus command': {
    figures: [4, 5],
    tests: { 'limits/devices.test.ts': ['a command outlasts %s, and is dropped at number %i'] },
  },
  'A silent Modbus unit': {
    figures: [UNIT_REST_MS / 1000],
    tests: { 'limits/devices.test.ts': ['a silent unit loses its waiting commands, and is left alone for 15 s'] },
  },
  'A Modbus point': {
    figures: [123, 32, 1000],
    tests: { 'limits/devices.test.ts': ["a point's %s go up to %i, and one more is an error"] },
  },
  'A late reply on an RTU line': {
    figures: [5, 128],
    tests: { 'limits/devices.test.ts': ["an RTU reply that is %i ms and %i requests late passes for another's: %s"] },
  },
  '`castellan probe`': {
    figures: [10_000, 1000, 32],
    tests: {
      'limits/devices.test.ts': [
        'lists 10,000 points and 1,000 characters of each, and says what it has cut',
        'reads 32 MB from a broker, and no more',
      ],
      'api/probe.test.ts': ['gives up on a silent %s server when the time is up'],
    },
  },
  'DUELUX tools proxy': {
    figures: [32, 8],
    tests: {
      'limits/devices.test.ts': ['the proxy holds 32 requests open and passes 8 MiB on, and refuses more of either'],
    },
  },
  'DUELUX tunnels': {
    figures: [8, 5, 30],
    tests: {
      'limits/devices.test.ts': [
        '8 tunnels are open at once, and the ninth gets 429 until one closes',
        'after 5 wrong passwords, tunnels get 429 for a minute',
        'a tunnel that is idle for 30 minutes is closed',
      ],
    },
  },
  'DMX gateways that rules can name; senders to one input': {
    figures: [MOST_GATEWAYS, MOST_SENDERS],
    tests: {
      'limits/devices.test.ts': [
        'rules can name 100 gateways, and the next is an error',
        'an input joins 16 senders, and ignores the next with a warning',
      ],
    },
  },
  'DMX changes': {
    figures: [25, 100, 10],
    tests: {
      'limits/devices.test.ts': [
        'changes go out every 25 ms, merged into the last',
        'changes come in every %i ms, merged into the last, with the rules %j',
      ],
    },
  },
  'An IR name; an IRTrans answer': {
    figures: [80, REPLY_TIMEOUT_MS / 1000],
    tests: {
      'limits/devices.test.ts': [
        "a remote's name and a command's have 80 characters, and one more is an error",
        'a unit has 5 s to answer; then the command is logged, and the link replaced',
      ],
    },
  },
  'KNX: telegrams sent; open reads; the wait for a read': {
    figures: [20, READS_AT_ONCE, READ_MS / 1000],
    tests: {
      'drivers/knx/tunnel.test.ts': ['keeps its place in a burst, at 20 a second, while both counters wrap'],
      'drivers/knx/session.test.ts': ['asks two marked addresses at a time, for 2 s each, behind writes'],
    },
  },
  'KNX: an acknowledgement; a confirmation': {
    figures: [ACK_MS / 1000, CONFIRMATION_MS / 1000],
    tests: {
      'drivers/knx/tunnel.test.ts': [
        'is repeated once, and then left for the next link',
        'is refused if its confirmation is %s, and the next one leaves',
      ],
    },
  },
  "KNX Secure: a tunnel's frame; routed frames remembered": {
    figures: [LARGEST_FRAME_BYTES, MOST_RECENT_FRAMES],
    tests: {
      'drivers/knx/secure/session.test.ts': ['takes a frame of 1,024 bytes, and ends at a longer one'],
      'drivers/knx/secure/routing.test.ts': ['knows the last 8,192 fresh frames, and an old one takes no place'],
    },
  },
  'Commands waiting for a camera': {
    figures: [16],
    tests: { 'limits/devices.test.ts': ['16 commands wait for a camera, and the next gets 502'] },
  },
  'Cameras; a frame; frames kept': {
    figures: [MOST_CAMERAS, 8, 5, 100_000],
    tests: {
      'limits/devices.test.ts': [
        'a site has 256 cameras, and one more is an error',
        'a frame of 8 MB is taken, and a larger one is not',
        'a frame has 5 s to arrive',
        '100,000 frames are kept, and then the oldest goes',
      ],
    },
  },
};

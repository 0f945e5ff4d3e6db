import { describe, expect, test } from 'vitest';
import { usualInstallation } from '../../../drivers/dali/emulator/emulated-line.js';
import { BUTTON, eventFrame, GEAR, gearAt, gearFrame, isSentTwice } from '../../../drivers/dali/frames.js';
import { emulated, GATEWAYS, hex } from './support.js';

describe.each(GATEWAYS)('through a %s', (gateway) => {
  test('it finds lamps, groups and inputs, and changes nothing on the bus', async () => {
    const { connect, line, field, frames, levels } = await emulated(gateway);
    field('set 1.o2 50');
    field('fail 1.o7');
    field('set 1.ai2.2 700');
    field('set 1.di2.1 1');
    line.gear[0].fadeCode = 4;
    const dali = await connect({}, 'IO d.1.o2 : $fired = 1');
    expect(dali.all('1.o1 1.o2 1.o9 1.g1 1.g2 1.g3 1.o7.lfail 1.o6.lfail 1.o7.gfail 1.busfail')).toEqual([
      'off',
      '50%',
      undefined,
      '50%',
      'off',
      undefined,
      '1',
      '0',
      '0',
      '0',
    ]);
    expect(dali.all('1.g1.fadetime 1.o4.kelvin 1.o3.kelvin 1.di1.4 1.di2.1 1.ai2.2 1.i2.derr')).toEqual([
      '2',
      '4000',
      undefined,
      '0',
      '1',
      '700',
      '0',
    ]);
    const facts =
      'output.1.o1.type output.1.o4.type group.1.g2.cg input.1.di1.1.type input.1.di2.1.type input.1.ai2.2.type input.1.ai2.2.enabled';
    expect(dali.all(facts.replace(/\S+/g, 'detected.$&'))).toEqual([
      'DT6',
      'DT8',
      '5,6,7,8',
      'push-button',
      'occupancy sensor',
      'light sensor',
      'true',
    ]);
    expect([dali.variable('$fired'), dali.alarms()]).toEqual([undefined, ['lamp.d.1.o7']]);
    // No level, no setting, and none of the frames that give addresses.
    expect([levels(), frames.filter((frame) => isSentTwice(frame) || (frame[0] >= 0xa5 && frame[0] <= 0xbf))]).toEqual([
      [],
      [],
    ]);
  });

  test('levels are written in order, read back as written, and on returns to the last, also after a restart', async () => {
    const { connect, levels, field } = await emulated(gateway);
    const dali = await connect();
    await dali.act('IO d.1.o1 = 50%, IO d.1.g2 = 1/5, IO d.1.o6 = 100, IO d.1.o2 = 1');
    await dali.drained();
    expect(levels()).toEqual(['007f', '8233', '0afe', '0203']);
    expect(dali.all('1.o1 1.o2 1.o5 1.o6 1.g1 1.g2')).toEqual(['50%', '1%', '20%', '100%', '50%', '100%']);
    await dali.act('IO d.1.broadcast = off');
    await dali.reads('1.broadcast', 'off');
    expect(dali.all('1.o1 1.g1 1.g2')).toEqual(['off', 'off', 'off']);
    await dali.runtime.stop();
    const again = await connect({}, '', dali.store);
    await again.act('IO d.1.o1 d.1.o5 d.1.o3 = on');
    await again.drained();
    expect(['o1', 'o5', 'o3'].map((lamp) => field(`get 1.${lamp}`).split(' ')[2])).toEqual(['50%', '20%', '100%']);
  });

  test('with curve: log a percentage is a share of the light', async () => {
    const { connect, levels } = await emulated(gateway);
    const dali = await connect({ curve: 'log' });
    await dali.act('IO d.1.o1 = 1, IO d.1.o2 = 10, IO d.1.o3 = 50, IO d.1.o4 = 100');
    await dali.drained();
    expect([levels(), dali.all('1.o1 1.o2 1.o3 1.o4')]).toEqual([
      ['0055', '02aa', '04e5', '06fe'],
      ['1%', '10%', '50%', '100%'],
    ]);
  });

  test("a level below the gear's lowest reads back as what the gear does", async () => {
    const dali = await (await emulated(gateway, { gear: [{ address: 0, lowestLevel: 85 }] })).connect();
    await dali.write('1.o1', '5');
    await dali.comesTo('1.o1', '33%');
  });

  test('scenes, colour temperature and fade times', async () => {
    const { connect, line, frames } = await emulated(gateway);
    const dali = await connect();
    frames.length = 0;
    await dali.act('IO d.1.g1.scene = 2, IO d.1.g1.kelvin = 2700, IO d.1.g2.fadetime = 4, IO d.1.o8.kelvin = 10000');
    await dali.drained();
    expect(frames.slice(0, 9).map(hex)).toEqual([
      '8111',
      'a372',
      'c301',
      'c108',
      '81e7',
      'c108',
      '81e2',
      'a306',
      '832e',
    ]);
    await dali.reads('1.o3', '50%');
    expect([line.gear[3].mirek, line.gear[4].fadeCode]).toEqual([370, 6]);
    expect(dali.all('1.g1.scene 1.g1.kelvin 1.o4.kelvin 1.g2.fadetime 1.o5.fadetime')).toEqual([
      '2',
      '2700',
      '2700',
      '4',
      '4',
    ]);
    await dali.comesTo('1.o8.kelvin', '6550');
    await dali.write('1.o1.kelvin', '3000');
    await dali.logged(/1.o1.kelvin was sent, but 1.o1 has no colour control/);
    await dali.write('1.o60', '50');
    await dali.logged(/1.o60 was sent, but no lamp answers as 1.o60/);
    await dali.write('1.g9', '50');
    await dali.logged(/no lamp answers as 1.g9/);
    expect(dali.all('1.o1.kelvin 1.o60 1.g9')).toEqual([undefined, undefined, undefined]);
  });

  test('it follows a wall panel with no poll', async () => {
    const { connect, field, line } = await emulated(gateway);
    const dali = await connect(
      { pollSeconds: 3600 },
      'INIT : $calls = 0\nIO d.1.g2.scene AND IO d.1.g2.scene = 3 : $calls + 1',
    );
    field('set 1.g1 40');
    await dali.reads('1.g1', '40%');
    expect(dali.all('1.o1 1.o4 1.o5')).toEqual(['40%', '40%', 'off']);
    for (const typed of ['set 1.g2.scene 3', 'set 1.g2.scene 3', 'set 1.o4.kelvin 3000']) field(typed);
    await dali.reads('1.o8', '10%');
    await dali.reads('1.g1.kelvin', '3000');
    expect(dali.variable('$calls')).toBe('2');
    line.carry(gearFrame(gearAt(0), GEAR.joinGroup + 8), { twice: true });
    await dali.reads('detected.group.1.g9.cg', '1');
    line.carry(gearFrame({ kind: 'group', number: 8 }, GEAR.off));
    await dali.reads('1.o1', 'off');
    expect(dali.all('1.g9 1.g1')).toEqual(['off', '40%']);
  });

  test('buttons, occupancy and light', async () => {
    const { connect, field, line } = await emulated(gateway);
    const rules =
      'INIT : $seen = "", $downs = 0\nIO d.1.di1.2.press != none : $seen = $seen IO d.1.di1.2.press ","\nIO d.1.di1.2 = 1 : $downs + 1';
    const dali = await connect({ pollSeconds: 3600 }, rules);
    for (const kind of ['short', 'short', 'double', 'long']) field(`press 1.di1.2 ${kind}`);
    // A button that also tells when it goes down and up, and a command that looks like a press.
    for (const code of [BUTTON.pressed, BUTTON.released, BUTTON.short]) line.carry(eventFrame(0, 1, code));
    line.carry([0x01, 0x01, 0x02]);
    // The same data as a held button.
    line.carry(eventFrame(1, 0, 0x0b));
    field('set 1.ai2.2 513');
    await dali.reads('1.ai2.2', '513');
    expect([dali.variable('$seen'), dali.variable('$downs')]).toEqual(['short,short,double,long,short,', '5']);
    expect(dali.all('1.di1.2 1.di2.1 1.di2.1.press')).toEqual(['0', '1', undefined]);
    line.carry(eventFrame(0, 0, BUTTON.stuck));
    await dali.reads('1.i1.derr', '1');
    line.carry([0x82, 0x84, 0x02]);
    await dali.logged(/do not say which button or sensor sent them/);
  });

  test('a fine light sensor is read in full, and a device that comes later is asked what it is', async () => {
    const { connect, field, line } = await emulated(gateway, {
      gear: [],
      devices: [{ address: 9, instances: [3, 4], bits: 14 }],
    });
    line.devices[0].isPlugged = false;
    const dali = await connect({ pollSeconds: 3600 });
    line.devices[0].isPlugged = true;
    field('set 1.di10.1 1');
    field('set 1.ai10.2 12345');
    await dali.reads('1.ai10.2', '12345');
    expect(dali.read('1.di10.1')).toBe('1');
    await dali.logged(/line 1 has no gear with an address/);
  });

  test('failed lamps and gear are alarms, also several at once, and end when they are mended', async () => {
    const { connect, field, line } = await emulated(gateway);
    const dali = await connect();
    field('fail 1.o2');
    field('fail 1.o5');
    line.gear[2].hasGearFailed = true;
    field('unplug 1.o8');
    line.devices[1].isPlugged = false;
    await dali.comesTo('1.i2.derr', '1');
    expect(dali.alarms()).toEqual(['gear.d.1.o3', 'gear.d.1.o8', 'lamp.d.1.o2', 'lamp.d.1.o5']);
    expect(['1.o8', '1.g2', '1.ai2.2'].map(dali.isStale)).toEqual([true, false, true]);
    for (const typed of ['mend 1.o2', 'mend 1.o5', 'plug 1.o8']) field(typed);
    line.gear[2].hasGearFailed = false;
    await dali.comesTo('1.o8.gfail', '0');
    expect([dali.alarms(), dali.isStale('1.o8')]).toEqual([[], false]);
  });

  test.each([true, false])(
    "a lamp whose mains was off gets its group's WHILE write again; missed meanwhile: %s",
    async (isMissed) => {
      const { connect, field } = await emulated(gateway);
      const dali = await connect({}, 'WHILE IO d.1.di2.1 = 0 : IO d.1.g2 = 50%');
      await dali.reads('1.g2', '50%');
      await dali.drained();
      field('unplug 1.o6');
      if (isMissed) await dali.comesTo('1.o6.gfail', '1');
      field('plug 1.o6');
      await dali.hasten(() => field('get 1.o6') === '1.o6 = 50%', 1000);
      await dali.comesTo('1.o6', '50%');
    },
  );

  test('a later link is online once the levels are read, and finds the rest meanwhile', async () => {
    const { connect, field, line } = await emulated(gateway);
    const first = await connect();
    await first.runtime.stop();
    field('set 1.o2 40');
    line.gear[0].groups = 4;
    const second = await connect({}, '', first.store);
    const aligned = second.turns.find(({ input }) => input.status === 'aligned').input;
    expect(aligned.readings).toEqual([
      ['1.o2', '40%'],
      ['1.g1', '40%'],
    ]);
    await second.reads('detected.group.1.g3.cg', '1');
  });

  test('gear that answers only the basic questions works all the same', async () => {
    const gear = usualInstallation(4).gear.map((each) => ({ ...each, isBasic: true }));
    const { connect, field, line } = await emulated(gateway, { gear });
    const dali = await connect();
    await dali.act('IO d.1.g1 = 30, IO d.1.g1.fadetime = 1, IO d.1.o4.kelvin = 3000');
    field('fail 1.o1');
    await dali.comesTo('1.o1.lfail', '1');
    expect([dali.all('1.o4 1.g1.fadetime 1.o4.kelvin'), line.gear[3].mirek]).toEqual([['30%', '1', '3000'], 333]);
  });

  test('a lamp that went away while the controller was off has failed, unless it is listed as removed', async () => {
    const { connect, field } = await emulated(gateway);
    const first = await connect();
    await first.runtime.stop();
    field('unplug 1.o3');
    const second = await connect({}, '', first.store);
    expect([second.alarms(), second.isStale('1.o3')]).toEqual([['gear.d.1.o3'], true]);
    await second.runtime.stop();
    await expect.poll((await connect({ removed: ['1.O3'] }, '', first.store)).alarms).toEqual([]);
  });
});

import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { Bridge } from '../../../src/sim/bridge/server.js';
import { CHANNEL } from '../../../src/sim/bridge/wire.js';
import { CS_N, IO, RESET_N } from '../../../src/model/pins.js';
import { newSession, replay, Script, startReplay } from './replay.js';

const ask = async (lines: string[], ...requests: string[]) =>
  (await replay([...lines, ...requests.map((request) => `request 0 ${request}`)])).replies.map((text) =>
    JSON.parse(text),
  );

describe('exchanges', () => {
  it('come after the pin changes of earlier time steps, and before those of their own', async () => {
    const script = new Script();
    script.host.send(0x06);
    script.request({ method: 'info' });
    const { nowPs } = script.host;
    script.lines.push(`pins ${nowPs} 0 ${RESET_N | IO}`, `request ${nowPs} {"method":"info"}`);
    script.lines.push(`pins ${nowPs} 0 ${RESET_N | CS_N | IO}`);
    const { replies, result, stats } = await replay(script.lines);
    expect(replies.map((text) => JSON.parse(text).value).map(({ frames, status }) => [frames, status & 2])).to.eql([
      [1, 2],
      [1, 2],
    ]);
    expect([result.flashes[0].frames, stats.exchanges]).to.eql([1, 2]);
  });

  it('carry megabytes to a handler that answers later, with no flash in the design', async () => {
    const drive = async (payload: Buffer, timePs: number): Promise<Buffer> => {
      await setTimeout(5);
      return Buffer.from(`${payload.length} at ${timePs} ${'b'.repeat(payload.length)}`);
    };
    const { replies } = await replay(['drive 5 0', 'drive 7 3000000'], {}, { channels: { [CHANNEL.drive]: drive } });
    expect(replies.map((text) => text.length)).to.eql([7, 3_000_013]);
    expect(replies[1].slice(0, 15)).to.equal('3000000 at 7 bb');
  });

  it('end the simulator if the handler fails, or if there is none', async () => {
    const drive = (): Promise<Buffer> => Promise.reject(new Error('no good'));
    const failed = await replay(['drive 0 1'], {}, { channels: { [CHANNEL.drive]: drive } });
    expect([failed.failure, failed.exitCode, failed.stderr]).to.eql(['no good', 2, '']);
    expect((await replay(['drive 0 1'])).failure).to.include('nothing listens on channel 2');
  });

  it('find a flash by its name or the end of it, and explain a request that cannot be met', async () => {
    const two = ['flash tb.a.flash GD25B32C', 'flash tb.b.flash GD25LB16E'];
    const info = (flash: unknown): string => JSON.stringify({ flash, method: 'info' });
    const [names, byEnd, whole, ...refused] = await ask(
      two,
      '{"flashes":true}',
      info('b.flash'),
      info('tb.a.flash'),
      info('flash'),
      info('lash'),
      info(null),
      '[',
      '{"flash":"a.flash","method":"read","args":[4194304,1]}',
    );
    expect([names.value, byEnd.value.part, whole.value.part]).to.eql([
      ['tb.a.flash', 'tb.b.flash'],
      'GD25LB16E',
      'GD25B32C',
    ]);
    [/more than one/, /no flash is called/, /name one: tb.a.flash, tb.b.flash/, /JSON object/, /do not fit/].forEach(
      (cause, index) => expect(refused[index].error).to.match(cause),
    );
    expect((await ask([], info(null)))[0].error).to.include('holds no qspi_cosim_flash');
  });
});

describe('several simulator processes', () => {
  it('each get a flash of their own, side by side or in turn', async () => {
    const session = newSession();
    const bridge = await Bridge.open(session);
    const run = async (frames: number): Promise<unknown> => {
      const script = new Script();
      for (let frame = 0; frame < frames; frame++) script.host.frame({ opcode: 0x9f, read: 3 });
      script.request({ flash: 'tb.flash', method: 'info' });
      return JSON.parse((await startReplay(script.lines, bridge.env)).stdout.split('reply ')[1]).value.frames;
    };
    expect([...(await Promise.all([100, 200, 300].map(run))), await run(1)]).to.eql([100, 200, 300, 1]);
    await bridge.close();
    expect(session.harnesses.map(({ name }) => name)).to.eql(['tb.flash', 'tb.flash#2', 'tb.flash#3', 'tb.flash#4']);
    expect(bridge.stats).to.include({ connections: 4, crashes: 0, unfinished: 0 });
  });
});

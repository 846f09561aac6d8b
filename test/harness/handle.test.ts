import { expect } from 'chai';
import { FlashHandle } from '../../src/harness/handle.js';
import { Session } from '../../src/harness/session.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { LIVE } from '../helpers/host.js';

describe("a test's handle on the flash", () => {
  it('refuses to write what is not bytes, and leaves the array as it was', () => {
    const flash = new FlashHandle(new Session(resolveSettings({})).attach('tb.flash', LIVE, 'GD25B128E'));
    expect(() => flash.write(0, 'boot' as never)).to.throw("Buffer.from('text')");
    expect(() => flash.write(0, [1, 0x1234])).to.throw('4660 is not a byte');
    expect([...flash.read(0, 2)]).to.deep.equal([0xff, 0xff]);
  });
});

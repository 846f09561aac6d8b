import { expect } from 'chai';
import { Controller } from './controller.js';

describe('what a port shows besides its data', () => {
  it('includes an answer that nothing asked for', () => {
    for (const shared of [false, true]) {
      const dut = new Controller();
      dut.read(0x100);
      dut.harness.bus.unrequested(dut.host.nowPs, shared);
      const found = dut.finish().findings.map(({ severity, rule }) => `${severity} ${rule}`);
      expect(found).to.eql([`${shared ? 'warning' : 'error'} wrong-data`]);
    }
  });

  it('includes the bytes never used and a guess about the port, also where it shows no requests', () => {
    const dut = new Controller({ port: { guess: { id: 'address-unit', message: 'words' } } });
    const bytes = dut.fetch(0x100, { read: 16 }).slice(0, 4);
    dut.harness.bus.read({ address: 0x100, bytes, requestPs: dut.host.nowPs, answerPs: dut.host.nowPs });
    const { throughput, restsOn } = dut.finish();
    expect(throughput).to.include({ fetchedBytes: 16, unusedBytes: 12 }).and.not.have.property('latency');
    expect(restsOn?.map(({ id }) => id)).to.include('address-unit');
  });
});

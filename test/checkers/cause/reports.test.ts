import { expect } from 'chai';
import { renderAnnotations } from '../../../src/report/github.js';
import { renderDetails } from '../../../src/report/terminal.js';
import { applyBaseline } from '../../../src/harness/results/baseline.js';
import { QUAD_READ } from '../bench.js';
import { expectValid, play } from '../../report/support.js';

describe('a likely cause in the reports', () => {
  const scene = { flashes: { 'tb.<flash>': (host) => host.frame(QUAD_READ) } };

  it('comes before the finding in each, with the options to paste', async () => {
    const { result, render } = await play(scene);
    const files = (['html', 'markdown', 'junit', 'sarif'] as const).map((format) => render(format)[0]);
    for (const text of [renderDetails(result), renderAnnotations(result), ...files]) {
      const [cause, options] = ['start with QE set', '--status 0x200'].map((each) => text.indexOf(each));
      const finding = text.indexOf('it needs QE=1', cause);
      expect(cause).to.be.within(0, options);
      expect(options).to.be.below(finding);
    }
    expect(files[0]).to.not.include('<flash>');
    expectValid('schemas/report.schema.json', JSON.parse(render('json')[0]));
  });

  it('opens the terminal and is the last thing before the verdict', async () => {
    const lines = renderDetails((await play(scene)).result)
      .trimEnd()
      .split('\n');
    expect(lines[0]).to.match(/^likely cause\[start-state\] tb.<flash>: /);
    expect(lines.at(-1)).to.match(/^ {2}likely cause .*QE set; try --status 0x200$/);
  });

  it('is left out once a baseline has made the run pass', async () => {
    const { result } = await play({ flashes: { flash: (host) => (host.send(0x04), host.frame(QUAD_READ)) } });
    expect(renderDetails(result)).to.include('likely cause');
    expect(renderDetails(applyBaseline(result, result))).to.not.include('likely cause');
  });
});

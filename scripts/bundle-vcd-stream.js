// Puts the prebuilt wasm of vcd-stream, with its loader and licences, into dist/vendor. As a dependency of the
// installed package, vcd-stream would try to compile a native addon that we do not use on every user's machine.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const out = path.join(root, 'dist/vendor/vcd-stream');
mkdirSync(out, { recursive: true });

const { metafile } = buildSync({
  stdin: {
    contents: `
      const createModule = require('vcd-stream/out/vcd.js');
      const createParser = require('vcd-stream/lib/web-vcd-parser.js');
      module.exports = async () => createParser(await createModule());`,
    resolveDir: root,
  },
  absWorkingDir: root,
  preserveSymlinks: true,
  bundle: true,
  platform: 'node',
  metafile: true,
  outfile: path.join(out, 'index.cjs'),
});
copyFileSync(path.join(root, 'node_modules/vcd-stream/out/vcd.wasm'), path.join(out, 'vcd.wasm'));

const packages = new Set(Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/[^/]+/.exec(file) ?? []));
const licences = [...packages].sort().map((folder) => {
  const file = readdirSync(path.join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
  return `${path.basename(folder)}\n\n${readFileSync(path.join(root, folder, file), 'utf8')}`;
});
writeFileSync(path.join(out, 'LICENSES.txt'), licences.join('\n\n'));

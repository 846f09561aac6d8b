// The second half of `npm run build`: what tsc cannot make.
import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Bundles, and puts the licence of every package that went in beside the result. */
function bundle(outdir, options) {
  const common = { absWorkingDir: process.cwd(), bundle: true, preserveSymlinks: true, logLevel: 'warning' };
  const { metafile } = buildSync({ ...common, metafile: true, ...options });
  const packages = Object.keys(metafile.inputs).flatMap(
    (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
  );
  const licences = [...new Set(packages)].sort().map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${path.basename(folder)}\n\n${readFileSync(path.join(folder, file), 'utf8')}`;
  });
  if (licences.length > 0) writeFileSync(path.join(outdir, 'LICENSES.txt'), licences.join('\n\n'));
}

// The command, in a few chunks. Loading hundreds of modules one by one would nearly double its start-up time.
bundle('dist/cli', {
  entryPoints: ['src/cli/main.ts'],
  outdir: 'dist/cli',
  splitting: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  external: ['ajv'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});
chmodSync('dist/cli/main.js', 0o755);

// The thread that reads a large trace. The checks wait for its first steps, so it should start quickly too.
bundle('dist/trace', {
  entryPoints: ['src/trace/reader-thread.ts'],
  outfile: 'dist/trace/reader-thread.js',
  platform: 'node',
  format: 'esm',
  target: 'node20',
});

// The waveform viewer, which each HTML report embeds.
bundle('dist/report', {
  entryPoints: ['src/report/viewer/main.ts'],
  outfile: 'dist/report/viewer.js',
  format: 'iife',
  target: 'es2022',
  minify: true,
});

// The prebuilt wasm of vcd-stream. As a dependency of the installed package, vcd-stream would try to compile a
// native addon that we do not use on every user's machine.
bundle('dist/vendor/vcd-stream', {
  stdin: {
    contents: `
      const createModule = require('vcd-stream/out/vcd.js');
      const createParser = require('vcd-stream/lib/web-vcd-parser.js');
      module.exports = async () => createParser(await createModule());`,
    resolveDir: process.cwd(),
  },
  outfile: 'dist/vendor/vcd-stream/index.cjs',
  platform: 'node',
});
copyFileSync('node_modules/vcd-stream/out/vcd.wasm', 'dist/vendor/vcd-stream/vcd.wasm');

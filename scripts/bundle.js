// The second half of `npm run build`: what tsc cannot make.
import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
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

// esbuild leaves regular expressions as they are, and one wide character would double the size of the text in memory.
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/**
 * One script for V8's code cache to hold, and the file that starts it. Both are CommonJS, since Node's loader of
 * ES modules takes longer to start and has no such cache.
 */
function program(entry, file, starter, thread) {
  const script = { platform: 'node', format: 'cjs', target: 'node20', supported: { 'dynamic-import': false } };
  const outfile = path.join('dist/cli', file);
  bundle('dist/cli', {
    ...script,
    entryPoints: [entry],
    outfile,
    external: ['ajv'],
    define: { 'import.meta.url': 'bundleUrl' },
    banner: {
      js: "(function (require, file) { 'use strict'; const bundleUrl = require('node:url').pathToFileURL(file).href;",
    },
    footer: { js: '})' },
    minifyWhitespace: true,
    lineLimit: 160,
  });
  const text = readFileSync(outfile, 'utf8').replace(/[\x80-\uffff]/g, escaped);
  writeFileSync(outfile, text);
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 16);
  bundle('dist/cli', {
    ...script,
    entryPoints: ['src/cli/start.ts'],
    outfile: path.join('dist/cli', starter),
    define: { BUNDLE: JSON.stringify({ file, digest, thread }) },
  });
}

// The thread that reads a large trace, whose first steps the checks wait for. The command holds all its packages
// too, so that comes second and leaves the licences.
program('src/trace/reader-thread.ts', 'reader.js', 'reader-thread.js', 'reader');
program('src/cli/main.ts', 'command.js', 'main.js');
writeFileSync('dist/cli/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/cli/main.js', 0o755);

// The waveform viewer, which each HTML report embeds.
bundle('dist/report', {
  entryPoints: ['src/report/viewer/main.ts'],
  outfile: 'dist/report/viewer.js',
  format: 'iife',
  target: 'es2022',
  minify: true,
});

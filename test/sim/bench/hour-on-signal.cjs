// Preloaded into the command: a timer of one hour fires on SIGUSR2, so that a test decides when the limit is reached.
const { setTimeout } = globalThis;
globalThis.setTimeout = (fire, ms, ...args) => {
  if (ms === 3_600_000) process.once('SIGUSR2', fire);
  return setTimeout(fire, ms, ...args);
};

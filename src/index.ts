export * from './testbench/index.js';

/** What scripts/bundle.js makes of vcd-stream; package.json calls it #vcd-stream. */
declare function create(wasmFile: string): Promise<unknown>;
export = create;

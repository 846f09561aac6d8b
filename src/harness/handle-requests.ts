/** A flash's handle for a test in another language. Bytes travel as hex text. */
import { hexOf } from './recording/transaction.js';
import { UserError } from '../support/errors.js';
import type { FlashHandle } from './handle.js';

export interface HandleRequest {
  readonly method?: unknown;
  readonly args?: unknown;
}

const REQUESTS: Readonly<Record<string, (flash: FlashHandle, ...args: never[]) => unknown>> = {
  info: ({ name, part, sizeBytes, frames, status }) => ({ name, part, sizeBytes, frames, status }),
  setStatus: (flash, value: number) => flash.setStatus(value),
  read: (flash, address: number, length: number) => hexOf(flash.read(address, length)),
  write: (flash, address: number, hex: string) => flash.write(address, Buffer.from(hex, 'hex')),
  erase: (flash, address?: number, length?: number) => flash.erase(address ?? undefined, length ?? undefined),
  expectRead: (flash, address: number, digits: string, count: number) => flash.expectRead(address, digits, count),
  powerCycle: (flash, settled?: boolean) => flash.powerCycle(settled),
  inject: (flash, fault: string) => flash.inject(fault),
  saveState: (flash, file: string) => flash.saveState(file),
  loadState: (flash, file: string) => flash.loadState(file),
  transactions: (flash) => flash.transactions().map((each) => ({ ...each, data: hexOf(each.data) })),
  findings: (flash) => flash.findings(),
  likelyCause: (flash, rules?: string[]) => flash.likelyCause(rules ?? undefined),
  result: (flash) => flash.result(),
};

export function serveRequest(flash: FlashHandle, { method, args = [] }: HandleRequest): unknown {
  if (typeof method !== 'string' || !Object.hasOwn(REQUESTS, method) || !Array.isArray(args)) {
    throw new UserError(`a request needs "args" and a "method": one of ${Object.keys(REQUESTS).join(', ')}`);
  }
  return REQUESTS[method](flash, ...(args as never[])) ?? null;
}

/** Attaches the monitor that suits the source of a flash's pins. */
import type { Flash } from '../../model/flash.js';
import { FOUR_STATE_SIMULATOR, type Visibility } from '../../model/pins.js';
import { HostIntent } from '../../model/intent/host-intent.js';
import { RecordedFlash } from './recorded-flash.js';

export function attachMonitor(
  flash: Flash,
  visibility: Visibility = FOUR_STATE_SIMULATOR,
  boardDelayPs = 0,
): HostIntent | RecordedFlash {
  const monitor = visibility.live
    ? new HostIntent(flash, visibility)
    : new RecordedFlash(flash, visibility, boardDelayPs);
  flash.decoder.monitor = monitor;
  return monitor;
}

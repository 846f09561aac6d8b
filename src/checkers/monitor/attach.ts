/** Fits a new flash with the follower that the source of its pins calls for. */
import type { Flash } from '../../model/flash.js';
import { IO, type Visibility } from '../../model/pins.js';
import { HostIntent } from '../../model/intent/host-intent.js';
import { RecordedFlash } from './recorded-flash.js';

/** A four-state simulator in which the model answers. */
const SIMULATOR: Visibility = {
  live: true,
  fourState: true,
  hostDrive: false,
  lanes: IO,
  reset: true,
  resolutionPs: 0,
};

export function follow(flash: Flash, visibility: Visibility = SIMULATOR, boardDelayPs = 0): HostIntent | RecordedFlash {
  const follower = visibility.live
    ? new HostIntent(flash, visibility)
    : new RecordedFlash(flash, visibility, boardDelayPs);
  flash.decoder.follower = follower;
  return follower;
}

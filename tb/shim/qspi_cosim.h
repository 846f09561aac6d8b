/* What the shim offers to other code in the simulator's process. Call it from the simulation's own thread. */
#ifndef QSPI_COSIM_H
#define QSPI_COSIM_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { QSPI_CHANNEL_REQUEST = 1, QSPI_CHANNEL_DRIVE = 2, QSPI_CHANNEL_BACK_DOOR = 3 };

/* Delivers the pin changes of every time step before this one, sends the bytes, and waits for the reply.
 * The reply is followed by a NUL and lasts until the next exchange. Ends the process if Node has gone. */
const uint8_t *qspi_cosim_exchange(uint32_t channel, const void *bytes, uint32_t length, uint32_t *reply_length);

/* Leaves the time where Node finds it, however the simulator ends. */
void qspi_cosim_reached(uint64_t now_ps);

/* An exchange of JSON text with the flash handles. The environment variable QSPI_COSIM_REQUEST holds this
 * function's address in hex, so that ctypes finds it in a program that exports no symbols. */
const char *qspi_cosim_request(const char *json);

uint64_t qspi_cosim_now_ps(void);

#ifdef __cplusplus
}
#endif

#endif

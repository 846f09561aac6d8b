/* The driver: runs the clocks, writes and waits of a TypeScript test inside the simulator.
 *
 * It acts only on a design that has settled, so nothing depends on the order of events. drive.c is the
 * same for every simulator; drive_vpi.c (Icarus) and drive_main.cpp (Verilator) supply the host's half. */
#ifndef QSPI_DRIVE_H
#define QSPI_DRIVE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DRIVE_NEVER UINT64_MAX

typedef enum {
  DRIVE_CHANGED, /* signals were written: let the design settle, then call again at the same time */
  DRIVE_IDLE,    /* call again at *next_ps, or when a watched signal changes */
  DRIVE_FINISHED
} drive_state;

drive_state drive_settled(uint64_t now_ps, uint64_t *next_ps);

/* The host's half. A value is one pair of words for each 32 bits, lowest first, coded as VPI's aval and bval. */

/* The variable `name` of the instance `scope`, or NULL. */
void *drive_host_find(const char *scope, const char *name, uint32_t *width);
/* Names each variable of `scope` that drive_host_find would give, and each instance in it with a dot after it. */
void drive_host_list(const char *scope, void (*name)(const char *text, const char *suffix));
void drive_host_get(void *handle, uint32_t width, uint32_t *value);
void drive_host_put(void *handle, uint32_t width, const uint32_t *value);
void drive_host_watch(void *handle);

#ifdef __cplusplus
}
#endif

#endif

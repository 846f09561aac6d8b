/* The driver's signals and clocks. Writes are held back until `signals_flush`, so only the last one lands. */
#ifndef QSPI_DRIVE_SIGNALS_H
#define QSPI_DRIVE_SIGNALS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Never returns NULL. */
void *drive_resize(void *block, size_t bytes);

/* Returns its width, or 0 if there is no such signal. */
uint32_t signal_open(uint32_t signal, const char *scope, const char *name);
/* Makes some bits of an open signal a signal of their own. */
void signal_slice(uint32_t signal, uint32_t whole, uint32_t offset, uint32_t width);
/* The number of words in its value. */
uint32_t signal_words(uint32_t signal);
/* Valid until the same signal is read again. */
const uint32_t *signal_read(uint32_t signal);
/* Bit 0 as 0, 1, 2 (Z) or 3 (X). */
uint32_t signal_level(uint32_t signal);
void signal_write(uint32_t signal, const uint32_t *value);
void signal_watch(uint32_t signal);
/* From now on `signal` follows `source`, as if a wire joined them. */
void signal_follow(uint32_t signal, uint32_t source);
/* Whether one of our clocks runs on it. */
bool signal_is_clock(uint32_t signal);

bool signals_written(void);
/* These three return whether they changed anything in the design. */
bool signals_flush(void);
bool signals_propagate(void);
bool clocks_toggle(uint64_t now_ps);

/* Starts low. A high time of 0 stops the clock where it is. */
void clock_set(uint32_t signal, uint64_t now_ps, uint64_t low_ps, uint64_t high_ps);
uint64_t clocks_next(void);

#endif

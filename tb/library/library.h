/* The shim as a shared library, for callers that find C functions by name: VHDL through VHPIDIRECT, and Python through
 * ctypes. Times are in the caller's ticks, by default femtoseconds.
 * A text argument is put first, a character at a time, with a 0 after it. */
#ifndef QSPI_LIBRARY_H
#define QSPI_LIBRARY_H

#include "../shim/core.h"

/* A flag above the drive in the result of a step: CS# has risen, and the flash has yet to release the lanes. */
#define QSPI_LINGERS (1 << 12)

#pragma GCC visibility push(default)

void qspi_library_put(int code);

/*
 * Takes the texts NAME, PART and IMAGE, and gives the flash's number. Node is told at the next of the other calls, so
 * that a design can be elaborated with no flash model running.
 */
int qspi_library_declare(int64_t ticks_per_ps);

/*
 * Call before a design declares a flash. The first lets a cocotb test reach it, as in qspi_cosim.h, and hands cocotb's
 * results to `exec`. The second only hands on the results, for a process that has no other shim.
 */
void qspi_library_serve_cocotb(void);
void qspi_library_watch_results(void);

/*
 * Says what the last declared flash can see of its pins, if that differs from VHDL. The bits are those of QSPI_ATTACH.
 */
void qspi_library_shows(int shows);

/* Gives the drive. */
int qspi_library_step(int flash, int64_t now, int pins);

/* When the drive may next change by itself, or INT64_MAX. Data turns valid one tick before its time, and invalid one
 * tick after, so that no delta cycle decides what a host samples on either limit. */
int64_t qspi_library_due(int flash);

/* Takes the texts: the name of a flash or the end of it, a method of the back door, and that method's text. */
int qspi_library_back_door(int64_t now, int first, int second);

/* As qspi_cosim_request. */
const char *qspi_library_request(int64_t now, const char *json);

/* Ends the run, while the process goes on. */
void qspi_library_close(int64_t now);

/* Makes this the exit code of a process that would otherwise end with 0. */
void qspi_library_exit_with(int code);

#pragma GCC visibility pop

/* design.c: the simulator, through VPI. The first gives whether the simulator offers that. */
bool qspi_design_is_visible(void);
void qspi_design_watch_bus(const qspi_flash *flash);
uint64_t qspi_design_now_ps(void);

#endif

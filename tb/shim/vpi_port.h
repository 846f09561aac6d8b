/* One flash module under Icarus: what vpi.c and vpi_pads.c share. */
#ifndef QSPI_VPI_PORT_H
#define QSPI_VPI_PORT_H

#include <vpi_user.h>

#include "core.h"

typedef struct qspi_port qspi_port;

typedef struct {
  qspi_port *port;
  uint32_t pin;
} qspi_control;

/* A bidirectional lane. Levels are vpi0, vpi1, vpiZ and vpiX. */
typedef struct {
  qspi_port *port;
  uint32_t pin;
  vpiHandle net, pull_reg, strong_reg;
  PLI_INT32 own;  /* what the flash drives */
  PLI_INT32 host; /* what the host drives */
  PLI_INT32 rest; /* the level with neither */
  bool resisted;  /* `rest` is as strong as a pull-up */
  bool strong;    /* the flash drives through strong_reg too */
} qspi_pad;

struct qspi_port {
  qspi_flash *flash;
  uint32_t pins;
  qspi_control controls[3];
  vpiHandle split_host, split_out; /* the split module alone has these, and the other one the rest */
  qspi_pad pads[4];
  bool ending, putting, review_due, turn_due;
  uint32_t turns_left;
};

static inline uint32_t qspi_pin_bits(uint32_t pins, PLI_INT32 level) {
  bool high = level == vpi1 || level == vpiX, unknown = level == vpiZ || level == vpiX;
  return (high ? pins : 0) | (unknown ? pins << QSPI_UNKNOWN_SHIFT : 0);
}

/* vpi.c */
void qspi_port_set(qspi_port *port, uint32_t mask, uint32_t pins);
void qspi_vpi_call(PLI_INT32 reason, uint64_t ticks, PLI_INT32 (*routine)(p_cb_data), void *with);
void qspi_vpi_watch(vpiHandle net, PLI_INT32 format, PLI_INT32 (*routine)(p_cb_data), void *with);

/* vpi_arrays.c. Call it before any process has run. */
struct qspi_arrays *qspi_follow_arrays(vpiHandle model, vpiHandle select);

/* vpi_ending.c. Call it once the design is compiled. */
void qspi_vpi_watch_ending(void);

/* vpi_bus.c */
bool qspi_vpi_holds_bits(vpiHandle object);
void qspi_vpi_bus(const qspi_flash *flash);

/* vpi_pads.c. The arguments are, for each lane, its net and the registers that drive it at pull and strong strength. */
void qspi_pads_attach(qspi_port *port, vpiHandle arguments);
void qspi_pads_drive(qspi_port *port, uint32_t drive, bool ending);

#endif

/* Sampling the controller's bus port for --bus. Node names the signals; the shim knows no protocol. */
#ifndef QSPI_BUS_H
#define QSPI_BUS_H

#include "core.h"

typedef struct {
  qspi_bus_plan plan;
  qspi_bus_slot *slots;
  void **signals; /* the simulator's handle for each slot */
  /* Two words for each slot, as in VPI. The simulator's side keeps `before` as the last time step left the signals. */
  uint32_t *before, *sent;
  uint32_t *now; /* with now_ps, for qspi_bus_change */
  uint16_t flash;
  uint32_t clock; /* 0, 1, or 2 if unknown */
  bool must_send;
  uint64_t edge_ps, now_ps;
} qspi_bus;

typedef struct qspi_listing qspi_listing;

/* For the function that lists the design. Gives false when there are enough. */
bool qspi_list_signal(qspi_listing *listing, const char *scope, const char *name, int left, int right, void *handle);

/* Gives NULL unless this flash has a --bus. */
qspi_bus *qspi_bus_attach(const qspi_flash *flash, void (*list)(qspi_listing *));

/* The clock has risen: sends `before` if the monitor needs this cycle. */
void qspi_bus_edge(qspi_bus *bus, uint64_t now_ps);

/* For a simulator that tells of every change, and first of each slot's value: keeps `before`, and finds the edges. */
void qspi_bus_change(qspi_bus *bus, uint64_t now_ps, uint32_t slot, const uint32_t words[2]);

/* 2 if an input is unknown. */
static inline uint32_t qspi_logic_level(const qspi_logic *logic, const uint32_t *words) {
  uint32_t row = 0;
  for (uint32_t input = 0; input < logic->count; input++) {
    const uint32_t position = logic->positions[input], *slot = &words[position / 32 * 2];
    if (slot[1] >> position % 32 & 1) return 2;
    row |= (slot[0] >> position % 32 & 1) << input;
  }
  return logic->table[row / 8] >> row % 8 & 1;
}

#endif

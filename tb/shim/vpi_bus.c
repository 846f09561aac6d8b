/* The controller's bus port under Icarus. It follows every change, so as to know the values from before a time step. */
#include <stdlib.h>
#include <string.h>
#include <sv_vpi_user.h>

#include "bus.h"
#include "vpi_port.h"

typedef struct {
  qspi_bus *bus;
  uint32_t slot;
} watched_slot;

bool qspi_vpi_holds_bits(vpiHandle object) {
  switch (vpi_get(vpiType, object)) {
    case vpiNet:
    case vpiReg:
    case vpiIntegerVar:
    case vpiBitVar:
    case vpiByteVar:
    case vpiShortIntVar:
    case vpiIntVar:
    case vpiLongIntVar:
      return true;
    default:
      return false;
  }
}

/* Gives false when there are enough. */
static bool list_scope(qspi_listing *listing, vpiHandle scope) {
  static const PLI_INT32 KINDS[] = {vpiNet, vpiReg, vpiVariables, vpiInternalScope};
  const PLI_INT32 type = vpi_get(vpiType, scope);
  if (type != vpiModule && type != vpiGenScope) return true;
  char *path = strdup(vpi_get_str(vpiFullName, scope));
  bool more = true;
  for (size_t kind = 0; more && kind < sizeof KINDS / sizeof *KINDS; kind++) {
    vpiHandle all = vpi_iterate(KINDS[kind], scope), object;
    while (more && all && (object = vpi_scan(all))) {
      if (KINDS[kind] == vpiInternalScope) more = list_scope(listing, object);
      else if (qspi_vpi_holds_bits(object))
        more = qspi_list_signal(listing, path, vpi_get_str(vpiName, object), vpi_get(vpiLeftRange, object),
                                vpi_get(vpiRightRange, object), object);
    }
  }
  free(path);
  return more;
}

static void list_design(qspi_listing *listing) {
  vpiHandle roots = vpi_iterate(vpiModule, NULL), root;
  while (roots && (root = vpi_scan(roots)) && list_scope(listing, root)) continue;
}

static void take_value(const watched_slot *watched, const s_vpi_value *value) {
  uint32_t words[2];
  if (value->format == vpiScalarVal) {
    words[0] = value->value.scalar == vpi1 || value->value.scalar == vpiX;
    words[1] = value->value.scalar == vpiZ || value->value.scalar == vpiX;
  } else {
    memcpy(words, &value->value.vector[watched->bus->slots[watched->slot].word], sizeof words);
  }
  qspi_bus_change(watched->bus, qspi_cosim_now_ps(), watched->slot, words);
}

static PLI_INT32 on_slot(p_cb_data data) {
  take_value((const watched_slot *)data->user_data, data->value);
  return 0;
}

void qspi_vpi_bus(const qspi_flash *flash) {
  qspi_bus *bus = qspi_bus_attach(flash, list_design);
  for (uint32_t slot = 0; bus && slot < bus->plan.slots; slot++) {
    watched_slot *watched = qspi_allocate(sizeof *watched);
    *watched = (watched_slot){bus, slot};
    vpiHandle signal = bus->signals[slot];
    s_vpi_value value = {.format = vpi_get(vpiSize, signal) == 1 ? vpiScalarVal : vpiVectorVal};
    vpi_get_value(signal, &value);
    take_value(watched, &value);
    qspi_vpi_watch(signal, value.format, on_slot, watched);
  }
}

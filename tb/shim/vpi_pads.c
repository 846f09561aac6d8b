/*
 * Bidirectional lanes under Icarus: telling the host's drive from the flash's own and from pull-ups. The flash drives
 * at pull strength, so a strong level is the host's, and shows at once even where both drive the same value. The flash
 * adds a strong driver only to override a resistor, or to give X where the host drives the other level. $countdrivers
 * cannot do this: it must be polled, and behind a bit select it counts a host and a pull-up as one.
 */
#include "vpi_port.h"

static bool is_known(PLI_INT32 level) { return level == vpi0 || level == vpi1; }

static void put(qspi_port *port, vpiHandle reg, PLI_INT32 level) {
  s_vpi_value value = {.format = vpiScalarVal, .value.scalar = level};
  port->putting = true;
  vpi_put_value(reg, &value, NULL, vpiNoDelay);
  port->putting = false;
}

/* Once CS# has risen the flash gives way to a resistor, so that a host which takes the bus early is not hidden. */
static bool needs_strength(const qspi_pad *pad) {
  if (!is_known(pad->own)) return false;
  if (pad->host != vpiZ) return is_known(pad->host) && pad->host != pad->own;
  return pad->resisted && pad->rest != pad->own && !pad->port->ending;
}

/* Returns whether that changes the driver. */
static bool set_strength(qspi_pad *pad, bool strong) {
  if (strong == pad->strong) return false;
  pad->strong = strong;
  put(pad->port, pad->strong_reg, strong ? pad->own : vpiZ);
  return true;
}

/* Reads the host's drive from a net that has settled. Returns true if it must be read again. */
static bool read_pad(qspi_pad *pad) {
  s_vpi_value value = {.format = vpiStrengthVal};
  vpi_get_value(pad->net, &value);
  PLI_INT32 level = value.value.strength->logic, strengths = value.value.strength->s0 | value.value.strength->s1;
  if (pad->strong) {
    if (level != pad->own) pad->host = pad->own == vpi0 ? vpi1 : vpi0;
    else if (pad->host != vpiZ) return set_strength(pad, false); /* the host has let go, or now agrees */
    return false;
  }
  pad->host = strengths >= vpiStrongDrive ? level : vpiZ;
  if (pad->host == vpiZ && pad->own == vpiZ) {
    pad->rest = level;
    pad->resisted = strengths >= vpiPullDrive;
  } else if (pad->host == vpiZ && is_known(pad->own) && level != pad->own) {
    pad->rest = pad->own == vpi0 ? vpi1 : vpi0;
    pad->resisted = true;
  }
  set_strength(pad, needs_strength(pad));
  return false;
}

static void report(const qspi_pad *pad) {
  uint32_t driven = pad->pin << QSPI_HOST_DRIVE_SHIFT;
  qspi_port_set(pad->port, qspi_pin_bits(pad->pin, vpiX) | driven,
                pad->host == vpiZ ? qspi_pin_bits(pad->pin, pad->rest) : qspi_pin_bits(pad->pin, pad->host) | driven);
}

static PLI_INT32 on_review(p_cb_data data);

static void review_later(qspi_port *port) {
  if (!port->review_due) qspi_vpi_call(cbReadWriteSynch, 0, on_review, port);
  port->review_due = true;
}

static PLI_INT32 on_review(p_cb_data data) {
  qspi_port *port = (qspi_port *)data->user_data;
  port->review_due = false;
  for (qspi_pad *pad = port->pads; pad < port->pads + 4; pad++) {
    if (read_pad(pad)) review_later(port);
    else report(pad);
  }
  return 0;
}

static PLI_INT32 on_pad(p_cb_data data) {
  qspi_pad *pad = (qspi_pad *)data->user_data;
  if (pad->own != vpiZ) {
    if (!pad->port->putting) review_later(pad->port);
  } else if (!pad->port->putting) {
    read_pad(pad);
    report(pad);
  }
  return 0;
}

/* A lane that is tied high is shown so, for whoever checks the waveform. */
static PLI_INT32 idle_level(const qspi_pad *pad) { return pad->port->flash->ties.set & pad->pin ? vpi1 : vpiZ; }

void qspi_pads_drive(qspi_port *port, uint32_t drive, bool ending) {
  port->ending = ending;
  for (qspi_pad *pad = port->pads; pad < port->pads + 4; pad++) {
    PLI_INT32 own = !(drive & pad->pin)                    ? vpiZ
                    : QSPI_DRIVE_UNKNOWN(drive) & pad->pin ? vpiX
                    : QSPI_DRIVE_VALUE(drive) & pad->pin   ? vpi1
                                                           : vpi0;
    bool moved = own != pad->own;
    if (moved) {
      set_strength(pad, false);
      pad->own = own;
      put(port, pad->pull_reg, own == vpiZ ? idle_level(pad) : own);
    }
    moved |= set_strength(pad, needs_strength(pad));
    if (moved && (own == vpiZ || pad->host != vpiZ || pad->resisted)) review_later(port);
  }
}

void qspi_pads_attach(qspi_port *port, vpiHandle arguments) {
  for (uint32_t lane = 0; lane < 4; lane++) {
    qspi_pad *pad = &port->pads[lane];
    *pad = (qspi_pad){.port = port, .pin = 1u << lane, .own = vpiZ, .host = vpiZ, .rest = vpiZ};
    pad->net = vpi_scan(arguments);
    pad->pull_reg = vpi_scan(arguments);
    pad->strong_reg = vpi_scan(arguments);
    if (idle_level(pad) != vpiZ) put(port, pad->pull_reg, vpi1);
    qspi_vpi_watch(pad->net, vpiSuppressVal, on_pad, pad);
  }
  review_later(port);
}

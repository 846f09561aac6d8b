/* The shim under Icarus: the system tasks behind the two flash modules. */
#include <stdlib.h>
#include <string.h>

#include "vpi_port.h"

void qspi_drive_register(void);

static uint64_t ticks_per_ps = 1;

static uint64_t ticks_of(const s_vpi_time *time) { return (uint64_t)time->high << 32 | time->low; }

static uint64_t ticks_now(void) {
  s_vpi_time time = {.type = vpiSimTime};
  vpi_get_time(NULL, &time);
  return ticks_of(&time);
}

uint64_t qspi_cosim_now_ps(void) { return ticks_per_ps == 1 ? ticks_now() : ticks_now() / ticks_per_ps; }

void qspi_vpi_call(PLI_INT32 reason, uint64_t ticks, PLI_INT32 (*routine)(p_cb_data), void *with) {
  s_vpi_time time = {.type = vpiSimTime, .high = (PLI_UINT32)(ticks >> 32), .low = (PLI_UINT32)ticks};
  s_cb_data callback = {.reason = reason, .cb_rtn = routine, .time = &time, .user_data = with};
  vpi_register_cb(&callback);
}

void qspi_vpi_watch(vpiHandle net, PLI_INT32 format, PLI_INT32 (*routine)(p_cb_data), void *with) {
  s_vpi_time time = {.type = vpiSuppressTime};
  s_vpi_value value = {.format = format};
  s_cb_data callback = {
      .reason = cbValueChange, .cb_rtn = routine, .obj = net, .time = &time, .value = &value, .user_data = with};
  vpi_register_cb(&callback);
}

static PLI_INT32 on_alarm(p_cb_data data);

static void set_alarm(qspi_port *port, qspi_moment at) {
  if (at == QSPI_NEVER) return;
  uint64_t ticks = at / 2 * ticks_per_ps;
  if (at & 1) qspi_vpi_call(cbReadWriteSynch, ticks - ticks_now(), on_alarm, port);
  else qspi_vpi_call(cbAtStartOfSimTime, ticks, on_alarm, port);
}

static void put_vector(vpiHandle reg, uint32_t drive) {
  uint32_t unknown = QSPI_DRIVE_UNKNOWN(drive), off = ~drive & QSPI_IO;
  s_vpi_vecval bits = {.aval = (PLI_INT32)(QSPI_DRIVE_VALUE(drive) | unknown), .bval = (PLI_INT32)(unknown | off)};
  s_vpi_value value = {.format = vpiVectorVal, .value.vector = &bits};
  vpi_put_value(reg, &value, NULL, vpiNoDelay);
}

static PLI_INT32 on_alarm(p_cb_data data) {
  qspi_port *port = (qspi_port *)data->user_data;
  uint64_t now_ps = qspi_cosim_now_ps();
  uint32_t before = port->flash->output.drive;
  set_alarm(port, qspi_wake(port->flash, 2 * now_ps + (data->reason == cbReadWriteSynch)));
  const qspi_output *output = &port->flash->output;
  if (!port->split_out) qspi_pads_drive(port, output->drive, now_ps >= output->ending_ps);
  else if (output->drive != before) put_vector(port->split_out, output->drive);
  return 0;
}

void qspi_port_set(qspi_port *port, uint32_t mask, uint32_t pins) {
  pins |= port->pins & ~mask;
  if (pins == port->pins) return;
  port->pins = pins;
  set_alarm(port, qspi_input(port->flash, qspi_cosim_now_ps(), pins));
}

/* A RESET# that nothing drives is one that the board does not use. */
static void set_control(const qspi_control *control, PLI_INT32 level) {
  if (control->pin == QSPI_RESET_N && level == vpiZ) level = vpi1;
  qspi_port_set(control->port, qspi_pin_bits(control->pin, vpiX), qspi_pin_bits(control->pin, level));
}

static PLI_INT32 on_control(p_cb_data data) {
  set_control((qspi_control *)data->user_data, data->value->value.scalar);
  return 0;
}

/* The split module's one net: the host's enables above its lanes. An unknown enable may be driving. */
static void read_host(qspi_port *port) {
  s_vpi_value value = {.format = vpiVectorVal};
  vpi_get_value(port->split_host, &value);
  uint32_t a = (uint32_t)value.value.vector->aval, b = (uint32_t)value.value.vector->bval;
  uint32_t driven = (a | b) >> 4 & QSPI_IO;
  qspi_port_set(port, QSPI_IO | QSPI_IO << QSPI_UNKNOWN_SHIFT | QSPI_IO << QSPI_HOST_DRIVE_SHIFT,
                (a & QSPI_IO) | (b & QSPI_IO) << QSPI_UNKNOWN_SHIFT | driven << QSPI_HOST_DRIVE_SHIFT);
}

static PLI_INT32 on_host(p_cb_data data) {
  read_host((qspi_port *)data->user_data);
  return 0;
}

/* A last step, in which nothing moves, tells Node how long the simulation ran. */
static PLI_INT32 on_end(p_cb_data data) {
  qspi_port *port = (qspi_port *)data->user_data;
  qspi_input(port->flash, qspi_cosim_now_ps(), port->pins);
  return 0;
}

/* The arguments that both tasks begin with: PART, cs_n, sclk, reset_n. */
static qspi_port *attach_port(vpiHandle call, vpiHandle arguments) {
  static const uint32_t PINS[] = {QSPI_CS_N, QSPI_SCLK, QSPI_RESET_N};
  s_vpi_value value = {.format = vpiStringVal};
  char *name = strdup(vpi_get_str(vpiFullName, vpi_handle(vpiScope, call)));
  vpi_get_value(vpi_scan(arguments), &value);
  qspi_port *port = qspi_allocate(sizeof *port);
  port->flash = qspi_attach(name, value.value.str, QSPI_FOUR_STATE | QSPI_HOST_DRIVE);
  free(name);

  port->pins = qspi_pin_bits(QSPI_CS_N | QSPI_SCLK | QSPI_RESET_N, vpiX) | qspi_pin_bits(QSPI_IO, vpiZ);
  for (int index = 0; index < 3; index++) {
    qspi_control *control = &port->controls[index];
    *control = (qspi_control){port, PINS[index]};
    vpiHandle net = vpi_scan(arguments);
    value.format = vpiScalarVal;
    vpi_get_value(net, &value);
    set_control(control, value.value.scalar);
    qspi_vpi_watch(net, vpiScalarVal, on_control, control);
  }
  qspi_vpi_call(cbEndOfSimulation, 0, on_end, port);
  return port;
}

static PLI_INT32 call_task(PLI_BYTE8 *split) {
  vpiHandle call = vpi_handle(vpiSysTfCall, NULL), arguments = vpi_iterate(vpiArgument, call);
  qspi_port *port = attach_port(call, arguments);
  if (split) {
    port->split_host = vpi_scan(arguments);
    port->split_out = vpi_scan(arguments);
    qspi_vpi_watch(port->split_host, vpiSuppressVal, on_host, port);
    read_host(port);
  } else {
    qspi_pads_attach(port, arguments);
  }
  vpi_free_object(arguments);
  return 0;
}

static PLI_INT32 on_compiled(p_cb_data data) {
  (void)data;
  for (int precision = vpi_get(vpiTimePrecision, NULL); precision < -12; precision++) ticks_per_ps *= 10;
  return 0;
}

static void register_tasks(void) {
  s_vpi_systf_data task = {.type = vpiSysTask, .tfname = "$qspi_cosim_flash", .calltf = call_task};
  vpi_register_systf(&task);
  task.tfname = "$qspi_cosim_flash_split";
  task.user_data = "split";
  vpi_register_systf(&task);
  qspi_vpi_call(cbEndOfCompile, 0, on_compiled, NULL);
  const char *driven = getenv("QSPI_COSIM_DRIVE");
  if (driven && strcmp(driven, "1") == 0) qspi_drive_register();
}

void (*vlog_startup_routines[])(void) = {qspi_load, register_tasks, NULL};

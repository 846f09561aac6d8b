/* The shim under Icarus: the system tasks behind the flash modules. */
#include <stdlib.h>
#include <string.h>

#include "arrays.h"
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

/*
 * Icarus shows every assignment, so a process that assigns a default and then the value makes a pulse. A callback at
 * the end of the active queue tells that from a race, whose second edge comes later. A callback at every edge of SCLK
 * and IO3 would slow a run, so for those two pins they stop after this many edges without a pulse.
 */
enum { FOLLOWED_TURNS = 4096 };

static PLI_INT32 on_turn(p_cb_data data) {
  qspi_port *port = (qspi_port *)data->user_data;
  port->turn_due = false;
  port->flash->unseen = 0;
  if (port->turns_left > 0 && --port->turns_left == 0) port->flash->follows_turns = QSPI_CS_N | QSPI_RESET_N;
  return 0;
}

static void follow_turns(qspi_port *port) {
  port->turns_left = FOLLOWED_TURNS;
  port->flash->follows_turns = QSPI_CS_N | QSPI_RESET_N | QSPI_SCLK | 1 << 3;
}

void qspi_port_set(qspi_port *port, uint32_t mask, uint32_t pins) {
  pins |= port->pins & ~mask;
  if (pins == port->pins) return;
  port->pins = pins;
  set_alarm(port, qspi_input(port->flash, qspi_cosim_now_ps(), pins));
  if (port->flash->glitched & (QSPI_SCLK | QSPI_CS_N)) follow_turns(port);
  if (!port->flash->unseen || port->turn_due) return;
  port->turn_due = true;
  qspi_vpi_call(cbAfterDelay, 0, on_turn, port);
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

/* One net: the host's lanes, its enables and, for a watcher, what it reads. An unknown enable may be driving. */
static void read_host(qspi_port *port) {
  s_vpi_value value = {.format = vpiVectorVal};
  vpi_get_value(port->split_host, &value);
  uint32_t a = (uint32_t)value.value.vector->aval, b = (uint32_t)value.value.vector->bval;
  uint32_t driven = (a | b) >> 4 & QSPI_IO;
  uint32_t pins = (a & QSPI_IO) | (b & QSPI_IO) << QSPI_UNKNOWN_SHIFT | driven << QSPI_HOST_DRIVE_SHIFT;
  if (port->flash->watches) pins |= (a >> 8 & QSPI_IO) << QSPI_SEEN_SHIFT | (b >> 8 & QSPI_IO) << QSPI_SEEN_UNKNOWN_SHIFT;
  qspi_port_set(port, ~qspi_pin_bits(QSPI_CS_N | QSPI_SCLK | QSPI_RESET_N, vpiX), pins);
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

static char *next_text(vpiHandle arguments) {
  s_vpi_value value = {.format = vpiStringVal};
  vpi_get_value(vpi_scan(arguments), &value);
  return strdup(value.value.str);
}

static uint32_t next_word(vpiHandle arguments) {
  s_vpi_value value = {.format = vpiVectorVal};
  vpi_get_value(vpi_scan(arguments), &value);
  if (value.value.vector->bval) qspi_fail("the flash's back door was given a value with X or Z in it");
  return (uint32_t)value.value.vector->aval;
}

/* The arguments that both tasks begin with: PART, IMAGE, ADAPTED, what the module shows, cs_n, sclk, reset_n. */
static qspi_port *attach_port(vpiHandle call, vpiHandle arguments) {
  static const uint32_t PINS[] = {QSPI_CS_N, QSPI_SCLK, QSPI_RESET_N};
  char *texts[4] = {strdup(vpi_get_str(vpiFullName, vpi_handle(vpiScope, call)))};
  for (int index = 1; index < 4; index++) texts[index] = next_text(arguments);
  qspi_setup setup = {texts[0], texts[1], texts[2], texts[3], next_word(arguments) | QSPI_SAMPLES_BUS};
  qspi_port *port = qspi_allocate(sizeof *port);
  port->flash = qspi_attach(&setup);
  follow_turns(port);
  if (qspi_tick_fs)
    qspi_fail("--tick is for a harness in C or C++; under Icarus the bench's `timescale gives the time");
  qspi_vpi_bus(port->flash);
  for (int index = 0; index < 4; index++) free(texts[index]);

  port->pins = qspi_pin_bits(QSPI_CS_N | QSPI_SCLK | QSPI_RESET_N, vpiX) | qspi_pin_bits(QSPI_IO, vpiZ);
  for (int index = 0; index < 3; index++) {
    qspi_control *control = &port->controls[index];
    *control = (qspi_control){port, PINS[index]};
    vpiHandle net = vpi_scan(arguments);
    s_vpi_value value = {.format = vpiScalarVal};
    vpi_get_value(net, &value);
    set_control(control, value.value.scalar);
    qspi_vpi_watch(net, vpiScalarVal, on_control, control);
  }
  qspi_vpi_call(cbEndOfSimulation, 0, on_end, port);
  return port;
}

/* A flash module, which attaches when its task or its back door is first called. Either may come first. */
typedef struct instance {
  vpiHandle call;
  bool split;
  qspi_port *port;
  qspi_arrays *arrays; /* of the model that it replaces */
  struct instance *older;
} instance;

static instance *newest;

static PLI_INT32 note_instance(PLI_BYTE8 *split) {
  instance *noted = qspi_allocate(sizeof *noted);
  *noted = (instance){vpi_handle(vpiSysTfCall, NULL), split != NULL, NULL, NULL, newest};
  newest = noted;
  return 0;
}

/* Of the module in which this system call stands. */
static qspi_port *port_of(vpiHandle call) {
  vpiHandle scope = vpi_handle(vpiScope, call);
  while (vpi_get(vpiType, scope) != vpiModule) scope = vpi_handle(vpiScope, scope);
  instance *own = newest;
  while (own && vpi_handle(vpiScope, own->call) != scope) own = own->older;
  if (!own) qspi_fail("$qspi_cosim_back_door is for the flash modules alone: call their tasks");
  if (own->port) return own->port;
  vpiHandle arguments = vpi_iterate(vpiArgument, own->call);
  qspi_port *port = own->port = attach_port(own->call, arguments);
  if (own->split) {
    port->split_host = vpi_scan(arguments);
    port->split_out = vpi_scan(arguments);
    qspi_vpi_watch(port->split_host, vpiSuppressVal, on_host, port);
    read_host(port);
  } else {
    qspi_pads_attach(port, arguments);
  }
  vpi_free_object(arguments);
  if (own->arrays) qspi_offer_arrays(own->arrays, port->flash);
  return port;
}

static PLI_INT32 call_task(PLI_BYTE8 *unused) {
  (void)unused;
  port_of(vpi_handle(vpiSysTfCall, NULL));
  return 0;
}

static PLI_INT32 call_back_door(PLI_BYTE8 *unused) {
  (void)unused;
  vpiHandle call = vpi_handle(vpiSysTfCall, NULL), arguments = vpi_iterate(vpiArgument, call);
  char *method = next_text(arguments);
  uint32_t first = next_word(arguments), second = next_word(arguments);
  char *text = next_text(arguments);
  vpi_free_object(arguments);
  s_vpi_value reply = {.format = vpiIntVal};
  reply.value.integer = (PLI_INT32)qspi_back_door_word(port_of(call)->flash, method, first, second, text);
  vpi_put_value(call, &reply, NULL, vpiNoDelay);
  free(method);
  free(text);
  return 0;
}

/* A replacement stands in a generate block of the bench's model. */
static void follow_replaced_model(instance *own) {
  vpiHandle arguments = vpi_iterate(vpiArgument, own->call);
  vpi_scan(arguments);
  vpi_scan(arguments);
  char *adapted = next_text(arguments);
  vpi_scan(arguments);
  vpiHandle select = vpi_scan(arguments);
  vpiHandle block = vpi_handle(vpiScope, vpi_handle(vpiScope, own->call));
  if (qspi_is_replacement(adapted)) own->arrays = qspi_follow_arrays(vpi_handle(vpiScope, block), select);
  vpi_free_object(arguments);
  free(adapted);
}

static PLI_INT32 on_compiled(p_cb_data data) {
  (void)data;
  for (instance *own = newest; own; own = own->older) follow_replaced_model(own);
  qspi_vpi_watch_ending();
  for (int precision = vpi_get(vpiTimePrecision, NULL); precision < -12; precision++) ticks_per_ps *= 10;
  return 0;
}

static void register_tasks(void) {
  s_vpi_systf_data task = {
      .type = vpiSysTask, .tfname = "$qspi_cosim_flash", .calltf = call_task, .compiletf = note_instance};
  vpi_register_systf(&task);
  task.tfname = "$qspi_cosim_flash_split";
  task.user_data = "split";
  vpi_register_systf(&task);
  s_vpi_systf_data function = {
      .type = vpiSysFunc, .sysfunctype = vpiIntFunc, .tfname = "$qspi_cosim_back_door", .calltf = call_back_door};
  vpi_register_systf(&function);
  qspi_vpi_call(cbEndOfCompile, 0, on_compiled, NULL);
  const char *driven = getenv("QSPI_COSIM_DRIVE");
  if (driven && strcmp(driven, "1") == 0) qspi_drive_register();
}

void (*vlog_startup_routines[])(void) = {qspi_load, register_tasks, NULL};

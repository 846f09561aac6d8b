/* The driver's host under Icarus. A read-write synchronisation callback is where a time step has settled. */
#include <string.h>
#include <sv_vpi_user.h>
#include <vpi_user.h>

#include "drive.h"
#include "drive_signals.h"
#include "vpi_port.h"

static uint64_t ticks_per_ps = 1;

/* The times of the callbacks to come, earliest last. One cannot be withdrawn, so only an earlier one is ever added. */
static uint64_t *alarms;
static size_t alarm_count, alarm_room;

static uint64_t now_ticks(void) {
  s_vpi_time time = {.type = vpiSimTime};
  vpi_get_time(NULL, &time);
  return (uint64_t)time.high << 32 | time.low;
}

static PLI_INT32 on_settled(p_cb_data data);

static void wake_at(uint64_t ticks, uint64_t now) {
  if (alarm_count > 0 && alarms[alarm_count - 1] <= ticks) return;
  if (alarm_count == alarm_room) alarms = drive_resize(alarms, (alarm_room += 16) * sizeof *alarms);
  alarms[alarm_count++] = ticks;
  s_vpi_time delay = {.type = vpiSimTime, .high = (PLI_UINT32)((ticks - now) >> 32), .low = (PLI_UINT32)(ticks - now)};
  s_cb_data callback = {.reason = cbReadWriteSynch, .cb_rtn = on_settled, .time = &delay};
  vpi_register_cb(&callback);
}

static PLI_INT32 on_settled(p_cb_data data) {
  (void)data;
  uint64_t now = alarms[--alarm_count], next_ps;
  qspi_cosim_reached(now / ticks_per_ps);
  drive_state state = drive_settled(now / ticks_per_ps, &next_ps);
  if (state == DRIVE_FINISHED) vpi_control(vpiFinish, 0);
  else if (state == DRIVE_CHANGED) wake_at(now, now);
  else if (next_ps != DRIVE_NEVER) wake_at(next_ps * ticks_per_ps, now);
  return 0;
}

static PLI_INT32 on_change(p_cb_data data) {
  (void)data;
  uint64_t now = now_ticks();
  wake_at(now, now);
  return 0;
}

static PLI_INT32 on_start(p_cb_data data) {
  for (int precision = vpi_get(vpiTimePrecision, NULL); precision < -12; precision++) ticks_per_ps *= 10;
  return on_change(data);
}

static PLI_INT32 on_end(p_cb_data data) {
  (void)data;
  qspi_cosim_reached(now_ticks() / ticks_per_ps);
  return 0;
}

static const PLI_INT32 KINDS[] = {vpiNet, vpiReg, vpiVariables, vpiInternalScope};

/* Searches a scope for the variable called `wanted`. If that is NULL, lists everything in the scope. */
static vpiHandle search(const char *path, const char *wanted, void (*name)(const char *, const char *)) {
  vpiHandle scope = vpi_handle_by_name(path, NULL);
  if (!scope || qspi_vpi_holds_bits(scope)) return NULL;
  for (size_t kind = 0; kind < sizeof KINDS / sizeof *KINDS; kind++) {
    vpiHandle all = vpi_iterate(KINDS[kind], scope), object;
    while (all && (object = vpi_scan(all))) {
      bool is_scope = KINDS[kind] == vpiInternalScope;
      if (!is_scope && !qspi_vpi_holds_bits(object)) continue;
      const char *text = vpi_get_str(vpiName, object);
      if (!wanted) {
        name(text, is_scope ? "." : "");
      } else if (!is_scope && strcmp(text, wanted) == 0) {
        vpi_free_object(all);
        return object;
      }
    }
  }
  return NULL;
}

void *drive_host_find(const char *scope, const char *name, uint32_t *width) {
  vpiHandle object = search(scope, name, NULL);
  if (object) *width = (uint32_t)vpi_get(vpiSize, object);
  return object;
}

void drive_host_list(const char *scope, void (*name)(const char *, const char *)) { search(scope, NULL, name); }

void drive_host_get(void *handle, uint32_t width, uint32_t *value) {
  s_vpi_value got = {.format = vpiVectorVal};
  vpi_get_value(handle, &got);
  memcpy(value, got.value.vector, (width + 31) / 32 * sizeof *got.value.vector);
}

void drive_host_put(void *handle, uint32_t width, const uint32_t *value) {
  (void)width;
  s_vpi_value put = {.format = vpiVectorVal, .value.vector = (p_vpi_vecval)value};
  vpi_put_value(handle, &put, NULL, vpiNoDelay);
}

void drive_host_watch(void *handle) {
  s_vpi_time no_time = {.type = vpiSuppressTime};
  s_vpi_value no_value = {.format = vpiSuppressVal};
  s_cb_data callback = {
      .reason = cbValueChange, .cb_rtn = on_change, .obj = handle, .time = &no_time, .value = &no_value};
  vpi_register_cb(&callback);
}

void qspi_drive_register(void) {
  s_cb_data callback = {.reason = cbStartOfSimulation, .cb_rtn = on_start};
  vpi_register_cb(&callback);
  callback = (s_cb_data){.reason = cbEndOfSimulation, .cb_rtn = on_end};
  vpi_register_cb(&callback);
}

/* The design's signals for --bus, through as little of VPI as GHDL, Icarus and Verilator all have. The library is built
 * with no simulator at hand, so it declares that part of IEEE 1364 itself, and does without where the process lacks it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../shim/bus.h"
#include "library.h"

enum { VPI_BIN_STR = 1, VPI_INT = 6, VPI_SIM_TIME = 2, VPI_SUPPRESS_TIME = 3, VPI_SUPPRESS_VALUE = 13, VPI_ON_CHANGE = 1 };
enum { VPI_NAME = 2, VPI_SIZE = 4, VPI_TIME_PRECISION = 12, VPI_LEFT = 79, VPI_RIGHT = 83 };
enum { VPI_MODULE = 32, VPI_NET = 36, VPI_REG = 48, VPI_INTERNAL_SCOPE = 92 };

typedef struct {
  int32_t type;
  uint32_t high, low;
  double real;
} vpi_time;

typedef struct {
  int32_t format;
  union {
    const char *text;
    int32_t integer;
    double real;
  } as;
} vpi_value;

typedef struct vpi_callback {
  int32_t reason;
  int32_t (*routine)(struct vpi_callback *);
  void *object;
  vpi_time *time;
  vpi_value *value;
  int32_t index;
  void *with;
} vpi_callback;

#define OPTIONAL __attribute__((weak, visibility("default")))
OPTIONAL void *vpi_iterate(int32_t kind, void *object);
OPTIONAL void *vpi_scan(void *iterator);
OPTIONAL void *vpi_handle(int32_t kind, void *object);
OPTIONAL int32_t vpi_get(int32_t property, void *object);
OPTIONAL char *vpi_get_str(int32_t property, void *object);
OPTIONAL void vpi_get_value(void *object, vpi_value *value);
OPTIONAL void vpi_get_time(void *object, vpi_time *time);
OPTIONAL void *vpi_register_cb(vpi_callback *callback);

bool qspi_design_is_visible(void) {
  return vpi_iterate && vpi_scan && vpi_handle && vpi_get && vpi_get_str && vpi_get_value && vpi_get_time &&
         vpi_register_cb;
}

uint64_t qspi_design_now_ps(void) {
  static int precision = 1;
  if (!qspi_design_is_visible()) return 0;
  if (precision > 0) precision = vpi_get(VPI_TIME_PRECISION, NULL);
  vpi_time time = {VPI_SIM_TIME, 0, 0, 0};
  vpi_get_time(NULL, &time);
  uint64_t ticks = (uint64_t)time.high << 32 | time.low, per_ps = 1;
  for (int power = precision; power > -12; power--) ticks *= 10;
  for (int power = precision; power < -12; power++) per_ps *= 10;
  return (ticks + per_ps / 2) / per_ps;
}

static int index_at(int32_t end, void *signal, int otherwise) {
  void *expression = vpi_handle(end, signal);
  vpi_value value = {VPI_INT, {NULL}};
  if (expression) vpi_get_value(expression, &value);
  return expression ? value.as.integer : otherwise;
}

static bool list_signal(qspi_listing *listing, const char *path, void *signal) {
  const int size = vpi_get(VPI_SIZE, signal);
  const int left = size > 1 ? index_at(VPI_LEFT, signal, size - 1) : 0, right = size > 1 ? index_at(VPI_RIGHT, signal, 0) : 0;
  return abs(left - right) + 1 != size || qspi_list_signal(listing, path, vpi_get_str(VPI_NAME, signal), left, right, signal);
}

/* Gives false when there are enough. */
static bool list_scope(qspi_listing *listing, const char *outer, void *scope) {
  static const int32_t KINDS[] = {VPI_NET, VPI_REG, VPI_INTERNAL_SCOPE};
  const char *name = vpi_get_str(VPI_NAME, scope);
  if (!name) return true;
  char *path = (char *)qspi_allocate(strlen(outer) + strlen(name) + 2);
  sprintf(path, "%s%s%s", outer, *outer ? "." : "", name);
  bool more = true;
  for (size_t kind = 0; more && kind < sizeof KINDS / sizeof *KINDS; kind++) {
    void *all = vpi_iterate(KINDS[kind], scope), *object;
    while (more && all && (object = vpi_scan(all)))
      more = KINDS[kind] == VPI_INTERNAL_SCOPE ? list_scope(listing, path, object) : list_signal(listing, path, object);
  }
  free(path);
  return more;
}

static void list_design(qspi_listing *listing) {
  void *roots = vpi_iterate(VPI_MODULE, NULL), *root;
  while (roots && (root = vpi_scan(roots)) && list_scope(listing, "", root)) continue;
}

typedef struct {
  qspi_bus *bus;
  uint32_t slot;
} watched_word;

/* As in VPI: the values, and then the bits that are X or Z. */
static void read_word(const watched_word *watched, uint32_t words[2]) {
  vpi_value value = {VPI_BIN_STR, {NULL}};
  vpi_get_value(watched->bus->signals[watched->slot], &value);
  const size_t length = value.as.text ? strlen(value.as.text) : 0, first = 32 * watched->bus->slots[watched->slot].word;
  words[0] = words[1] = 0;
  for (size_t bit = 0; bit < 32 && first + bit < length; bit++) {
    const char digit = value.as.text[length - 1 - first - bit];
    words[0] |= (uint32_t)!strchr("0LZz", digit) << bit;
    words[1] |= (uint32_t)!strchr("01LH", digit) << bit;
  }
}

static int32_t on_change(vpi_callback *callback) {
  const watched_word *watched = (const watched_word *)callback->with;
  uint32_t words[2];
  read_word(watched, words);
  const uint64_t now_ps = qspi_design_now_ps();
  qspi_bus_change(watched->bus, now_ps > qspi_cosim_now_ps() ? now_ps : qspi_cosim_now_ps(), watched->slot, words);
  return 0;
}

void qspi_design_watch_bus(const qspi_flash *flash) {
  qspi_bus *bus = qspi_bus_attach(flash, list_design);
  for (uint32_t slot = 0; bus && slot < bus->plan.slots; slot++) {
    watched_word *watched = (watched_word *)qspi_allocate(sizeof *watched);
    *watched = (watched_word){bus, slot};
    static vpi_time time = {VPI_SUPPRESS_TIME, 0, 0, 0};
    static vpi_value value = {VPI_SUPPRESS_VALUE, {NULL}};
    vpi_callback callback = {VPI_ON_CHANGE, on_change, bus->signals[slot], &time, &value, 0, watched};
    on_change(&callback);
    vpi_register_cb(&callback);
  }
}

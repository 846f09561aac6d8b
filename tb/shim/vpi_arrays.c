/* Under Icarus, follows every store into the arrays of a model that --replace has cut off. */
#include <string.h>

#include "arrays.h"
#include "vpi_port.h"

static bool sending_due;

static PLI_INT32 on_stores_done(p_cb_data unused) {
  (void)unused;
  sending_due = false;
  qspi_send_all_arrays();
  return 0;
}

/* An unknown bit is taken as a one, as in a flash that was never programmed. Gives the word's first byte. */
static size_t read_word(qspi_array *array, vpiHandle memory, int32_t index) {
  size_t at = (size_t)(index - array->first) * array->stride;
  s_vpi_value value = {.format = vpiVectorVal};
  vpi_get_value(vpi_handle_by_index(memory, index), &value);
  for (uint32_t byte = 0; byte < array->stride; byte++) {
    const s_vpi_vecval *bits = &value.value.vector[byte / 4];
    array->now[at + byte] = (uint8_t)((uint32_t)(bits->aval | bits->bval) >> byte % 4 * 8);
  }
  if (array->changed_to == 0 || at < array->changed_from) array->changed_from = at;
  if (at >= array->changed_to) array->changed_to = at + array->stride;
  if (!sending_due) qspi_vpi_call(cbReadWriteSynch, 0, on_stores_done, NULL);
  sending_due = true;
  return at;
}

/* A store is sent even if it changes nothing here, since the host may have changed our flash. */
static PLI_INT32 on_store(p_cb_data data) {
  qspi_array *array = (qspi_array *)data->user_data;
  if (!array->followed) return 0;
  size_t at = read_word(array, data->obj, data->index);
  array->sent[at] = (uint8_t)~array->now[at];
  return 0;
}

/* vvp 11 crashes on a store into a two-state array that is watched. So such an array is read as frames begin: at
 * every frame if it is small, and otherwise only as often as WORDS_FOR_EACH_FRAME allows. */
enum { WORDS_FOR_EACH_FRAME = 256, WORDS_AT_FIRST = 1 << 20 };

typedef struct {
  qspi_array *array;
  vpiHandle memory;
  uint64_t credit;
  uint32_t unchecked_frames;
  qspi_arrays *all;
} polled_array;

static PLI_INT32 on_select(p_cb_data data) {
  polled_array *polled = (polled_array *)data->user_data;
  qspi_array *array = polled->array;
  if (data->value->value.scalar != vpi0 || !array->followed) return 0;
  if ((polled->credit += WORDS_FOR_EACH_FRAME) < array->words) {
    polled->unchecked_frames++;
    return 0;
  }
  polled->credit -= array->words;
  polled->all->unchecked_frames = polled->unchecked_frames;
  polled->unchecked_frames = 0;
  for (uint32_t word = 0; word < array->words; word++) read_word(array, polled->memory, array->first + (int32_t)word);
  return 0;
}

/* It begins erased, so that a word that was never loaded differs from a loaded zero. */
static void poll_array(qspi_arrays *arrays, qspi_array *array, vpiHandle memory, vpiHandle select) {
  polled_array *polled = qspi_allocate(sizeof *polled);
  *polled = (polled_array){array, memory, WORDS_AT_FIRST + array->words, 0, arrays};
  s_vpi_value ones = {.format = vpiIntVal, .value.integer = -1};
  if (array->width == 8) memset(array->sent, 0xff, array->words);
  for (uint32_t word = 0; array->width == 8 && word < array->words; word++)
    vpi_put_value(vpi_handle_by_index(memory, array->first + (int32_t)word), &ones, NULL, vpiNoDelay);
  qspi_vpi_watch(select, vpiScalarVal, on_select, polled);
}

static int32_t bound_of(PLI_INT32 side, vpiHandle memory) {
  s_vpi_value value = {.format = vpiIntVal};
  vpi_get_value(vpi_handle(side, memory), &value);
  return value.value.integer;
}

static void follow_scope(qspi_arrays *arrays, vpiHandle scope, size_t prefix, vpiHandle select) {
  vpiHandle each, memories = vpi_iterate(vpiMemory, scope);
  while (memories && (each = vpi_scan(memories))) {
    int32_t left = bound_of(vpiLeftRange, each), right = bound_of(vpiRightRange, each);
    int32_t first = left < right ? left : right;
    vpiHandle word = vpi_handle_by_index(each, first);
    /* Nets, reals, strings and single bits hold no flash's contents. */
    if (!word || vpi_get(vpiType, word) != vpiMemoryWord || vpi_get(vpiSize, word) <= 1) continue;
    uint32_t words = (uint32_t)vpi_get(vpiSize, each), width = (uint32_t)vpi_get(vpiSize, word);
    qspi_array *array = qspi_add_array(arrays, vpi_get_str(vpiFullName, each) + prefix, first, words, width);
    array->now = qspi_allocate((size_t)words * array->stride);
    s_vpi_value unset = {.format = vpiVectorVal};
    vpi_get_value(word, &unset);
    if (unset.value.vector->bval) qspi_vpi_watch(each, vpiSuppressVal, on_store, array);
    else poll_array(arrays, array, each, select);
  }
  vpiHandle scopes = vpi_iterate(vpiInternalScope, scope);
  while (scopes && (each = vpi_scan(scopes)))
    if (!vpi_get(vpiAutomatic, each) && strcmp(vpi_get_str(vpiName, each), "qspi_cosim") != 0)
      follow_scope(arrays, each, prefix, select);
}

qspi_arrays *qspi_follow_arrays(vpiHandle model, vpiHandle select) {
  qspi_arrays *arrays = qspi_allocate(sizeof *arrays);
  follow_scope(arrays, model, strlen(vpi_get_str(vpiFullName, model)) + 1, select);
  return arrays;
}

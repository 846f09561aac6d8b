/* Sends the arrays of a model that --replace has cut off to src/sim/bridge/old-array.ts, whenever they change. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "arrays.h"

#define BATCH_BYTES (1u << 20)
#define BLOCK_BYTES 4096u

static qspi_arrays *newest_arrays;

bool qspi_is_replacement(const char *adapted) { return strstr(adapted, "'mode':'replace'") != NULL; }

qspi_array *qspi_add_array(qspi_arrays *arrays, const char *name, int32_t first, uint32_t words, uint32_t width) {
  qspi_array *array = (qspi_array *)qspi_allocate(sizeof *array), **last = &arrays->first;
  array->name = strdup(name);
  array->first = first;
  array->words = words;
  array->width = width;
  array->stride = width <= 8 ? 1 : width <= 16 ? 2 : (width + 31) / 32 * 4;
  array->sent = (uint8_t *)qspi_allocate((size_t)words * array->stride);
  array->followed = true;
  while (*last) last = &(*last)->next;
  return *last = array;
}

void qspi_offer_arrays(qspi_arrays *arrays, const qspi_flash *flash) {
  size_t room = 1, used = 0;
  for (qspi_array *array = arrays->first; array; array = array->next) room += strlen(array->name) + 40;
  char *list = (char *)qspi_allocate(room);
  for (qspi_array *array = arrays->first; array; array = array->next)
    used += (size_t)snprintf(list + used, room - used, "%d %u %u %s\n", array->first, array->words, array->width,
                             array->name);
  uint32_t count, index = 0;
  const uint8_t *wanted = qspi_back_door(flash, "arrays", 0, 0, list, used, &count);
  for (qspi_array *array = arrays->first; array; array = array->next, index++)
    array->followed = index < count && wanted[index];
  free(list);
  arrays->flash = flash;
  arrays->older = newest_arrays;
  newest_arrays = arrays;
}

static uint8_t array_batch[BATCH_BYTES];
static size_t array_batch_used;

static void send_array_batch(const qspi_arrays *arrays) {
  uint32_t length;
  if (array_batch_used > 0)
    qspi_back_door(arrays->flash, "contents", arrays->unchecked_frames, 0, array_batch, array_batch_used, &length);
  array_batch_used = 0;
}

/* Only the words that differ go, so that what the host has programmed beside them stays. */
static void batch_changes(const qspi_arrays *arrays, qspi_array *array, uint32_t index, size_t from, size_t to) {
  for (size_t end = from; from < to; from = end += array->stride) {
    while (end < to && memcmp(array->now + end, array->sent + end, array->stride) != 0) end += array->stride;
    if (end == from) continue;
    uint32_t head[] = {index, (uint32_t)from, (uint32_t)(end - from)};
    if (array_batch_used + sizeof head + head[2] > BATCH_BYTES) send_array_batch(arrays);
    memcpy(array_batch + array_batch_used, head, sizeof head);
    memcpy(array_batch + array_batch_used + sizeof head, array->now + from, head[2]);
    memcpy(array->sent + from, array->now + from, head[2]);
    array_batch_used += sizeof head + head[2];
  }
}

void qspi_send_arrays(qspi_arrays *arrays) {
  uint32_t index = 0;
  for (qspi_array *array = arrays->first; array; array = array->next, index++) {
    size_t block = (size_t)BLOCK_BYTES * array->stride, to = array->followed ? array->changed_to : 0;
    for (size_t from = array->changed_from; from < to; from += block) {
      size_t end = to - from < block ? to : from + block;
      if (memcmp(array->now + from, array->sent + from, end - from) != 0)
        batch_changes(arrays, array, index, from, end);
    }
    if (!arrays->polled) array->changed_from = array->changed_to = 0;
  }
  send_array_batch(arrays);
  arrays->unchecked_frames = 0;
}

void qspi_send_all_arrays(void) {
  for (qspi_arrays *arrays = newest_arrays; arrays; arrays = arrays->older)
    if (!arrays->polled || arrays->frames == 0) qspi_send_arrays(arrays);
}

/* The arrays of a model that --replace has cut off. Their contents go to src/sim/bridge/old-array.ts. */
#ifndef QSPI_ARRAYS_H
#define QSPI_ARRAYS_H

#include "core.h"

typedef struct qspi_array {
  char *name; /* from the model's instance down */
  int32_t first; /* its lowest index */
  uint32_t words, width; /* a word has `width` bits, and takes `stride` bytes, the lowest first */
  uint32_t stride;
  bool followed; /* Node wants its contents */
  uint8_t *now, *sent;
  size_t changed_from, changed_to; /* the bytes in which those two may differ */
  struct qspi_array *next;
} qspi_array;

typedef struct qspi_arrays {
  qspi_array *first;
  const qspi_flash *flash;
  bool polled; /* the simulator does not report stores */
  uint32_t frames, unchecked_frames; /* if polled: how many have begun, and how many since the last comparison */
  struct qspi_arrays *older;
} qspi_arrays;

/* `adapted` is the flash module's parameter. */
bool qspi_is_replacement(const char *adapted);
/* The caller sets `now`. */
qspi_array *qspi_add_array(qspi_arrays *arrays, const char *name, int32_t first, uint32_t words, uint32_t width);
/* Asks Node which to follow. */
void qspi_offer_arrays(qspi_arrays *arrays, const qspi_flash *flash);
void qspi_send_arrays(qspi_arrays *arrays);
/* For every flash, but for polled arrays only until the first frame. */
void qspi_send_all_arrays(void);

#endif

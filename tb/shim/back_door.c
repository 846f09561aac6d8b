/* Reaches a flash without its pins, for Verilog and C. src/sim/bridge/back-door.ts has the methods. */
#include <stdlib.h>
#include <string.h>

#include "core.h"

const uint8_t *qspi_back_door(const qspi_flash *flash, const char *method, uint32_t first, uint32_t second,
                              const void *data, size_t data_length, uint32_t *reply_length) {
  qspi_back_door_head head = {flash->index, first, second, {0}};
  memcpy(head.method, method, strnlen(method, sizeof head.method));
  if (data_length > QSPI_MAX_MESSAGE / 2) qspi_fail("%s: %zu bytes is more than the bridge takes", method, data_length);
  uint8_t *request = (uint8_t *)qspi_allocate(sizeof head + data_length);
  memcpy(request, &head, sizeof head);
  if (data_length > 0) memcpy(request + sizeof head, data, data_length);
  const uint8_t *reply =
      qspi_cosim_exchange(QSPI_CHANNEL_BACK_DOOR, request, (uint32_t)(sizeof head + data_length), reply_length);
  free(request);
  return reply;
}

uint32_t qspi_back_door_word(const qspi_flash *flash, const char *method, uint32_t first, uint32_t second,
                             const char *text) {
  uint32_t length, word = 0;
  const uint8_t *reply = qspi_back_door(flash, method, first, second, text, strlen(text), &length);
  memcpy(&word, reply, length < sizeof word ? length : sizeof word);
  return word;
}

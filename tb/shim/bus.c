/* Tells Node the design's signals, and sends it the cycles of the port that it picks from them. */
#include "bus.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct qspi_listing {
  FILE *text;
  void **handles;
  uint32_t count, most;
};

bool qspi_list_signal(qspi_listing *listing, const char *scope, const char *name, int left, int right, void *handle) {
  if (listing->count == listing->most) return false;
  /* The room doubles whenever the count is a power of two. */
  if ((listing->count & (listing->count - 1)) == 0)
    listing->handles = (void **)realloc(listing->handles, (2 * (size_t)listing->count + 1) * sizeof handle);
  if (!listing->handles) qspi_fail("the simulator is out of memory");
  listing->handles[listing->count++] = handle;
  fprintf(listing->text, "%s\t%s\t%d\t%d\n", scope, name, left, right);
  return true;
}

static qspi_bus *planned_bus(const qspi_reply *reply, const qspi_listing *listing) {
  qspi_bus *bus = (qspi_bus *)qspi_allocate(sizeof *bus);
  if (reply->length >= sizeof bus->plan) memcpy(&bus->plan, reply->bytes, sizeof bus->plan);
  const size_t count = bus->plan.slots;
  if (reply->length != sizeof bus->plan + count * sizeof *bus->slots)
    qspi_fail("the simulator got a malformed bridge message (a bus of %u bytes)", reply->length);
  bus->slots = (qspi_bus_slot *)qspi_allocate(count * sizeof *bus->slots);
  memcpy(bus->slots, reply->bytes + sizeof bus->plan, count * sizeof *bus->slots);
  bus->signals = (void **)qspi_allocate(count * sizeof *bus->signals);
  for (size_t slot = 0; slot < count; slot++) bus->signals[slot] = listing->handles[bus->slots[slot].signal];
  bus->before = (uint32_t *)qspi_allocate(6 * count * sizeof *bus->before);
  bus->sent = bus->before + 2 * count;
  bus->now = bus->sent + 2 * count;
  bus->clock = 2;
  bus->must_send = true;
  bus->edge_ps = bus->now_ps = UINT64_MAX;
  return bus;
}

qspi_bus *qspi_bus_attach(const qspi_flash *flash, void (*list)(qspi_listing *)) {
  static qspi_reply reply;
  qspi_listing listing = {NULL, NULL, 0, 0};
  const uint32_t index = flash->index;
  qspi_send(QSPI_BUS, &index, sizeof index, NULL, 0);
  qspi_receive(&reply);
  if (reply.length == sizeof listing.most) memcpy(&listing.most, reply.bytes, sizeof listing.most);
  if (listing.most == 0) return NULL;

  char *text = NULL;
  size_t length = 0;
  listing.text = open_memstream(&text, &length);
  if (!listing.text) qspi_fail("the simulator is out of memory");
  list(&listing);
  fputc('\n', listing.text);
  fclose(listing.text);
  qspi_send(QSPI_BUS, &index, sizeof index, text, length);
  free(text);
  qspi_receive(&reply);
  qspi_bus *bus = reply.length > 0 ? planned_bus(&reply, &listing) : NULL;
  if (bus) bus->flash = flash->index;
  free(listing.handles);
  return bus;
}

void qspi_bus_edge(qspi_bus *bus, uint64_t now_ps) {
  const uint32_t words = 2 * bus->plan.slots;
  uint32_t changed = bus->must_send;
  for (uint32_t word = 0; word < words; word++)
    changed |= (bus->before[word] ^ bus->sent[word]) & bus->slots[word / 2].controls;
  if (!changed || now_ps == bus->edge_ps) return;
  bus->edge_ps = now_ps;
  /* Each word is sent once the next is known, since the last one carries the end-of-cycle mark. */
  uint32_t held = words;
  for (uint32_t word = 0; word < words; word++) {
    if (!((bus->before[word] ^ bus->sent[word]) & bus->slots[word / 2].used)) continue;
    if (held < words) qspi_bus_step(bus->flash, now_ps, held, bus->sent[held]);
    bus->sent[held = word] = bus->before[word];
  }
  held %= words;
  qspi_bus_step(bus->flash, now_ps, held | QSPI_ENDS_CYCLE, bus->sent[held]);
  /* A handshake goes on for as long as the controls stay as they are. */
  bus->must_send = qspi_logic_level(&bus->plan.handshake, bus->before) != 0;
}

void qspi_bus_change(qspi_bus *bus, uint64_t now_ps, uint32_t slot, const uint32_t words[2]) {
  if (bus->now_ps == UINT64_MAX) bus->edge_ps = now_ps; /* nothing is known from before it */
  if (now_ps != bus->now_ps) memcpy(bus->before, bus->now, 2 * bus->plan.slots * sizeof *bus->now);
  bus->now_ps = now_ps;
  memcpy(&bus->now[2 * slot], words, 2 * sizeof *words);
  if (slot >= bus->plan.clock_slots) return;
  const uint32_t clock = qspi_logic_level(&bus->plan.clock, bus->now);
  if (bus->clock == 0 && clock == 1) qspi_bus_edge(bus, now_ps);
  bus->clock = clock;
}

// The controller's bus port under Verilator, whose public variables are read in place.
#ifndef QSPI_DPI_BUS_H
#define QSPI_DPI_BUS_H

#include <verilated.h>
#include <verilated_syms.h>

#include <cstdlib>
#include <cstring>
#include <vector>

#include "bus.h"

namespace {

// Arrays of several packed dimensions count as one vector. The 0 of the call picks the first where it compiles.
template <class Variable>
auto packedBits(const Variable &variable, int) -> decltype(static_cast<int>(variable.entBits())) {
  return static_cast<int>(variable.entBits());
}

template <class Variable>
int packedBits(const Variable &variable, long) {
  return variable.elements(0);
}

void listPublicVariables(qspi_listing *listing) {
  for (const auto &scope : *Verilated::threadContextp()->scopeNameMap()) {
    if (!scope.second->varsp()) continue;
    const char *path = scope.first + (std::strncmp(scope.first, "TOP.", 4) == 0 ? 4 : 0);
    for (const auto &entry : *scope.second->varsp()) {
      const VerilatedVar &variable = entry.second;
      const VerilatedVarType type = variable.vltype();
      if (variable.udims() > 0 || variable.isParam() || type < VLVT_UINT8 || type > VLVT_WDATA) continue;
      const int bits = packedBits(variable, 0);
      const bool plain = std::abs(variable.left(0) - variable.right(0)) + 1 == bits;
      const int left = plain ? variable.left(0) : bits - 1, right = plain ? variable.right(0) : 0;
      if (!qspi_list_signal(listing, path, entry.first, left, right, variable.datap())) return;
    }
  }
}

class BusPoller {
 public:
  explicit BusPoller(qspi_bus *bus) : m_bus{bus}, m_context{Verilated::threadContextp()}, m_now(2 * bus->plan.slots) {
    for (uint32_t slot = 0; slot < bus->plan.slots; slot++) {
      const char *bytes = static_cast<const char *>(bus->signals[slot]) + 4 * bus->slots[slot].word;
      const uintptr_t skew = reinterpret_cast<uintptr_t>(bytes) % 4;
      m_places.push_back({bytes - skew, static_cast<uint32_t>(8 * skew), bus->slots[slot].used});
    }
    m_clock = m_places[0];
  }

  // Verilator calls this whenever it looks for edges: first of all in a time step, and before it clocks any flip-flop.
  void poll() {
    if (m_clockIsLow && m_context->time() != m_sampledAt) sample();
    else if (m_clock.read() != m_clockWord) followClock();
  }

 private:
  // A variable of 1 or 2 bytes is read with the aligned word around it.
  struct Place {
    const char *bytes;
    uint32_t shift, used;
    uint32_t read() const {
      uint32_t word;
      std::memcpy(&word, bytes, sizeof word);
      return word >> shift & used;
    }
  };

  __attribute__((noinline)) void sample() {
    m_sampledAt = m_context->time();
    uint32_t *word = m_bus->before;
    for (const Place &place : m_places) *word = place.read(), word += 2;
    if (m_clock.read() != m_clockWord) followClock();
  }

  __attribute__((noinline)) void followClock() {
    for (uint32_t slot = 0; slot < m_bus->plan.clock_slots; slot++) m_now[2 * slot] = m_places[slot].read();
    // A clock that is made of several signals is looked at every time.
    m_clockWord = m_bus->plan.clock_slots == 1 ? m_now[0] : UINT64_MAX;
    const uint32_t clock = qspi_logic_level(&m_bus->plan.clock, m_now.data());
    if (m_clockIsLow && clock == 1) qspi_bus_edge(m_bus, qspi_cosim_now_ps());
    m_clockIsLow = clock == 0;
  }

  qspi_bus *const m_bus;
  const VerilatedContext *const m_context;
  std::vector<Place> m_places;
  std::vector<uint32_t> m_now;
  Place m_clock;
  uint64_t m_clockWord = UINT64_MAX;
  bool m_clockIsLow = false;
  uint64_t m_sampledAt = UINT64_MAX;
};

}  // namespace

#endif

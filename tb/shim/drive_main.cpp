// The driver's host under Verilator: the main loop, and public variables read and written in place.
#include <verilated.h>
#include <verilated_syms.h>
#if VM_TRACE_VCD
#include <verilated_vcd_c.h>
#endif

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <string>

#include "Vtop.h"
#include "drive.h"
#include "qspi_cosim.h"

namespace {

volatile std::sig_atomic_t stopSignal = 0;

bool holdsBits(const VerilatedVar &variable) {
  const VerilatedVarType type = variable.vltype();
  return variable.udims() == 0 && !variable.isParam() && type >= VLVT_UINT8 && type <= VLVT_WDATA;
}

// Newer releases have entBits(), and count dimensions in another way. The 0 of the call picks it where it exists.
template <class Variable>
auto bitsOf(const Variable &variable, int) -> decltype(variable.entBits()) {
  return variable.entBits();
}

template <class Variable>
uint32_t bitsOf(const Variable &variable, long) {
  return static_cast<uint32_t>(variable.elements(0));
}

const VerilatedVarNameMap *variablesOf(const char *path) {
  const VerilatedScope *scope = Verilated::threadContextp()->scopeFind(path);
  return scope ? scope->varsp() : nullptr;
}

// Verilator keeps a value in 1, 2, 4 or 8 bytes, or in as many words as it takes.
size_t bytesInWord(uint32_t width) { return width <= 8 ? 1 : width <= 16 ? 2 : 4; }

}  // namespace

void *drive_host_find(const char *scope, const char *name, uint32_t *width) {
  const VerilatedVarNameMap *variables = variablesOf(scope);
  if (!variables) return nullptr;
  const auto found = variables->find(name);
  if (found == variables->end() || !holdsBits(found->second)) return nullptr;
  *width = bitsOf(found->second, 0);
  return found->second.datap();
}

void drive_host_list(const char *scope, void (*name)(const char *, const char *)) {
  if (const VerilatedVarNameMap *variables = variablesOf(scope)) {
    for (const auto &variable : *variables)
      if (holdsBits(variable.second)) name(variable.first, "");
  }
  const std::string prefix = std::string{scope} + ".";
  for (const auto &inner : *Verilated::threadContextp()->scopeNameMap()) {
    const std::string path = inner.first;
    if (path.compare(0, prefix.size(), prefix) != 0) continue;
    name(path.substr(prefix.size(), path.find('.', prefix.size()) - prefix.size()).c_str(), ".");
  }
}

void drive_host_get(void *handle, uint32_t width, uint32_t *value) {
  for (uint32_t word = 0; word * 32 < width; word++) {
    value[2 * word] = value[2 * word + 1] = 0;
    std::memcpy(&value[2 * word], static_cast<char *>(handle) + 4 * word, bytesInWord(width));
  }
}

void drive_host_put(void *handle, uint32_t width, const uint32_t *value) {
  for (uint32_t word = 0; word * 32 < width; word++) {
    const uint32_t known = value[2 * word] & ~value[2 * word + 1];
    std::memcpy(static_cast<char *>(handle) + 4 * word, &known, bytesInWord(width));
  }
}

// The main loop calls the driver after every time step.
void drive_host_watch(void *) {}

int main(int argc, char **argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  std::signal(SIGTERM, [](int number) { stopSignal = number; });
  VerilatedContext context;
  context.commandArgs(argc, argv);
  context.traceEverOn(true);
  Vtop top{&context, ""};
  uint64_t ticksPerPs = 1;
  for (int precision = context.timeprecision(); precision < -12; precision++) ticksPerPs *= 10;
#if VM_TRACE_VCD
  VerilatedVcdC wave;
  const std::string option = context.commandArgsPlusMatch("qspi_cosim_wave=");
  if (!option.empty()) {
    top.trace(&wave, 99);
    wave.open(option.substr(option.find('=') + 1).c_str());
  }
#endif

  const auto nextEvent = [&] { return top.eventsPending() ? top.nextTimeSlot() : DRIVE_NEVER; };
  const auto ended = [&] { return context.gotFinish() || stopSignal != 0; };
  for (drive_state state = DRIVE_CHANGED;;) {
    uint64_t nextPs = DRIVE_NEVER;
    do {
      if (state == DRIVE_CHANGED) top.eval_step();
      while (nextEvent() <= context.time() && !ended()) top.eval_step();
      state = ended() ? DRIVE_FINISHED : drive_settled(context.time() / ticksPerPs, &nextPs);
    } while (state == DRIVE_CHANGED);
    top.eval_end_step();
#if VM_TRACE_VCD
    if (wave.isOpen()) wave.dump(context.time());
#endif
    const uint64_t next = std::min<uint64_t>(nextEvent(), nextPs == DRIVE_NEVER ? nextPs : nextPs * ticksPerPs);
    if (state == DRIVE_FINISHED || next == DRIVE_NEVER) break;
    context.time(next);
    qspi_cosim_reached(next / ticksPerPs);
  }
  top.final();
  if (stopSignal != 0) return 128 + stopSignal;
  return context.gotError() || context.errorCount() > 0 ? 1 : 0;
}

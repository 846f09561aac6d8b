// The shim under Verilator: the functions behind qspi_cosim_pins.v. It takes in the core, so a build adds one file.
#include <verilated.h>

#include <algorithm>

#include "all.h"
#include "bus.c"
#include "dpi_arrays.h"
#include "dpi_bus.h"

namespace {

struct Port {
  qspi_flash *flash;
  uint64_t sleepingUntil;
  BusPoller *bus;
  ModelArrays *arrays;
  uint32_t pins;
};

// Verilator 5.006 wraps a delay at 2^32 ticks, so a longer sleep is made of several.
constexpr uint64_t kLongestSleepPs = 1000000;

const bool loaded = (qspi_load(), true);

// A harness may have Verilator go on after an error.
void noteErrors() {
  static bool noted;
  const VerilatedContext *context = Verilated::threadContextp();
  if (noted || !(context->gotError() || context->errorCount() > 0)) return;
  qspi_note_ending("failure a verilated design met $error, $fatal, $stop or a failed assertion\n");
  noted = true;
}

// Version 5.006 ends $stop and $fatal with abort(), which is no crash.
void noteExit(void *) {
  noteErrors();
  qspi_note_exit();
}

}  // namespace

uint64_t qspi_cosim_now_ps(void) {
  const VerilatedContext *context = Verilated::threadContextp();
  uint64_t time = context->time();
  if (qspi_tick_fs) return time * qspi_tick_fs / 1000;
  for (int precision = context->timeprecision(); precision < -12; precision++) time /= 10;
  for (int precision = context->timeprecision(); precision > -12; precision--) time *= 10;
  return time;
}

// The flash module has this in a sensitivity list only to get it called. It never triggers the block.
bool qspi_cosim_poll(uint64_t handle) {
  const Port *port = reinterpret_cast<const Port *>(handle);
  if (port && port->bus) port->bus->poll();
  return false;
}

extern "C" {

void *qspi_cosim_dpi_attach(const char *scope, const char *part, const char *image, const char *adapted, int shows) {
  Port *port = static_cast<Port *>(qspi_allocate(sizeof(Port)));
  char *name = qspi_instance_around(scope);
  const qspi_setup setup{name, part, image, adapted, static_cast<uint32_t>(shows | QSPI_STARTS_LOW)};
  port->flash = qspi_attach(&setup);
  free(name);
  // A replacement's scope is MODEL.qspi_cosim.chip0.shim.
  const std::string path{scope};
  if (qspi_is_replacement(adapted))
    port->arrays = new ModelArrays{path.substr(0, path.rfind(".qspi_cosim.")), port->flash};
  if (qspi_bus *bus = qspi_bus_attach(port->flash, listPublicVariables)) port->bus = new BusPoller{bus};
  Verilated::addExitCb(noteExit, nullptr);
  if (Verilated::threadContextp()->timeprecision() > -12)
    qspi_fail("the flash needs a time precision of 1 ps or finer: mend or drop --timescale-override");
  return port;
}

int qspi_cosim_dpi_back_door(void *handle, const char *method, int first, int second, const char *text) {
  const qspi_flash *flash = static_cast<Port *>(handle)->flash;
  return static_cast<int>(
      qspi_back_door_word(flash, method, static_cast<uint32_t>(first), static_cast<uint32_t>(second), text));
}

// Whether qspi_cosim_dpi_wake is now due earlier than it was.
int qspi_cosim_dpi_input(void *handle, int pins) {
  Port *port = static_cast<Port *>(handle);
  const uint32_t before = port->pins, now = port->pins = static_cast<uint32_t>(pins);
  // The last call, from a `final` block, moves no pin.
  if (now == before || (now ^ before) & QSPI_CS_N) noteErrors();
  if (port->arrays) port->arrays->step(before, now);
  return qspi_input(port->flash, qspi_cosim_now_ps(), now) != QSPI_NEVER;
}

// Gives the drive, and from bit 12 up the picoseconds to sleep; 0 where nothing is due or another caller sleeps for it.
// A process runs at the start of a time step, so what is due at the end of one is done a picosecond later.
int qspi_cosim_dpi_wake(void *handle) {
  Port *port = static_cast<Port *>(handle);
  const uint64_t nowPs = qspi_cosim_now_ps();
  qspi_wake(port->flash, 2 * nowPs);
  uint64_t sleepPs = 0;
  if (port->flash->alarm != QSPI_NEVER) {
    const uint64_t untilPs = std::min((port->flash->alarm + 1) / 2, nowPs + kLongestSleepPs);
    if (port->sleepingUntil <= nowPs || untilPs < port->sleepingUntil) {
      port->sleepingUntil = untilPs;
      sleepPs = untilPs - nowPs;
      // With --tick, a delay of 1 ps lasts one tick.
      if (qspi_tick_fs > 1000) sleepPs = (sleepPs * 1000 + qspi_tick_fs - 1) / qspi_tick_fs;
    }
  }
  return static_cast<int>(sleepPs << 12 | port->flash->output.drive);
}
}

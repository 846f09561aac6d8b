// The main loop of a verilated bench. Beyond Verilator's own, it dumps a waveform on request, lets output stream,
// and finishes in good order on SIGTERM. It is compiled as part of the model's own C++.
#include <csignal>
#include <cstdio>
#include <memory>
#include <string>

#include "Vtop.h"
#include "verilated.h"
#if VM_COVERAGE
#include "verilated_cov.h"
#endif
#if VM_TRACE_VCD
#include "verilated_vcd_c.h"
#endif

static volatile std::sig_atomic_t qspi_cosim_stop_signal = 0;

int main(int argc, char** argv) {
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    std::signal(SIGTERM, [](int number) { qspi_cosim_stop_signal = number; });

    const auto context = std::make_unique<VerilatedContext>();
    context->traceEverOn(true);
    context->commandArgs(argc, argv);
    // With no name of its own, the model's paths are those that Icarus gives: tb.flash.
    const auto model = std::make_unique<Vtop>(context.get(), "");

#if VM_TRACE_VCD
    VerilatedVcdC wave;
    const std::string option = context->commandArgsPlusMatch("qspi_cosim_wave=");
    if (!option.empty()) {
        model->trace(&wave, 99);
        wave.open(option.substr(option.find('=') + 1).c_str());
    }
#endif

    while (!context->gotFinish() && !qspi_cosim_stop_signal) {
        model->eval();
#if VM_TRACE_VCD
        if (wave.isOpen()) wave.dump(context->time());
#endif
        if (context->gotFinish() || !model->eventsPending()) break;
        context->time(model->nextTimeSlot());
    }
    model->final();
#if VM_COVERAGE
    context->coveragep()->write();
#endif

    if (qspi_cosim_stop_signal) return 128 + qspi_cosim_stop_signal;
    return context->gotError() || context->errorCount() > 0 ? 1 : 0;
}

// Replaces Verilator's handler of $stop, $error and $fatal. Older releases call abort() there, which looks like a
// crash, dumps core and skips the handlers that send the last pin changes. Weak, so that a user's own takes over.
#include <cstdio>
#include <cstdlib>

#include "verilated.h"

__attribute__((weak)) void vl_fatal(const char* file, int line, const char*, const char* message) {
    Verilated::threadContextp()->gotError(true);
    Verilated::threadContextp()->gotFinish(true);
    if (file && file[0]) {
        std::printf("%%Error: %s:%d: %s\n", file, line, message);
    } else {
        std::printf("%%Error: %s\n", message);
    }
    Verilated::runFlushCallbacks();
    Verilated::runExitCallbacks();
    std::exit(1);
}

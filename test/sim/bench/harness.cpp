// A harness as users write them, with no --timing: it reads the ID with the CS# high time that its argument gives.
#include <cstdio>
#include <cstdlib>

#include "Vpins_top.h"
#include "verilated.h"

int main(int, char** argv) {
    VerilatedContext context;
    Vpins_top top{&context};
    const auto wait = [&](int ns) {
        top.eval();
        context.timeInc(1000 * ns);
        top.eval();
    };
    top.cs_n = 1;
    wait(100);
    unsigned id = 0;
    for (int frame = 0; frame < 2; frame++) {
        top.cs_n = 0;
        for (int clock = 0; clock < 32; clock++) {
            top.mosi = clock < 8 && (0x9f & (0x80 >> clock));
            wait(20);
            id = (id << 1 | top.miso) & 0xffffff;
            top.sclk = 1;
            wait(20);
            top.sclk = 0;
        }
        wait(20);
        top.cs_n = 1;
        wait(std::atoi(argv[1]));
    }
    top.final();
    std::printf("id %06x\n", id);
}

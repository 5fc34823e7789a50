// Chooses the instruction sets that Highway compiles for. Include this before any Highway header.
#pragma once

// Lanes are members of structs, which rules out the targets whose vectors have no fixed size.
// The older and the newer x86 targets would cost compile time and gain nothing.
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR))

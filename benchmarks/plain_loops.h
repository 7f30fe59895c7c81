// The peers of bench-models. Each runs so many samples, and returns something of all of them.
#pragma once

#include <cstdint>

struct PlainLoops {
  using Loop = double (*)(std::uint64_t count);

  Loop circle;
  Loop slab;
  Loop thick_slab;
  Loop normals;
  Loop diffusion;
  Loop engine;
};

/// The same source, built for this very CPU and for AVX2.
extern const PlainLoops plain_loops_native;
extern const PlainLoops plain_loops_avx2;

// What the kernels share. They allocate nothing: lib/wasm/workspace.ts hands them their memory.
#include <math.h>
#include <stdint.h>
#include <string.h>
#include <wasm_simd128.h>

#define EXPORT(name) __attribute__((export_name(#name))) name

// The engine optimises a function only between its calls, so the body of a long loop must stay a function of its own.
#define LOOP_BODY __attribute__((noinline))

typedef float Floats __attribute__((vector_size(16), aligned(4)));
typedef int32_t Ints __attribute__((vector_size(16), aligned(4)));

static inline Floats &fourAt(float *values) { return *(Floats *)values; }
static inline Floats fourAt(const float *values) { return *(const Floats *)values; }
static inline Floats splat(float value) { return (Floats){value, value, value, value}; }
static inline Floats where(Ints holds, Floats values) { return (Floats)(holds & (Ints)values); }
static inline Floats absolute(Floats values) { return (Floats)wasm_f32x4_abs((v128_t)values); }
static inline double total(Floats values) { return (double)values[0] + values[1] + values[2] + values[3]; }

template <class T> static inline T least(T a, T b) { return a < b ? a : b; }
template <class T> static inline T most(T a, T b) { return a > b ? a : b; }
template <class T> static inline T clamp(T value, T low, T high) { return least(high, most(low, value)); }
static inline int nearest(double value) { return (int)floor(value + 0.5); }

// Calls `work` with the samples as bytes, 16-bit counts or floats, by their size.
template <class Work> static inline auto withSamples(int sampleBytes, void *samples, Work work) {
  if (sampleBytes == 1) return work((uint8_t *)samples);
  if (sampleBytes == 2) return work((uint16_t *)samples);
  return work((float *)samples);
}

// Scales a median absolute deviation to a Gaussian's standard deviation.
constexpr float SIGMA_PER_MAD = 1.4826f;

// For each of a few values, how many are below it. That takes count² comparisons, but no branch, and so beats a
// search. Both arrays need room for the next multiple of four.
static inline void countBelow(float *values, int count, int32_t *below) {
  for (int i = count; i & 3; i++) values[i] = INFINITY;
  for (int i = 0; i < count; i += 4) {
    Floats four = fourAt(values + i);
    Ints tally = {};
    for (int j = 0; j < count; j++) tally -= splat(values[j]) < four;
    *(Ints *)(below + i) = tally;
  }
}

// The value that sorting would put at `rank`, from what `countBelow` gave.
static inline float atRank(const float *values, int count, const int32_t *below, int rank) {
  v128_t best = wasm_f32x4_splat(-INFINITY);
  for (int i = 0; i < count; i += 4) {
    v128_t within = (v128_t)(*(const Ints *)(below + i) <= rank);
    best = wasm_v128_bitselect(wasm_f32x4_pmax(best, (v128_t)fourAt(values + i)), best, within);
  }
  Floats lanes = (Floats)best;
  return most(most(lanes[0], lanes[1]), most(lanes[2], lanes[3]));
}

// Of up to 64 values.
static inline float selectAmongFew(float *values, int count, int rank) {
  int32_t below[64];
  countBelow(values, count, below);
  return atRank(values, count, below, rank);
}

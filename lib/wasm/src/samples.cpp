// A file's samples: see lib/image/formats/fits-pixels.ts and lib/detect/sensor.ts.
#include "kernels.h"

constexpr double LARGEST_FLOAT_32 = 3.4e38;

template <class T> static inline T bigEndianAt(const uint8_t *bytes, int i) {
  uint8_t turned[sizeof(T)];
  for (unsigned k = 0; k < sizeof(T); k++) turned[k] = bytes[i * sizeof(T) + sizeof(T) - 1 - k];
  T value;
  memcpy(&value, turned, sizeof(T));
  return value;
}

template <class T>
void toPhysical(const uint8_t *stored, int count, double zero, double scale, double blank, double *values) {
  for (int i = 0; i < count; i++) {
    double value = bigEndianAt<T>(stored, i);
    values[i] = value == blank ? NAN : zero + scale * value;
  }
}

// Nearly every camera writes 16 bits. It takes eight at a time, and so touches up to seven beyond the end.
template <> void toPhysical<int16_t>(const uint8_t *stored, int count, double zero, double scale, double blank,
                                     double *values) {
  auto storeTwo = [=](double *to, v128_t whole) {
    v128_t pair = wasm_f64x2_convert_low_i32x4(whole);
    v128_t physical = wasm_f64x2_add(wasm_f64x2_splat(zero), wasm_f64x2_mul(wasm_f64x2_splat(scale), pair));
    wasm_v128_store(to, wasm_v128_or(physical, wasm_f64x2_eq(pair, wasm_f64x2_splat(blank))));
  };
  for (int i = 0; i < count; i += 8) {
    v128_t bytes = wasm_v128_load(stored + 2 * i), eight = wasm_v128_or(wasm_i16x8_shl(bytes, 8), wasm_u16x8_shr(bytes, 8));
    v128_t low = wasm_i32x4_extend_low_i16x8(eight), high = wasm_i32x4_extend_high_i16x8(eight);
    storeTwo(values + i, low);
    storeTwo(values + i + 2, wasm_i64x2_shuffle(low, low, 1, 1));
    storeTwo(values + i + 4, high);
    storeTwo(values + i + 6, wasm_i64x2_shuffle(high, high, 1, 1));
  }
}

// BZERO + BSCALE × stored, with NaN for a pixel that is `blank`.
void EXPORT(fitsValues)(int bitpix, const uint8_t *stored, int count, double zero, double scale, double blank,
                        double *values) {
  if (bitpix == 8) toPhysical<uint8_t>(stored, count, zero, scale, blank, values);
  if (bitpix == 16) toPhysical<int16_t>(stored, count, zero, scale, blank, values);
  if (bitpix == 32) toPhysical<int32_t>(stored, count, zero, scale, blank, values);
  if (bitpix == -32) toPhysical<float>(stored, count, zero, scale, NAN, values);
  if (bitpix == -64) toPhysical<double>(stored, count, zero, scale, NAN, values);
  for (int i = 0; bitpix == 64 && i < count; i++) {
    // Unsigned 64-bit data has a BZERO of 2⁶³, which has to be added before the low half is rounded away.
    double high = bigEndianAt<int32_t>(stored, 2 * i) * 0x1p32, low = bigEndianAt<uint32_t>(stored, 2 * i + 1);
    values[i] = high + low == blank ? NAN : zero + scale * high + scale * low;
  }
}

// Widens `range` to the values that a float can hold. It pads them to a multiple of four.
void EXPORT(widenRange)(double *values, int count, double *range) {
  for (int i = count; i & 3; i++) values[i] = NAN;
  v128_t lowest = wasm_f64x2_splat(range[0]), highest = wasm_f64x2_splat(range[1]);
  auto heldAt = [=](int i) {
    v128_t pair = wasm_v128_load(values + i);
    // All bits set are a NaN, which the comparisons pass over.
    return wasm_v128_or(pair, wasm_f64x2_ge(wasm_f64x2_abs(pair), wasm_f64x2_splat(LARGEST_FLOAT_32)));
  };
  for (int i = 0; i < count; i += 4) {
    v128_t first = heldAt(i), second = heldAt(i + 2);
    lowest = wasm_f64x2_pmin(wasm_f64x2_pmin(lowest, first), second);
    highest = wasm_f64x2_pmax(wasm_f64x2_pmax(highest, first), second);
  }
  range[0] = least(wasm_f64x2_extract_lane(lowest, 0), wasm_f64x2_extract_lane(lowest, 1));
  range[1] = most(wasm_f64x2_extract_lane(highest, 0), wasm_f64x2_extract_lane(highest, 1));
}

// Values outside the range become its lowest. `samples` needs room for a multiple of four.
void EXPORT(narrowValues)(const double *values, int count, double lowest, double highest, int sampleBytes,
                          void *samples) {
  v128_t low = wasm_f64x2_splat(lowest), high = wasm_f64x2_splat(highest);
  auto twoFloatsAt = [=](int i) {
    v128_t pair = wasm_v128_load(values + i);
    v128_t inside = wasm_v128_and(wasm_f64x2_ge(pair, low), wasm_f64x2_le(pair, high));
    return wasm_f32x4_demote_f64x2_zero(wasm_v128_bitselect(pair, low, inside));
  };
  for (int i = 0; i < count; i += 4) {
    v128_t four = wasm_i64x2_shuffle(twoFloatsAt(i), twoFloatsAt(i + 2), 0, 2);
    if (sampleBytes == 4) {
      wasm_v128_store((float *)samples + i, four);
      continue;
    }
    v128_t whole = wasm_i32x4_trunc_sat_f32x4(four), counts = wasm_u16x8_narrow_i32x4(whole, whole);
    if (sampleBytes == 2) wasm_v128_store64_lane((uint16_t *)samples + i, counts, 0);
    else wasm_v128_store32_lane((uint8_t *)samples + i, wasm_u8x16_narrow_i16x8(counts, counts), 0);
  }
}

// Updates the highest sample so far, and how many have that value.
void EXPORT(tallyHighest)(int sampleBytes, void *strip, int count, double *tally) {
  withSamples(sampleBytes, strip, [=](auto *samples) {
    auto highest = samples[0];
    for (int i = 1; i < count; i++) highest = most(highest, samples[i]);
    if (highest < tally[0]) return;
    int equal = 0;
    for (int i = 0; i < count; i++) equal += samples[i] == highest;
    tally[1] = equal + (highest == tally[0] ? tally[1] : 0);
    tally[0] = highest;
  });
}

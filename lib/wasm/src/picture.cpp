// Pictures of a frame: see lib/draw/resample.ts, lib/draw/preview.ts and lib/image/encode.ts.
#include "kernels.h"

void EXPORT(addRow)(int sampleBytes, void *row, int count, float weight, float *__restrict line) {
  withSamples(sampleBytes, row, [=](auto *__restrict samples) {
    for (int i = 0; i < count; i++) line[i] += weight * samples[i];
  });
}

// Each output pixel is a weighted sum of `reach` pixels of the line, from its `firsts` on. `line` has one or three
// channels and `out` three; both are touched one float beyond their ends.
void EXPORT(sumColumns)(const float *line, int channels, const int32_t *firsts, const float *weights, int reach,
                        int width, float *out) {
  for (int column = 0; column < width; column++, weights += reach) {
    const float *from = line + channels * firsts[column];
    Floats sum = {};
    for (int k = 0; k < reach; k++) sum += weights[k] * (channels == 3 ? fourAt(from + 3 * k) : splat(from[k]));
    fourAt(out + 3 * column) = sum;
  }
}

// The same for a mosaic's even and odd rows. `bands` has two bits for each pixel of its pattern, from the lines' start.
void EXPORT(sumMosaicColumns)(const float *even, const float *odd, int bands, const int32_t *firsts,
                              const float *weights, int reach, int width, float *out) {
  for (int column = 0; column < width; column++, weights += reach, out += 3) {
    out[0] = out[1] = out[2] = 0;
    for (int k = 0, x = firsts[column]; k < reach; k++, x++) {
      out[bands >> 2 * (x & 1) & 3] += weights[k] * even[x];
      out[bands >> (4 + 2 * (x & 1)) & 3] += weights[k] * odd[x];
    }
    // The pattern has two greens.
    out[1] /= 2;
  }
}

LOOP_BODY static void lookUp(const float *values, int count, Floats scale, Floats offset, const uint8_t *curve,
                             int steps, uint8_t *rgb) {
  for (int i = 0; i < count; i += 3) {
    v128_t place = wasm_i32x4_trunc_sat_f32x4((v128_t)(fourAt(values + i) * scale + offset));
    Ints step = (Ints)wasm_i32x4_min(wasm_i32x4_max(place, wasm_i32x4_splat(0)), wasm_i32x4_splat(steps));
    for (int channel = 0; channel < 3; channel++) rgb[i + channel] = curve[step[channel]];
  }
}

// Looks RGB values up in a curve of `steps` + 1 bytes. `levels` holds the three channels' blacks, then their whites.
void EXPORT(applyCurve)(const float *values, int count, const float *levels, const uint8_t *curve, int steps,
                        uint8_t *rgb) {
  constexpr int AT_ONCE = 3 * 1024;
  Floats black = fourAt(levels), scale = (float)steps / (fourAt(levels + 3) - black);
  for (int i = 0; i < count; i += AT_ONCE) {
    lookUp(values + i, least(AT_ONCE, count - i), scale, -black * scale, curve, steps, rgb + i);
  }
}

// PNG's "up" filter, in place: each row as its difference from the one above. Rows start with the byte that says so.
void EXPORT(subtractRows)(uint8_t *rows, int rowBytes, int height) {
  for (int y = height - 1; y > 0; y--) {
    uint8_t *__restrict row = rows + y * rowBytes;
    const uint8_t *__restrict above = row - rowBytes;
    for (int i = 1; i < rowBytes; i++) row[i] -= above[i];
  }
}

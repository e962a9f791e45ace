// The brightness plane of a frame: see lib/detect/plane.ts.
#include "kernels.h"

// JPEG's own luminance, which it stores at full resolution.
template <class T> static void luminance(const T *__restrict rgb, T *__restrict plane, int count) {
  for (int i = 0; i < count; i++) plane[i] = (77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2] + 128) >> 8;
}

static void luminance(const float *__restrict rgb, float *__restrict plane, int count) {
  for (int i = 0; i < count; i++) plane[i] = 0.299 * rgb[3 * i] + 0.587 * rgb[3 * i + 1] + 0.114 * rgb[3 * i + 2];
}

// Of four pixels. It reads four bytes beyond them.
static inline v128_t luminanceOfFour(const uint8_t *rgb) {
  v128_t bytes = wasm_v128_load(rgb);
  v128_t redGreen = wasm_i8x16_swizzle(bytes, wasm_i8x16_const(0, -1, 1, -1, 3, -1, 4, -1, 6, -1, 7, -1, 9, -1, 10, -1));
  v128_t blue = wasm_i8x16_swizzle(bytes, wasm_i32x4_const(-254, -251, -248, -245));
  v128_t sum = wasm_i32x4_add(wasm_i32x4_dot_i16x8(redGreen, wasm_i32x4_const_splat(77 | 150 << 16)),
                              wasm_i32x4_dot_i16x8(blue, wasm_i32x4_const_splat(29)));
  return wasm_u32x4_shr(wasm_i32x4_add(sum, wasm_i32x4_const_splat(128)), 8);
}

static void luminance(const uint8_t *rgb, uint8_t *plane, int count) {
  int i = 0;
  for (; i + 18 <= count; i += 16) {
    const uint8_t *at = rgb + 3 * i;
    v128_t first = wasm_u16x8_narrow_i32x4(luminanceOfFour(at), luminanceOfFour(at + 12));
    v128_t second = wasm_u16x8_narrow_i32x4(luminanceOfFour(at + 24), luminanceOfFour(at + 36));
    wasm_v128_store(plane + i, wasm_u8x16_narrow_i16x8(first, second));
  }
  luminance<uint8_t>(rgb + 3 * i, plane + i, count - i);
}

void EXPORT(toLuminance)(int sampleBytes, void *rgb, void *plane, int count) {
  withSamples(sampleBytes, rgb, [=](auto *samples) { luminance(samples, (decltype(samples))plane, count); });
}

template <class T> static inline T sixteenth(int32_t sum) { return (sum + 8) >> 4; }
template <class T> static inline T sixteenth(float sum) { return sum / 16; }

template <class T> static void smoothMosaic(T *plane, int width, int height, void *scratch) {
  using Sum = decltype(T() + T());
  Sum *__restrict column = (Sum *)scratch;
  // The rows are smoothed in place, so the one above is kept as it was.
  T *__restrict above = (T *)(column + width + 2);
  memcpy(above, plane + (height > 1) * width, width * sizeof(T));
  auto smoothRow = [=](T *row, const T *below) LOOP_BODY {
    for (int x = 0; x < width; x++) column[x + 1] = above[x] + 2 * row[x] + below[x];
    column[0] = column[2];
    column[width + 1] = column[width - 1];
    memcpy(above, row, width * sizeof(T));
    for (int x = 0; x < width; x++) row[x] = sixteenth<T>(column[x] + 2 * column[x + 1] + column[x + 2]);
  };
  for (int y = 0; y < height; y++) smoothRow(plane + y * width, y + 1 < height ? plane + (y + 1) * width : above);
}

// A 1-2-1 kernel, in place. `scratch` holds 2 · width + 2 words.
void EXPORT(smoothMosaic)(int sampleBytes, void *plane, int width, int height, void *scratch) {
  withSamples(sampleBytes, plane, [=](auto *samples) { smoothMosaic(samples, width, height, scratch); });
}

// Means of `factor` × `factor` pixels. `line` holds `width` floats.
void EXPORT(binPlane)(int sampleBytes, void *plane, int width, int height, int factor, float *means, float *line) {
  int columns = width / factor;
  float share = 1.0f / (factor * factor);
  for (int row = 0; row < height / factor; row++) {
    memset(line, 0, width * sizeof(float));
    for (int y = row * factor; y < (row + 1) * factor; y++) {
      withSamples(sampleBytes, plane, [=](auto *samples) LOOP_BODY {
        for (int x = 0; x < width; x++) line[x] += samples[y * width + x];
      });
    }
    for (int column = 0; column < columns; column++) {
      float sum = 0;
      for (int i = 0; i < factor; i++) sum += line[column * factor + i];
      *means++ = sum * share;
    }
  }
}

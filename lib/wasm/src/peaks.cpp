// The background's mesh, and the peaks above it: see lib/detect/peaks.ts.
#include "kernels.h"

constexpr int SAMPLES_ACROSS = 7;
constexpr int SAMPLES = SAMPLES_ACROSS * SAMPLES_ACROSS;

template <class T> static inline float smoothedAt(const T *at, int width) {
  const T *above = at - width, *below = at + width;
  return (above[-1] + above[1] + below[-1] + below[1] + 2 * (above[0] + below[0] + at[-1] + at[1]) + 4 * at[0]) / 16.0f;
}

// Each tile's median, and its noise from second differences at `lagPx`.
void EXPORT(measureTiles)(int sampleBytes, void *plane, int width, int height, int tilePx, int lagPx, float *level,
                          float *rough) {
  auto cornerOf = [=](int tile, int size) { return clamp(tile * tilePx, 1 + lagPx, size - 1 - lagPx - tilePx); };
  int offsets[SAMPLES];
  for (int i = 0; i < SAMPLES; i++) {
    auto along = [=](int step) { return (2 * step + 1) * tilePx / (2 * SAMPLES_ACROSS); };
    offsets[i] = along(i / SAMPLES_ACROSS) * width + along(i % SAMPLES_ACROSS);
  }
  float levels[SAMPLES + 3], steps[SAMPLES + 3];
  for (int row = 0; row * tilePx < height; row++) {
    for (int column = 0; column * tilePx < width; column++) {
      withSamples(sampleBytes, plane, [&](auto *samples) LOOP_BODY {
        auto *corner = samples + cornerOf(row, height) * width + cornerOf(column, width);
        for (int i = 0; i < SAMPLES; i++) {
          auto *at = corner + offsets[i];
          int lag = lagPx * (i % 2 ? 1 : width);
          levels[i] = smoothedAt(at, width);
          steps[i] = fabsf(2 * levels[i] - smoothedAt(at + lag, width) - smoothedAt(at - lag, width));
        }
        *level++ = selectAmongFew(levels, SAMPLES, SAMPLES / 2);
        *rough++ = selectAmongFew(steps, SAMPLES, SAMPLES / 2) * SIGMA_PER_MAD / sqrtf(6);
      });
    }
  }
}

// The median of each tile and its eight neighbours, but at least `floor`.
void EXPORT(steadyTiles)(const float *tiles, int columns, int rows, float floor, float *steady) {
  float around[12];
  for (int row = 0; row < rows; row++) {
    for (int column = 0; column < columns; column++) {
      for (int i = 0; i < 9; i++) {
        around[i] = tiles[clamp(row + i / 3 - 1, 0, rows - 1) * columns + clamp(column + i % 3 - 1, 0, columns - 1)];
      }
      *steady++ = most(floor, selectAmongFew(around, 9, 4));
    }
  }
}

template <class T> static void smoothRow(const T *row, int width, void *scratch, float *__restrict smooth) {
  using Sum = decltype(T() + T());
  Sum *__restrict column = (Sum *)scratch;
  for (int x = 0; x < width; x++) column[x] = row[x - width] + 2 * row[x] + row[x + width];
  for (int x = 1; x < width - 1; x++) smooth[x] = (column[x - 1] + 2 * column[x] + column[x + 1]) * (1 / 16.0f);
}

// Bytes are the commonest samples, and the compiler does not find this for them.
static void smoothRow(const uint8_t *row, int width, void *scratch, float *smooth) {
  typedef uint16_t Sums __attribute__((vector_size(16), aligned(2)));
  uint16_t *column = (uint16_t *)scratch;
  auto widened = [=](int at) { return (Sums)wasm_u16x8_load8x8(row + at); };
  for (int x = 0; x < width; x += 8) *(Sums *)(column + x) = widened(x - width) + 2 * widened(x) + widened(x + width);
  for (int x = 1; x < width - 1; x += 8) {
    v128_t sums = (v128_t)(*(Sums *)(column + x - 1) + 2 * *(Sums *)(column + x) + *(Sums *)(column + x + 1));
    fourAt(smooth + x) = (Floats)wasm_f32x4_convert_i32x4(wasm_u32x4_extend_low_u16x8(sums)) * (1 / 16.0f);
    fourAt(smooth + x + 4) = (Floats)wasm_f32x4_convert_i32x4(wasm_u32x4_extend_high_u16x8(sums)) * (1 / 16.0f);
  }
}

struct Peak {
  float x, y, value, noise, sigmas;
};

// Writes the peaks of the rows from `fromY` up to `endY`, and gives their number: at most one for each 2 × 2 pixels.
// `scratch` holds 4 · (width + 8) floats.
int EXPORT(scanRows)(int sampleBytes, void *plane, int width, int height, int fromY, int endY, int tilePx,
                     const float *level, const float *noise, float leastSigmas, float *scratch, Peak *peaks) {
  int columns = (width + tilePx - 1) / tilePx, rows = (height + tilePx - 1) / tilePx, count = 0;
  auto smoothed = [=](int y) { return scratch + (1 + y % 3) * (width + 8); };
  auto smooth = [=](int y) {
    withSamples(sampleBytes, plane, [=](auto *samples) { smoothRow(samples + y * width, width, scratch, smoothed(y)); });
  };
  smooth(fromY - 1);
  smooth(fromY);
  for (int y = fromY; y < endY; y++) {
    smooth(y + 1);
    const float *above = smoothed(y - 1), *here = smoothed(y), *below = smoothed(y + 1);
    double place = clamp((y + 0.5) / tilePx - 0.5, 0.0, rows - 1.0), down = place - floor(place);
    int upper = (int)floor(place) * columns, lower = (int)ceil(place) * columns;
    auto between = [=](const float *mesh, int column) {
      return mesh[upper + column] + down * (mesh[lower + column] - mesh[upper + column]);
    };
    for (int column = -1; column < columns; column++) {
      int left = most(column, 0), right = least(column + 1, columns - 1);
      int from = nearest((column + 0.5) * tilePx), end = least(from + tilePx, width - 2);
      double leftLevel = between(level, left), rise = between(level, right) - leftLevel;
      double localNoise = (between(noise, left) + between(noise, right)) / 2, lowest = leftLevel + least(0.0, rise);
      Floats threshold = splat(lowest + leastSigmas * localNoise);
      for (int first = most(from, 2); first < end; first += 4) {
        Floats four = fourAt(here + first);
        if (!wasm_v128_any_true((v128_t)(four >= threshold))) continue;
        // Of equal neighbours, as on a saturated top, the first one counts.
        Ints highest = (four > fourAt(above + first - 1)) & (four > fourAt(above + first)) &
                       (four > fourAt(above + first + 1)) & (four > fourAt(here + first - 1)) &
                       (four >= fourAt(here + first + 1)) & (four >= fourAt(below + first - 1)) &
                       (four >= fourAt(below + first)) & (four >= fourAt(below + first + 1));
        for (int lanes = wasm_i32x4_bitmask((v128_t)highest); lanes; lanes &= lanes - 1) {
          int x = first + __builtin_ctz(lanes);
          if (x >= end) break;
          double sigmas = (here[x] - leftLevel - rise / tilePx * (x - from)) / localNoise;
          float pixel = withSamples(sampleBytes, plane, [=](auto *samples) -> float { return samples[y * width + x]; });
          // A dark pixel amid bright ones is no star's middle.
          if (sigmas <= leastSigmas || pixel <= lowest + (leastSigmas - 1) * localNoise) continue;
          peaks[count++] = {(float)x, (float)y, here[x], (float)localNoise, (float)sigmas};
        }
      }
    }
  }
  return count;
}

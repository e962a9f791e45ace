// The residual in which trails are first looked for: see lib/trails/residual.ts.
#include "trails.h"

Residual residual;

constexpr int MAX_TILES = MAX_BINS / (TILE_BINS * TILE_BINS);
// Unlit and heavily compressed parts are far quieter than the sky; without a floor their specks would pass for light.
constexpr float NOISE_FLOOR_SHARE = 0.4f;

static float sums[MAX_BINS], levels[MAX_TILES], deviations[MAX_TILES], own[MAX_TILES], pixels[1 << 18];
static uint8_t tiles[MAX_TILES];

void *EXPORT(pixelRow)() { return pixels; }
void *EXPORT(openTiles)() { return tiles; }
void *EXPORT(tileLevels)() { return levels; }

float medianOf(float *values, int count) {
  int rank = count / 2;
  for (int low = 0, high = count - 1; low < high;) {
    float pivot = values[rank];
    int i = low, j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      float swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return count ? values[rank] : 0;
}

void EXPORT(beginResidual)(int columns, int rows, int binPx, int leftPx, int topPx) {
  residual.columns = columns, residual.rows = rows, residual.binPx = binPx;
  residual.leftPx = leftPx, residual.topPx = topPx;
  memset(sums, 0, columns * rows * sizeof(float));
  memset(residual.values, 0, columns * rows);
  memset(residual.open, 0, columns * rows);
}

// Adds a row of pixels to `count` bins: its green, or all of a mosaic.
void EXPORT(addPixelRow)(int sampleBytes, int channels, int firstBin, int count) {
  withSamples(sampleBytes, pixels, [=](auto *sample) {
    const int binPx = residual.binPx;
    sample += channels / 2;
    for (int bin = firstBin; bin < firstBin + count; bin++) {
      decltype(*sample + *sample) sum = 0;
#pragma clang loop unroll(disable) vectorize(disable)
      for (int i = 0; i < binPx; i++, sample += channels) sum += *sample;
      sums[bin] += sum;
    }
  });
}

static int cornerOf(int tile, int across) { return TILE_BINS * (tile / across * residual.columns + tile % across); }

// The median of each open tile, and then of it and its neighbours; NaN for the others.
static void measureMesh(int across, int down, bool ofSizes, float *mesh) {
  float samples[40];
  for (int tile = 0; tile < across * down; tile++) {
    if (!tiles[tile]) continue;
    int count = 0;
    for (int y = 0; y < TILE_BINS; y += 2) {
      const float *row = sums + cornerOf(tile, across) + y * residual.columns + (y >> 1 & 1);
      for (int x = 0; x < TILE_BINS; x += 2) samples[count++] = ofSizes ? fabsf(row[x]) : row[x];
    }
    own[tile] = selectAmongFew(samples, count, count / 2);
  }
  for (int tile = 0; tile < across * down; tile++) {
    mesh[tile] = NAN;
    if (!tiles[tile]) continue;
    int column = tile % across, row = tile / across, count = 0;
    bool sides = column > 0 && column < across - 1, ends = row > 0 && row < down - 1;
    samples[count++] = own[tile];
    // Only in opposite pairs, so that a gradient cancels at the edge of the sky too.
    const int pairs[] = {sides, ends * across, (sides && ends) * (across - 1), (sides && ends) * (across + 1)};
    for (int apart : pairs) {
      if (!apart || !tiles[tile + apart] || !tiles[tile - apart]) continue;
      samples[count++] = own[tile + apart];
      samples[count++] = own[tile - apart];
    }
    mesh[tile] = selectAmongFew(samples, count, count / 2);
  }
}

// The change from one bin to the next, from whichever neighbours of a tile are open.
static float slope(float before, float here, float after) {
  if (isnan(before)) return isnan(after) ? 0 : (after - here) / TILE_BINS;
  return (isnan(after) ? here - before : (after - before) / 2) / TILE_BINS;
}

// `leastDeviation` is what rounding leaves of a bin's noise.
void EXPORT(finishResidual)(float leastDeviation) {
  const int columns = residual.columns, across = columns / TILE_BINS, down = residual.rows / TILE_BINS;
  const int count = across * down;
  measureMesh(across, down, false, levels);
  for (int tile = 0; tile < count; tile++) {
    if (!tiles[tile]) continue;
    float level = levels[tile], middle = (TILE_BINS - 1) / 2.0f;
    float perX = slope(tile % across ? levels[tile - 1] : NAN, level, (tile + 1) % across ? levels[tile + 1] : NAN);
    float perY = slope(tile >= across ? levels[tile - across] : NAN, level, tile + across < count ? levels[tile + across] : NAN);
    for (int y = 0; y < TILE_BINS; y++) {
      float *row = sums + cornerOf(tile, across) + y * columns;
      for (int x = 0; x < TILE_BINS; x++) row[x] -= level + (y - middle) * perY + (x - middle) * perX;
    }
  }
  measureMesh(across, down, true, deviations);
  int open = 0;
  for (int tile = 0; tile < count; tile++) {
    if (tiles[tile]) own[open++] = deviations[tile];
  }
  float floor = most(leastDeviation, NOISE_FLOOR_SHARE * medianOf(own, open));
  for (int tile = 0; tile < count; tile++) {
    if (!tiles[tile]) continue;
    float perNoise = 1 / (SIGMA_PER_MAD * most(floor, deviations[tile]));
    for (int y = 0, at = cornerOf(tile, across); y < TILE_BINS; y++, at += columns) {
      memset(residual.open + at, 1, TILE_BINS);
#pragma clang loop unroll(disable)
      for (int i = at; i < at + TILE_BINS; i++) {
        residual.values[i] = least(127.0f, STEPS_PER_SIGMA * compressed(sums[i] * perNoise));
      }
    }
  }
}

// Closes the bins whose middles lie within a radius of a place, and always the one that holds it.
void EXPORT(closeDisc)(float xPx, float yPx, float radiusPx) {
  float x = residual.columnAt(xPx), y = residual.rowAt(yPx), radius = most(0.71f, radiusPx / residual.binPx);
  for (int row = most(0, (int)ceilf(y - radius)); row <= y + radius && row < residual.rows; row++) {
    float reach = sqrtf(most(0.0f, radius * radius - (row - y) * (row - y)));
    for (int column = most(0, (int)ceilf(x - reach)); column <= x + reach && column < residual.columns; column++) {
      residual.values[row * residual.columns + column] = residual.open[row * residual.columns + column] = 0;
    }
  }
}

// Short straight pieces of light, from which trails are followed. Every line across strips of 16 and 32 bins is summed
// by the fast discrete Radon transform (Brady 1998, SIAM J. Comput. 27, 107), which builds each from two halves.
#include "trails.h"

constexpr int STRIP_BINS = 32, SHORT_BINS = 16;
// Noise gives a few dozen such seeds in a frame.
constexpr float SEED_SIGMAS = 4.2f;
// A line must also stand this share of that above the lines on both sides of it, which a cloud's edge does not.
constexpr float RIDGE_SHARE = 0.85f;
// Those lines are so many bins away. Only a line that is bright throughout may be thick, as a fireball is.
constexpr int THIN_BINS = 2, THICK_BINS = 6;
// Beside each row, so that slanted lines and their flanks stay inside the buffer.
constexpr int PAD = STRIP_BINS + 8;
constexpr int MAX_SEEDS = 1 << 14;
// To each side of a followed track, other seeds are passed over.
constexpr int CLAIMED_BINS = 2;

struct Seed {
  float fromX, fromY, toX, toY, sigmas;
};

static Seed seeds[MAX_SEEDS], taken;
static int seedCount;
static uint8_t claimed[MAX_BINS];
static int16_t buffers[2][(STRIP_BINS + 1) * (MAX_SIDE_BINS + 2 * PAD + 8)];

// Of lines within 45° of the columns or, when `turned`, of the rows; they lean right or, when `mirrored`, left.
struct Scan {
  bool turned, mirrored;
  int count, pitch;

  void place(int along, int line, float &xPx, float &yPx) const {
    int across = mirrored ? count - 1 - along : along;
    xPx = residual.leftPx + ((turned ? line : across) + 0.5f) * residual.binPx - 0.5f;
    yPx = residual.topPx + ((turned ? across : line) + 0.5f) * residual.binPx - 0.5f;
  }
};

static void collect(const Scan &scan, const int16_t *sums, int top, int length) {
  float sigma = STEPS_PER_SIGMA * sqrtf(length);
  int16_t limit = SEED_SIGMAS * sigma, bright = CLIP_SIGMAS * STEPS_PER_SIGMA * length;
  for (int row = 0; row < STRIP_BINS; row++) {
    int lean = row % length;
    const int16_t *start = sums + row * scan.pitch + PAD;
    for (int block = -lean; block < scan.count; block += 8) {
      int above = wasm_i16x8_bitmask(wasm_i16x8_gt(wasm_v128_load(start + block), wasm_i16x8_splat(limit)));
      for (; above; above &= above - 1) {
        const int16_t *at = start + block + __builtin_ctz(above);
        int sum = *at, apart = sum > bright ? THICK_BINS : THIN_BINS;
        if (at[-1] > sum || at[1] >= sum) continue;
        if ((lean > 0 && at[-scan.pitch] > sum) || (lean < length - 1 && at[scan.pitch] > sum)) continue;
        int height = sum - most<int>(0, most(at[-apart], at[apart]));
        if (height < RIDGE_SHARE * limit || seedCount == MAX_SEEDS) continue;
        Seed &seed = seeds[seedCount++];
        scan.place(at - start, top + row - lean, seed.fromX, seed.fromY);
        scan.place(at - start + lean, top + row - lean + length - 1, seed.toX, seed.toY);
        seed.sigmas = height / sigma;
      }
    }
  }
}

static void scanLines(bool turned, bool mirrored) {
  int count = turned ? residual.rows : residual.columns, lines = turned ? residual.columns : residual.rows;
  int step = turned ? residual.columns : 1, lineStep = turned ? 1 : residual.columns;
  const Scan scan = {turned, mirrored, count, (count + 2 * PAD + 7) & ~7};
  const int pitch = scan.pitch;
  for (int top = 0; top < lines; top += STRIP_BINS) {
    int16_t *sums = buffers[0], *next = buffers[1];
    memset(sums, 0, (STRIP_BINS + 1) * pitch * sizeof(int16_t));
    memset(next + STRIP_BINS * pitch, 0, pitch * sizeof(int16_t));
    for (int row = 0; row < STRIP_BINS && top + row < lines; row++) {
      const int8_t *from = residual.values + (top + row) * lineStep + (mirrored ? (count - 1) * step : 0);
      int16_t *to = sums + row * pitch + PAD;
      for (int i = 0, by = mirrored ? -step : step; i < count; i++) to[i] = from[i * by];
    }
    // Row r of each block of `length` rows holds the sums along lines that move r bins sideways.
    for (int length = 2; length <= STRIP_BINS; length *= 2) {
      for (int row = 0; row < STRIP_BINS; row++) {
        int lean = row % length;
        const int16_t *upper = sums + (row - lean + lean / 2) * pitch, *lower = upper + length / 2 * pitch + (lean + 1) / 2;
        for (int i = 0; i < pitch; i += 8) {
          wasm_v128_store(next + row * pitch + i, wasm_i16x8_add(wasm_v128_load(upper + i), wasm_v128_load(lower + i)));
        }
      }
      int16_t *swapped = sums;
      sums = next, next = swapped;
      if (length >= SHORT_BINS) collect(scan, sums, top, length);
    }
  }
}

void EXPORT(findSeeds)() {
  seedCount = 0;
  memset(claimed, 0, residual.columns * residual.rows);
  for (int way = 0; way < 4; way++) scanLines(way & 2, way & 1);
}

// A bright trail makes a seed of every line that crosses it at a shallow angle.
static bool isClaimed(const Seed &seed) {
  float all = 0, own = 0;
#pragma clang loop unroll(disable)
  for (int i = 0; i < STRIP_BINS; i++) {
    float along = i / (STRIP_BINS - 1.0f);
    int bin = residual.binAt(seed.fromX + along * (seed.toX - seed.fromX), seed.fromY + along * (seed.toY - seed.fromY));
    if (bin >= 0) all += residual.values[bin], own += claimed[bin] ? 0 : residual.values[bin];
  }
  return own < 0.7f * all;
}

// The strongest seed that is left and has light of its own; null if there is none.
Seed *EXPORT(takeSeed)() {
  while (seedCount > 0) {
    int best = 0;
    for (int i = 1; i < seedCount; i++) best = seeds[i].sigmas > seeds[best].sigmas ? i : best;
    taken = seeds[best];
    seeds[best] = seeds[--seedCount];
    if (!isClaimed(taken)) return &taken;
  }
  return nullptr;
}

// Along the stretch of `line` that `followTrack` has found.
void EXPORT(claimLine)(int first, int last) {
  const Strip strip = {nullptr, 0, 0, first, last};
  for (int step = line.first; step <= line.last; step++) {
    float asidePx = line.offsetAt(strip, step) * residual.binPx / 2;
    int bin = residual.binAt(steps[step].x + asidePx * steps[step].acrossX, steps[step].y + asidePx * steps[step].acrossY);
    for (int row = -CLAIMED_BINS; row <= CLAIMED_BINS && bin >= 0; row++) {
      int middle = bin + row * residual.columns;
      for (int at = most(0, middle - CLAIMED_BINS); at <= middle + CLAIMED_BINS && at < MAX_BINS; at++) claimed[at] = 1;
    }
  }
}

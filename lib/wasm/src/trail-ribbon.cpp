// A ribbon of the frame's own pixels along a track: its sky, its noise, and how unlikely its light is.
#include "trails.h"

// From this column outwards, on each side, is sky.
constexpr int SKY_FROM = 6;
// The columns of the lanes that stand for the noise: far enough apart to be independent.
static const int LANES[] = {-18, -15, -12, -9, -6, 6, 9, 12, 15, 18};
constexpr int STRIP_HALF_WIDTH = 8;

// `sigmas` is `values` through a filter as wide as a star, in units of the noise; NaN under a star.
static float values[MAX_STEPS * WIDTH], sigmas[MAX_STEPS * WIDTH], sky[2 * MAX_STEPS], scratch[MAX_STEPS * WIDTH];
static float section[WIDTH];

void *EXPORT(ribbonValues)() { return values; }
void *EXPORT(ribbonSigmas)() { return sigmas; }
void *EXPORT(ribbonSky)() { return sky; }

// Takes a sloping sky off each row, and keeps its level and the step from one side to the other.
void EXPORT(flattenRibbon)(int count) {
  constexpr int SIDE = HALF_WIDTH - SKY_FROM + 1;
  for (int row = 0; row < count; row++) {
    float *cut = values + row * WIDTH, side[SIDE + 3], medians[2];
    for (int i = 0; i < 2; i++) {
      memcpy(side, cut + i * (HALF_WIDTH + SKY_FROM), SIDE * sizeof(float));
      medians[i] = selectAmongFew(side, SIDE, SIDE / 2);
    }
    float level = sky[2 * row] = (medians[0] + medians[1]) / 2, step = sky[2 * row + 1] = medians[1] - medians[0];
    for (int column = 0; column < WIDTH; column++) cut[column] -= level + step * (column - HALF_WIDTH) / (HALF_WIDTH + SKY_FROM);
  }
}

static float filtered(int row, int column) {
  const float *at = values + row * WIDTH + HALF_WIDTH + column;
  return 0.4f * at[0] + 0.3f * (at[-1] + at[1]);
}

static float &sigmasAt(int row, int column) { return sigmas[row * WIDTH + HALF_WIDTH + column]; }

// Sets `sigmas`, and gives the noise.
float EXPORT(scoreRibbon)(int count, int first, int last, float columnPx, float leastNoise) {
  int used = 0;
  for (int row = first; row <= last; row++) {
    for (int lane : LANES) scratch[used++] = fabsf(filtered(row, lane));
  }
  // Each row's sky was fitted to these very lanes, which makes them a little quieter than the track.
  float noise = most(1.1f * SIGMA_PER_MAD * medianOf(scratch, used), leastNoise);
  for (int row = 0; row < count; row++) {
    const Step &step = steps[row];
#pragma clang loop unroll(disable)
    for (int column = 1 - HALF_WIDTH; column < HALF_WIDTH; column++) {
      int bin = residual.binAt(step.x + column * columnPx * step.acrossX, step.y + column * columnPx * step.acrossY);
      sigmasAt(row, column) = bin >= 0 && residual.open[bin] ? filtered(row, column) / noise : NAN;
    }
  }
  return noise;
}

// The typical signal-to-noise of some rows.
float EXPORT(ribbonLevel)(int first, int last) {
  int used = 0;
  for (int row = first; row <= last; row++) {
    if (!isnan(sigmasAt(row, 0))) scratch[used++] = sigmasAt(row, 0);
  }
  return medianOf(scratch, used);
}

// Sets `line`.
void EXPORT(centreRibbon)(int count, int first, int last, float toll) {
  float *to = scratch;
  for (int row = 0; row < count; row++) {
#pragma clang loop unroll(disable)
    for (int column = -STRIP_HALF_WIDTH; column <= STRIP_HALF_WIDTH; column++) {
      *to++ = isnan(sigmasAt(row, column)) ? 0 : compressed(sigmasAt(row, column));
    }
  }
  findBestLine({scratch, STRIP_HALF_WIDTH, count, first, last}, toll, 0.25f);
}

// The mean cut across some rows. No row counts for much more than a typical one, so that a star cannot shape it.
float *EXPORT(crossSection)(int first, int last, float noise) {
  float limit = noise * 2 * most(CLIP_SIGMAS, ribbonLevel(first, last));
  int used = 0;
  memset(section, 0, sizeof section);
  for (int row = first; row <= last; row++) {
    if (isnan(sigmasAt(row, 0))) continue;
    float scale = least(1.0f, limit / fabsf(sigmasAt(row, 0) * noise));
    for (int column = 0; column < WIDTH; column++) section[column] += clamp(scale * values[row * WIDTH + column], -2 * limit, 2 * limit);
    used++;
  }
  for (float &sum : section) sum /= most(1, used);
  return section;
}

// The share of the ribbon that is below a level.
float EXPORT(shareBelow)(int count, float level) {
  int below = 0;
  for (int i = 0; i < count * WIDTH; i++) below += values[i] < level;
  return float(below) / (count * WIDTH);
}

constexpr int LEVELS_PER_SIGMA = 4, LEVELS = 2 * CLIP_SIGMAS * LEVELS_PER_SIGMA + 1;
// Faint stars, which the lanes of a short trail are too few to show, reach the clip in this share of the rows.
constexpr float STAR_SHARE = 0.002f;
// A faint star lights two rows, and a bright one three. Longer likeness comes from the trail's own glow.
constexpr float MAX_CORRELATION = 0.5f, BRIGHT_CORRELATION = 0.9f;
constexpr int STAR_VALUES = 4;
static const float TILTS[] = {0.25, 0.4, 0.6, 0.8, 1, 1.3, 1.6, 2, 2.5, 3, 4, 6, 10};

static float valueOf(int level) { return float(level) / LEVELS_PER_SIGMA - CLIP_SIGMAS; }

// Chernoff's rate: the mean of n independent values reaches `mean` with a chance of at most exp(-n · rate).
__attribute__((noinline)) static float chernoffRate(const float *counts, float mean) {
  float rate = 0;
#pragma clang loop unroll(disable)
  for (float tilt : TILTS) {
    float moment = 0, all = 0;
#pragma clang loop unroll(disable)
    for (int level = 0; level < LEVELS; level++) moment += counts[level] * expf(tilt * valueOf(level)), all += counts[level];
    rate = most(rate, tilt * mean - logf(moment / all));
  }
  return rate;
}

// log10 of a bound on the chance that one lane of noise is as bright as the track is above `floorSigmas`, with values
// clipped at three `unit`s. The noise is whichever is worse: that of the lanes beside it, or Gaussian with stars whose
// number falls as their light rises. Rows that resemble the next count for less.
float EXPORT(chanceLog10)(int first, int last, float floorSigmas, float unit) {
  float seen[LEVELS] = {}, usual[LEVELS], count = 0, sum = 0, squares = 0, products = 0, lit = 0, light = 0, all = 0;
  for (int row = first; row <= last; row++) {
    if (!isnan(sigmasAt(row, 0))) lit++, light += clamp((sigmasAt(row, 0) - floorSigmas) / unit, -CLIP_SIGMAS, CLIP_SIGMAS);
  }
#pragma clang loop unroll(disable)
  for (int lane : LANES) {
    float before = 0;
    for (int row = first; row <= last; row++) {
      if (isnan(sigmasAt(row, lane))) continue;
      float value = clamp(sigmasAt(row, lane) / unit, -CLIP_SIGMAS, CLIP_SIGMAS);
      seen[nearest((value + CLIP_SIGMAS) * LEVELS_PER_SIGMA)]++;
      count++, sum += value, squares += value * value, products += value * before, before = value;
    }
  }
  if (!lit || count < 2 * STAR_VALUES) return 0;
  // One bright star beside a short trail says nothing of how many there are.
  for (int level = LEVELS - 1, spared = unit > 1 ? STAR_VALUES : 0; spared > 0; level--) {
    int taken = least<int>(spared, seen[level]);
    seen[level] -= taken, spared -= taken;
  }
#pragma clang loop unroll(disable)
  for (int level = 0; level < LEVELS; level++) all += usual[level] = expf(-unit * unit * valueOf(level) * valueOf(level) / 2);
  usual[LEVELS - 1] += all * STAR_SHARE / (unit * unit);
  float mean = sum / count, variance = most(1e-12f, squares / count - mean * mean);
  float correlation = unit > 1 ? BRIGHT_CORRELATION : clamp((products / count - mean * mean) / variance, 0.0f, MAX_CORRELATION);
  return -least(chernoffRate(usual, light / lit), chernoffRate(seen, light / lit)) * lit / (1 + 2 * correlation) / logf(10);
}

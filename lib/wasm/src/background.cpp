// The level of a background from samples of it: see lib/instrument/background.ts. The caller has places chosen, reads
// their pixels, and has the readings kept; the estimators then work on what is kept.
#include "kernels.h"

constexpr int ANNULUS_SAMPLES = 72;
constexpr int PATCH_ACROSS = 14;
// A patch, or two annuli, and a vector's padding.
constexpr int ROOM = PATCH_ACROSS * PATCH_ACROSS + 4;
constexpr float CLIP_SIGMAS = 3;

// Pixels are −1 outside the frame, and readings NaN where there is no sky.
static int32_t pixels[ROOM];
static float readings[ROOM], placedX[ROOM], placedY[ROOM];
// As read, and with any slope taken out; their offsets from the centre.
static float values[ROOM], flattened[ROOM], offsetX[ROOM], offsetY[ROOM];
static double found[3];

int32_t *EXPORT(placedPixels)() { return pixels; }
float *EXPORT(pixelReadings)() { return readings; }
double *EXPORT(backgroundFound)() { return found; }

// `phases` has one bit for each pixel of a 2 × 2 block: whether it has the band.
struct Band {
  int width, height, phases;
  bool has(int x, int y) const { return phases >> ((x & 1) + 2 * (y & 1)) & 1; }

  // Places a sample on the pixel at an offset from the centre, or on the one beside it that has the band.
  void place(int i, double centreX, double centreY, double alongX, double alongY) const {
    int x = nearest(centreX + alongX), y = nearest(centreY + alongY);
    if (phases != 0b1111) {
      x ^= !has(x, y);
      y ^= !has(x, y);
      x ^= !has(x, y);
    }
    pixels[i] = (unsigned)x < (unsigned)width && (unsigned)y < (unsigned)height ? y * width + x : -1;
    placedX[i] = x - centreX;
    placedY[i] = y - centreY;
  }
};

// A fixed number of samples covers an annulus evenly, whatever its size: a golden-ratio sequence in one octant, mirrored
// into the other seven, so that a frame gives the same however it is flipped or turned.
int EXPORT(placeAnnulus)(int width, int height, int phases, double x, double y, double innerPx, double outerPx) {
  static double alongX[ANNULUS_SAMPLES], alongY[ANNULUS_SAMPLES];
  for (int i = 0; alongX[ANNULUS_SAMPLES - 1] == 0; i++) {
    double turns = ((i >> 3) + 0.5) * (sqrt(5) - 1) / 2, withinRad = (turns - floor(turns)) * M_PI / 4;
    double angleRad = (i >> 1 & 3) * M_PI / 2 + (i & 1 ? withinRad : -withinRad);
    alongX[i] = cos(angleRad);
    alongY[i] = sin(angleRad);
  }
  Band band = {width, height, phases};
  for (int ring = 0; ring < ANNULUS_SAMPLES / 8; ring++) {
    double areaShare = (ring + 0.5) / (ANNULUS_SAMPLES / 8);
    double awayPx = sqrt(innerPx * innerPx + areaShare * (outerPx * outerPx - innerPx * innerPx));
    for (int i = 8 * ring; i < 8 * ring + 8; i++) band.place(i, x, y, awayPx * alongX[i], awayPx * alongY[i]);
  }
  return ANNULUS_SAMPLES;
}

// A grid over the parallelogram with the sides a and b.
int EXPORT(placePatch)(int width, int height, int phases, double x, double y, double ax, double ay, double bx,
                       double by) {
  Band band = {width, height, phases};
  for (int i = 0; i < PATCH_ACROSS; i++) {
    for (int j = 0; j < PATCH_ACROSS; j++) {
      double along = (i + 0.5) / PATCH_ACROSS - 0.5, across = (j + 0.5) / PATCH_ACROSS - 0.5;
      band.place(i * PATCH_ACROSS + j, x, y, along * ax + across * bx, along * ay + across * by);
    }
  }
  return PATCH_ACROSS * PATCH_ACROSS;
}

// Keeps the readings after the first `count` samples, and gives how many there are then.
int EXPORT(keepReadings)(int placed, int count) {
  for (int i = 0; i < placed; i++) {
    values[count] = readings[i];
    offsetX[count] = placedX[i];
    offsetY[count] = placedY[i];
    count += readings[i] == readings[i];
  }
  for (int i = 0; i < count; i += 4) fourAt(flattened + i) = fourAt(values + i);
  return count;
}

static inline Ints isBefore(int first, int count) { return (Ints){0, 1, 2, 3} + first < count; }

// A slope or a ridge that explains this share of an annulus's variance is real.
constexpr double SHAPE_SHARE = 0.3;

// Takes a slope, or a ridge, out of an annulus's samples where it outweighs their noise, and says whether it did. On an
// annulus the two terms of each are orthogonal.
bool EXPORT(flatten)(int count, bool ridge) {
  float termA[ROOM], termB[ROOM];
  Floats sum = {}, squares = {}, sumA = {}, sumB = {}, withA = {}, withB = {}, spreads = {};
  for (int i = 0; i < count; i += 4) {
    Ints inside = isBefore(i, count);
    Floats value = where(inside, fourAt(flattened + i) - flattened[0]);
    Floats x = where(inside, fourAt(offsetX + i)), y = where(inside, fourAt(offsetY + i));
    Floats a = fourAt(termA + i) = ridge ? x * x - y * y : x;
    Floats b = fourAt(termB + i) = ridge ? 2 * x * y : y;
    sum += value;
    squares += value * value;
    sumA += a;
    sumB += b;
    withA += value * a;
    withB += value * b;
    spreads += a * a + b * b;
  }
  double mean = total(sum) / count, spread = total(spreads) / 2;
  double alongA = (total(withA) - mean * total(sumA)) / spread, alongB = (total(withB) - mean * total(sumB)) / spread;
  if (!((alongA * alongA + alongB * alongB) * spread > SHAPE_SHARE * (total(squares) - mean * mean * count))) {
    return false;
  }
  for (int i = 0; i < count; i += 4) {
    fourAt(flattened + i) -= (float)alongA * fourAt(termA + i) + (float)alongB * fourAt(termB + i);
  }
  return true;
}

// A median of so few starts the clipping.
constexpr int FIRST_SAMPLES = 15;
// Wide, since the scatter of so few is itself uncertain.
constexpr float FIRST_CLIP_SIGMAS = 4;
// The scatter of a Gaussian that was clipped at three sigma, over its true scatter.
constexpr double CLIPPED_SCATTER_SHARE = 0.985;

// Finds a first level and scatter, and gives the level.
double EXPORT(roughLevel)(int count) {
  float few[FIRST_SAMPLES + 1];
  for (int i = 0; i < FIRST_SAMPLES; i++) few[i] = flattened[(2 * i + 1) * count / (2 * FIRST_SAMPLES)];
  float middle = selectAmongFew(few, FIRST_SAMPLES, FIRST_SAMPLES / 2);
  for (int i = 0; i < FIRST_SAMPLES; i += 4) fourAt(few + i) = absolute(fourAt(few + i) - middle);
  found[1] = SIGMA_PER_MAD * selectAmongFew(few, FIRST_SAMPLES, FIRST_SAMPLES / 2);
  return found[0] = middle;
}

// Goes on from `roughLevel` to the clipped mean and scatter. `step` is the light between two stored values.
void EXPORT(clipLevel)(int count, double step) {
  float middle = found[0];
  double shift = 0, sigma = 0, limit = FIRST_CLIP_SIGMAS * found[1];
  for (int round = 0; round < 3; round++) {
    Floats reach = splat(most(limit, 1.6 * step)), kept = {}, sum = {}, squares = {};
    for (int i = 0; i < count; i += 4) {
      Floats offset = fourAt(flattened + i) - middle - (float)shift;
      Ints inside = isBefore(i, count) & (absolute(offset) <= reach);
      offset = where(inside, offset);
      kept += where(inside, splat(1));
      sum += offset;
      squares += offset * offset;
    }
    double mean = total(sum) / total(kept);
    shift += mean;
    sigma = sqrt(most(total(squares) / total(kept) - mean * mean, step * step / 12)) / CLIPPED_SCATTER_SHARE;
    limit = CLIP_SIGMAS * sigma;
  }
  found[0] = middle + shift;
  found[1] = sigma;
}

// Finds the shares of the samples that are above `inkLevel` and exactly zero, and their plain mean.
void EXPORT(tallySamples)(int count, double inkLevel) {
  int inked = 0, zeros = 0;
  double sum = 0;
  for (int i = 0; i < count; i++) {
    inked += values[i] > inkLevel;
    zeros += values[i] == 0;
    sum += values[i];
  }
  found[0] = (double)inked / count;
  found[1] = (double)zeros / count;
  found[2] = sum / count;
}

// The value that sorting would put at `rank`: a search that splits without branching.
static float selectAmong(const float *all, int count, int rank) {
  float lower[ROOM], upper[ROOM];
  while (count > 24) {
    float pivot = all[count / 2];
    int below = 0, above = 0;
    for (int i = 0; i < count; i++) {
      float value = all[i];
      lower[below] = upper[above] = value;
      below += value < pivot;
      above += value > pivot;
    }
    if (rank >= below && rank < count - above) return pivot;
    all = rank < below ? lower : upper;
    if (rank >= below) rank -= count - above;
    count = all == lower ? below : above;
  }
  for (int i = 0; i < count; i++) lower[i] = all[i];
  return selectAmongFew(lower, count, rank);
}

static float medianOf(const float *all, int count) {
  float low = selectAmong(all, count, (count - 1) / 2), next = INFINITY;
  int upToLow = 0;
  for (int i = 0; i < count; i++) {
    upToLow += all[i] <= low;
    next = least(next, all[i] > low ? all[i] : INFINITY);
  }
  return upToLow > count / 2 ? low : (low + next) / 2;
}

constexpr int TERMS = 6;
// Below this share of its first size, a pivot is only the rounding of single precision.
constexpr double LEAST_PIVOT_SHARE = 1e-5;

// Gaussian elimination of normal equations, of which the upper triangle and the right-hand side are given.
static bool solve(double (&rows)[TERMS][TERMS + 1], float *terms) {
  double sizes[TERMS];
  for (int i = 0; i < TERMS; i++) sizes[i] = rows[i][i];
  for (int i = 0; i < TERMS; i++) {
    if (!(rows[i][i] > LEAST_PIVOT_SHARE * sizes[i])) return false;
    for (int j = i + 1; j < TERMS; j++) {
      double share = rows[i][j] / rows[i][i];
      for (int k = j; k <= TERMS; k++) rows[j][k] -= share * rows[i][k];
    }
  }
  for (int i = TERMS - 1; i >= 0; i--) {
    double rest = rows[i][TERMS];
    for (int j = i + 1; j < TERMS; j++) rest -= rows[i][j] * terms[j];
    terms[i] = rest / rows[i][i];
  }
  return true;
}

// Fits a quadratic surface to the samples as read, and finds its mean over a disc and the scatter about it. `near` is
// about their level. False when they do not fix a surface.
bool EXPORT(fitSurface)(int count, float radiusPx, float near, double step) {
  // The surface's terms, and then the values.
  float columns[TERMS + 1][ROOM], misfits[ROOM], terms[TERMS];
  for (int i = 0; i < count; i += 4) {
    Floats x = fourAt(offsetX + i) / radiusPx, y = fourAt(offsetY + i) / radiusPx;
    // The mean of x² over the unit disc is a quarter.
    Floats row[] = {splat(1), x, y, x * x - 0.25f, y * y - 0.25f, x * y, fourAt(values + i) - near};
    for (int j = 0; j <= TERMS; j++) fourAt(columns[j] + i) = where(isBefore(i, count), row[j]);
    fourAt(misfits + i) = splat(0);
  }
  double sigma = INFINITY;
  for (int round = 0; round < 2; round++) {
    double rows[TERMS][TERMS + 1];
    Floats limit = splat(CLIP_SIGMAS * sigma);
#pragma unroll
    for (int j = 0; j < TERMS; j++) {
      Floats sums[TERMS + 1] = {};
      for (int i = 0; i < count; i += 4) {
        Floats term = where(fourAt(misfits + i) <= limit, fourAt(columns[j] + i));
        for (int k = j; k <= TERMS; k++) sums[k] += term * fourAt(columns[k] + i);
      }
      for (int k = j; k <= TERMS; k++) rows[j][k] = total(sums[k]);
    }
    if (!solve(rows, terms)) return false;
    for (int i = 0; i < count; i += 4) {
      Floats misfit = fourAt(columns[TERMS] + i);
      for (int j = 0; j < TERMS; j++) misfit -= terms[j] * fourAt(columns[j] + i);
      fourAt(misfits + i) = absolute(misfit);
    }
    sigma = most<double>(step / 2, SIGMA_PER_MAD * medianOf(misfits, count));
  }
  found[0] = (double)near + terms[0];
  found[1] = sigma;
  return true;
}

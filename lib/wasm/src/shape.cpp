// The surroundings and the shape of one source: see lib/detect/shape.ts.
#include "kernels.h"

constexpr int RING_SAMPLES = 32;
constexpr double WINDOW_REACH_SIGMAS = 3.2;
// Holds the widest window, of 12 px.
constexpr int MOST_WINDOW_PX = 80;

// Writes the median of a ring round a place, and the spread from its darkest eighth to its brightest.
void EXPORT(measureRing)(int sampleBytes, void *plane, int width, int height, int x, int y, double radiusPx,
                         double *found) {
  static double knownPx = 0;
  static int alongX[RING_SAMPLES], alongY[RING_SAMPLES];
  for (int i = 0; radiusPx != knownPx && i < RING_SAMPLES; i++) {
    // Alternating radii keep the samples of a small ring on different pixels.
    double angleRad = 2 * M_PI * i / RING_SAMPLES, awayPx = radiusPx * (i % 2 ? 1.25 : 1);
    alongX[i] = nearest(awayPx * cos(angleRad));
    alongY[i] = nearest(awayPx * sin(angleRad));
  }
  knownPx = radiusPx;
  float ring[RING_SAMPLES];
  int32_t below[RING_SAMPLES];
  withSamples(sampleBytes, plane, [&](auto *samples) {
    for (int i = 0; i < RING_SAMPLES; i++) {
      ring[i] = samples[clamp(y + alongY[i], 0, height - 1) * width + clamp(x + alongX[i], 0, width - 1)];
    }
  });
  countBelow(ring, RING_SAMPLES, below);
  auto at = [&](int rank) { return (double)atRank(ring, RING_SAMPLES, below, rank); };
  found[0] = at(RING_SAMPLES / 2);
  found[1] = at(RING_SAMPLES * 7 / 8 - 1) - at(RING_SAMPLES / 8);
}

// exp(−d² / 2σ²) for d = first, first + 1, …: the ratio of neighbours changes by a constant factor.
static inline void fillGaussian(double *weights, int count, double first, double variance, double factor) {
  double weight = exp(-first * first / (2 * variance)), ratio = exp(-(2 * first + 1) / (2 * variance));
  for (int i = 0; i < count; i++, weight *= ratio, ratio *= factor) weights[i] = weight;
}

template <class T>
static bool measureShape(const T *plane, int width, int height, int startX, int startY, double level, double sigmaPx,
                         double *found) {
  double windowPx2 = sigmaPx * sigmaPx, reachPx = WINDOW_REACH_SIGMAS * sigmaPx, factor = exp(-1 / windowPx2);
  double x = startX, y = startY, across[MOST_WINDOW_PX], down[MOST_WINDOW_PX];
  // The window narrows the source: 1/measured = 1/true + 1/window.
  auto unwindowed = [=](double measured) {
    double bounded = clamp(measured, 0.02, 0.9 * windowPx2);
    return bounded * windowPx2 / (windowPx2 - bounded);
  };
  for (int round = 0;; round++) {
    int left = most(0, (int)ceil(x - reachPx)), columns = least(width - 1, (int)floor(x + reachPx)) - left + 1;
    int top = most(0, (int)ceil(y - reachPx)), rows = least(height - 1, (int)floor(y + reachPx)) - top + 1;
    fillGaussian(across, columns, left - x, windowPx2, factor);
    fillGaussian(down, rows, top - y, windowPx2, factor);
    double sum = 0, sumX = 0, sumY = 0, sumXX = 0, sumYY = 0, sumXY = 0, dy = top - y;
    for (int row = 0; row < rows; row++, dy++) {
      const T *line = plane + (top + row) * width + left;
      double rowSum = 0, rowX = 0, rowXX = 0, dx = left - x;
      for (int column = 0; column < columns; column++, dx++) {
        double light = (line[column] - level) * across[column];
        rowSum += light;
        rowX += light * dx;
        rowXX += light * dx * dx;
      }
      sum += down[row] * rowSum;
      sumX += down[row] * rowX;
      sumXX += down[row] * rowXX;
      sumY += down[row] * rowSum * dy;
      sumYY += down[row] * rowSum * dy * dy;
      sumXY += down[row] * rowX * dy;
    }
    if (!(sum > 0)) return false;
    double meanX = sumX / sum, meanY = sumY / sum;
    double xx = sumXX / sum - meanX * meanX, yy = sumYY / sum - meanY * meanY, xy = sumXY / sum - meanX * meanY;
    double variancePx2 = unwindowed((xx + yy) / 2), gain = least(2.5, 1 + variancePx2 / windowPx2);
    x += gain * meanX;
    y += gain * meanY;
    if (!(fabs(x - startX) + fabs(y - startY) <= 1.5 + 2 * sigmaPx)) return false;
    if (round < 6 && fabs(meanX) + fabs(meanY) > 0.005 * sigmaPx) continue;
    double split = sqrt((xx - yy) * (xx - yy) / 4 + xy * xy), pixelPx2 = 1.0 / 12;
    found[0] = x;
    found[1] = y;
    found[2] = sum * (1 + least(3.0, variancePx2 / windowPx2));
    found[3] = variancePx2;
    found[4] = sqrt((unwindowed((xx + yy) / 2 + split) + pixelPx2) / (unwindowed((xx + yy) / 2 - split) + pixelPx2));
    return true;
  }
}

// Writes x, y, flux, variance and elongation. False when the light under the window is negative, or drifts away.
bool EXPORT(measureShape)(int sampleBytes, void *plane, int width, int height, int x, int y, double level,
                          double sigmaPx, double *found) {
  return withSamples(sampleBytes, plane,
                     [=](auto *samples) { return measureShape(samples, width, height, x, y, level, sigmaPx, found); });
}

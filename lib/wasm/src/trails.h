// What the kernels of the search for trails share. Their arrays have fixed places; untouched memory costs nothing.
#include "kernels.h"

// As in lib/trails/kernels.ts.
constexpr int MAX_BINS = 600000, MAX_SIDE_BINS = 2048, MAX_STEPS = 4096, TILE_BINS = 12;
constexpr int HALF_WIDTH = 20, WIDTH = 2 * HALF_WIDTH + 1;

constexpr int STEPS_PER_SIGMA = 16;
// One bright star must not outweigh a faint line.
constexpr float CLIP_SIGMAS = 3;

// The binned sky without its background and its catalogue stars, in steps of the local noise.
struct Residual {
  int columns, rows, binPx, leftPx, topPx;
  int8_t values[MAX_BINS];
  // 1 for searched sky; 0 for the rest, and under stars.
  uint8_t open[MAX_BINS];

  float columnAt(float xPx) const { return (xPx + 0.5f - leftPx) / binPx - 0.5f; }
  float rowAt(float yPx) const { return (yPx + 0.5f - topPx) / binPx - 0.5f; }
  // -1 outside.
  int binAt(float xPx, float yPx) const {
    float column = columnAt(xPx) + 0.5f, row = rowAt(yPx) + 0.5f;
    return column >= 0 && row >= 0 && column < columns && row < rows ? (int)row * columns + (int)column : -1;
  }
};
extern Residual residual;

// A step of a track: its pixel, and the unit vector across it.
struct Step {
  float x, y, acrossX, acrossY;
};
extern Step steps[MAX_STEPS];

// Bright light is compressed and not clipped, so that the middle of a bright trail still stands above its glow.
static inline float compressed(float sigmas) {
  return sigmas > CLIP_SIGMAS ? CLIP_SIGMAS + logf(sigmas / CLIP_SIGMAS) : most(sigmas, -CLIP_SIGMAS);
}

// A straightened strip of sky in units of the noise: a row for each step, of which `first` to `last` are the arc's.
struct Strip {
  float *values;
  int halfWidth, count, first, last;
};

// A line through a strip, and the stretch of it that holds the most light.
struct Line {
  // The light of the stretch, less a toll for each step.
  float gain, first, last;
  // In columns: at the two ends of the arc, and the bow between them.
  float start, end, bow;
  float ridge, toll;

  float offsetAt(const Strip &strip, int step) const {
    float along = float(step - strip.first) / (strip.last - strip.first);
    return start + along * (end - start + 4 * bow * (1 - along));
  }
};
extern Line line;

// Sets `line`. `toll` is the least mean light for which a stretch is worth adding; `finest`, the last move in columns.
void findBestLine(const Strip &strip, float toll, float finest);

// Reorders the values (Hoare's select). 0 for none.
float medianOf(float *values, int count);

// The line through a straightened strip of sky, and the stretch of it, that holds the most light.
#include "trails.h"

Step steps[MAX_STEPS];
Line line;

void *EXPORT(trackSteps)() { return steps; }
void *EXPORT(bestLine)() { return &line; }

// A bow must raise the gain by this share, and by more than noise could.
constexpr float BOW_SHARE = 0.04f, LEAST_BOW_GAIN = 8, LEAST_BOWED_STEPS = 24;
// Of the residual's strip, in columns half a bin apart.
constexpr int FOLLOWED_HALF_WIDTH = 7, FLANK = 4;
constexpr float MAX_FLANK_SHARE = 0.35f;

// Kadane's maximum subarray, among the stretches that reach into the arc.
__attribute__((noinline)) static Line bestStretch(const Strip &strip, float start, float end, float bow, float toll) {
  const int width = 2 * strip.halfWidth + 1;
  // The line's column is a parabola in the step, and so follows from its differences.
  const float perStep = 1.0f / (strip.last - strip.first), along = -strip.first * perStep, bend = -8 * bow * perStep * perStep;
  float column = strip.halfWidth + start + along * (end - start + 4 * bow * (1 - along));
  float change = (end - start + 4 * bow * (1 - 2 * along)) * perStep + bend / 2, running = 0, gain = 0;
  int began = 0, first = 0, last = 0;
  const float *row = strip.values;
  for (int step = 0; step < strip.count; step++, row += width, column += change, change += bend) {
    if (column >= 0 && column < width - 1) {
      float left = floorf(column);
      const float *at = row + (int)left;
      running += at[0] + (column - left) * (at[1] - at[0]);
    }
    running -= toll;
    if (running <= 0) {
      if (step >= strip.last) break;
      running = 0, began = step + 1;
    } else if (running > gain && step > strip.first) {
      gain = running, first = began, last = step;
    }
  }
  return {gain, (float)first, (float)last, start, end, bow, 0, toll};
}

// The last two bow the line.
static const float MOVES[][3] = {{1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {1, -1, 0}, {0, 0, 1}, {-0.7f, -0.7f, 1}};

__attribute__((noinline)) static Line climb(const Strip &strip, Line best, int moves, float finest) {
  float size = 1;
  for (int round = 0; size >= finest && round < 10; round++) {
    const Line from = best;
    for (int i = 0; i < 2 * moves; i++) {
      const float *move = MOVES[i / 2], by = i & 1 ? size : -size;
      Line tried = bestStretch(strip, from.start + by * move[0], from.end + by * move[1], from.bow + by * move[2], from.toll);
      if (tried.gain > best.gain) best = tried;
    }
    if (best.gain == from.gain) size /= 2;
  }
  return best;
}

void findBestLine(const Strip &strip, float toll, float finest) {
  line = climb(strip, bestStretch(strip, 0, 0, 0, toll), 4, finest);
  if (line.gain < 4 * LEAST_BOW_GAIN || line.last - line.first < LEAST_BOWED_STEPS) return;
  Line bowed = climb(strip, line, 6, finest);
  if (bowed.gain - line.gain > most(LEAST_BOW_GAIN, BOW_SHARE * line.gain)) line = bowed;
}

static float meanBeside(const Strip &strip, int aside) {
  float sum = 0;
  for (int step = line.first; step <= line.last; step++) {
    int column = clamp(nearest(line.offsetAt(strip, step)) + aside, -strip.halfWidth, strip.halfWidth);
    sum += strip.values[step * (2 * strip.halfWidth + 1) + strip.halfWidth + column];
  }
  return sum / (line.last - line.first + 1);
}

// Sets `line` from the residual along the track. Its ridge is its mean light less that of its brighter flank.
void EXPORT(followTrack)(int count, int first, int last, float toll) {
  static float values[MAX_STEPS * (2 * FOLLOWED_HALF_WIDTH + 1)];
  const int columns = residual.columns;
  float *to = values;
  for (const Step *step = steps; step < steps + count; step++) {
#pragma clang loop unroll(disable)
    for (int column = -FOLLOWED_HALF_WIDTH; column <= FOLLOWED_HALF_WIDTH; column++, to++) {
      float x = residual.columnAt(step->x) + column * step->acrossX / 2, y = residual.rowAt(step->y) + column * step->acrossY / 2;
      *to = 0;
      if (!(x >= 0 && y >= 0 && x < columns - 1 && y < residual.rows - 1)) continue;
      const int8_t *at = residual.values + (int)y * columns + (int)x;
      float upper = at[0] + (x - (int)x) * (at[1] - at[0]), lower = at[columns] + (x - (int)x) * (at[columns + 1] - at[columns]);
      *to = (upper + (y - (int)y) * (lower - upper)) / STEPS_PER_SIGMA;
    }
  }
  const Strip strip = {values, FOLLOWED_HALF_WIDTH, count, first, last};
  findBestLine(strip, toll, 0.5f);
  float middle = meanBeside(strip, 0), flank = most(0.0f, most(meanBeside(strip, -FLANK), meanBeside(strip, FLANK)));
  // Only a bright line may fill its flanks; any other is a streak of cloud.
  line.ridge = middle > CLIP_SIGMAS ? middle : flank < MAX_FLANK_SHARE * middle ? middle - flank : 0;
}

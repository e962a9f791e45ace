// The sums of weighted least squares: see lib/math/least-squares.ts.
#include "kernels.h"

typedef double Pair __attribute__((vector_size(16), aligned(8)));

// Adds Σ weight · row ⊗ row to the upper triangle of `sums`, which is `size` square. The rows are stored by columns of
// `stride` numbers, of which an even `count` is used. Columns that are all zero cost nothing.
void EXPORT(addProducts)(const double *columns, const double *weights, int count, int stride, int size, double *sums,
                         int32_t *used, Pair *weighted) {
  int active = 0, pairs = count / 2;
  for (int j = 0; j < size; j++) {
    int i = 0;
    while (i < count && columns[j * stride + i] == 0) i++;
    if (i < count) used[active++] = j;
  }
  // The sums go four columns at a time; the spare ones are not kept.
  for (int spare = 0; spare < 3; spare++) used[active + spare] = 0;
  auto column = [=](int place) { return (const Pair *)(columns + used[place] * stride); };
  for (int j = 0; j < active; j++) {
    for (int i = 0; i < pairs; i++) weighted[i] = ((const Pair *)weights)[i] * column(j)[i];
    for (int k = j; k < active; k += 4) {
      const Pair *a = column(k), *b = column(k + 1), *c = column(k + 2), *d = column(k + 3);
      Pair four[4] = {};
      for (int i = 0; i < pairs; i++) {
        four[0] += weighted[i] * a[i];
        four[1] += weighted[i] * b[i];
        four[2] += weighted[i] * c[i];
        four[3] += weighted[i] * d[i];
      }
      for (int n = 0; n < 4; n++) {
        if (k + n < active) sums[used[j] * size + used[k + n]] += four[n][0] + four[n][1];
      }
    }
  }
}

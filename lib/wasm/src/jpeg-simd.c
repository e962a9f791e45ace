// libjpeg-turbo has no SIMD code for WebAssembly, so these fill its hooks for the decoder's three heaviest steps. They
// give the same bytes as its plain C does. The build lets them replace the empty hooks of jsimd_none.c.
#include <stdint.h>
#include <wasm_simd128.h>

#define JPEG_INTERNALS
#include "jinclude.h"
#include "jpeglib.h"

typedef int32_t Ints __attribute__((vector_size(16)));

int jsimd_can_idct_islow(void) { return 1; }
int jsimd_can_ycc_rgb(void) { return 1; }
int jsimd_can_h2v1_fancy_upsample(void) { return 1; }
int jsimd_can_h2v2_fancy_upsample(void) { return 1; }

// a · first + b · second, for four pairs of 16-bit numbers.
#define WEIGH(pairs, a, b) \
  ((Ints)wasm_i32x4_dot_i16x8(pairs, wasm_i16x8_const(a, b, a, b, a, b, a, b)))
#define LOW_PAIRS(a, b) wasm_i16x8_shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11)
#define HIGH_PAIRS(a, b) wasm_i16x8_shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15)
#define INLINED static inline __attribute__((always_inline))

// Four eight-point inverse DCTs, from the frequencies in pairs. The weights are those of Loeffler's algorithm in 13 bits,
// multiplied out.
INLINED void transformFour(v128_t f04, v128_t f26, v128_t f13, v128_t f57, int shift, Ints *out) {
  int half = 1 << (shift - 1);
  Ints sum = WEIGH(f04, 8192, 8192) + half, difference = WEIGH(f04, 8192, -8192) + half;
  Ints wide = WEIGH(f26, 10703, 4433), narrow = WEIGH(f26, 4433, -10704);
  Ints even[] = {sum + wide, difference + narrow, difference - narrow, sum - wide};
  Ints odd[] = {
      WEIGH(f13, 11363, 9633) + WEIGH(f57, 6437, 2260),
      WEIGH(f13, 9633, -2259) + WEIGH(f57, -11362, -6436),
      WEIGH(f13, 6437, -11362) + WEIGH(f57, 2261, 9633),
      WEIGH(f13, 2260, -6436) + WEIGH(f57, 9633, -11363),
  };
  for (int i = 0; i < 4; i++) {
    out[i] = (even[i] + odd[i]) >> shift;
    out[7 - i] = (even[i] - odd[i]) >> shift;
  }
}

// Transforms the columns of a block, and leaves it transposed.
INLINED void transformColumns(v128_t *f, int shift) {
  Ints low[8], high[8];
  transformFour(LOW_PAIRS(f[0], f[4]), LOW_PAIRS(f[2], f[6]), LOW_PAIRS(f[1], f[3]), LOW_PAIRS(f[5], f[7]), shift, low);
  transformFour(HIGH_PAIRS(f[0], f[4]), HIGH_PAIRS(f[2], f[6]), HIGH_PAIRS(f[1], f[3]), HIGH_PAIRS(f[5], f[7]), shift,
                high);
  for (int i = 0; i < 8; i++) f[i] = wasm_i16x8_narrow_i32x4((v128_t)low[i], (v128_t)high[i]);
#pragma unroll
  for (int round = 0; round < 3; round++) {
    v128_t mixed[8];
    for (int i = 0; i < 4; i++) {
      mixed[2 * i] = LOW_PAIRS(f[i], f[i + 4]);
      mixed[2 * i + 1] = HIGH_PAIRS(f[i], f[i + 4]);
    }
    for (int i = 0; i < 8; i++) f[i] = mixed[i];
  }
}

void jsimd_idct_islow(j_decompress_ptr decoder, jpeg_component_info *component, JCOEFPTR block, JSAMPARRAY rows,
                      JDIMENSION column) {
  const int16_t *steps = component->dct_table;
  v128_t f[8], detail = wasm_v128_and(wasm_v128_load(block), wasm_i16x8_const(0, -1, -1, -1, -1, -1, -1, -1));
  for (int i = 1; i < 8; i++) detail = wasm_v128_or(detail, wasm_v128_load(block + 8 * i));
  // Most of a night's colour, and the unlit corners, are flat blocks.
  if (!wasm_v128_any_true(detail)) {
    int level = ((block[0] * steps[0] + 4) >> 3) + 128;
    uint64_t bytes = 0x0101010101010101 * (level < 0 ? 0 : level > 255 ? 255 : level);
    for (int i = 0; i < 8; i++) __builtin_memcpy(rows[i] + column, &bytes, 8);
    return;
  }
  for (int i = 0; i < 8; i++) f[i] = wasm_i16x8_mul(wasm_v128_load(block + 8 * i), wasm_v128_load(steps + 8 * i));
  transformColumns(f, 11);
  transformColumns(f, 18);
  for (int i = 0; i < 8; i += 2) {
    v128_t bytes = wasm_v128_xor(wasm_i8x16_narrow_i16x8(f[i], f[i + 1]), wasm_i8x16_const_splat(-128));
    wasm_v128_store64_lane(rows[i] + column, bytes, 0);
    wasm_v128_store64_lane(rows[i + 1] + column, bytes, 1);
  }
}

// Only to RGB. It writes up to 28 bytes beyond a row, so the rows must be filled in order and have that room after them.
void jsimd_ycc_rgb_convert(j_decompress_ptr decoder, JSAMPIMAGE planes, JDIMENSION first, JSAMPARRAY rows, int count) {
  const v128_t middle = wasm_i16x8_const_splat(128);
  for (int row = 0; row < count; row++) {
    const JSAMPLE *lumas = planes[0][first + row], *blues = planes[1][first + row], *reds = planes[2][first + row];
    JSAMPLE *rgb = rows[row];
    for (int x = 0, width = decoder->output_width; x < width; x += 8, rgb += 24) {
      v128_t luma = wasm_u16x8_load8x8(lumas + x), cb = wasm_i16x8_sub(wasm_u16x8_load8x8(blues + x), middle);
      v128_t cr = wasm_i16x8_sub(wasm_u16x8_load8x8(reds + x), middle);
      // R = Y + (1 + 0.402) Cr; B = Y + (2 − 0.228) Cb; G = Y − 0.34414 Cb + (0.28586 − 1) Cr.
      v128_t red = wasm_i16x8_add(wasm_i16x8_add(luma, cr), wasm_i16x8_q15mulr_sat(cr, wasm_i16x8_const_splat(13173)));
      v128_t blue = wasm_i16x8_add(wasm_i16x8_add(luma, wasm_i16x8_add(cb, cb)),
                                   wasm_i16x8_q15mulr_sat(cb, wasm_i16x8_const_splat(-7471)));
      Ints low = (WEIGH(LOW_PAIRS(cb, cr), -22554, 18734) + 32768) >> 16;
      Ints high = (WEIGH(HIGH_PAIRS(cb, cr), -22554, 18734) + 32768) >> 16;
      v128_t green = wasm_i16x8_add(wasm_i16x8_sub(luma, cr), wasm_i16x8_narrow_i32x4((v128_t)low, (v128_t)high));
      v128_t redGreen = wasm_u8x16_narrow_i16x8(red, green);
      blue = wasm_u8x16_narrow_i16x8(blue, blue);
      v128_t start = wasm_v128_or(
          wasm_i8x16_swizzle(redGreen, wasm_i8x16_const(0, 8, -1, 1, 9, -1, 2, 10, -1, 3, 11, -1, 4, 12, -1, 5)),
          wasm_i8x16_swizzle(blue, wasm_i8x16_const(-1, -1, 0, -1, -1, 1, -1, -1, 2, -1, -1, 3, -1, -1, 4, -1)));
      v128_t rest = wasm_v128_or(
          wasm_i8x16_swizzle(redGreen, wasm_i8x16_const(13, -1, 6, 14, -1, 7, 15, -1, 0, 0, 0, 0, 0, 0, 0, 0)),
          wasm_i8x16_swizzle(blue, wasm_i8x16_const(-1, 5, -1, -1, 6, -1, -1, 7, 0, 0, 0, 0, 0, 0, 0, 0)));
      wasm_v128_store(rgb, start);
      wasm_v128_store64_lane(rgb + 16, rest, 0);
    }
  }
}

// Each sample becomes two, weighted 3 : 1 with its neighbours; first with the row `far` too, if there is one. libjpeg
// pads its rows to whole blocks.
INLINED void doubleRow(const JSAMPLE *near, const JSAMPLE *far, int width, JSAMPLE *out) {
  int shift = far ? 4 : 2, leftBias = far ? 8 : 1, rightBias = far ? 7 : 2;
#define THRICE(value) wasm_i16x8_add(value, wasm_i16x8_add(value, value))
#define EIGHT_AT(x) \
  (far ? wasm_i16x8_add(THRICE(wasm_u16x8_load8x8(near + x)), wasm_u16x8_load8x8(far + x)) : wasm_u16x8_load8x8(near + x))
  for (int x = 0; x < width; x += 8) {
    v128_t here = EIGHT_AT(x), own = THRICE(here);
    v128_t left = wasm_i16x8_add(wasm_i16x8_add(own, EIGHT_AT(x - 1)), wasm_i16x8_splat(leftBias));
    v128_t right = wasm_i16x8_add(wasm_i16x8_add(own, EIGHT_AT(x + 1)), wasm_i16x8_splat(rightBias));
    wasm_v128_store(out + 2 * x, wasm_v128_or(wasm_u16x8_shr(left, shift), wasm_i16x8_shl(wasm_u16x8_shr(right, shift), 8)));
  }
  // The ends are their own neighbours.
  out[0] = (4 * (far ? 3 * near[0] + far[0] : near[0]) + leftBias) >> shift;
  out[2 * width - 1] = (4 * (far ? 3 * near[width - 1] + far[width - 1] : near[width - 1]) + rightBias) >> shift;
}

void jsimd_h2v1_fancy_upsample(j_decompress_ptr decoder, jpeg_component_info *component, JSAMPARRAY in, JSAMPARRAY *out) {
  for (int row = 0; row < decoder->max_v_samp_factor; row++) {
    doubleRow(in[row], NULL, component->downsampled_width, (*out)[row]);
  }
}

void jsimd_h2v2_fancy_upsample(j_decompress_ptr decoder, jpeg_component_info *component, JSAMPARRAY in, JSAMPARRAY *out) {
  for (int row = 0; row < decoder->max_v_samp_factor; row++) {
    const JSAMPLE *far = in[row / 2 + (row % 2 ? 1 : -1)];
    __builtin_assume(far != NULL);
    doubleRow(in[row / 2], far, component->downsampled_width, (*out)[row]);
  }
}

// libjpeg-turbo, a few rows at a time, for lib/image/libjpeg.ts. An instance serves one file.
#include <stdio.h>
#include <stdlib.h>

#include "jpeglib.h"

#define EXPORT(name) __attribute__((export_name(#name))) name
#define IMPORT(name) __attribute__((import_name(#name))) name

// It throws, and the instance is then dropped.
void IMPORT(fail)(const char *message);
void IMPORT(warn)(const char *message);

// libjpeg's own handlers, which are replaced below, refer to these calls of the system.
#define UNUSED_CALL(result, name, ...) result __imported_wasi_snapshot_preview1_##name(__VA_ARGS__) { __builtin_trap(); }
UNUSED_CALL(int, fd_write, int file, int parts, int count, int written)
UNUSED_CALL(int, fd_seek, int file, long long offset, int whence, int position)
UNUSED_CALL(int, fd_close, int file)
UNUSED_CALL(void, proc_exit, int status)

static struct jpeg_error_mgr errors;
static struct jpeg_decompress_struct decoder;
static struct jpeg_compress_struct encoder;
static unsigned char *encoded;
static unsigned long encodedBytes;

static const char *messageOf(j_common_ptr codec) {
  static char message[JMSG_LENGTH_MAX];
  errors.format_message(codec, message);
  return message;
}

static void onError(j_common_ptr codec) { fail(messageOf(codec)); }
static void onFirstWarning(j_common_ptr codec) { warn(messageOf(codec)); }

static struct jpeg_error_mgr *handlers(void) {
  jpeg_std_error(&errors);
  errors.error_exit = onError;
  errors.output_message = onFirstWarning;
  return &errors;
}

void *EXPORT(allocate)(int byteCount) { return malloc(byteCount); }

// Gives the bytes of one decoded row.
int EXPORT(startDecoding)(const unsigned char *file, int byteCount) {
  decoder.err = handlers();
  jpeg_create_decompress(&decoder);
  jpeg_mem_src(&decoder, file, byteCount);
  jpeg_read_header(&decoder, TRUE);
  jpeg_start_decompress(&decoder);
  return decoder.output_width * decoder.output_components;
}

void EXPORT(decodeRows)(unsigned char *rows, int count) {
  for (int i = 0; i < count; i++, rows += decoder.output_width * decoder.output_components) {
    jpeg_read_scanlines(&decoder, &rows, 1);
  }
  if (decoder.output_scanline == decoder.output_height) jpeg_finish_decompress(&decoder);
}

// Baseline, from RGB, without chroma subsampling.
void EXPORT(startEncoding)(int width, int height, int quality) {
  encoder.err = handlers();
  jpeg_create_compress(&encoder);
  jpeg_mem_dest(&encoder, &encoded, &encodedBytes);
  encoder.image_width = width;
  encoder.image_height = height;
  encoder.input_components = 3;
  encoder.in_color_space = JCS_RGB;
  jpeg_set_defaults(&encoder);
  jpeg_set_quality(&encoder, quality, TRUE);
  encoder.comp_info[0].h_samp_factor = encoder.comp_info[0].v_samp_factor = 1;
  jpeg_start_compress(&encoder, TRUE);
}

// `row` has room for three channels; grey is widened to them in place.
void EXPORT(encodeRow)(unsigned char *row, int channels) {
  for (int x = encoder.image_width - 1; channels == 1 && x >= 0; x--) row[3 * x + 2] = row[3 * x + 1] = row[3 * x] = row[x];
  jpeg_write_scanlines(&encoder, &row, 1);
}

// Gives the file's length.
int EXPORT(finishEncoding)(void) {
  jpeg_finish_compress(&encoder);
  return encodedBytes;
}

unsigned char *EXPORT(encodedFile)(void) { return encoded; }

// libbz2's stream decoder, for lib/image/unpack.ts.
#include <stdlib.h>

#include "bzlib.h"

#define EXPORT(name) __attribute__((export_name(#name))) name

static bz_stream stream;

void bz_internal_error(int code) { __builtin_trap(); }

void *EXPORT(allocate)(int byteCount) { return malloc(byteCount); }

// Each part of a file begins anew.
int EXPORT(beginPart)(void) {
  BZ2_bzDecompressEnd(&stream);
  return BZ2_bzDecompressInit(&stream, 0, 0);
}

// Gives libbz2's status.
int EXPORT(unpack)(char *input, int inputBytes, char *output, int outputBytes) {
  stream.next_in = input;
  stream.avail_in = inputBytes;
  stream.next_out = output;
  stream.avail_out = outputBytes;
  return BZ2_bzDecompress(&stream);
}

int EXPORT(inputLeft)(void) { return stream.avail_in; }
int EXPORT(outputLeft)(void) { return stream.avail_out; }

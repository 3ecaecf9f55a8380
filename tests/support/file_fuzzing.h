// What the fuzz targets of the capture file readers share.
#pragma once

#include "capture/reader.h"

// Reads the bytes with one reader three ways: from memory of exactly their size, from a file, and from a gzip file.
// It aborts unless all three give the same frames and end alike.
void fuzz_file_reader(struct reader *(*create)(struct input *input), struct bytes content);

// Folders for subscribers' data.
#pragma once

#include "base/log.h"

// Makes a folder and its missing parents, private to their owner. One that exists is left as it is.
bool folder_make(const char *path, struct error *error);

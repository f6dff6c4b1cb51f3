#pragma once

#define XXH_INLINE_ALL
#include <xxhash.h>

// A system header could shadow the pinned one.
static_assert(XXH_VERSION_NUMBER == 803, "hashframe is built against xxHash 0.8.3");

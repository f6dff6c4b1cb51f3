#pragma once

#include "platform/span.h"

namespace hashframe {

// FarmHash's Fingerprint64, which unlike its Hash64 is the same on every CPU and in every version.
uint64_t farmFingerprint64(Span bytes);

}  // namespace hashframe

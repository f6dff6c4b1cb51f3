// Node has no file locks. The kernel's end with their process, however it ends.
#ifndef _WIN32
#include <sys/file.h>
#endif

#include <cerrno>
#include <climits>

#include "binding/call.h"

namespace hashframe {
namespace {

Napi::Value tryLock(Call& call) {
  [[maybe_unused]] const auto fd = static_cast<int>(countOf(call[0], INT_MAX, "fd"));
#ifdef _WIN32
  return call.result(0);
#else
  return call.result(flock(fd, LOCK_EX | LOCK_NB) == 0 ? 0 : errno);
#endif
}

void exposeAll(Napi::Object exports) { expose(exports, "tryLock", tryLock); }

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe

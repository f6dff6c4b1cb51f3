// The helper threads of one calling thread. They wait between calls, since a new thread often starts too late for work
// that takes a millisecond.
#pragma once

#include <cstddef>
#include <functional>

namespace hashframe {

// Runs work(0) here, and offers work(1) to work(helpers) to the crew. What no helper has begun when work(0) ends is
// never run, so nobody waits for a thread that has no core. `work` must not throw, and may call this again.
void shareWork(size_t helpers, const std::function<void(size_t)>& work);

// Ends the calling thread's helpers, which must not outlive the addon's code.
void dismissCrew();

}  // namespace hashframe

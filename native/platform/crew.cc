#include "platform/crew.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace hashframe {
namespace {

// About what it costs to sleep and be woken.
constexpr std::chrono::microseconds kPatience{50};

template <class Ready>
void linger(Ready ready) {
  const auto until = std::chrono::steady_clock::now() + kPatience;
  while (!ready() && std::chrono::steady_clock::now() < until) std::this_thread::yield();
}

struct Offer {
  const std::function<void(size_t)>& work;
  size_t seats;
  size_t taken = 0;
  std::atomic<size_t> busy{0};
};

class Crew;

// Not an object, whose destructor would have an exiting process wait for the helpers.
thread_local Crew* ownCrew = nullptr;

class Crew {
 public:
  Crew() = default;
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  ~Crew() {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      dismissed_ = true;
    }
    offered_.notify_all();
    for (std::thread& helper : helpers_) helper.join();
  }

  void share(size_t seats, const std::function<void(size_t)>& work) {
    Offer offer{work, seats};
    post(offer);
    work(0);
    std::unique_lock<std::mutex> lock(mutex_);
    withdraw(offer);
    lock.unlock();
    const auto done = [&] { return offer.busy == 0; };
    linger(done);
    lock.lock();
    finished_.wait(lock, done);
  }

 private:
  void post(Offer& offer) {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      try {
        while (helpers_.size() < offer.seats) helpers_.emplace_back([this] { help(); });
      } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): those running take over its share
      }
      offers_.push_back(&offer);
      anyOffer_ = true;
    }
    for (size_t seat = 0; seat < offer.seats; seat++) offered_.notify_one();
  }

  void withdraw(const Offer& offer) {
    offers_.erase(std::remove(offers_.begin(), offers_.end(), &offer), offers_.end());
    anyOffer_ = !offers_.empty();
  }

  void help() {
    ownCrew = this;
    for (;;) {
      linger([this] { return anyOffer_.load(); });
      std::unique_lock<std::mutex> lock(mutex_);
      offered_.wait(lock, [this] { return dismissed_ || !offers_.empty(); });
      if (dismissed_) return;
      Offer& offer = *offers_.front();
      const size_t seat = ++offer.taken;
      offer.busy++;
      if (seat == offer.seats) withdraw(offer);
      lock.unlock();
      offer.work(seat);
      lock.lock();
      if (--offer.busy == 0) finished_.notify_all();
    }
  }

  std::mutex mutex_;
  std::condition_variable offered_;
  std::condition_variable finished_;
  std::vector<Offer*> offers_;
  std::atomic<bool> anyOffer_{false};
  bool dismissed_ = false;
  std::vector<std::thread> helpers_;
};

}  // namespace

void shareWork(size_t helpers, const std::function<void(size_t)>& work) {
  if (ownCrew == nullptr) ownCrew = new Crew();
  ownCrew->share(helpers, work);
}

void dismissCrew() { delete std::exchange(ownCrew, nullptr); }

}  // namespace hashframe

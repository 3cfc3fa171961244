#include "support/thread_pool.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "support/assertion.hpp"
#include "support/memory_ledger.hpp"

namespace pdmk {
namespace {

template <class Condition>
bool spin_briefly_until(Condition condition) {
  using Clock = std::chrono::steady_clock;
  if (condition()) return true;
  const auto deadline = Clock::now() + spin_time;
  while (!condition()) {
    if (Clock::now() >= deadline) return false;
    std::this_thread::yield();
  }
  return true;
}

// Numbered tasks, each claimed by one atomic step and no lock. Those steps take turns on a cache
// line, so the tasks are dealt into stripes, and a worker leaves its own only once that is empty.
class TaskQueue {
 public:
  void post(Index tasks, const ThreadPool::Body& body, int workers) {
    PDMK_ASSERT(is_finished());
    const auto count = static_cast<int>(
        std::min({divide_up(workers, workers_per_stripe), tasks, std::ssize(stripes_)}));
    body_ = &body;
    count_ = count;
    unfinished_ = count;
    open_ = count;
    for (int s = 0; s < count; ++s) {
      Stripe& stripe = stripes_[s];
      stripe.tasks = divide_up(tasks - s, count);
      stripe.unfinished = stripe.tasks;
      stripe.unclaimed = stripe.tasks;
    }
  }

  bool has_unclaimed() const { return open_ > 0; }
  bool is_finished() const { return unfinished_ == 0; }

  // A claim keeps the queue from finishing, so what is read after it belongs to the same posting.
  bool run_one(int worker) {
    const int count = count_;
    for (int step = 0; step < count && has_unclaimed(); ++step) {
      const int s = (worker / workers_per_stripe + step) % count;
      Stripe& stripe = stripes_[s];
      const Index claim = stripe.unclaimed > 0 ? stripe.unclaimed-- : 0;
      if (claim <= 0) continue;
      if (claim == 1) --open_;
      (*body_)((stripe.tasks - claim) * count_ + s, worker);
      if (--stripe.unfinished == 0) --unfinished_;
      return true;
    }
    return false;
  }

 private:
  static constexpr int workers_per_stripe = 4;

  struct alignas(cache_line) Stripe {
    std::atomic<Index> unclaimed = 0;
    std::atomic<Index> unfinished = 0;
    Index tasks = 0;
  };

  std::array<Stripe, 64> stripes_;
  // The last two count stripes.
  alignas(cache_line) const ThreadPool::Body* body_ = nullptr;
  std::atomic<int> count_ = 0;
  std::atomic<int> open_ = 0;
  alignas(cache_line) std::atomic<int> unfinished_ = 0;
};

}  // namespace

class ThreadPool::Crew {
 public:
  Crew() = default;
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  ~Crew() {
    std::unique_lock lock(mutex_);
    stopping_ = true;
    posted_.notify_all();
    // A thread lists those that it starts before it ends, so none is missed.
    while (!threads_.empty()) {
      std::thread thread = std::move(threads_.back());
      threads_.pop_back();
      lock.unlock();
      thread.join();
      lock.lock();
    }
  }

  bool is_inherited() const { return process_ != getpid(); }
  TaskQueue& queue(Queue which) { return queues_[static_cast<int>(which)]; }

  void call_for(int workers) {
    if (workers > workers_) {
      // Listing a running thread must not fail.
      const std::scoped_lock lock(mutex_);
      threads_.reserve(workers);
    }
    workers_ = workers;
    start_another();
  }

  // Wakes one sleeper, which wakes two more, so that the caller pays for one and not for all. Where
  // some threads are not wanted, the one woken might be such a thread.
  void wake() {
    if (sleepers_ == 0) return;
    const std::scoped_lock lock(mutex_);
    ++wakings_;
    if (started_ > workers_) {
      posted_.notify_all();
    } else {
      posted_.notify_one();
    }
  }

 private:
  void start_another() {
    int worker = started_;
    do {
      if (worker >= workers_ || stopping_) return;
    } while (!started_.compare_exchange_weak(worker, worker + 1));
    try {
      std::thread thread([this, worker] { serve(worker); });
      const std::scoped_lock lock(mutex_);
      threads_.push_back(std::move(thread));
    } catch (const std::exception&) {
      // The threads that the system did grant share the work, with the same result.
    }
  }

  void serve(int worker) {
    // Each starts two more, so that the caller waits for one start and not for all.
    start_another();
    start_another();
    const auto is_wanted = [&] {
      return stopping_ ||
             (worker < workers_ && (queues_[0].has_unclaimed() || queues_[1].has_unclaimed()));
    };
    for (;;) {
      if (!spin_briefly_until(is_wanted)) {
        std::unique_lock lock(mutex_);
        ++sleepers_;
        // The loop may be over by the time that this thread is up, and the next about to begin.
        posted_.wait(lock, [&, seen = wakings_] {
          return is_wanted() || (worker < workers_ && wakings_ != seen);
        });
        --sleepers_;
        lock.unlock();
        if (started_ <= workers_) {
          posted_.notify_one();
          posted_.notify_one();
        }
        continue;
      }
      if (stopping_) return;
      if (!queues_[0].run_one(worker)) queues_[1].run_one(worker);
    }
  }

  std::array<TaskQueue, 2> queues_;
  std::atomic<int> workers_ = 1;
  std::atomic<int> started_ = 1;
  std::atomic<int> sleepers_ = 0;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  Index wakings_ = 0;
  std::condition_variable posted_;
  std::vector<std::thread> threads_;
  decltype(getpid()) process_ = getpid();
};

ThreadPool::ThreadPool() = default;
ThreadPool::~ThreadPool() { disown_inherited_crew(); }

// A forked child has the crew's memory but none of its threads. Joining them, or taking a lock that
// one of them held, would wait for ever.
void ThreadPool::disown_inherited_crew() {
  if (crew_ && crew_->is_inherited()) [[maybe_unused]]
    const Crew* leaked = crew_.release();
}

void ThreadPool::post(Queue queue, Index tasks, const Body& body, int workers) {
  disown_inherited_crew();
  if (!crew_) crew_ = std::make_unique<Crew>();
  crew_->call_for(workers);
  crew_->queue(queue).post(tasks, body, workers);
  crew_->wake();
}

void ThreadPool::finish(Queue queue) {
  TaskQueue& tasks = crew_->queue(queue);
  while (tasks.run_one(0)) {
  }
  const auto is_finished = [&] { return tasks.is_finished(); };
  if (spin_briefly_until(is_finished)) return;
  while (!is_finished()) std::this_thread::sleep_for(std::chrono::microseconds(20));
}

}  // namespace pdmk

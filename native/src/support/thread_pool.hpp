// Worker threads that take tasks from two queues, together with the calling thread.
#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "support/geometry.hpp"

namespace pdmk {

// Workers take a background task only when no foreground task is left to take.
enum class Queue { foreground, background };

// Loops follow each other within microseconds, far sooner than a sleeping thread wakes. So an idle
// thread spins for this long before it sleeps.
inline constexpr std::chrono::microseconds spin_time{2000};

class ThreadPool {
 public:
  // Called with the task's number and the worker's. It must not throw.
  using Body = std::function<void(Index task, int worker)>;

  ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  // Offers tasks, roughly in order, to the workers numbered below the count. The queue must be
  // empty, and the body must live until it is finished.
  void post(Queue queue, Index tasks, const Body& body, int workers);

  // Works on a queue as worker 0, and then waits for the tasks that others took.
  void finish(Queue queue);

 private:
  class Crew;

  void disown_inherited_crew();

  std::unique_ptr<Crew> crew_;
};

}  // namespace pdmk

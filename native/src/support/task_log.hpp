// The time of every task and of every serial stretch, from which "bench threads" models many cores.
//
// Each line is an event, with times in nanoseconds. GAP is the serial time since the last event.
//   setup GAP                                 new points are being set
//   loop STAGE GAP THREADS TIME...            tasks for which the caller waits
//   background STAGE GAP THREADS TIME...      tasks that fill the other workers' idle time
//   join GAP                                  the caller finishes the background tasks
//   bytes COUNT                               traffic with main memory, by the arrays' sizes
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "support/geometry.hpp"
#include "support/stage.hpp"

namespace pdmk {

class TaskLog {
 public:
  explicit TaskLog(std::string path) : path_(std::move(path)) {}
  TaskLog(const TaskLog&) = delete;
  TaskLog& operator=(const TaskLog&) = delete;
  // Appends the events to the file.
  ~TaskLog();

  void mark(const char* name);
  void count_bytes(double bytes);

  // Runs the tasks on this thread.
  void run(const char* name, Stage stage, int threads, Index tasks,
           const std::function<void(Index, int)>& body);

 private:
  using Clock = std::chrono::steady_clock;

  struct Event {
    const char* name;
    std::vector<Index> numbers;
  };

  // The nanoseconds since the last lap.
  Index lap();

  std::string path_;
  std::vector<Event> events_;
  Clock::time_point last_ = Clock::now();
};

}  // namespace pdmk

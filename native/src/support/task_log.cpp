#include "support/task_log.hpp"

#include <cinttypes>
#include <cstdio>
#include <utility>

namespace pdmk {

TaskLog::~TaskLog() {
  std::FILE* file = std::fopen(path_.c_str(), "a");
  if (file == nullptr) {
    std::perror(path_.c_str());
    return;
  }
  for (const Event& event : events_) {
    std::fputs(event.name, file);
    for (const Index number : event.numbers) std::fprintf(file, " %" PRId64, number);
    std::fputc('\n', file);
  }
  std::fclose(file);
}

Index TaskLog::lap() {
  const Clock::time_point before = std::exchange(last_, Clock::now());
  return std::chrono::duration_cast<std::chrono::nanoseconds>(last_ - before).count();
}

void TaskLog::mark(const char* name) { events_.push_back({name, {lap()}}); }

void TaskLog::count_bytes(double bytes) {
  events_.push_back({"bytes", {static_cast<Index>(bytes)}});
}

void TaskLog::run(const char* name, Stage stage, int threads, Index tasks,
                  const std::function<void(Index, int)>& body) {
  Event& event = events_.emplace_back(Event{name, {}});
  event.numbers.reserve(3 + tasks);
  event.numbers.insert(event.numbers.end(), {static_cast<Index>(stage), lap(), threads});
  for (Index task = 0; task < tasks; ++task) {
    body(task, 0);
    event.numbers.push_back(lap());
  }
}

}  // namespace pdmk

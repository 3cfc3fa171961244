// Runs the loops of a call: in parallel, timed by stage, and open to cancellation.
//
// Results never depend on which thread ran which task. Tasks that run together write to separate
// places, and sums over tasks are taken in task order.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <optional>

#include "support/buffer.hpp"
#include "support/ranks.hpp"
#include "support/stage.hpp"
#include "support/task_log.hpp"
#include "support/thread_pool.hpp"

namespace pdmk {

// Points per task in a loop that does little for each.
inline constexpr Index points_per_task = 1 << 10;

class Executor {
 public:
  // Returns true to cancel.
  using Progress = std::function<bool(Stage, double fraction)>;
  using Body = ThreadPool::Body;

  // Tasks that other workers take whenever the loops of for_each leave them idle. Whatever they use
  // must outlive this object, which abandons them if it is destroyed before it is finished.
  class Background {
   public:
    Background(Executor& executor, Stage stage, Index tasks, Body body);
    Background(const Background&) = delete;
    Background& operator=(const Background&) = delete;
    ~Background();

    void finish();

   private:
    Executor& executor_;
    Index tasks_;
    Body body_;
    Body guarded_;
  };

  explicit Executor(int threads = 1, Ranks ranks = Ranks()) : ranks_(std::move(ranks)) {
    set_threads(threads);
  }

  // Only the calling thread may use them.
  Ranks& ranks() { return ranks_; }

  void set_threads(int threads);
  int threads() const { return threads_; }
  void set_progress(Progress progress) { progress_ = std::move(progress); }

  // From now on the work is divided as before, but this thread does it all and times each task.
  void log_tasks(const char* path) { log_.emplace(path); }
  void log_setup();
  void count_traffic(double bytes);

  // Starts the clock of a stage and stops the last. The store stage cannot be cancelled, so that
  // the caller's arrays are written whole or not at all.
  void begin(Stage stage);
  void end();
  void clear_seconds(Stage first, Stage last);
  const std::array<double, stage_count>& seconds() const { return seconds_; }

  // The coming loops take the stage's progress from one fraction to the other.
  void expect_progress(double from, double to);

  // For use inside a long task: throws if the call has been cancelled or another task has failed.
  void checkpoint(int worker);

  // Calls body(task, worker) for each task.
  void for_each(Index tasks, const Body& body);

  // Calls body(begin, end, worker) for consecutive ranges of the given size.
  template <class RangeBody>
  void for_ranges(Index count, Index size, RangeBody body) {
    for_each(divide_up(count, size), [&](Index task, int worker) {
      body(task * size, std::min(count, (task + 1) * size), worker);
    });
  }

  // The values of body(begin, end) for consecutive ranges of the given size.
  template <class RangeBody>
  auto map_ranges(Index count, Index size, RangeBody body) {
    List<decltype(body(count, count))> values(divide_up(count, size));
    for_ranges(count, size,
               [&](Index begin, Index end, int) { values[begin / size] = body(begin, end); });
    return values;
  }

  // Packs the outputs of ranges one after another: measure(begin, end) says how many each has,
  // reserve(total) makes room, and fill(begin, end, first) writes them from its first place on.
  template <class Measure, class Reserve, class Fill>
  void pack_ranges(Index count, Index size, Measure measure, Reserve reserve, Fill fill) {
    List<Index> firsts = map_ranges(count, size, measure);
    Index total = 0;
    for (Index& first : firsts) total += std::exchange(first, total);
    reserve(total);
    for_ranges(count, size,
               [&](Index begin, Index end, int) { fill(begin, end, firsts[begin / size]); });
  }

  // Buffer::reserve for new contents, with fresh pages touched by all the workers. Otherwise the
  // first task of a scatter would touch them all, while the others wait for it.
  template <class T>
  T* reserve(Buffer& buffer, Index count) {
    T* values = buffer.reserve<T>(count);
    touch(buffer, count * Index{sizeof(T)});
    return values;
  }

  // Blocks write to private copies, so many at a time, before their owners add those up in the
  // order of the blocks. The size of a wave bounds the memory, and cannot change a sum.
  Index wave_size() const { return threads_ == 1 ? 1 : Index{16} * threads_; }

  // The size of ranges that cut a count into a few for each worker. Only for loops whose result
  // does not depend on the cuts.
  Index share_of(Index count, Index least = 1) const {
    return std::max(least, divide_up(count, threads_ == 1 ? 1 : Index{4} * threads_));
  }

  // A worker's own memory, good until its task ends.
  template <class T>
  T* scratch(int worker, Index count) {
    return scratch_[worker].reserve<T>(count);
  }
  void release_scratch();

 private:
  using Clock = std::chrono::steady_clock;

  bool is_parallel(Index tasks) const { return threads_ > 1 && tasks > 1 && !log_; }
  Body guard(Index tasks, const Body& body);
  void run_here(Index tasks, const Body& body);
  void touch(Buffer& buffer, Index bytes);
  void drain_background();
  void rethrow_failure();
  void report();

  Ranks ranks_;
  int threads_ = 1;
  ThreadPool pool_;
  std::vector<Buffer> scratch_;
  std::optional<TaskLog> log_;
  Progress progress_;
  Stage stage_ = Stage::store;
  bool timing_ = false;
  bool has_background_ = false;
  Clock::time_point started_;
  Clock::time_point reported_;
  double from_ = 0;
  double to_ = 1;
  double loop_fraction_ = 0;
  double fraction_ = 0;
  std::atomic<bool> abandoned_ = false;
  std::exception_ptr failure_;
  std::array<double, stage_count> seconds_{};
};

}  // namespace pdmk
